import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import readline from "node:readline";

const HOME = process.env.DITAGATE_DITA_OT;
export const NEEDS_TOOLKIT = { skip: !HOME && "set DITAGATE_DITA_OT to the folder of a DITA-OT 4.4" };

function classPathOf(home) {
  const plugins = fs.readdirSync(`${home}/plugins`).map((name) => `${home}/plugins/${name}/lib/*`);
  return [home, `${home}/config`, `${home}/lib/*`, ...plugins].join(path.delimiter);
}

/** A running DITA-OT that builds one book at a time. */
export function startToolkit(home = HOME) {
  const builder = path.join(import.meta.dirname, "Builder.java");
  const options = ["-XX:+UseSerialGC", "-Djava.awt.headless=true", "-cp", classPathOf(home)];
  const java = spawn("java", [...options, builder, home], {
    env: { ...process.env, LC_ALL: "C.UTF-8" },
    stdio: ["pipe", "pipe", "ignore"],
  });
  const answers = readline.createInterface({ input: java.stdout })[Symbol.asyncIterator]();
  return {
    /** Writes `out`, `temp` and `log` in `folder`. A PDF build ends with its XSL-FO, in `temp`. */
    async build(folder, properties) {
      const all = {
        "output.dir": `${folder}/out`,
        "dita.temp.dir": `${folder}/temp`,
        "clean.temp": "no",
        // No formatter of this name is bundled, so none runs.
        "pdf.formatter": "ah",
        "args.xsl.pdf": `${home}/plugins/org.dita.pdf2/xsl/fo/topic2fo_shell.xsl`,
        "org.dita.index.skip": "true",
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
