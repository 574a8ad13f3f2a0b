import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import iconv from "iconv-lite";
import { generateSet } from "../../scripts/generate-set.ts";
import {
  assertRefused,
  check,
  cli,
  makeSet,
  map,
  places,
  PNG,
  read,
  refs,
  snapshot,
  topic,
  TOPIC_DOCTYPE,
} from "../helpers.ts";

const FAULTY = {
  "main.ditamap": map(refs("a.dita", "b.dita", "m.md")),
  "a.dita": topic(
    "a",
    `<image href='IMG\\my logo.png'/><xref href="B.dita#p" type="task"/><xref href="old/moved.dita#moved"/>
    <xref href="b.dita#twice"/><xref href="c.dita"/><image href="twin.png"/><xref href="old/moved.dita#other"/>`,
  ),
  "b.dita": topic(
    "b",
    '<p id="p"/><p id="twice"/>',
    '<topic id="n"><title/><body><p id="twice"/></body></topic>',
  ),
  "m.md": "# M\n\n![x](img/My%20logo.png 'title')\n",
  "new/moved.dita": topic("moved"),
  "img/my logo.png": PNG,
  "img/twin.png": PNG,
  "new/twin.png": PNG,
};

test("--fix repairs what has one answer, and guesses at nothing", () => {
  const cwd = makeSet(FAULTY);
  const { stdout, stderr, status } = cli(cwd, ["main.ditamap", "--fix"]);
  assert.equal(
    read(cwd, "a.dita"),
    topic(
      "a",
      `<image href='img/my%20logo.png'/><xref href="b.dita#b/p" type="p"/><xref href="new/moved.dita#moved"/>
    <xref href="b.dita#twice"/><xref href="c.dita"/><image href="twin.png"/><xref href="old/moved.dita#other"/>`,
    ),
  );
  assert.equal(read(cwd, "m.md"), "# M\n\n![x](img/my%20logo.png 'title')\n");
  assert.match(stderr, /Repaired 6 values in 3 files/);
  assert.match(stdout, /Failed: 4 errors, 1 warning/);
  assert.doesNotMatch(stdout, /--fix can repair/);
  assert.equal(status, 1);
});

test("--dry-run shows a diff and changes nothing", () => {
  const cwd = makeSet(FAULTY);
  const before = snapshot(cwd);
  assert.match(
    cli(cwd, ["main.ditamap", "--fix", "--dry-run"]).stdout,
    /^--- a\/m\.md\n\+\+\+ b\/m\.md\n[^]*^\+!\[x\]\(img\/my%20logo/m,
  );
  assert.match(
    cli(cwd, ["mv", "b.dita", "x/b.dita", "--dry-run"]).stdout,
    /^\+<topicref href="x\/b\.dita"[^]*Would move b\.dita to x\/b\.dita/m,
  );
  assert.deepEqual(snapshot(cwd), before);
});

for (const [encoding, addBOM, lineEnd, written] of [
  ["UTF-16BE", true, "\r\n", "é表"],
  ["UTF-8", true, "\r", "é表"],
  ["windows-1252", false, "\r\n", "é&#x8868;"],
  ["Shift_JIS", false, "\n", "&#xE9;表"],
]) {
  test(`an edit of a ${encoding} file changes only the value's bytes, and keeps its permissions`, () => {
    const text = (name) =>
      `<?xml version="1.0" encoding="${encoding}"?>\n${topic("a", `<p>§ &#65; <xref  href = '${name}.dita#&#98;'/></p>`)}`.replaceAll(
        "\n",
        lineEnd,
      );
    const cwd = makeSet({ "a.dita": iconv.encode(text("b"), encoding, { addBOM }), "b.dita": topic("b") });
    fs.chmodSync(`${cwd}/a.dita`, 0o640);
    assert.equal(cli(cwd, ["mv", "b.dita", "é表&'.dita"]).status, 0);
    assert.deepEqual(
      fs.readFileSync(`${cwd}/a.dita`),
      iconv.encode(text(`${written}&amp;&apos;`), encoding, { addBOM }),
    );
    assert.equal(fs.statSync(`${cwd}/a.dita`).mode & 0o777, 0o640);
  });
}

