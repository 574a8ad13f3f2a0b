import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { zipSync } from "fflate";
import { isFile } from "../src/support/files.js";

/** Writes an archive of what `fill` puts in an empty folder. Source maps and type declarations are left out. */
export function zipFolder(target: string, fill: (folder: string) => void): void {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "ditagate-zip-"));
  try {
    fill(folder);
    const names = fs
      .readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => isFile(path.join(folder, name)) && !/\.(map|d\.[cm]?ts)$/.test(name))
      .sort();
    fs.writeFileSync(
      target,
      zipSync(
        Object.fromEntries(
          names.map((name) => [name.replaceAll(path.sep, "/"), fs.readFileSync(path.join(folder, name))]),
        ),
      ),
    );
    console.log(`Wrote ${target}`);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
