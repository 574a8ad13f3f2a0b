import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { assertRefused, CLI, cli, makeSet, map, read, refs, snapshot, topic } from "../helpers.ts";

const SET = {
  "a.ditamap": map(refs("a.xml", "notes.md")),
  "b.ditamap": map(refs("a.xml")),
  "a.xml": topic("a", '<image href="pic.html"/>'),
  "pic.html": "",
  "notes.md": "# Notes\n",
  "unread.xml": topic("u"),
  "unread.md": "# Unread\n",
};

test("no report is written over an input, or over any DITA file", () => {
  const cwd = makeSet(SET);
  fs.symlinkSync("a.xml", `${cwd}/link.json`);
  const before = snapshot(cwd);
  for (const file of ["a.ditamap", "new.dita", "a.xml", "pic.html", "unread.xml", "unread.md", "link.json"])
    assertRefused(cli(cwd, ["-o", file, "b.ditamap"]), /no report is written over it/);
  assert.deepEqual(snapshot(cwd), before);
});

test("a report replaces an earlier one", () => {
  const cwd = makeSet(SET);
  for (const file of ["r.md", "r.xml", "r.html"].flatMap((name) => [name, name]))
    assert.equal(cli(cwd, ["b.ditamap", "-o", file]).status, 0);
});

test("a job summary and a redirected stream keep what they hold", () => {
  const cwd = makeSet({ ...SET, "summary.md": "# Earlier step\n", log: "Earlier\n" });
  cli(cwd, ["b.ditamap", "-o", "summary.md"], { GITHUB_STEP_SUMMARY: `${cwd}/summary.md` });
  execSync(`"${process.execPath}" "${CLI}" b.ditamap -o /dev/stdout >> log`, { cwd, stdio: "pipe" });
  assert.match(read(cwd, "summary.md"), /^# Earlier step\n## ditagate/);
  assert.match(read(cwd, "log"), /^Earlier\n[^]*Passed/);
  assert.deepEqual(
    [cli(cwd, ["b.ditamap", "-o", "/dev/null"]).status, fs.statSync("/dev/null").isCharacterDevice()],
    [0, true],
  );
});

test("SARIF and annotations put errors first, and say what GitHub will not show", () => {
  const links = Array.from({ length: 25_010 }, (_, index) => `<xref href="" id="x${index}"/>`);
  const cwd = makeSet({ "a.dita": topic("a", `${links.join("\n")}\n<image href="gone.png"/>`) });
  const { stdout, stderr } = cli(cwd, ["a.dita", "--format", "github", "--format", "sarif", "-o", "r.sarif"]);
  const [{ results, invocations }] = JSON.parse(read(cwd, "r.sarif")).runs;
  const [{ level, locations, partialFingerprints }] = results;
  assert.deepEqual(
    [results.length, level, locations[0].physicalLocation.region.endLine],
    [25_000, "error", 25_013],
  );
  assert.deepEqual(Object.keys(partialFingerprints), ["ditagate/v1"]);
  assert.match(stderr, /keeps only the gravest 5,000 results/);
  for (const text of [stderr, JSON.stringify(invocations)])
    assert.match(text, /leaves out the 11 mildest findings/);
  assert.match(stdout, /^::error /);
  assert.match(stdout.slice(-500), /first 10 of 25,010 warnings/);
});
