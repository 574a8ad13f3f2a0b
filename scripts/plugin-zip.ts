// Writes org.ditagate.zip, for "dita install". usage: npm run plugin [-- FILE]
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { zipSync } from "fflate";
import { copyPlugin, PLUGIN_ID } from "../src/cli/plugin-files.js";
import { isFile } from "../src/support/files.js";

const [target = `${PLUGIN_ID}.zip`] = process.argv.slice(2);
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "ditagate-plugin-"));
try {
  copyPlugin(path.join(scratch, PLUGIN_ID), false);
  const names = fs
    .readdirSync(scratch, { recursive: true, encoding: "utf8" })
    .filter((name) => isFile(path.join(scratch, name)) && !/\.(map|d\.[cm]?ts)$/.test(name))
    .sort();
  fs.writeFileSync(
    target,
    zipSync(
      Object.fromEntries(
        names.map((name) => [name.replaceAll(path.sep, "/"), fs.readFileSync(path.join(scratch, name))]),
      ),
    ),
  );
  console.log(`Wrote ${target}`);
} finally {
  fs.rmSync(scratch, { recursive: true });
}
