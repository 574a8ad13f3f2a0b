import path from "node:path";
import type { Deliverable } from "../config/settings.js";
import type { Summary } from "../findings/report.js";
import type { Book } from "../resolve/model/book.js";
import { OUTPUT_RULES } from "../rules/index.js";
import { DitagateError } from "../support/errors.js";
import { statOf } from "../support/files.js";
import { paceOf } from "../support/pace.js";
import { extensionOf, relativePath } from "../support/paths.js";
import { DISK } from "../support/stores/file-store.js";
import { listed } from "../support/words.js";
import { noCounts, type Progress, type VerifiedOutput } from "../verify/comparison.js";
import { compareHtml } from "../verify/html/compare-html.js";
import { comparePdf } from "../verify/pdf/compare-pdf.js";
import { rootOf } from "../verify/source/content.js";
import { analyse, type CheckedSet } from "./check/analysis.js";
import { Checker, type SetChecker } from "./check/check.js";
import { type CheckRun, conclude } from "./check/conclusion.js";
import type { PreparedSet } from "./check/prepare.js";
import type { Plan } from "./options/plan.js";
import { isSameBook } from "./sets/declared.js";

/** A deliverable, as a caller of `runVerify` is asked about it. */
export interface BuiltDeliverable {
  /** Absent for topics that are built without a map. */
  name: string | undefined;
  /** The root map, or the first topic. */
  input: string;
  /** Absent for a map that is named on the command line. */
  declared: Deliverable | undefined;
}

export interface OutputsPlan {
  /** Where a deliverable was built to: an HTML folder, a PDF, or a folder that holds its PDF. Nothing leaves it out. */
  outputOf: (deliverable: BuiltDeliverable, all: BuiltDeliverable[]) => string | undefined;
  onStep?: Progress | undefined;
}

/** As a deliverable says. That of a project file lies in the folder that `dita` was given as `--output`. */
export function declaredOutputOf({ declared }: BuiltDeliverable, projectBase: string): string | undefined {
  return (
    declared?.output ??
    (declared?.projectFile ? path.resolve(projectBase, declared.projectOutput ?? "") : undefined)
  );
}

/** The PDF that a path stands for, if it stands for one. DITA-OT names a PDF after its input. */
function pdfAt(output: string, { build, map, topics }: Book, cwd: string): string | undefined {
  const status = statOf(output);
  const name = relativePath(cwd, output) || ".";
  if (!status) throw new DitagateError(`There is no output at ${name}. Build the book first.`);
  if (!status.isDirectory()) {
    if (build.family !== "html") return output;
    throw new DitagateError(
      `${name} is a file, and the transtype ${build.transtype ?? ""} writes a folder. Name the folder.`,
    );
  }
  if (build.family === "html") return undefined;
  const names = [...(DISK.list(output)?.keys() ?? [])];
  const pdfs = names.filter((each) => extensionOf(each) === "pdf");
  const own = pdfs.find((each) => path.parse(each).name === path.parse((map ?? topics[0])?.path ?? "").name);
  const pdf = own ?? (pdfs.length === 1 ? pdfs[0] : undefined);
  if (
    !build.family &&
    (!pdf || names.some((each) => /^(index|toc)\.x?html?$/.test(each)) || (!own && names.length > 1))
  )
    return undefined;
  if (pdf) return path.join(output, pdf);
  throw new DitagateError(
    pdfs.length === 0
      ? `There is no PDF in ${name}. Build the book first.`
      : `${name} has several PDFs: ${listed(pdfs)}. Name one.`,
  );
}

/** A book with its output. Where no transtype says what kind of output it has, the output does. */
function withOutput(book: Book, output: string, cwd: string): { book: Book; output: string } {
  const pdf = pdfAt(output, book, cwd);
  const family = pdf ? "print" : "html";
  return { book: { ...book, build: { ...book.build, family } }, output: pdf ?? output };
}

