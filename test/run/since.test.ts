import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import {
  assertRefused,
  check,
  cli,
  committed,
  git,
  makeSet,
  map,
  places,
  refs,
  snapshot,
  topic,
  write,
} from "../helpers.ts";

const site = (more = "") => `deliverables: [{ name: site, map: main.ditamap, transtype: html5${more} }]`;
const since = (cwd, options = {}) => check({ cwd, since: "main", cache: false, ...options });
const BROKEN = '<p><xref href="gone.dita">Gone</xref></p>';

test("a fault is known though its file moves and its address is written anew, and a second one is not", async () => {
  const cwd = committed({
    "main.ditamap": map(refs("a.dita", "b.dita")),
    "a.dita": topic("a", BROKEN),
    "b.dita": topic("b", BROKEN),
  });
  assert.equal(cli(cwd, ["mv", "a.dita", "sub/a.dita"]).status, 0);
  write(cwd, { "b.dita": topic("b", `<p>New: <xref href="gone.dita">it</xref></p>\n${BROKEN}`) });
  const before = snapshot(cwd);
  const report = await since(cwd, { paths: ["main.ditamap"] });
  assert.deepEqual(places(report), ["b.dita:3 file-missing", "main.ditamap:2 page-vanished"]);
  assert.equal(report.summary.since.known, 2);
  assert.deepEqual(snapshot(cwd), before);
});

test("a deleted folder breaks a file that did not change, and a fixed fault is counted", async () => {
  const cwd = committed({
    ".ditagaterc.yaml": site(),
    "main.ditamap": map(refs("a.dita", "b.dita", "old/c.dita", "old/d.dita")),
    "a.dita": topic("a", '<p><xref href="old/c.dita"/></p>'),
    "b.dita": topic("b", BROKEN),
    "old/c.dita": topic("c"),
    "old/d.dita": topic("d"),
  });
  fs.rmSync(path.join(cwd, "old"), { recursive: true });
  write(cwd, { "main.ditamap": map(refs("a.dita", "b.dita")), "b.dita": topic("b") });
  const { findings, summary, changes } = await since(cwd);
  assert.deepEqual(
    findings.map(({ rule, cause }) => (rule === "page-vanished" ? cause : rule)),
    ["file-missing", "pages:old/", "pages:old/"],
  );
  assert.equal(summary.since.mended, 1);
  assert.deepEqual(changes[0].removed, ["old/c.html", "old/d.html"]);
});

test("a renamed root map keeps its known faults, and a new book has none", async () => {
  const cwd = committed({ "old.ditamap": map(refs("a.dita")), "a.dita": topic("a", BROKEN) });
  git(cwd, "mv", "old.ditamap", "main.ditamap");
  assert.deepEqual(places(await since(cwd, { paths: ["main.ditamap"] })), []);
  write(cwd, { "new.ditamap": map(refs("none.dita")) });
  assert.deepEqual(places(await since(cwd, { paths: ["new.ditamap"] })), ["new.ditamap:3 file-missing"]);
});

test("a shallow clone is refused with the fix, and Git runs no filter", () => {
  const origin = committed({
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic("a"),
    ".gitattributes": "*.dita filter=mark",
  });
  git(origin, "config", "filter.mark.clean", "touch ran; cat");
  write(origin, { "a.dita": topic("b") });
  assert.equal(cli(origin, ["main.ditamap", "--since", "main", "--no-config-code"]).status, 0);
  assert.ok(!fs.existsSync(path.join(origin, "ran")));
  git(origin, "commit", "-qam", "next");
  const cwd = makeSet();
  git(cwd, "clone", "-q", "--depth", "1", `file://${origin}`, ".");
  assertRefused(cli(cwd, ["main.ditamap", "--since", "HEAD~1"]), /shallow.*--unshallow/);
});