test("mv rewrites references in and out, in filtered content and Markdown too", () => {
  const cwd = makeSet({
    "main.ditamap": map(
      '<topicref href="t/a.dita" audience="x" copy-to="t/copy.dita"/><topicref href="t/a.dita" scope="external"/>',
    ),
    "t/a.dita": topic(
      "a",
      '<xref href="#a"/><xref href="a.dita"/><p conref="b.dita#b/p"><image href="../i.png"/></p><object archive="../i.png gone.jar"/>',
    ),
    "t/b.dita": topic("b", '<p id="p"/>'),
    "notes.md":
      "[a](t/a.dita#a) [r][r] [again][r] <a href='t/a.dita'>x</a>\n\n[r]: <t/a.dita>\n[unused]: t/a.dita\n",
    "i.png": PNG,
  });
  assert.equal(cli(cwd, ["mv", "t/a.dita", "u (1)/v/c.dita"]).status, 0);
  assert.equal(
    read(cwd, "main.ditamap"),
    map(
      '<topicref href="u%20(1)/v/c.dita" audience="x" copy-to="t/copy.dita"/><topicref href="t/a.dita" scope="external"/>',
    ),
  );
  assert.equal(
    read(cwd, "u (1)/v/c.dita"),
    topic(
      "a",
      '<xref href="#a"/><xref href="c.dita"/><p conref="../../t/b.dita#b/p"><image href="../../i.png"/></p><object archive="../../i.png ../../t/gone.jar"/>',
    ),
  );
  assert.equal(
    read(cwd, "notes.md"),
    "[a](u%20\\(1\\)/v/c.dita#a) [r][r] [again][r] <a href='u%20(1)/v/c.dita'>x</a>\n\n[r]: <u%20\\(1\\)/v/c.dita>\n[unused]: u%20\\(1\\)/v/c.dita\n",
  );
});

test("an address that leaves a moved folder and comes back by its name follows the move", () => {
  const cwd = makeSet({ "t/a.dita": topic("a", '<xref href="../t/a.dita"/>') });
  cli(cwd, ["mv", "t", "u"]);
  assert.equal(read(cwd, "u/a.dita"), topic("a", '<xref href="../u/a.dita"/>'));
});

test("mv says what it could not rewrite", () => {
  const cwd = makeSet({
    "bad.dita": '<topic><xref href="t/b.dita"></topic>',
    "t/b.dita": `${TOPIC_DOCTYPE} [<!ENTITY % e SYSTEM "e.ent">%e;]><topic id="b"/>`,
    "t/e.ent": "",
  });
  const { stderr, status } = cli(cwd, ["mv", "t/b.dita", "b.dita"]);
  assert.equal(status, 1);
  for (const expected of [
    /bad\.dita: its links are unknown/,
    /b\.dita:1: "e\.ent" should become "t\/e\.ent"/,
  ])
    assert.match(stderr, expected);
});

test("mv refuses to overwrite, and a failure half-way changes nothing", () => {
  const cwd = makeSet(FAULTY);
  const before = snapshot(cwd);
  assertRefused(cli(cwd, ["mv", "a.dita", "b.dita"]), /exists already/);
  assertRefused(cli(cwd, ["mv", "img/twin.png", "new"]), /exists already/);
  assertRefused(cli(cwd, ["mv", "img", "img/deeper"]), /into itself/);
  assertRefused(cli(cwd, ["mv", "gone.dita", "x.dita"]), /not there/);
  // The links are rewritten first, and then the move fails.
  assertRefused(cli(cwd, ["mv", "b.dita", "m.md/b.dita"]), /Nothing was changed/);
  assert.deepEqual(snapshot(cwd), before);
});

test("a file that changes after it was read is not edited", () => {
  const cwd = makeSet(FAULTY);
  const before = snapshot(cwd);
  const hook = makeSet({
    "hook.cjs": `if (!process.send) { const fs = require("fs"), rename = fs.renameSync; let done;
    fs.renameSync = (...args) => { if (!done) fs.appendFileSync("m.md", "typed"); done = true; return rename(...args); }; }`,
  });
  assertRefused(
    cli(cwd, ["main.ditamap", "--fix", "--no-cache"], { NODE_OPTIONS: `--require "${hook}/hook.cjs"` }),
    /m\.md has changed since it was read/,
  );
  assert.deepEqual(snapshot(cwd), { ...before, "m.md": `${before["m.md"]}typed` });
});

test("a move leaves a sound set sound, and moving back restores every byte", async () => {
  // A rewritten address takes the shortest way, so the set starts without detours.
  const files = new Map(
    [...generateSet(9, 4, 3)].map(([name, text]) => [name, text.replaceAll(`../${name.split("/")[0]}/`, "")]),
  );
  const movable = [
    ...[...files.keys()].filter((name) => name !== "main.ditamap" && !name.endsWith("ditaval")),
    "c0",
    "c1",
    "c2",
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...movable),
      fc.constantFrom("", "new/", "é #1/%/"),
      async (from, folder) => {
        const cwd = makeSet(files);
        const before = snapshot(cwd);
        const to = `${folder}moved-${from.replace("/", "-")}`;
        assert.equal(cli(cwd, ["mv", from, to]).status, 0);
        assert.deepEqual(places(await check({ cwd, paths: ["."] })), []);
        assert.equal(cli(cwd, ["mv", to, from]).status, 0);
        assert.deepEqual(snapshot(cwd), before);
      },
    ),
    { seed: 5, numRuns: 10 },
  );
});
