import type { Build } from "../config/build.js";
import type { ResolvedBook } from "../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../resolve/book/resolved-topic.js";
import { SOURCE_RULES } from "../rules/index.js";
import { rate, type Rating } from "../rules/kit/harm.js";
import type { Diagnostic, Rule, RuleContext } from "../rules/kit/rule.js";
import { append } from "../support/collections.js";

/** A diagnostic with its rule, and its severity in the build that it was found in. */
export interface RuleResult {
  rule: Rule;
  diagnostic: Diagnostic;
  rating: Rating;
  /** The same for all the results for one fault. */
  key: string;
}

/** What the rules found in one topic. */
export interface TopicResult {
  results: readonly RuleResult[];
  /** What each rule keeps of the topic for its check of the book. */
  summaries: readonly (readonly [Rule, unknown[]])[];
}

/** Runs the rules that are on. */
export class RuleRunner {
  readonly rules: Rule[];
  private readonly topicRules: Rule[];
  private readonly summarizingRules: Rule[];

  constructor(
    readonly context: RuleContext,
    candidates: readonly Rule[] = SOURCE_RULES,
  ) {
    const { overrides, rules } = context.settings;
    this.rules = candidates.filter(({ id, severity }) =>
      [rules[id] ?? severity, ...overrides.map((override) => override.rules[id] ?? "off")].some(
        (setting) => setting !== "off",
      ),
    );
    this.topicRules = this.rules.filter((rule) => "checkTopic" in rule);
    this.summarizingRules = this.rules.filter((rule) => "summarize" in rule);
  }

  checkTopic(topic: ResolvedTopic): TopicResult {
    const results: RuleResult[] = [];
    const summaries: [Rule, unknown[]][] = [];
    for (const rule of topic.faulty.length > 0 ? this.rules : [])
      resultsOf(rule, rule.checkFaults?.(topic, this.context), topic.build, results);
    for (const rule of this.topicRules)
      resultsOf(rule, rule.checkTopic?.(topic, this.context), topic.build, results);
    for (const rule of this.summarizingRules) {
      const summary = rule.summarize?.(topic);
      if (summary?.length) summaries.push([rule, summary]);
    }
    return { results, summaries };
  }

  checkBook(book: ResolvedBook, topics: Iterable<TopicResult>): RuleResult[] {
    const summaries = new Map<Rule, unknown[][]>();
    for (const topic of topics) for (const [rule, items] of topic.summaries) append(summaries, rule, items);
    return this.rules.flatMap((rule) =>
      resultsOf(rule, rule.checkBook?.(book, this.context, summaries.get(rule)?.flat() ?? []), book.build),
    );
  }
}

export function resultsOf(
  rule: Rule,
  diagnostics: Iterable<Diagnostic> | undefined,
  build?: Build,
  results: RuleResult[] = [],
): RuleResult[] {
  for (const diagnostic of diagnostics ?? []) {
    const { source, offset, attributes, subject, hazard = "", identity } = diagnostic;
    const rating = rate(rule.severity, diagnostic, build);
    if (diagnostic.damage && rating.severity === "off") continue;
    const key = `${rule.id} ${hazard} ${identity ?? `${source.real} ${offset} ${attributes?.[0] ?? ""} ${subject}`}`;
    results.push({ rule, diagnostic, rating, key });
  }
  return results;
}
