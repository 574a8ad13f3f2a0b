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

/** The conditions in force at one place: the deliverable's, and those of each ditavalref above. */
export interface Filter {
  /** It can exclude something. */
  readonly isActive: boolean;
  /** Conditions add to those that cascade from above, as the specification says. DITA-OT judges own values alone. */
  readonly merges: boolean;
  /** Some DITAVAL file has a say in it. */
  readonly isGiven: boolean;
  /** For a branch: the deliverable's own filter. */
  readonly global?: Filter | undefined;
  /** Without `rules`, the branch's DITAVAL is unreadable, and no conditional content can be judged. */
  forBranch(file: string, rules: DitavalRule[] | undefined): Filter;
  /** Whether it is `other`, or that of a branch inside it. */
  isWithin(other: Filter): boolean;
  /** Whether any of its rules is about that attribute. */
  names(attribute: string): boolean;
  exclusionOf(shape: Shape, facts: ConditionTerms): Exclusion | undefined;
  exclusionBy(conditions: ConditionSet): Exclusion | undefined;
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
