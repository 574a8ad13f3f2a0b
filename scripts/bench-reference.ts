// The two yardsticks of the benchmark, each a whole process that reads every topic and map below a folder.
// usage: node bench-reference.js floor|per-file-dtd FOLDER
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type * as Libxml from "libxmljs2";

const [mode, folder = ".", library = "libxmljs2"] = process.argv.slice(2);
const { parseXml } = createRequire(import.meta.url)(library) as typeof Libxml;
const options =
  mode === "floor"
    ? { nonet: true }
    : { nonet: true, dtdload: true, dtdvalid: true, huge: true, recover: true };
for (const name of fs.readdirSync(folder, { recursive: true, encoding: "utf8" })) {
  if (!/\.dita(map)?$/.test(name)) continue;
  parseXml(fs.readFileSync(path.join(folder, name)) as unknown as string, options);
  // Each document holds its whole DTD until the collector gets a turn.
  if (mode !== "floor") await new Promise(setImmediate);
}
