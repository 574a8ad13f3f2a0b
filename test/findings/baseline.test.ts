import assert from "node:assert/strict";
import { test } from "node:test";
import {
  assertRefused,
  check,
  cli,
  makeSet,
  map,
  places,
  read,
  refs,
  ROOT,
  sampleCopy,
  write,
} from "../helpers.ts";

test("known findings pass, new ones fail, and mended ones are told", async () => {
  const cwd = makeSet({ "docs/main.ditamap": map(refs("z.dita", "gone.dita", "gone.dita")) });
  const run = (options) => check({ cwd, paths: ["docs/main.ditamap"], baseline: "known.json", ...options });
  assert.deepEqual((await run({ updateBaseline: true })).summary.baseline, { known: 3, mended: 0 });
  const stored = JSON.parse(read(cwd, "known.json"));
  assert.deepEqual(
    [stored.version, stored.findings.map(({ subject, count }) => [subject, count])],
    [
      1,
      [
        ["gone.dita", 2],
        ["z.dita", 1],
      ],
    ],
  );

  write(cwd, { "docs/main.ditamap": map(`\n\n${refs("gone.dita", "gone.dita")}`) });
  const moved = await run({ cwd: `${cwd}/docs`, paths: ["."], baseline: "../known.json" });
  assert.deepEqual(
    [moved.summary.passed, moved.mended],
    [true, [{ rule: "file-missing", file: "main.ditamap", subject: "z.dita", count: 1 }]],
  );

  write(cwd, { "docs/main.ditamap": map(refs("gone.dita", "gone.dita", "gone.dita", "new.dita")) });
  const worse = await run();
  assert.deepEqual(
    [worse.summary.passed, places(worse)],
    [false, ["docs/main.ditamap:5 file-missing", "docs/main.ditamap:6 file-missing"]],
  );
});

test("an update from a run over a part keeps the entries of the rest", () => {
  const cwd = `${sampleCopy()}/broken`;
  cli(cwd, ["--baseline", "b.json", "--update-baseline"]);
  const whole = read(cwd, "b.json");
  assert.match(
    cli(cwd, ["--baseline", "b.json", "--update-baseline", "--deliverable", "bakery"]).stdout,
    /4 known findings, 0 mended/,
  );
  assert.equal(read(cwd, "b.json"), whole);
});

test("a baseline in the first released format opens", async () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("gone.dita", "gone.dita")),
    "b.json": read(ROOT, "test/released/baseline-1.json"),
  });
  assert.deepEqual((await check({ cwd, paths: ["."], baseline: "b.json" })).summary.baseline, {
    known: 2,
    mended: 0,
  });
});

test("a missing or corrupt baseline is exit 2, and is not overwritten", () => {
  const cwd = makeSet({ "main.ditamap": map("") });
  assertRefused(cli(cwd, [".", "--baseline", "b.json"]), /Cannot read the baseline/);
  assertRefused(cli(cwd, [".", "--update-baseline"]), /needs --baseline/);
  for (const text of [
    "",
    '{"version":1,"findings":[',
    "[]",
    '{"version":2,"findings":[]}',
    '{"version":1,"findings":[{"file":"a"}]}',
    "<<<<<<< ours\n",
  ]) {
    write(cwd, { "b.json": text });
    assertRefused(cli(cwd, [".", "--baseline", "b.json", "--update-baseline"]), /b\.json/);
    assert.equal(read(cwd, "b.json"), text);
  }
});
