import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";

const HOME = process.env.DITAGATE_DITA_OT;
export const NEEDS_TOOLKIT = { skip: !HOME && "set DITAGATE_DITA_OT to the folder of a DITA-OT" };
export const VERSION = process.env.DITAGATE_DITA_OT_VERSION ?? "4.4";

function classPathOf(home) {
  const plugins = fs.readdirSync(`${home}/plugins`).map((name) => `${home}/plugins/${name}/lib/*`);
  return [home, `${home}/config`, `${home}/lib/*`, ...plugins].join(path.delimiter);
}

/** DITA-OT fetches any DTD that its catalogs lack, so it runs where there is no network. */
function offline(command) {
  const unshare = ["unshare", "--net", "--map-root-user"];
  if (spawnSync(unshare[0], [...unshare.slice(1), "true"]).status !== 0)
    throw new Error("DITA-OT is run in a network namespace of its own, and unshare cannot make one here.");
  return [...unshare, ...command];
}

/** A running DITA-OT that builds one book at a time. */
export function startToolkit(home = HOME) {
  const builder = path.join(import.meta.dirname, "Builder.java");
  const options = [
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-Djava.awt.headless=true",
    "-cp",
    classPathOf(home),
  ];
  const [program, ...args] = offline(["java", ...options, builder, home]);
  const java = spawn(program, args, {
    env: { ...process.env, LC_ALL: "C.UTF-8" },
    stdio: ["pipe", "pipe", "ignore"],
  });
  const answers = readline.createInterface({ input: java.stdout })[Symbol.asyncIterator]();
  return {
    /** Writes `out`, `temp` and `log` in `folder`. A PDF's XSL-FO stays in `temp`. */
    async build(folder, properties) {
      const all = {
        "output.dir": `${folder}/out`,
        "dita.temp.dir": `${folder}/temp`,
        "clean.temp": "no",
        ...properties,
      };
      fs.mkdirSync(folder, { recursive: true });
      const fields = Object.entries(all).map((property) => property.join("="));
      java.stdin.write(`${[`${folder}/log`, ...fields].join("\t")}\n`);
      const { value } = await answers.next();
      if (!value) throw new Error(`The DITA-OT in ${home} has ended.`);
      return { hasStopped: value === "stopped", log: fs.readFileSync(`${folder}/log`, "utf8") };
    },
    stop: () => java.stdin.end(),
  };
}