test("a partial clone, a folder without Git and a bad mix of flags are refused", () => {
  const origin = committed({ "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") });
  git(origin, "config", "uploadpack.allowFilter", "true");
  write(origin, { "a.dita": topic("b") });
  git(origin, "commit", "-qam", "next");
  const cwd = makeSet();
  git(cwd, "clone", "-q", "--filter=blob:none", `file://${origin}`, ".");
  const run = (folder, ...more) => cli(folder, ["main.ditamap", "--since", "HEAD~1", ...more]);
  assertRefused(run(cwd), /lacks files of the earlier commit.*--refetch/);
  git(cwd, "fetch", "-q", "--refetch", "--no-filter");
  assert.equal(run(cwd).status, 0);
  assertRefused(run(makeSet({ "main.ditamap": map("") })), /needs a Git work tree/);
  assertRefused(run(cwd, "--baseline", "b.json", "--update-baseline"), /does not go with --since/);
  assertRefused(cli(cwd, ["main.ditamap", "--since=--output=x"]), /There is no commit/);
});

test("the merge base counts, and not what the other branch has done since", async () => {
  const cwd = committed({
    ".ditagaterc.yaml": site(),
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", BROKEN),
  });
  git(cwd, "branch", "work");
  write(cwd, { "main.ditamap": map(refs("a.dita", "b.dita")), "a.dita": topic("a"), "b.dita": topic("b") });
  git(cwd, "add", "-A");
  git(cwd, "commit", "-qm", "fix");
  git(cwd, "checkout", "-q", "work");
  const { findings, changes, summary } = await since(cwd);
  assert.deepEqual([findings, changes, summary.since.known], [[], [], 1]);
});

test("both states are judged by today's rules, and the earlier rules file is never run", async () => {
  const cwd = committed({
    ".ditagaterc.cjs":
      'require("fs").writeFileSync(`${__dirname}/ran`, ""); module.exports = { rules: { "file-missing": "off" } };',
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", BROKEN),
  });
  write(cwd, {
    ".ditagaterc.cjs": 'module.exports = { schematron: [{ schema: "house.sch" }] };',
    "house.sch":
      '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="topic"><assert test="shortdesc">No</assert></rule></pattern></schema>',
  });
  const { findings, summary } = await since(cwd);
  assert.deepEqual([findings, summary.since.known], [[], 2]);
  assert.ok(!fs.existsSync(path.join(cwd, "ran")));
});

test("a baseline and the earlier commit each excuse what they know", async () => {
  const cwd = committed({
    "main.ditamap": map(refs("a.dita", "b.dita", "c.dita")),
    "a.dita": topic("a", BROKEN),
    "b.dita": topic("b"),
    "c.dita": topic("c"),
  });
  const options = { paths: ["main.ditamap"], baseline: "known.json" };
  write(cwd, { "a.dita": topic("a"), "b.dita": topic("b", BROKEN) });
  await check({ cwd, ...options, updateBaseline: true });
  write(cwd, { "a.dita": topic("a", BROKEN), "c.dita": topic("c", BROKEN) });
  const report = await since(cwd, options);
  assert.deepEqual(places(report), ["c.dita:3 file-missing"]);
  assert.deepEqual([report.summary.since.known, report.summary.baseline.known], [1, 1]);
});

test("a fault is new when its topic joins a book, or it reaches a further deliverable", async () => {
  const cwd = committed({
    ".ditagaterc.yaml": "deliverables: [{ name: one, map: one.ditamap }, { name: two, map: two.ditamap }]",
    "one.ditamap": map(refs("a.dita", "b.dita")),
    "two.ditamap": map(refs("b.dita")),
    "a.dita": topic("a", BROKEN),
    "b.dita": topic("b"),
    "draft.dita": topic("draft", BROKEN),
  });
  write(cwd, { "two.ditamap": map(refs("b.dita", "a.dita", "draft.dita")) });
  const { findings } = await since(cwd, { paths: ["."] });
  assert.deepEqual(
    findings.map(({ file, deliverables }) => [file, deliverables]),
    [
      ["a.dita", ["two"]],
      ["draft.dita", ["two"]],
    ],
  );
});

test("a file of entities is read as it was, and then as it is", async () => {
  const using = (id, name) =>
    topic(id, "&text;").replace('"topic.dtd"', `"topic.dtd" [<!ENTITY text SYSTEM "${name}">]`);
  const cwd = committed({
    "main.ditamap": map(refs("a.dita", "b.dita")),
    "a.dita": using("a", "used.ent"),
    "b.dita": topic("b"),
    "used.ent": "<p/>",
    "later.ent": "<p/>",
  });
  const after = async (files) => {
    git(cwd, "checkout", "-q", ".");
    write(cwd, files);
    return places(await since(cwd, { paths: ["main.ditamap"] }));
  };
  assert.deepEqual(await after({ "used.ent": BROKEN }), ["a.dita:3 file-missing"]);
  assert.deepEqual(await after({ "later.ent": BROKEN, "b.dita": using("b", "later.ent") }), [
    "b.dita:3 file-missing",
  ]);
});

