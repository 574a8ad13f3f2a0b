// --since in the kinds of clone that Git can make.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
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
  onPath,
  places,
  read,
  refs,
  ROOT,
  textKey,
  topic,
  write,
} from "../helpers.ts";

const BROKEN = '<p><xref href="gone.dita">Gone</xref></p>';
const ARGS = ["main.ditamap", "--since", "main"];
const since = (cwd) => check({ cwd, paths: ["main.ditamap"], since: "main" });
const errorsSince = async (cwd) =>
  places({ findings: (await since(cwd)).findings.filter(({ severity }) => severity === "error") });
const usingLibrary = (folder) => ({
  "main.ditamap": map(refs("a.dita", `${folder}/lib.dita`)),
  "a.dita": topic("a", `<p conref="${folder}/lib.dita#lib/p"/>`),
});
const LIBRARY = topic("lib", `<p id="p">P</p>${BROKEN}`);

function withSubmodule() {
  const cwd = committed(usingLibrary("shared"));
  git(
    cwd,
    "-c",
    "protocol.file.allow=always",
    "submodule",
    "add",
    "-q",
    committed({ "lib.dita": LIBRARY }),
    "shared",
  );
  git(cwd, "commit", "-qm", "share");
  return cwd;
}

test("a submodule that moves or goes breaks the links into it, and keeps its own faults", async () => {
  const cwd = withSubmodule();
  const broken = ["a.dita:3 file-missing", "main.ditamap:4 file-missing"];
  git(cwd, "mv", "shared", "common");
  assert.deepEqual(await errorsSince(cwd), broken);
  write(cwd, usingLibrary("common"));
  const { summary, changes } = await since(cwd);
  assert.deepEqual([summary.errors, summary.since.known], [0, 1]);
  assert.deepEqual(changes[0].moved, [{ from: "shared/lib.html", to: "common/lib.html" }]);
  write(cwd, usingLibrary("shared"));
  git(cwd, "rm", "-qf", "common");
  assert.deepEqual(await errorsSince(cwd), broken);
});

test("a submodule that is not checked out stops a run that needs it, and no other", () => {
  const cwd = makeSet();
  git(cwd, "clone", "-q", withSubmodule(), ".");
  assertRefused(cli(cwd, ARGS), /a\.dita:3 cannot be checked.*submodule shared.*git submodule update --init/);
  write(cwd, { "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") });
  assert.equal(cli(cwd, ARGS).status, 0);
});

test("so does a file outside a sparse checkout", () => {
  const cwd = committed({
    ...usingLibrary("shared"),
    "shared/lib.dita": LIBRARY,
    "shared/words.ent": "<p/>",
    "entity.dita": topic("e", "&words;").replace(
      '"topic.dtd"',
      '"topic.dtd" [<!ENTITY words SYSTEM "shared/words.ent">]',
    ),
    "sound.dita": topic("sound"),
  });
  git(cwd, "sparse-checkout", "set", "--cone", "other");
  assertRefused(cli(cwd, ARGS), /leaves out shared\/lib\.dita.*git sparse-checkout add/);
  assertRefused(cli(cwd, ["shared/lib.dita", "--since", "main"]), /git sparse-checkout add/);
  assertRefused(cli(cwd, ["entity.dita", "--since", "main"]), /leaves out shared\/words\.ent/);
  assert.equal(cli(cwd, ["sound.dita", "--since", "main"]).status, 0);
});

test("an edit counts though Git is told not to look at the file", async () => {
  for (const flag of ["--assume-unchanged", "--skip-worktree"]) {
    const cwd = committed({ "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") });
    git(cwd, "update-index", flag, "a.dita");
    write(cwd, { "a.dita": topic("a", BROKEN) });
    assert.deepEqual(await errorsSince(cwd), ["a.dita:3 file-missing"]);
  }
});

test("no fault is known behind a symbolic link that has changed", async () => {
  const cwd = committed({
    "main.ditamap": map(`${refs("a.dita", "old.dita")}<mapref href="current/keys.ditamap"/>`),
    "a.dita": topic("a", '<p conref="current/lib.dita#lib/p"/>\n<p><keyword keyref="name"/></p>'),
    "old.dita": topic("old", BROKEN),
    "v1/lib.dita": topic("lib", '<p id="p">P</p>'),
    "v1/keys.ditamap": map(textKey("name")),
    "v2/lib.dita": topic("lib"),
    "v2/keys.ditamap": map(""),
  });
  const link = path.join(cwd, "current");
  fs.symlinkSync("v1", link);
  git(cwd, "add", "-A");
  git(cwd, "commit", "-qm", "link");
  assert.deepEqual(await errorsSince(cwd), []);
  fs.unlinkSync(link);
  assert.deepEqual(await errorsSince(cwd), ["a.dita:3 file-missing", "main.ditamap:4 file-missing"]);
  fs.symlinkSync("v2", link);
  assert.deepEqual(await errorsSince(cwd), ["a.dita:3 fragment-missing", "a.dita:4 key-undefined"]);
  assert.deepEqual((await since(cwd)).summary.since.unverified, ["current"]);
});

