import path from "node:path";
import type { Deliverable } from "../../config/settings.js";
import type { Book } from "../../resolve/model/book.js";
import { DitagateError } from "../../support/errors.js";
import { isFile } from "../../support/files.js";
import type { PreparedSet } from "../check/prepare.js";
import { amended, type Plan } from "../options/plan.js";
import type { DitaCommand } from "./dita-arguments.js";

/** A book, and where `dita` writes it. */
export interface Target {
  book: Book;
  folder: string;
  /** The name of its PDF without the extension, where a parameter sets one. */
  base: string | undefined;
}

/** One run of `dita`, with the books that it builds. */
export interface DitaCall {
  args: string[];
  cwd: string;
  logFile?: string | undefined;
  set: PreparedSet;
  targets: Target[];
}

/** The plan that checks exactly what a `dita` command builds. */
export function planOfCommand(plan: Plan, command: DitaCommand): Plan {
  const { input, project, deliverables, transtypes, filters, resources, params } = command;
  if (input === undefined)
    return amended(plan, "books", {
      project,
      deliverables,
      projectArguments: { filters, resources, params },
    });
  // To `check`, any other input would be a folder or a glob.
  if (!isFile(input)) throw new DitagateError(`The input ${input} is not there, or is not a file.`);
  const build = { ...plan.books.build, transtype: transtypes[0], params };
  return amended({ ...plan, paths: [input] }, "books", { filters, resources, build, transtypes });
}

/** The books of deliverables of a project file. DITA-OT builds only the first input of each, below its `--output`. */
export function targetsInProject(
  { books }: PreparedSet,
  deliverables: Deliverable[],
  outputFolder: string,
  outputBase?: string,
): Target[] {
  return deliverables.flatMap(({ name, projectOutput = "", params }) => {
    const book = books.find((each) => each.name === name);
    const base = outputBase ?? params?.["args.output.base"]?.toString();
    return book ? { book, folder: path.resolve(outputFolder, projectOutput), base } : [];
  });
}

export function callOfCommand(command: DitaCommand, set: PreparedSet, cwd: string): DitaCall {
  const { args, logFile, project, outputFolder, outputBase } = command;
  const targets = project
    ? targetsInProject(set, set.declared, outputFolder, outputBase)
    : set.books.map((book) => ({ book, folder: outputFolder, base: outputBase }));
  return { args, cwd, logFile, set, targets };
}
