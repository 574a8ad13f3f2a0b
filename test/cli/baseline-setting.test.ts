import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, check, cli, committed, makeSet, map, read, refs, topic, write } from "../helpers.ts";

const SET = {
  ".ditagaterc.yaml": "baseline: known.json\ndeliverables: [{ name: guide, map: main.ditamap }]\n",
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", '<p><xref href="gone.dita"/></p>'),
};

test("the rules file's baseline is written, read, and follows a move", async () => {
  const cwd = makeSet(SET);
  assertRefused(cli(cwd, []), /known\.json/);
  assert.equal(cli(cwd, ["--fix", "--update-baseline"]).status, 0);
  assert.equal(cli(cwd, ["mv", "a.dita", "b.dita"]).status, 0);
  assert.deepEqual((await check({ cwd })).summary.baseline, { known: 1, mended: 0 });
  const known = read(cwd, "known.json");
  assertRefused(cli(cwd, ["--output", "known.json"]), /share one file/);
  assert.equal(read(cwd, "known.json"), known);
});

test("--baseline overrides the setting", async () => {
  const cwd = makeSet(SET);
  await check({ cwd, baseline: "other.json", updateBaseline: true });
  assert.equal((await check({ cwd, baseline: "other.json" })).summary.passed, true);
});

test("with --since, the baseline need not have existed at the merge base", async () => {
  const cwd = committed({ ...SET, "a.dita": topic("a") });
  write(cwd, SET);
  await check({ cwd, updateBaseline: true });
  assert.equal((await check({ cwd, since: "HEAD" })).summary.passed, true);
});

test("sets of one run that name different baselines are refused", async () => {
  const under = (folder) => Object.entries(SET).map(([name, text]) => [`${folder}/${name}`, text]);
  const cwd = makeSet(Object.fromEntries([...under("one"), ...under("two")]));
  await assert.rejects(check({ cwd, updateBaseline: true }), /A run has one baseline/);
});
