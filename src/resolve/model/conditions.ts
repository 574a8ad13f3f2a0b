import type { Build } from "../../config/build.js";
import type { Conditions, ConditionSet, ConditionTerms, Shape } from "../../harvest/facts.js";
import { getOrCreate } from "../../support/collections.js";

export interface DitavalRule {
  attribute: string | undefined;
  value: string | undefined;
  excludes: boolean;
  /** Absent for a rule that DITA-OT itself has, about `print`. */
  at?: { file: string; offset: number };
}

export interface Exclusion {
  attribute: string;
  value: string;
  /** Absent when the filter could not be read. That is reported itself, and nothing that follows from it is. */
  rule: DitavalRule | undefined;
}

const conditionSets = new Map<string, ConditionSet>();

export function conditionSetOf(
  { conditions, mergedConditions }: Pick<Shape, "conditions" | "mergedConditions">,
  { conditionBases, presumedConditions }: ConditionTerms,
): ConditionSet {
  const key = JSON.stringify([conditions, mergedConditions, conditionBases, presumedConditions]);
  return getOrCreate(conditionSets, key, () => ({
    ...(conditions && { conditions }),
    ...(mergedConditions && { mergedConditions }),
    ...(conditionBases && { conditionBases }),
    ...(presumedConditions && { presumedConditions }),
  }));
}

export function conditionsUnder(
  { merges }: Filter,
  { conditions, mergedConditions }: ConditionSet,
): Conditions | undefined {
  return (merges ? mergedConditions : undefined) ?? conditions;
}

/** The rules of one DITAVAL file, or of the several that a deliverable names. */
type Layer = Map<string, DitavalRule>;

const ruleKey = (attribute = "", value = ""): string => `${attribute} ${value}`;

/** Reads `a db(one two) b` into its groups. Values outside any group belong to one named for the attribute. */
export function conditionGroups(attribute: string, value: string): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  let group = attribute;
  for (const [, word, opens] of value.matchAll(/([^\s()]+)(\()?|\)/g)) {
    if (word === undefined) group = attribute;
    else if (opens) group = word;
    else getOrCreate(groups, group, () => []).push(word);
  }
  return groups;
}

interface ValueHierarchy {
  broaderThan(attribute: string, value: string): string[];
}

/** The values of `print` that keep a topicref out of each kind of output. */
const UNPRINTED = { print: "no", html: "printonly" };

/** The conditions in force at one point of a map: the deliverable's, and those of each ditavalref above. */
export class Filter {
  /** Whether it can exclude anything. */
  readonly isActive: boolean;
  /** Whether any of its rules comes from a DITAVAL file. */
  readonly isGiven: boolean;
  /** Whether conditions add to those that cascade from above, as the specification says. DITA-OT tests own values alone. */
  readonly merges: boolean;
  /** For a branch: the deliverable's own filter. */
  readonly global: Filter | undefined;
  private readonly layers: Layer[];
  private readonly isUnknown: boolean;
  private readonly exclusions = new Map<ConditionSet, Exclusion | undefined>();
  private readonly rulesByValue = new Map<string, DitavalRule | undefined>();
  private readonly branches = new Map<string, Filter>();

  private constructor(
    private readonly build: Build,
    private readonly scheme: ValueHierarchy,
    rules: DitavalRule[] | undefined,
    private readonly outer?: Filter,
    private readonly file?: string,
  ) {
    this.layers = [...(outer?.layers ?? []), layerOf(rules ?? [])];
    this.isUnknown = !rules || outer?.isUnknown === true;
    const all = this.layers.flatMap((layer) => [...layer.values()]);
    this.isActive = this.isUnknown || all.some((rule) => rule.excludes);
    this.isGiven = this.isUnknown || all.some((rule) => rule.at);
    this.merges = build.processor === "spec";
    this.global = outer?.global ?? outer;
  }

