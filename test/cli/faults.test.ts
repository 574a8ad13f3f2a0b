import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import {
  assertRefused,
  CLI,
  cli,
  makeSet,
  map,
  needing,
  onPath,
  places,
  PNG,
  read,
  refs,
  start,
  topic,
  until,
  write,
} from "../helpers.ts";

const names = Array.from({ length: 30 }, (_, index) => `t${index}.dita`);
const SET = {
  "main.ditamap": map(refs(...names)),
  ...Object.fromEntries(
    names.map((name) => [name, topic("t", name === "t20.dita" ? '<xref href="gone.dita"/>' : "")]),
  ),
};
const MANY_FAULTS = {
  "main.ditamap": map(refs(...Array.from({ length: 3000 }, (_, index) => `gone${index}.dita`))),
};
const POSIX = { skip: process.platform === "win32" };

/** Makes the real parser process do `action` when it opens one file. */
function sabotage(action) {
  const hook = makeSet({
    "hook.cjs": `const fs = require("fs"), open = fs.openSync;
      fs.openSync = (file, ...rest) => {
        if (process.send && String(file).endsWith("t7.dita")) { fs.writeFileSync(__dirname + "/pid", String(process.pid)); ${action} }
        return open(file, ...rest);
      };`,
  });
  return { hook, env: { NODE_OPTIONS: `--require "${hook}/hook.cjs"` } };
}
const HANG = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100000);";

for (const [name, action, cause] of [
  ["crashes", 'process.kill(process.pid, "SIGKILL");', /crashed on it/],
  ["hangs", HANG, /limits\.parseSeconds/],
]) {
  test(`a parser process that ${name} costs one finding, which is not cached`, () => {
    const cwd = makeSet({ ...SET, ".ditagaterc.yaml": "limits: { parseSeconds: 3 }" });
    const report = JSON.parse(
      cli(cwd, ["main.ditamap", "--cache-dir", "c", "--format", "json"], sabotage(action).env).stdout,
    );
    assert.deepEqual(places(report), ["t20.dita:3 file-missing", "t7.dita:1 xml-malformed"]);
    assert.match(report.findings[1].message, cause);
    assert.match(cli(cwd, ["main.ditamap", "--cache-dir", "c"]).stdout, /Failed: 1 error/);
  });
}

const isRunning = (pid) =>
  /^[^Z]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout.trim());

test("Ctrl-C leaves no report and no process, and is never a pass", POSIX, async () => {
  const cwd = makeSet(SET);
  const { hook, env } = sabotage(HANG);
  const { child, ended } = start(cwd, ["main.ditamap", "--no-cache", "--output", "out/r.json"], env);
  await until(() => fs.existsSync(`${hook}/pid`) && read(hook, "pid"));
  assert.ok(isRunning(read(hook, "pid")));
  child.kill("SIGINT");
  assert.equal((await ended).status, 130);
  await until(() => !isRunning(read(hook, "pid")));
  assert.equal(fs.existsSync(`${cwd}/out`), false);
});

for (const signal of ["SIGINT", "SIGTERM"]) {
  test(`${signal} ends a run in the middle of synchronous work, and its parsers with it`, POSIX, async () => {
    const [cwd, temporary] = [makeSet({ ...SET, ".ditagaterc.yaml": "" }), makeSet()];
    // The main process never comes back from its look at the file that has the finding.
    const hook = makeSet({
      "hook.cjs": `const fs = require("fs"), open = fs.openSync;
        if (process.send) fs.writeFileSync(__dirname + "/pid", String(process.pid));
        else fs.openSync = (file, ...rest) => {
          if (String(file).endsWith("t20.dita")) for (fs.writeFileSync(__dirname + "/stuck", ""); ; );
          return open(file, ...rest);
        };`,
    });
    const env = { NODE_OPTIONS: `--require "${hook}/hook.cjs"`, TMPDIR: temporary };
    const { child, ended } = start(cwd, ["main.ditamap", "--no-cache", "--watch"], env);
    try {
      await until(() => fs.existsSync(`${hook}/stuck`));
      assert.ok(isRunning(read(hook, "pid")));
      child.kill(signal);
      await until(() => child.signalCode === signal);
    } finally {
      child.kill("SIGKILL");
    }
    assert.equal((await ended).stdout, "");
    await until(() => !isRunning(read(hook, "pid")));
    assert.deepEqual(fs.readdirSync(temporary), []);
  });
}

test("a large report through a slow pipe is whole", async () => {
  const { child, ended } = start(makeSet(MANY_FAULTS), ["main.ditamap", "--format", "json"]);
  child.stdout.once("data", () => {
    child.stdout.pause();
    setTimeout(() => child.stdout.resume(), 300);
  });
  const { stdout, status } = await ended;
  assert.deepEqual([JSON.parse(stdout).findings.length, status], [3000, 1]);
});

test("a closed pipe is exit 2, even for a sound set", async () => {
  const { child, ended } = start(makeSet({ "a.dita": topic("a") }), ["a.dita"]);
  child.stdout.destroy();
  assertRefused(await ended, /pipe was closed/);
});

test("a disk that fills up keeps the old report, and is exit 2", POSIX, () => {
  const cwd = makeSet({ ...MANY_FAULTS, "r.json": "old" });
  const limited = (tail) =>
    spawnSync(
      "sh",
      ["-c", `ulimit -f 20; "$0" "$1" main.ditamap --format json ${tail}`, process.execPath, CLI],
      { cwd, encoding: "utf8" },
    );
  assertRefused(limited("--output r.json"), /Cannot write r\.json/);
  assert.deepEqual([read(cwd, "r.json"), fs.readdirSync(cwd).sort()], ["old", ["main.ditamap", "r.json"]]);
  assertRefused(limited("> piped.json"), /Cannot write to standard output/);
});

test(
  "a long run shows progress on a terminal, and clears it",
  needing(process.platform === "linux" && onPath("script"), "script"),
  () => {
    const cwd = makeSet(SET);
    const { env } = sabotage(HANG.replace("100000", "1200"));
    const command = `"${process.execPath}" "${CLI}" main.ditamap --no-cache`;
    const { stdout } = spawnSync("script", ["-qec", command, "/dev/null"], {
      cwd,
      env: { ...process.env, ...env, TERM: "xterm" },
      encoding: "utf8",
    });
    assert.match(stdout, /Reading \d+ of 31 files\r.\[2K.*t20\.dita/);
  },
);

test("--watch checks again on each save, and outlives a bad rules file", async () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("sub/a.dita")),
    "sub/a.dita": topic("a"),
    ".ditagaterc.yaml": "",
  });
  const { child, output, ended } = start(cwd, ["main.ditamap", "--watch", "--no-cache"]);
  const after = async (files, expected) => {
    output.stdout = output.stderr = "";
    write(cwd, files);
    await until(() => expected.test(output.stdout + output.stderr) && output.stderr.endsWith("stops.\n"));
  };
  try {
    await after({}, /Passed/);
    await after({ "sub/a.dita": topic("a", '<image href="../img/i.png"/>') }, /file-missing/);
    await after({ ".ditagaterc.yaml": "rulez: {}" }, /unknown key/);
    await after({ ".ditagaterc.yaml": "", "img/i.png": PNG }, /Passed/);
  } finally {
    child.kill("SIGINT");
  }
  assert.equal((await ended).status, 130);
});
