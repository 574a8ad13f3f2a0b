// What the four rules about a built output share.
import { extensionOf } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import type { Difference, DifferenceKind, SourcePlace, VerifiedOutput } from "../../verify/comparison.js";
import type { Diagnostic, Rule, RuleContext } from "../kit/rule.js";

const MOST_DETAILS = 200;
/** Where nothing of the book is found, only the differences that may explain that are worth telling. */
const CAUSES: DifferenceKind[] = ["empty-page", "missing-glyphs", "unreadable-source", "unreadable-page"];

/** The differences of one output, with the ways to make diagnostics of them. */
export class OutputDiagnostics {
  /** The output's path, for a message. */
  readonly name: string;

  constructor(
    readonly output: VerifiedOutput,
    private readonly context: RuleContext,
  ) {
    this.name = context.nameOf(output.output) || ".";
  }

  ofKind(...kinds: DifferenceKind[]): Difference[] {
    const { differences, isRecognized } = this.output;
    return differences.filter(({ kind }) => kinds.includes(kind) && (isRecognized || CAUSES.includes(kind)));
  }

  /** "out/a.html", or "page 3 of guide.pdf". */
  pageOf({ page }: Pick<Difference, "page">): string {
    if (page === undefined) return this.name;
    return extensionOf(this.name) === "pdf"
      ? `${page} of ${this.name}`
      : `${this.name}/${page}`.replace(/^\.\//, "");
  }

  one(
    { at, subject, target }: Pick<Difference, "at" | "subject" | "target">,
    message: string,
    more: Partial<Diagnostic> = {},
  ): Diagnostic {
    const { deliverable } = this.output;
    const deliverables = deliverable === undefined ? [] : [deliverable];
    return { ...at, subject, target, deliverables, message, ...more };
  }

  /** One diagnostic for differences that have one cause. Its details list them. */
  merged(
    all: Difference[],
    at: SourcePlace,
    subject: string,
    message: string,
    more: Partial<Diagnostic> = {},
  ): Diagnostic {
    const details = (): string[] =>
      all
        .slice(0, MOST_DETAILS)
        .map((each) => `${this.context.locationOf(each.at.source.path, each.at.offset)}: ${each.subject}`);
    return this.one({ at, subject }, message, { ...more, message: () => ({ message, details: details() }) });
  }
}

export const subjectsOf = (differences: Difference[]): string =>
  listed(
    differences.map(({ subject }) => subject),
    3,
  );

export function checkOutputs(
  check: (output: OutputDiagnostics, context: RuleContext) => Iterable<Diagnostic>,
): Pick<Rule, "checkSet" | "isAboutOutput"> {
  return {
    isAboutOutput: true,
    checkSet: ({ outputs }, context) =>
      outputs.flatMap((output) => [...check(new OutputDiagnostics(output, context), context)]),
  };
}
