import assert from "node:assert/strict";
import { test } from "node:test";
import { amended, planOf } from "../../src/run/options/plan.ts";
import { runCheck } from "../../src/run/check/run-check.ts";
import { withUnsaved } from "../../src/support/stores/file-store.ts";
import { makeSet, map, places, refs, snapshot, TOPIC_DOCTYPE, topic } from "../helpers.ts";

test("unsaved contents stand in for topics, new files and entities, and never reach the cache of the disk", async () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("a.dita", "b.dita", "new.dita")),
    "a.dita": topic("a"),
    "b.dita": topic("b", "&part;").replace(
      TOPIC_DOCTYPE,
      `${TOPIC_DOCTYPE} [<!ENTITY part SYSTEM "part.ent">]`,
    ),
    "part.ent": "<p/>",
  });
  const before = snapshot(cwd);
  const unsaved = {
    "a.dita": topic("a", '\n\n<xref href="gone.dita"/>'),
    "new.dita": topic("new"),
    "part.ent": '<xref href="lost.dita"/>',
  };
  const store = withUnsaved(
    new Map(Object.entries(unsaved).map(([name, text]) => [`${cwd}/${name}`, Buffer.from(text)])),
  );
  const run = async (reading) =>
    (await runCheck(amended(planOf({ cwd, paths: ["main.ditamap"] }), "reading", reading))).report;

  assert.deepEqual(places(await run({})), ["main.ditamap:5 file-missing"]);
  const report = await run({ store });
  assert.deepEqual(places(report), ["a.dita:5 file-missing", "b.dita:3 file-missing"]);
  assert.equal(report.findings[0].excerpt.text, '<xref href="gone.dita"/>');
  assert.deepEqual(places(await run({})), ["main.ditamap:5 file-missing"]);
  assert.deepEqual(snapshot(cwd), before);
});