  /** Where several files have a rule for the same value, the first wins, as in DITA-OT. */
  static of(rules: DitavalRule[], build: Build, scheme: ValueHierarchy): Filter {
    const unprinted = build.family
      ? [{ attribute: "print", value: UNPRINTED[build.family], excludes: true }]
      : [];
    return new Filter(build, scheme, [...rules, ...unprinted]);
  }

  /** Without `rules`, the branch's DITAVAL is unreadable, and all conditional content is left unchecked. */
  forBranch(file: string, rules: DitavalRule[] | undefined): Filter {
    if (this.has(file)) return this;
    return getOrCreate(this.branches, file, () => new Filter(this.build, this.scheme, rules, this, file));
  }

  /** Whether it is `other`, or the filter of a branch inside `other`. */
  isWithin(other: Filter): boolean {
    return this === other || (this.outer?.isWithin(other) ?? false);
  }

  exclusionOf(shape: Shape, facts: ConditionTerms): Exclusion | undefined {
    if (!this.isActive || !conditionsUnder(this, shape)) return undefined;
    return this.exclusionBy((shape.conditionSet ??= conditionSetOf(shape, facts)));
  }

  exclusionBy(conditions: ConditionSet): Exclusion | undefined {
    return getOrCreate(this.exclusions, conditions, () => this.evaluate(conditions));
  }

  /** An element is removed when, in any one group of any one attribute, every value is excluded. */
  private evaluate(facts: ConditionSet): Exclusion | undefined {
    for (const [attribute, value] of Object.entries(conditionsUnder(this, facts) ?? {})) {
      if (facts.presumedConditions?.includes(attribute) && !this.names(attribute)) continue;
      const bases = facts.conditionBases?.[attribute] ?? [];
      const rule = getOrCreate(this.rulesByValue, `${attribute} ${bases.join()} ${value}`, () =>
        this.ruleAgainst([attribute, ...bases], value),
      );
      if (rule) return { attribute, value, rule };
      if (this.isUnknown && attribute !== "print") return { attribute, value, rule: undefined };
    }
    return undefined;
  }

  private ruleAgainst(lineage: string[], value: string): DitavalRule | undefined {
    const groups = [...conditionGroups(lineage[0] ?? "", value)];
    // DITA-OT applies each filter on its own, so two that each exclude one of two values leave the element.
    const passes = this.merges ? [this.layers] : this.layers.map((layer) => [layer]);
    return passes
      .flatMap((layers) =>
        groups.map(([group, tokens]) =>
          tokens.map((token) => this.excludingRule(layers, lineage, group, token)),
        ),
      )
      .find((rules) => rules.every(Boolean))?.[0];
  }

  private has(file: string): boolean {
    return this.file === file || (this.outer?.has(file) ?? false);
  }

  /** Whether any of its rules is about that attribute. */
  names(attribute: string): boolean {
    return this.layers.some((layer) => [...layer.values()].some((rule) => rule.attribute === attribute));
  }

  /** In each layer the most specific rule decides. An exclusion in any layer overrides the others. */
  private excludingRule(
    layers: Layer[],
    lineage: string[],
    group: string,
    token: string,
  ): DitavalRule | undefined {
    const [attribute = ""] = lineage;
    const names = group === attribute ? lineage : [group, ...lineage];
    const broader = names.flatMap((name) => this.scheme.broaderThan(name, token));
    const keys = [
      ...[token, ...broader].flatMap((value) => names.map((name) => ruleKey(name, value))),
      ...(group === attribute ? [] : [ruleKey(attribute, group)]),
      ...names.map((name) => ruleKey(name)),
      // A default for all attributes does not apply to `print`.
      ...(attribute === "print" ? [] : [ruleKey()]),
    ];
    return layers
      .map((layer) => layer.get(keys.find((key) => layer.has(key)) ?? ""))
      .find((rule) => rule?.excludes);
  }
}

function layerOf(rules: DitavalRule[]): Layer {
  const layer: Layer = new Map();
  for (const rule of rules) getOrCreate(layer, ruleKey(rule.attribute, rule.value), () => rule);
  return layer;
}
