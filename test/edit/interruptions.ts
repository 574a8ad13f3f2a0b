import fs from "node:fs";
import { makeSet, map, refs, start, topic, until } from "../helpers.ts";

export const SET = {
  ".ditagaterc.yaml": "",
  "main.ditamap": map(`<keydef keys="k" href="t/old.dita"/>${refs("a.dita", "t/old.dita", "t/c.dita")}`),
  "a.dita": topic("a", '<p><xref href="t/old.dita"/> and <xref keyref="k"/></p>'),
  "t/old.dita": topic("old", '<p>See <xref href="../a.dita"/>.</p>'),
  "t/c.dita": topic("c"),
};
export const MOVE = ["mv", "t/old.dita", "x/y/old.dita"];

/** The environment for a run that does `action` before the first call of `fs` for which `condition` holds. */
export function interrupted(condition, action) {
  const folder = makeSet({
    "hook.cjs": `const fs = require("fs"); let step = 0, isDone = Boolean(process.send);
      for (const call of ["renameSync", "rmSync", "openSync"]) {
        const real = fs[call];
        fs[call] = (...args) => {
          const file = String(args[0]).replaceAll("\\\\", "/");
          const isStep = call !== "openSync" && file.includes("/set-") && fs.existsSync(file);
          if (isStep) step++;
          if (!isDone && (${condition})) { isDone = true; ${action} }
          return real(...args);
        };
      }`,
  });
  return { folder, env: { NODE_OPTIONS: `--require "${folder}/hook.cjs"` } };
}

export const killed = (condition) => interrupted(condition, 'process.kill(process.pid, "SIGKILL");').env;
export const AT_THE_MOVE = 'call === "renameSync" && file.endsWith("old.dita")';
export const BEFORE_THE_LOCK = 'call === "openSync" && file.endsWith(".lock")';

export const PAUSE = `for (fs.writeFileSync(__dirname + "/flag", ""); fs.existsSync(__dirname + "/flag"); )
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);`;

/** Starts a run that stands still at `condition` until it is resumed. */
export async function paused(t, cwd, args, condition) {
  const { folder, env } = interrupted(condition, PAUSE);
  const { child, ended } = start(cwd, args, env);
  t.after(() => child.kill("SIGKILL"));
  await until(() => fs.existsSync(`${folder}/flag`));
  const resume = () => {
    fs.rmSync(`${folder}/flag`);
    return ended;
  };
  return { child, resume };
}
