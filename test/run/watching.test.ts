import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { EditorClient } from "../../scripts/editor-client.ts";
import { shown } from "../editor/session.ts";
import { makeSet, map, refs, start, topic, TOPIC_DOCTYPE, until, write } from "../helpers.ts";

const [SOUND, LACKING] = [topic("b", '<p id="p">x</p>'), topic("b")];
const bookThatReuses = (file) => ({
  "guide/main.ditamap": map(refs("a.dita")),
  "guide/a.dita": topic("a", `<p conref="${file}#b/p"/>`),
});

/** Each starts on `guide/`, and returns a function that gives the rule of the present error. */
const WATCHERS = {
  "--watch"(t, root, env = {}) {
    const { child, output } = start(`${root}/guide`, ["main.ditamap", "--watch"], env);
    t.after(() => child.kill());
    return () => {
      const last = output.stdout.match(/[^]*?^(Passed|Failed).*/gm)?.at(-1);
      return last && (last.match(/\b(file-missing|fragment-missing|xml-malformed)\b/)?.[0] ?? "none");
    };
  },
  async "a server whose editor watches only its own folder"(t, root) {
    const editor = new EditorClient(`${root}/guide`);
    t.after(() => editor.stop());
    await editor.start();
    return () => shown(editor)[0]?.split(" ")[1] ?? "none";
  },
};

for (const [name, startWatcher] of Object.entries(WATCHERS)) {
  describe(name, { concurrency: 2 }, () => {
    async function watching(t, root) {
      const state = await startWatcher(t, root);
      return async (expected, change = () => undefined) => {
        change();
        await until(() => state() === expected).catch(() => assert.fail(`${state()} after ${change}`));
      };
    }

    test("follows a folder beside the book that is made, deleted, made again and replaced", async (t) => {
      const root = makeSet(bookThatReuses("../shared/deep/b.dita"));
      const sees = await watching(t, root);
      await sees("file-missing");
      await sees("none", () => write(root, { "shared/deep/b.dita": SOUND }));
      await sees("file-missing", () => fs.rmSync(`${root}/shared`, { recursive: true }));
      fs.mkdirSync(`${root}/shared/deep`, { recursive: true });
      await sees("fragment-missing", () => write(root, { "shared/deep/b.dita": LACKING }));
      await sees("none", () => {
        write(root, { "next/deep/b.dita": SOUND });
        fs.renameSync(`${root}/shared`, `${root}/last`);
        fs.renameSync(`${root}/next`, `${root}/shared`);
      });
      await sees("fragment-missing", () => write(root, { "shared/deep/b.dita": LACKING }));
    });

    test(
      "follows a symbolic link to a hidden folder that comes later",
      { skip: process.platform === "win32" },
      async (t) => {
        const root = makeSet(bookThatReuses("lib/b.dita"));
        fs.symlinkSync("../.vendor/lib", `${root}/guide/lib`);
        const sees = await watching(t, root);
        await sees("file-missing");
        await sees("none", () => write(root, { ".vendor/lib/b.dita": SOUND }));
        await sees("fragment-missing", () => write(root, { ".vendor/lib/b.dita": LACKING }));
      },
    );

    test("follows an entity file in a folder that comes later", async (t) => {
      const root = makeSet({
        ".ditagaterc.yaml": "",
        "guide/main.ditamap": map(refs("a.dita")),
        "guide/a.dita": `${TOPIC_DOCTYPE} [<!ENTITY e SYSTEM "../parts/en/e.ent">]><topic id="a"><title>&e;</title></topic>`,
      });
      const sees = await watching(t, root);
      await sees("xml-malformed");
      await sees("none", () => write(root, { "parts/en/e.ent": "Title" }));
    });
  });
}

test("--watch sees what changes between its first look and the start of its watchers", async (t) => {
  const root = makeSet(bookThatReuses("../shared/b.dita"));
  write(root, {
    "next/b.dita": SOUND,
    "hook.cjs": `const fs = require("fs"), { watch } = fs;
      fs.watch = (...args) => (fs.existsSync("../next") && fs.renameSync("../next", "../shared"), watch(...args));`,
  });
  const state = WATCHERS["--watch"](t, root, { NODE_OPTIONS: `--require "${root}/hook.cjs"` });
  await until(() => state() === "none");
  assert.equal(fs.existsSync(`${root}/next`), false);
});
