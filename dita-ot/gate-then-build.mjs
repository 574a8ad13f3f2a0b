#!/usr/bin/env node
// Runs the gate, and calls `dita` only if that passes. `ditagate build` does that too, and also verifies the output.
// usage: node gate-then-build.mjs <map> [dita options…]
import process from "node:process";

const [input, ...options] = process.argv.slice(2);
if (!input) {
  process.stderr.write("usage: node gate-then-build.mjs <map> [dita options…]\n");
  process.exit(2);
}

process.argv.splice(2, Infinity, "build", "--no-verify", "--dita=dita", "--", `--input=${input}`, ...options);
await import("../dist/cli.js");
