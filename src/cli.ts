#!/usr/bin/env node
import { main } from "./cli/main.js";
import { runProgram } from "./cli/process.js";

await runProgram(() => main(process.argv.slice(2)));
