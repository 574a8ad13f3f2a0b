import path from "node:path";
import { collectCatalogs } from "../../config/catalogs.js";
import { rulesFileIn } from "../../config/rules-file.js";
import { discover } from "../../discover/discover.js";
import { originsOf, rulesTextFor } from "../../discover/rules-text.js";
import { forTerminal } from "../../report/escape.js";
import { DitagateError } from "../../support/errors.js";
import { DISK } from "../../support/file-store.js";
import { statOf, writeAtomically } from "../../support/files.js";
import { counted } from "../../support/words.js";
import { type Command, READING_FLAGS, usageError } from "../arguments.js";
import { print } from "../terminal.js";

export const command: Command = {
  usage: "init [folder]\n\nWrites a rules file for the books found in the folder, by default this one.",
  flags: Object.fromEntries(Object.entries(READING_FLAGS).filter(([name]) => name !== "config")),
  async run(args) {
    const [given = ".", ...rest] = args.positionals;
    if (rest.length > 0 || !statOf(given)?.isDirectory()) throw usageError("init takes one folder.");
    const existing = rulesFileIn(given);
    if (existing) throw new DitagateError(`${existing} exists already, and is never overwritten.`);
    const folder = path.resolve(given);
    const named = args.all("catalog").map((file) => path.resolve(file));
    collectCatalogs(named);
    const found = await discover(folder, DISK);
    const count = found.projects.reduce((sum, project) => sum + project.count, found.books.length);
    if (count === 0) throw new DitagateError(`There is no DITA map in ${folder}.`);
    const file = path.join(given, ".ditagaterc.yaml");
    writeAtomically(
      file,
      rulesTextFor(folder, { ...found, catalogs: [...new Set([...named, ...found.catalogs])] }),
    );
    const others = found.otherProjects.length + found.otherMaps.length;
    const lines = [
      `Wrote ${file}, with ${counted(count, "deliverable")} from ${originsOf(found, process.cwd())}.`,
      ...(others > 0 ? [`Its comments list ${counted(others, "other candidate")}.`] : []),
      'Run "ditagate" in that folder to check.',
    ];
    await print(`${lines.map(forTerminal).join("\n")}\n`);
    return 0;
  },
};
