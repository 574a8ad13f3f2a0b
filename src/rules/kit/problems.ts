// Some faults are found before any rule runs. These functions turn them into diagnostics.
import type { Problem } from "../../harvest/facts.js";
import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import type { DiscoveryProblem } from "../../resolve/model/book.js";
import type { Diagnostic, RuleContext, SetFacts } from "./rule.js";

/** The problems of one kind that were met while the topic's files were parsed. */
export function problems(topic: ResolvedTopic, rule: Problem["rule"]): Diagnostic[] {
  const found: Diagnostic[] = [];
  for (const [source] of topic.files) {
    const facts = source.halfTyped ?? source.facts;
    for (const { rule: id, offset, attribute, message, subject = message, grammar } of facts.problems) {
      if (id !== rule) continue;
      found.push({
        source,
        offset,
        attributes: attribute ? [attribute] : [],
        // libxml2 puts line numbers in its messages, and a baseline must still match when lines move.
        subject: subject.replace(/ line \d+/g, ""),
        message: () => ({ message, cause: grammar && `grammar:${grammar}` }),
      });
    }
  }
  return found;
}

/** The problems of one kind that discovery met. Each is in a map or a build description, which may be quoted. */
export function* discoveryProblemsOf(
  set: SetFacts,
  { workspace }: RuleContext,
  wanted: DiscoveryProblem["kind"],
): Generator<Diagnostic> {
  for (const { kind, file, offset, subject, target, message, isUncertain } of set.problems) {
    const source = kind === wanted ? workspace.files.find(file) : undefined;
    if (!source) continue;
    const identity = `${source.real} ${subject}`;
    yield { source, offset, subject, identity, target, message, isUncertain, isQuotable: true };
  }
}
