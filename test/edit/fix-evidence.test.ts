import assert from "node:assert/strict";

import fs from "node:fs";
import { test } from "node:test";
import { cli, committed, git, makeSet, map, PNG, read, refs, snapshot, topic, write } from "../helpers.ts";

const BOOK = map(refs("one/overview.dita"));
const NAMESAKES = {
  "another chapter's": {
    "main.ditamap": map(refs("one/overview.dita", "two/overview.dita")),
    "two/overview.dita": topic("o"),
  },
  "one that only an unread topic uses": {
    "two/overview.dita": topic("o"),
    "two/loose.dita": topic("l", '<p conref="overview.dita#o/p"/>'),
  },
  "a translation": { "de/overview.dita": topic("o") },
  "a temporary copy": { "temp/one/overview.dita": topic("o") },
  "a built copy": { "out/overview.dita": topic("o") },
  "one that Git ignores": { ".gitignore": "scratch/\n", "scratch/overview.dita": topic("o") },
  "another book's": { "other/book.ditamap": map(""), "other/overview.dita": topic("o") },
  "one outside an absent submodule": {
    ".gitmodules": '[submodule "one"]\n\tpath = one\n',
    "two/overview.dita": topic("o"),
  },
};

for (const [kind, files] of Object.entries(NAMESAKES)) {
  test(`--fix does not take a namesake for the missing file: ${kind}`, () => {
    const cwd = makeSet({ "main.ditamap": BOOK, ...files });
    const before = snapshot(cwd);
    assert.equal(cli(cwd, ["main.ditamap", "--fix"]).status, 1);
    assert.deepEqual(snapshot(cwd), before);
  });
}

test("--fix takes a sole namesake that nothing uses, and lists the change", () => {
  const cwd = makeSet({ "main.ditamap": BOOK, "two/overview.dita": topic("o") });
  const { status, stderr } = cli(cwd, ["main.ditamap", "--fix"]);
  assert.match(stderr, /main\.ditamap:3.*one\/overview\.dita.*two\/overview\.dita/);
  assert.deepEqual([status, read(cwd, "main.ditamap")], [0, map(refs("two/overview.dita"))]);
});

for (const isCommitted of [false, true]) {
  test(`--fix follows Git's record of a rename, ${isCommitted ? "committed" : "staged"}, past a namesake`, () => {
    const cwd = committed({
      "main.ditamap": BOOK,
      "one/overview.dita": topic("o"),
      "two/overview.dita": topic("other", "<p>Other</p>"),
    });
    git(cwd, "mv", "one/overview.dita", "intro.dita");
    if (isCommitted) git(cwd, "commit", "-m", "Move");
    assert.deepEqual(
      [cli(cwd, ["main.ditamap", "--fix"]).status, read(cwd, "main.ditamap")],
      [0, map(refs("intro.dita"))],
    );
  });
}

test("--fix knows a file that Git saw beside the deleted one for another", () => {
  const cwd = committed({
    "main.ditamap": BOOK,
    "one/overview.dita": topic("o"),
    "two/overview.dita": topic("other"),
  });
  fs.rmSync(`${cwd}/one/overview.dita`);
  assert.deepEqual([cli(cwd, ["main.ditamap", "--fix"]).status, read(cwd, "main.ditamap")], [1, BOOK]);
});

test("--dry-run shows what later rounds repair", () => {
  const cwd = makeSet({
    "main.ditamap": BOOK,
    "two/overview.dita": topic("o", '<image href="PIC.png"/>'),
    "two/pic.png": PNG,
  });
  assert.match(
    cli(cwd, ["main.ditamap", "--fix", "--dry-run"]).stdout,
    /^\+.*two\/overview\.dita[^]*^\+<image href="pic\.png"/m,
  );
});

test("--fix names a read-only file, and leaves it", () => {
  const cwd = write(makeSet(), { "main.ditamap": map(refs("A.dita")), "a.dita": topic("a") });
  fs.chmodSync(`${cwd}/main.ditamap`, 0o444);
  const { stderr } = cli(cwd, ["main.ditamap", "--fix"]);
  assert.match(stderr, /main\.ditamap.*read-only/);
  assert.equal(read(cwd, "main.ditamap"), map(refs("A.dita")));
});