test("no fault is known that rests on a file which Git ignores, or which lies outside the work tree", async () => {
  const outside = path.basename(makeSet({ "lib.dita": topic("lib") }));
  const cwd = committed({
    ".gitignore": "made/",
    "main.ditamap": map(`${refs("a.dita")}<mapref href="made/more.ditamap"/>`),
    "a.dita": topic(
      "a",
      [
        '<p conref="made/lib.dita#lib/p"/>',
        '<p conref="made/none.dita#none/p"/>',
        `<p conref="../${outside}/lib.dita#lib/p"/>`,
        '<p><keyword keyref="name"/></p>',
        '<image href="file:///home/nobody/logo.png"/>',
        BROKEN,
      ].join("\n"),
    ),
    "listed.dita": topic("listed", BROKEN),
    "made/lib.dita": topic("lib"),
    "made/more.ditamap": map(refs("../listed.dita")),
  });
  assert.deepEqual(await errorsSince(cwd), [
    "a.dita:3 fragment-missing",
    "a.dita:4 file-missing",
    "a.dita:5 fragment-missing",
    "a.dita:6 key-undefined",
    "listed.dita:3 file-missing",
  ]);
});

test("a hook's variables mislead no command in a submodule", () => {
  const cwd = withSubmodule();
  const env = { GIT_INDEX_FILE: ".git/index", GIT_DIR: path.join(cwd, ".git") };
  assert.match(cli(cwd, ARGS, env).stdout, /^Passed[^]*1 known finding/);
});

test("a merge that waits to be committed is not blamed for what it takes from the base", async () => {
  const cwd = committed({
    "main.ditamap": map(refs("a.dita", "b.dita")),
    "a.dita": topic("a"),
    "b.dita": topic("b"),
  });
  const commit = (files) => git(write(cwd, files), "commit", "-qam", "edit");
  git(cwd, "branch", "work");
  commit({ "a.dita": topic("a", BROKEN) });
  git(cwd, "checkout", "-q", "work");
  commit({ "b.dita": topic("b", "<p>More</p>") });
  git(cwd, "merge", "-q", "--no-commit", "main");
  assert.deepEqual(await errorsSince(cwd), []);
});

test("a file with a working-tree-encoding is read as Git would check it out", async () => {
  const wide = (id, body) =>
    Buffer.from(`\uFEFF<?xml version="1.0" encoding="UTF-16"?>${topic(id, body)}`, "utf16le");
  const cwd = committed({
    ".gitattributes": "*.dita text working-tree-encoding=UTF-16LE-BOM eol=lf",
    "main.ditamap": map(refs("a.dita", "two%20words.dita")),
    "a.dita": wide("a", BROKEN),
    "two words.dita": wide("b", BROKEN),
  });
  write(cwd, {
    "a.dita": wide("a", `${BROKEN}<p>More</p>`),
    "two words.dita": wide("b", `${BROKEN}\n${BROKEN}`),
  });
  assert.deepEqual(await errorsSince(cwd), ["two words.dita:4 file-missing"]);
});

test("a file of Git LFS is read from the clone's objects, and a pointer in its place stops the run", async () => {
  const text = topic("a", BROKEN);
  const id = createHash("sha256").update(text).digest("hex");
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${id}\nsize ${text.length}\n`;
  const cwd = committed({ "main.ditamap": map(refs("a.dita")), "a.dita": pointer });
  assertRefused(cli(cwd, ARGS), /a\.dita:1 cannot be checked.*git lfs pull/);
  write(cwd, { "a.dita": text });
  const { findings, changes } = await since(cwd);
  assert.deepEqual([findings, changes], [[], []]);
  write(cwd, { "a.dita": topic("a", `${BROKEN}<p>More</p>`) });
  const { summary } = await since(cwd);
  assert.deepEqual([summary.errors, summary.since.mended, summary.since.unverified], [1, 0, ["a.dita"]]);
  write(cwd, { [`.git/lfs/objects/${id.slice(0, 2)}/${id.slice(2, 4)}/${id}`]: text });
  assert.deepEqual(await errorsSince(cwd), []);
});

test("a folder that moves unstaged keeps its faults, also in files that are alike", async () => {
  const names = ["x", "y", "z"].map((name) => `${name}/index.dita`);
  const inFolder = (folder) => map(refs(...names.map((name) => `${folder}/${name}`)));
  const cwd = committed({
    "main.ditamap": inFolder("old"),
    ...Object.fromEntries(names.map((name) => [`old/${name}`, topic("index", BROKEN)])),
  });
  fs.renameSync(path.join(cwd, "old"), path.join(cwd, "new"));
  write(cwd, { "main.ditamap": inFolder("new"), "new/z/index.dita": topic("index", `${BROKEN}<p>More</p>`) });
  const { summary, changes } = await since(cwd);
  assert.deepEqual([summary.errors, summary.since.known, changes[0].moved.length], [0, 3, 3]);
});

test("--no-config-code refuses a Git that is too old to turn its filters off", () => {
  const cwd = committed({ "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") });
  const withGit = (version, ...flags) => {
    const script = `#!/bin/sh\n[ "$1" = version ] && exec echo "git version ${version}"\nexec "${onPath("git")}" "$@"\n`;
    const bin = makeSet({ git: script });
    fs.chmodSync(path.join(bin, "git"), 0o755);
    return cli(cwd, [...ARGS, ...flags], { PATH: bin + path.delimiter + process.env.PATH });
  };
  assertRefused(withGit("2.30.9", "--no-config-code"), /needs Git 2\.31 or later, and this is 2\.30\.9/);
  assert.equal(withGit("2.30.9").status, 0);
  assert.equal(withGit("2.31.0.windows.1", "--no-config-code").status, 0);
});

test("the recipes install with the README's flag", () => {
  assert.match(read(ROOT, "README.md"), /^npm install .*--ignore-scripts/m);
  assert.deepEqual(
    [...new Set(read(ROOT, "docs/ci.md").match(/npm ci( --[\w-]+)*/g))],
    ["npm ci --ignore-scripts"],
  );
});
