import type { DiscoveryProblem } from "../../resolve/model/book.js";
import type { Diagnostic, RuleContext, SetFacts } from "./rule.js";

/** The drafts for one kind of problem. Each stands in a map or a build description, which may be quoted. */
export function* discoveryProblemsOf(
  { problems }: SetFacts,
  { workspace }: RuleContext,
  wanted: DiscoveryProblem["kind"],
): Generator<Diagnostic> {
  for (const { kind, file, offset, subject, target, message, isUncertain } of problems) {
    const source = kind === wanted ? workspace.files.find(file) : undefined;
    if (!source) continue;
    const identity = `${source.real} ${subject}`;
    yield {
      source,
      offset,
      subject,
      identity,
      target,
      isUncertain,
      isQuotable: true,
      describe: () => ({ message }),
    };
  }
}
