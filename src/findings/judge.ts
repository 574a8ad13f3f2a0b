import type { Build } from "../config/build.js";
import type { ResolvedBook } from "../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../resolve/book/resolved-topic.js";
import { RULES } from "../rules/index.js";
import { weigh, type Weight } from "../rules/kit/harm.js";
import type { Draft, Rule, RuleContext } from "../rules/kit/rule.js";
import { append } from "../support/collections.js";

/** A draft with its rule, weighed for the build that it was found in. */
export interface Verdict {
  rule: Rule;
  draft: Draft;
  weight: Weight;
  /** The same for all the verdicts on one fault. */
  key: string;
}

/** What the rules make of one topic. */
export interface TopicResult {
  verdicts: readonly Verdict[];
  /** What each rule keeps of it for the check of the whole book. */
  summaries: readonly (readonly [Rule, unknown[]])[];
}

/** Runs the rules that are on. */
export class Judge {
  readonly rules: Rule[];
  private readonly topicRules: Rule[];

  constructor(readonly context: RuleContext) {
    const { overrides, rules } = context.settings;
    this.rules = RULES.filter(({ id, severity }) =>
      [rules[id] ?? severity, ...overrides.map((override) => override.rules[id] ?? "off")].some(
        (setting) => setting !== "off",
      ),
    );
    this.topicRules = this.rules.filter((rule) => "checkTopic" in rule || "summarize" in rule);
  }

  onTopic(topic: ResolvedTopic): TopicResult {
    const verdicts: Verdict[] = [];
    const summaries: [Rule, unknown[]][] = [];
    for (const rule of this.topicRules) {
      if (rule.checkTopic) verdictsOn(rule, rule.checkTopic(topic, this.context), topic.build, verdicts);
      const summary = rule.summarize?.(topic);
      if (summary?.length) summaries.push([rule, summary]);
    }
    return { verdicts, summaries };
  }

  onBook(book: ResolvedBook, topics: Iterable<TopicResult>): Verdict[] {
    const summaries = new Map<Rule, unknown[][]>();
    for (const topic of topics) for (const [rule, items] of topic.summaries) append(summaries, rule, items);
    return this.rules.flatMap((rule) =>
      verdictsOn(rule, rule.checkBook?.(book, this.context, summaries.get(rule)?.flat() ?? []), book.build),
    );
  }
}

export function verdictsOn(
  rule: Rule,
  drafts: Iterable<Draft> | undefined,
  build?: Build,
  verdicts: Verdict[] = [],
): Verdict[] {
  for (const draft of drafts ?? []) {
    const { source, offset, attributes, subject, hazard = "", identity } = draft;
    const weight = weigh(rule.severity, draft, build);
    if (draft.damage && weight.severity === "off") continue;
    const key = `${rule.id} ${hazard} ${identity ?? `${source.real} ${offset} ${attributes?.[0] ?? ""} ${subject}`}`;
    verdicts.push({ rule, draft, weight, key });
  }
  return verdicts;
}
