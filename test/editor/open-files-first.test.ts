import assert from "node:assert/strict";
import { test } from "node:test";
import { Checker } from "../../src/run/check/check.ts";
import { LiveCheck, shownIn } from "../../src/run/live/live-check.ts";
import { checkOpenFiles } from "../../src/run/live/open-files.ts";
import { amended, planOf } from "../../src/run/options/plan.ts";
import { TrackedStore } from "../../src/support/cache/tracked-store.ts";
import { followingUnsaved } from "../../src/support/stores/file-store.ts";
import { check, excluding, makeSet, map, refs, textKey, topic } from "../helpers.ts";

const SET = {
  "other.ditamap": map(refs("c.dita")),
  "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="admin"/>`),
  "a.dita": topic(
    "a",
    '<p><keyword keyref="name"/></p>\n<p><xref href="b.dita"/></p>\n<p><xref href="c.dita"/></p>',
  ),
  "b.dita": topic("b", '<image href="gone.png"/>'),
  "c.dita": topic("c"),
  "user.ditaval": excluding("audience", "admin"),
  ".ditagaterc.json": JSON.stringify({
    deliverables: [
      { name: "other", map: "other.ditamap" },
      { name: "admin", map: "main.ditamap" },
      { name: "user", map: "main.ditamap", filters: ["user.ditaval"] },
    ],
  }),
};

/** A checker with `a.dita` open, and its early findings after some unsaved edits. */
function editing(t, options = {}, cwd = makeSet(SET)) {
  const unsaved = new Map();
  const store = new TrackedStore(followingUnsaved(unsaved));
  const checker = new Checker(amended(planOf({ cwd, cache: false, ...options }), "reading", { store }));
  t.after(() => checker.close());
  let last = { shown: [], books: [] };
  return {
    async finish() {
      const run = await checker.run();
      last = { shown: shownIn({ ...run, looseFiles: [] }), books: run.analyses[0].books };
    },
    async early(edits = {}) {
      for (const [name, text] of Object.entries(edits)) {
        unsaved.set(`${cwd}/${name}`, Buffer.from(text));
        store.notice(`${cwd}/${name}`, false);
      }
      store.advance(false);
      await checker.refresh();
      const results = await checkOpenFiles([`${cwd}/a.dita`], checker, last, () => undefined);
      return results
        .flatMap(({ found }) => found.map(({ finding }) => `${finding.rule} ${finding.deliverables}`))
        .sort();
    },
  };
}

test("an open file is checked in the first deliverable that has it, or in the chosen one", async (t) => {
  assert.deepEqual(await editing(t).early(), ["key-undefined admin"]);
  assert.deepEqual(await editing(t, { deliverables: ["user"] }).early(), [
    "key-undefined user",
    "target-filtered user",
  ]);
});

test("a fix in another file shows at once, and what only the whole run knows stays", async (t) => {
  const editor = editing(t);
  await editor.finish();
  const others = ["target-filtered user", "target-unpublished admin,user"];
  assert.deepEqual(await editor.early(), ["key-undefined admin,user", ...others]);
  const fixed = SET["main.ditamap"].replace("</map>", `${textKey("name")}</map>`);
  assert.deepEqual(await editor.early({ "main.ditamap": fixed }), others);
  // A second edit overtakes the run that would have confirmed the first.
  assert.deepEqual(await editor.early({ "main.ditamap": `${fixed}\n` }), others);
  assert.deepEqual(await editor.early({ "a.dita": topic("a", "<p/>") }), []);
  assert.deepEqual(await editor.early({ "a.dita": topic("a", "<p") }), ["xml-malformed admin"]);
});

test("what the baseline knows is not shown early either", async (t) => {
  const cwd = makeSet(SET);
  await check({ cwd, baseline: "known.json", updateBaseline: true });
  assert.deepEqual(await editing(t, { baseline: "known.json" }, cwd).early(), []);
});

test("an edit cancels the run that it overtakes, whose early results are then not shown", async (t) => {
  const cwd = makeSet(SET);
  const unsaved = new Map();
  const shown = [];
  const onEarlyResults = ([{ found }]) => shown.push(found.map(({ finding }) => finding.subject));
  const plan = amended(planOf({ cwd, cache: false }), "reading", { store: followingUnsaved(unsaved) });
  const live = new LiveCheck(plan, { open: () => [`${cwd}/a.dita`], onEarlyResults });
  t.after(() => live.close());
  await live.current();
  // With no delay, the early results come at the first pause of the run that follows them.
  t.mock.method(globalThis, "setTimeout", (work, delay) =>
    delay === 100 ? void queueMicrotask(work) : undefined,
  );
  const type = (key) => {
    unsaved.set(`${cwd}/a.dita`, Buffer.from(topic("a", `<p><keyword keyref="${key}"/></p>`)));
    live.notice(`${cwd}/a.dita`, false);
    return live.current();
  };
  shown.length = 0;
  const [first, second] = await Promise.all([type("one"), type("two")]);
  assert.equal(first, second);
  assert.deepEqual(shown, [["two"]]);
});
