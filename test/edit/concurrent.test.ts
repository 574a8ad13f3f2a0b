import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import {
  assertRefused,
  check,
  cli,
  makeSet,
  places,
  read,
  snapshot,
  start,
  topic,
  until,
  write,
} from "../helpers.ts";
import { AT_THE_MOVE, BEFORE_THE_LOCK, interrupted, MOVE, paused, SET } from "./interruptions.ts";

async function assertSound(cwd) {
  assert.deepEqual(places(await check({ cwd })), []);
  assert.deepEqual(
    Object.keys(snapshot(cwd)).filter((name) => name.includes(".ditagate-")),
    [],
  );
}

describe("edits at the same time", { concurrency: 3 }, () => {
  test("an edit gives up on one that goes on writing, and leaves its journal alone", async (t) => {
    const cwd = makeSet(SET);
    const { resume } = await paused(t, cwd, MOVE, AT_THE_MOVE);
    const before = snapshot(cwd);
    const others = [start(cwd, ["rename", "k", "j"]), start(`${cwd}/t`, ["old.dita", "--fix"])];
    for (const { ended } of others) assertRefused(await ended, /Another edit, process \d+, is writing/);
    assert.deepEqual(snapshot(cwd), before);
    assert.equal((await resume()).status, 0);
    await assertSound(cwd);
  });

  test("a lock from another machine is never taken for abandoned", async () => {
    const lock = ".ditagate-AAAAAAAA-999999999-0123456789abcdef.lock";
    const cwd = makeSet({ ...SET, [`t/${lock}`]: "" });
    assertRefused(await start(cwd, MOVE).ended, /on another machine.*delete .*abcdef\.lock/);
  });

  test("an edit waits for one that finishes in time", async (t) => {
    const cwd = makeSet(SET);
    const { resume } = await paused(t, cwd, MOVE, AT_THE_MOVE);
    const { folder, env } = interrupted("false", "");
    fs.appendFileSync(
      `${folder}/hook.cjs`,
      `const net = require("net"), { connect } = net;
      net.connect = (...args) => (fs.writeFileSync(__dirname + "/waits", ""), connect(...args));`,
    );
    const rename = start(cwd, ["rename", "k", "j"], env);
    await until(() => fs.existsSync(`${folder}/waits`));
    assert.deepEqual([(await resume()).status, (await rename.ended).status], [0, 0]);
    assert.match(read(cwd, "a.dita"), /x\/y\/old\.dita.*keyref="j"/);
    await assertSound(cwd);
  });

  test("a move is planned again when --fix has meanwhile made a link to its file", async (t) => {
    const cwd = makeSet({
      ...SET,
      "t/c.dita": topic("c", '<xref href="gone/u.dita"/>'),
      "u.dita": topic("u"),
    });
    const { resume } = await paused(t, cwd, ["mv", "u.dita", "v.dita"], BEFORE_THE_LOCK);
    assert.match((await start(cwd, ["main.ditamap", "--fix"]).ended).stderr, /Repaired 1 value/);
    assert.equal((await resume()).status, 0);
    assert.match(read(cwd, "t/c.dita"), /"\.\.\/v\.dita"/);
  });

  test("--fix is planned again when the file that it found has moved on", async (t) => {
    const cwd = makeSet({
      ...SET,
      "t/c.dita": topic("c", '<xref href="gone/u.dita"/>'),
      "u.dita": topic("u"),
    });
    const { resume } = await paused(t, cwd, ["main.ditamap", "--fix"], BEFORE_THE_LOCK);
    assert.equal((await start(cwd, ["mv", "u.dita", "w/"]).ended).status, 0);
    await resume();
    assert.match(read(cwd, "t/c.dita"), /"\.\.\/w\/u\.dita"/);
  });

  test("a rename is planned again when a new topic uses the key", async (t) => {
    const cwd = makeSet(SET);
    const { resume } = await paused(t, cwd, ["rename", "k", "j"], BEFORE_THE_LOCK);
    write(cwd, { "new/n.dita": topic("n", '<xref keyref="k"/>') });
    assert.equal((await resume()).status, 0);
    assert.match(read(cwd, "new/n.dita"), /keyref="j"/);
  });

  test("edits that start together are all made", async () => {
    const cwd = makeSet(SET);
    const runs = [
      start(cwd, MOVE),
      start(`${cwd}/t`, ["mv", "../a.dita", "../b/"]),
      start(cwd, ["rename", "k", "j"]),
    ];
    // One that reads the set in the middle of another's writing may refuse, which changes nothing.
    for (const { child, ended } of runs)
      if ((await ended).status !== 0)
        assert.equal(cli(child === runs[1].child ? `${cwd}/t` : cwd, child.spawnargs.slice(2)).status, 0);
    assert.match(read(cwd, "b/a.dita"), /"\.\.\/x\/y\/old\.dita".*keyref="j"/);
    await assertSound(cwd);
  });

  test("SIGTERM lets an edit that is writing finish", { skip: process.platform === "win32" }, async (t) => {
    const cwd = makeSet(SET);
    const { child, resume } = await paused(t, cwd, MOVE, AT_THE_MOVE);
    child.kill("SIGTERM");
    const { status, stdout } = await resume();
    assert.deepEqual([status, stdout.startsWith("Moved")], [143, true]);
    await assertSound(cwd);
  });
});