test("a submodule is read at the commit that the earlier state had", async () => {
  const shared = committed({ "lib.dita": topic("lib", `<p id="p">P</p>${BROKEN}`) });
  const cwd = committed({
    "main.ditamap": map(refs("a.dita", "shared/lib.dita")),
    "a.dita": topic("a", '<p conref="shared/lib.dita#lib/p"/>'),
  });
  git(cwd, "-c", "protocol.file.allow=always", "submodule", "add", "-q", shared, "shared");
  git(cwd, "commit", "-qm", "share");
  write(cwd, { "shared/lib.dita": topic("lib", BROKEN) });
  git(path.join(cwd, "shared"), "commit", "-qam", "cut");
  const report = await since(cwd, { paths: ["main.ditamap"] });
  assert.deepEqual([places(report), report.summary.since.known], [["a.dita:3 fragment-missing"], 1]);
});

test("a deliverable that the rules file drops or filters anew loses its pages", async () => {
  const rules = (...deliverables) => `transtype: html5\ndeliverables: [${deliverables.join()}]`;
  const [user, staff] = ["user", "staff"].map((name) => `{ name: ${name}, map: main.ditamap }`);
  const cwd = committed({
    ".ditagaterc.yaml": rules(user, staff),
    "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="staff"/>`),
    "a.dita": topic("a"),
    "b.dita": topic("b"),
  });
  const vanishedUnder = async (...deliverables) => {
    write(cwd, { ".ditagaterc.yaml": rules(...deliverables) });
    return (await since(cwd)).findings.map(({ severity, rule, subject }) => `${severity} ${rule} ${subject}`);
  };
  assert.deepEqual(await vanishedUnder(user), ["warning page-vanished staff"]);
  assert.deepEqual(await vanishedUnder(user, staff.replace("staff", "crew")), []);
  assert.deepEqual(await vanishedUnder(staff, user.replace("}", ", exclude: { audience: [staff] } }")), [
    "warning page-vanished b.html",
  ]);
});

test("a file that breaks is one fault, and a map that was missing before hides no vanished page", async () => {
  const cwd = committed({
    ".ditagaterc.yaml": site(),
    "main.ditamap": map(
      `${refs("a.dita", "b.dita")}<mapref href="sub.ditamap"/><mapref href="made.ditamap"/>`,
    ),
    "sub.ditamap": map(refs("c.dita")),
    ...Object.fromEntries(["a", "b", "c"].map((id) => [`${id}.dita`, topic(id)])),
  });
  const rulesAfter = async (files) => {
    git(cwd, "checkout", "-q", ".");
    write(cwd, files);
    const { findings, summary } = await since(cwd);
    return [findings.map(({ rule }) => rule), summary.since.uncompared];
  };
  assert.deepEqual(await rulesAfter({ "a.dita": "<topic" }), [["xml-malformed"], undefined]);
  assert.deepEqual(await rulesAfter({ "sub.ditamap": "<map" }), [["xml-malformed"], ["site"]]);
  assert.deepEqual(await rulesAfter({ "sub.ditamap": map("") }), [["page-vanished"], undefined]);
});

test("no fault is known in a file that Git ignores, nor in a link to a sample that is gone", async () => {
  const cwd = committed({
    ".gitignore": "made.dita",
    "main.ditamap": map(refs("a.dita", "made.dita")),
    "a.dita": topic(
      "a",
      ["s.xsl", "s.sch"]
        .map((name) => `<codeblock><coderef href="${name}" format="txt"/></codeblock>`)
        .join("\n"),
    ),
    "made.dita": topic("made", BROKEN),
    "s.xsl": "sample",
    "s.sch": "sample",
  });
  git(cwd, "rm", "-q", "s.xsl", "s.sch");
  assert.deepEqual(
    places(await since(cwd, { paths: ["main.ditamap"] })),
    ["a.dita:3", "a.dita:4", "made.dita:3"].map((place) => `${place} file-missing`),
  );
});
