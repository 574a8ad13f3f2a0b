import assert from "node:assert/strict";
import { test } from "node:test";
import { Memo } from "../../src/support/cache/memo.ts";
import { TrackedValue, Tracker } from "../../src/support/cache/tracker.ts";

function counted(tracker, compute) {
  const memo = new Memo(tracker, () => {
    memo.runs++;
    return compute();
  });
  return Object.assign(memo, { runs: 0 });
}

test("a memo runs again only when what it read has changed, and an equal result spares its readers", () => {
  const tracker = new Tracker(true);
  const [text, unread] = [new TrackedValue(tracker, "one"), new TrackedValue(tracker, 0)];
  const length = counted(tracker, () => text.get().length);
  const doubled = counted(tracker, () => length.get() * 2);
  const state = () => [doubled.get(), length.runs, doubled.runs];
  assert.deepEqual(state(), [6, 1, 1]);
  unread.set(1);
  assert.deepEqual(state(), [6, 1, 1]);
  text.set("two");
  assert.deepEqual(state(), [6, 2, 1]);
  text.set("three");
  assert.deepEqual(state(), [10, 3, 2]);
});

test("a result that lacked a file, or threw, is not kept, nor is any that read it", () => {
  const tracker = new Tracker(true);
  let file;
  const inner = new Memo(tracker, () => {
    if (file === "bad") throw new Error("bad");
    if (!file) tracker.misses++;
    return file;
  });
  const outer = new Memo(tracker, () => `read ${inner.get()}`);
  assert.equal(outer.get(), "read undefined");
  file = "bad";
  assert.throws(() => outer.get(), /bad/);
  file = "a.dita";
  assert.equal(outer.get(), "read a.dita");
});
