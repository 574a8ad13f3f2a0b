import path from "node:path";
import { rulesFileIn } from "../../config/rules-file.js";
import { originsOf, rulesTextFor } from "../../discover/rules-text.js";
import { forTerminal } from "../../report/escape.js";
import { takeInventory } from "../../run/inventory.js";
import { planOf } from "../../run/options/plan.js";
import { DitagateError } from "../../support/errors.js";
import { statOf, writeAtomically } from "../../support/files.js";
import { relativePath } from "../../support/paths.js";
import { counted } from "../../support/words.js";
import { type Command, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";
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
    const found = await takeInventory({ ...planOf(runOptionsOf(args, [])), cwd: folder });
    if (!found) throw new DitagateError(`There is no DITA map in ${folder}.`);
    const count = found.projects.reduce((sum, project) => sum + project.count, found.books.length);
    const file = path.join(given, ".ditagaterc.yaml");
    writeAtomically(file, rulesTextFor(folder, found));
    const { unusedMaps, problems } = found;
    const cwd = process.cwd();
    const ignored = `It ignores ${counted(unusedMaps.length, "map")} that no book uses. See that none of them is a book.`;
    const warnings = problems.map((problem) => {
      const message = problem.message.replace(/ Declare the deliverables.*/, " Complete the rules file.");
      return `Warning: ${relativePath(cwd, problem.file)}: ${message}`;
    });
    const lines = [
      `Wrote ${file}, with ${counted(count, "deliverable")} from ${originsOf(found, cwd)}.`,
      ...(unusedMaps.length > 0 ? [ignored] : []),
      ...new Set(warnings),
      'Run "ditagate" in that folder to check.',
    ];
    await print(`${lines.map(forTerminal).join("\n")}\n`);
    return 0;
  },
};
