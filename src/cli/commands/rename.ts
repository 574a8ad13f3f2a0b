import path from "node:path";
import { planRename } from "../../run/edits.js";
import { DitagateError } from "../../support/errors.js";
import { isFile, realPathOf } from "../../support/files.js";
import { type Command, usageError } from "../arguments.js";
import { EDITING_FLAGS, refactor } from "../editing.js";

export const command: Command = {
  usage:
    "rename [options] <key | file#id> <new>\n\nRenames a key, or the id of a topic or an element, and rewrites every reference to it.",
  flags: {
    book: {
      value: "map",
      help: "where unrelated books define the key, a root map to rename it in (repeatable)",
    },
    ...EDITING_FLAGS,
  },
  run(args) {
    const [target, name, ...rest] = args.positionals;
    if (target === undefined || name === undefined || rest.length > 0)
      throw usageError("rename needs a key or file#id, and the new name.");
    const [, file, id = ""] = /^([^]*)#([^#]*)$/.exec(target) ?? [];
    if (file !== undefined && !isFile(file)) throw new DitagateError(`There is no file ${file}.`);
    const books = args.all("book").map((book) => realPathOf(path.resolve(book)));
    const selector =
      file === undefined
        ? { key: target, near: realPathOf(process.cwd()), books }
        : { file: path.resolve(file), id };
    const words = { would: `Would rename ${target} to ${name}`, did: `Renamed ${target} to ${name}` };
    return refactor(args, {
      // A key has no file, so the set is found from an imaginary one in the working directory.
      files: [file ?? "key"],
      plan: async (scope) => ({ ...(await planRename(scope, selector, name)), moves: [], words }),
    });
  },
};
