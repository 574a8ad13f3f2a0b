import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { trackedFilesIn } from "../../src/support/git/tracked-files.ts";
import { DISK } from "../../src/support/stores/file-store.ts";
import { check, cli, committed, git, makeSet, map, places, refs, topic, write } from "../helpers.ts";

const BOOKS = {
  "guide.ditamap": map(refs("a.dita")),
  "a.dita": topic("a"),
  "release/notes.ditamap": map(refs("gone.dita")),
};
const IGNORED = { ".gitignore": "[Rr]elease/", "release/scratch.ditamap": map(refs("gone.dita")) };

for (const paths of [[], ["."]])
  test(`a tracked map is checked though .gitignore matches it, and an untracked one is named: [${paths.join()}]`, async () => {
    const report = await check({ cwd: write(committed(BOOKS), IGNORED), paths });
    assert.deepEqual(places(report), ["release/notes.ditamap:3 file-missing"]);
    assert.deepEqual(report.summary.passedOver, [
      { path: "release/scratch.ditamap", reason: "ignored by Git" },
    ]);
  });

test("that takes no Git, so nothing that the repository configures can run", () => {
  const cwd = write(committed(BOOKS), IGNORED);
  git(cwd, "config", "core.fsmonitor", "touch ran; false");
  for (const env of [{}, { PATH: makeSet() }])
    assert.match(cli(cwd, ["--no-config-code"], env).stdout, /release\/notes\.ditamap:3/);
  assert.ok(!fs.existsSync(`${cwd}/ran`));
});

test("a named folder that .gitignore matches is checked, tracked or not", async () => {
  const report = await check({ cwd: write(committed(BOOKS), IGNORED), paths: ["release"] });
  assert.equal(report.summary.errors, 2);
});

test("the patterns of a repository do not reach into its submodule", async () => {
  const cwd = committed({ "guide.ditamap": BOOKS["guide.ditamap"], "a.dita": BOOKS["a.dita"] });
  git(cwd, "-c", "protocol.file.allow=always", "submodule", "add", "-q", committed(BOOKS), "more");
  write(cwd, { ".gitignore": "more/\nrelease/" });
  assert.deepEqual(places(await check({ cwd })), ["more/release/notes.ditamap:3 file-missing"]);
});

const NAMES = ["a", "b/ü ß.dita", `c/${"long/".repeat(40)}d`, "c/e", "c/e2", "eight888"];
const INDEXES: Record<string, { init?: string[]; then: string[][] }> = {
  "version 2": { then: [] },
  "version 3": { then: [["add", "-N", "new"]] },
  "version 4": { then: [["update-index", "--index-version", "4"]] },
  "a split index": {
    then: [
      ["update-index", "--split-index"],
      ["add", "new"],
    ],
  },
  "SHA-256": { init: ["--object-format=sha256"], then: [] },
};

for (const [name, { init = [], then }] of Object.entries(INDEXES))
  test(`the index is read as Git lists it: ${name}`, () => {
    const cwd = makeSet(Object.fromEntries(NAMES.map((each) => [each, each])));
    const linked = `${makeSet()}/linked`;
    for (const args of [
      ["init", "-q", ...init],
      ["add", "-A"],
      ["commit", "-qm", "base"],
    ])
      git(cwd, ...args);
    git(cwd, "worktree", "add", "-q", linked);
    for (const workTree of [cwd, linked]) {
      write(workTree, { new: "" });
      for (const args of then) git(workTree, ...args);
      const listed = git(workTree, "ls-files", "-z").toString().split("\0").filter(Boolean);
      assert.deepEqual(trackedFilesIn(workTree, DISK).sort(), listed.sort());
    }
  });

test("a damaged index tracks nothing", () => {
  const cwd = committed(BOOKS);
  const bytes = fs.readFileSync(`${cwd}/.git/index`);
  for (const length of [0, 10, 60, 80, 170]) {
    fs.writeFileSync(`${cwd}/.git/index`, bytes.subarray(0, length));
    assert.deepEqual(trackedFilesIn(cwd, DISK), []);
  }
});
