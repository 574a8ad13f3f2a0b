import type { Build } from "../config/build.js";
import type { Graph, Scene } from "../resolve/model/graph.js";
import { RULES } from "../rules/index.js";
import { weigh, type Weight } from "../rules/kit/harm.js";
import type { Draft, Rule, RuleContext } from "../rules/kit/rule.js";
import { remembered } from "../support/recall/cell.js";

/** A draft, weighed for one build. */
export interface Verdict {
  rule: Rule;
  draft: Draft;
  weight: Weight;
  /** The same for all the verdicts on one fault. */
  key: string;
}

/** Runs the rules that are on. */
export class Judge {
  readonly rules: Rule[];
  private readonly ofWalks: Rule[];
  /** A rule's verdicts on a book stand while all that it read does. */
  private readonly ruleOnBook = remembered((graph: Graph, rule: Rule) =>
    verdictsOn(rule, rule.checkBook?.(graph, this.context), graph.build),
  );

  constructor(readonly context: RuleContext) {
    const { overrides, rules } = context.settings;
    this.rules = RULES.filter(({ id, severity }) =>
      [rules[id] ?? severity, ...overrides.map((override) => override.rules[id] ?? "off")].some(
        (setting) => setting !== "off",
      ),
    );
    this.ofWalks = this.rules.filter(({ check }) => check);
  }

  readonly onScene = (scene: Scene): Verdict[] => {
    const verdicts: Verdict[] = [];
    for (const rule of this.ofWalks)
      verdictsOn(rule, rule.check?.(scene, this.context), scene.build, verdicts);
    return verdicts;
  };

  onBook(graph: Graph): Verdict[][] {
    return this.rules.filter(({ checkBook }) => checkBook).map((rule) => this.ruleOnBook(graph, rule));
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
