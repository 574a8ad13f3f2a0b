import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { assertRefused, cli, excluding, makeSet, map, read, refs, snapshot, topic } from "../helpers.ts";

const SET = {
  "main.ditamap": map(refs("topics/a.dita", "topics/b.dita")),
  "topics/a.dita": topic("a", '<p><xref href="b.dita"/></p>'),
  "topics/b.dita": topic("b"),
  "user.ditaval": excluding("audience", "admin"),
};

test("mv rewrites the rules file and project files, and keeps their comments", () => {
  const rules = (folder) =>
    `# Ours\nprojects: [p.xml, p.yaml]\ndeliverables:\n  - name: main\n    map: ${folder}main.ditamap # the guide\n    filters: ["${folder}user.ditaval"]\n`;
  const xml = (folder) =>
    `<project xmlns="https://www.dita-ot.org/project"><deliverable id="x"><context><input href="${folder}main.ditamap"/></context><output href="main.ditamap"/><publication transtype="pdf"/></deliverable></project>`;
  const yaml = (folder) =>
    `deliverables:\n  - id: y\n    context: { input: ${folder}main.ditamap }\n    publication: { transtype: pdf }\n`;
  const cwd = makeSet({ ...SET, ".ditagaterc.yaml": rules(""), "p.xml": xml(""), "p.yaml": yaml("") });
  assert.equal(cli(cwd, ["mv", "main.ditamap", "user.ditaval", "books/"]).status, 0);
  assert.deepEqual(
    [".ditagaterc.yaml", "p.xml", "p.yaml"].map((name) => read(cwd, name)),
    [rules, xml, yaml].map((text) => text("books/")),
  );
  assert.equal(cli(cwd, ["--processor", "spec"]).status, 0);
});

test("mv takes a baseline along", () => {
  const cwd = makeSet({ ...SET, "topics/b.dita": topic("b", '<image href="gone.png"/>') });
  const gate = (...more) => cli(cwd, ["main.ditamap", "--baseline", "known.json", ...more]);
  gate("--update-baseline");
  assert.equal(cli(cwd, ["mv", "topics/b.dita", "b.dita", "--baseline", "known.json"]).status, 0);
  assert.match(gate().stdout, /Passed[^]*1 known finding, 0 mended/);
});

test("mv exits with 1 and names a build file that it cannot rewrite", () => {
  const { status, stderr } = cli(makeSet({ ...SET, "build.properties": "args.input = main.ditamap\n" }), [
    "mv",
    "main.ditamap",
    "guide.ditamap",
  ]);
  assert.match(stderr, /build\.properties:1/);
  assert.equal(status, 1);
});

test("mv from a subfolder without Git finds the map above", () => {
  const cwd = makeSet(SET);
  assert.equal(cli(`${cwd}/topics`, ["mv", "b.dita", "c.dita"]).status, 0);
  assert.equal(read(cwd, "main.ditamap"), map(refs("topics/a.dita", "topics/c.dita")));
});

const REFUSALS = {
  "a symbolic link": [
    (cwd) => fs.symlinkSync("topics/b.dita", `${cwd}/link.dita`),
    ["link.dita", "c.dita"],
    /is a symbolic link/,
  ],
  "a file that a symbolic link names": [
    (cwd) => fs.symlinkSync("topics/b.dita", `${cwd}/link.dita`),
    ["topics/b.dita", "c.dita"],
    /break the symbolic link/,
  ],
  "a source in the wrong letter case": [
    () => undefined,
    ["Topics/b.dita", "c.dita"],
    /is spelt .*topics.b\.dita on disk/,
  ],
  "to rewrite a read-only file": [
    (cwd) => fs.chmodSync(`${cwd}/topics/a.dita`, 0o444),
    ["topics/b.dita", "c.dita"],
    /read-only: .*a\.dita/,
  ],
  "several sources for one name": [
    () => undefined,
    ["topics/a.dita", "topics/b.dita", "c.dita"],
    /is no folder/,
  ],
};

for (const [kind, [prepare, args, cause]] of Object.entries(REFUSALS)) {
  test(`mv refuses ${kind}`, () => {
    const cwd = makeSet(SET);
    prepare(cwd);
    const before = snapshot(cwd);
    assertRefused(cli(cwd, ["mv", ...args]), cause);
    assert.deepEqual(snapshot(cwd), before);
  });
}

test("mv rewrites a path behind a merge key, and names one that it cannot locate in YAML", () => {
  const moveWith = (rules) => {
    const cwd = makeSet({ "m.ditamap": map(""), "x.ditaval": "<val/>", ".ditagaterc.yaml": rules });
    const { status, stderr } = cli(cwd, ["mv", "x.ditaval", "f/"]);
    return [
      status,
      /yaml:(\d): "x\.ditaval" should become "f\/x/.exec(stderr)?.[1],
      read(cwd, ".ditagaterc.yaml"),
    ];
  };
  const merged =
    "deliverables:\n- { <<: &d { map: m.ditamap, filters: [x.ditaval] }, name: a }\n- { <<: *d, name: b }";
  assert.deepEqual(moveWith(merged), [0, undefined, merged.replace("x.", "f/x.")]);
  for (const rules of [
    "deliverables: [\n{ name: a, map: m.ditamap, filters: [x.ditaval] }\n]",
    "deliverables:\n- { name: &n x.ditaval, map: m.ditamap, filters: [*n] }",
  ])
    assert.deepEqual(moveWith(rules), [1, "2", rules]);
});

test("a deliverable's list of addresses is followed in the rules file", () => {
  const cwd = makeSet({
    ".ditagaterc.yaml": "deliverables:\n  - name: web\n    map: main.ditamap\n    addresses: urls.txt\n",
    "main.ditamap": map('<topicref href="a.dita"/>'),
    "a.dita": topic("a"),
    "urls.txt": "a.html\n",
  });
  assert.equal(cli(cwd, ["mv", "urls.txt", "promised.txt"]).status, 0);
  assert.match(read(cwd, ".ditagaterc.yaml"), /addresses: promised\.txt/);
});
