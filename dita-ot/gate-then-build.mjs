#!/usr/bin/env node
// An example wrapper: it runs the gate, and calls `dita` only if that passes.
// usage: node gate-then-build.mjs <map> [dita options…]
import { spawnSync } from "node:child_process";
import path from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

const [input, ...options] = process.argv.slice(2);
if (!input) {
  process.stderr.write("usage: node gate-then-build.mjs <map> [dita options…]\n");
  process.exit(2);
}

function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { stdio: "inherit", ...options });
  if (error) process.stderr.write(`Cannot run ${program}: ${error.message}\n`);
  if (status !== 0) process.exit(status ?? 2);
}

// The gate must see the filters that the build will use.
const filters = options
  .flatMap((option, index) =>
    option === "--filter" ? options[index + 1] : (/^(?:--|-D)(?:args\.)?filter=(.*)/.exec(option)?.[1] ?? []),
  )
  .flatMap((list) => list.split(path.delimiter))
  .map((filter) => `--filter=${filter}`);

const ditagate = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
run(process.execPath, [ditagate, "check", ...filters, "--", input]);
const args = [`--input=${input}`, ...options];
if (process.platform === "win32") {
  // A batch file runs only through cmd, which reads these characters even inside quotes.
  const unsafe = args.find((arg) => /["%\r\n]/.test(arg));
  if (unsafe) {
    process.stderr.write(`dita.bat cannot be given ${unsafe}, because it holds a quote or a percent sign.\n`);
    process.exit(2);
  }
  run(["dita.bat", ...args.map((arg) => `"${arg}"`)].join(" "), [], { shell: true });
} else {
  run("dita", args);
}