function deliverableOf(book: Book, { declared }: PreparedSet): BuiltDeliverable {
  const { name, map, topics } = book;
  const own = declared.find((each) => each.name === name);
  const isLike = (each: Deliverable): boolean =>
    isSameBook(book, each) && (!book.build.transtype || each.transtype === book.build.transtype);
  const alike = declared.filter(isLike);
  return {
    name,
    input: (map ?? topics[0])?.path ?? "",
    declared: own ?? (alike.length === 1 ? alike[0] : undefined),
  };
}

export async function verifySet(
  set: PreparedSet,
  checker: SetChecker,
  outputs: Map<Book, string | undefined>,
  { cwd }: Plan,
  onStep: Progress | undefined,
): Promise<CheckedSet> {
  const built = set.books.flatMap((book) => {
    const output = outputs.get(book);
    return output === undefined ? [] : withOutput(book, path.resolve(cwd, output), cwd);
  });
  const checked = await checker.check(
    { ...set, books: built.map(({ book }) => book), remainder: undefined },
    paceOf(),
  );
  const others = [...outputs.values(), ...set.declared.map(({ output }) => output)].flatMap((each) =>
    each ? path.resolve(cwd, each) : [],
  );
  const verified: VerifiedOutput[] = [];
  for (const [index, { name, resolved }] of checked.books.entries()) {
    const output = built[index]?.output ?? "";
    const comparison =
      resolved.build.family === "print"
        ? await comparePdf(resolved, output, onStep)
        : await compareHtml(resolved, output, others, onStep);
    verified.push({ ...comparison, deliverable: name, root: rootOf(resolved) });
  }
  return { ...checked, outputs: verified };
}

export function addOutputsTo(summary: Summary, sets: CheckedSet[], cwd: string): void {
  const verified = sets.flatMap((set) => set.outputs ?? []);
  summary.outputs = verified.map(({ deliverable, output, isRecognized, compared, notCompared }) => ({
    ...(deliverable !== undefined && { deliverable }),
    output: relativePath(cwd, output) || ".",
    recognized: isRecognized,
    compared: isRecognized ? compared : noCounts(),
    notCompared: isRecognized
      ? notCompared
      : { ...notCompared, topics: notCompared.topics + compared.topics },
  }));
  // No baseline or setting can make a pass of an output that was not compared.
  summary.passed &&= verified.every(({ isRecognized }) => isRecognized);
}

/** Compares each deliverable's output with its source. Only the rules about an output run. */
export async function runVerify(plan: Plan, { outputOf, onStep }: OutputsPlan): Promise<CheckRun> {
  const { cwd } = plan;
  const checker = new Checker(plan, OUTPUT_RULES);
  try {
    const { gate, known } = await checker.gate();
    const prepared = await checker.prepare();
    const deliverables = new Map(
      prepared.flatMap(([set]) => set.books.map((book) => [book, deliverableOf(book, set)] as const)),
    );
    const all = [...deliverables.values()];
    const outputs = new Map([...deliverables].map(([book, each]) => [book, outputOf(each, all)]));
    if (![...outputs.values()].some((output) => output !== undefined))
      throw new DitagateError(
        'Nothing to verify: no deliverable has an "output". Name the HTML folder or the PDF with --built.',
      );

    const sets: CheckedSet[] = [];
    for (const [set, setChecker] of prepared)
      sets.push(await verifySet(set, setChecker, outputs, plan, onStep));
    const run = conclude(await analyse(sets, plan), { ...plan, gate }, known);
    const { summary } = run.report;
    addOutputsTo(summary, sets, cwd);
    const unbuilt = [...outputs].flatMap(([{ name }, output]) => (output === undefined ? (name ?? []) : []));
    if (unbuilt.length > 0) summary.withoutOutput = [...new Set(unbuilt)];
    return run;
  } finally {
    checker.close();
  }
}
