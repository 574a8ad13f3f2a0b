import { UNLISTED_ATTRIBUTES } from "../../harvest/dita/attribute-values.js";
import { CONDITIONS } from "../../harvest/dita/element-types.js";
import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import { type ControlledValues, controlledValuesIn } from "../../resolve/filters/controlled-values.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import { conditionGroups } from "../../resolve/model/conditions.js";
import type { Source } from "../../resolve/model/source.js";
import { memoized } from "../../support/cache/memo.js";
import { groupBy } from "../../support/collections.js";
import { NearMisses } from "../../support/near-miss.js";
import { listed, quoted, tokensOf } from "../../support/words.js";
import type { Description, Diagnostic, Rule } from "../kit/rule.js";

/** One token of an attribute's value, with the elements that have that value. */
interface TokenUse {
  element: string;
  attribute: string;
  value: string;
  group: string;
  token: string;
  offsets: number[];
}

function tokenUses(element: string, attribute: string, value: string, offsets: number[]): TokenUse[] {
  return [...conditionGroups(attribute, value)].flatMap(([group, tokens]) =>
    tokens.map((token) => ({ element, attribute, value, group, token, offsets })),
  );
}

const conditionsIn = memoized((source: Source): TokenUse[] => {
  const conditional = source.nodes.filter(({ shape }) => shape.conditions);
  return [...groupBy(conditional, ({ shape }) => shape)].flatMap(([{ name, conditions = {} }, nodes]) => {
    const offsets = nodes.map(({ offset }) => offset);
    return Object.entries(conditions).flatMap(([attribute, value]) =>
      tokenUses(name, attribute, value, offsets),
    );
  });
});

const schemeOf = memoized((map: ExpandedMap) => {
  const controlled = controlledValuesIn(map.included.keys());
  return { controlled, others: [...controlled.keys()].filter((name) => !CONDITIONS.includes(name)) };
});

function allowedFor(
  attribute: string,
  element: string,
  controlled: ControlledValues,
): ReadonlySet<string> | undefined {
  return controlled.get(attribute)?.get(element) ?? controlled.get(attribute)?.get("");
}

/** The facts locate no attribute but the conditions, so a file is read again if another one may have a wrong value. */
function otherUsesIn(source: Source, map: ExpandedMap): TokenUse[] {
  const { controlled, others } = schemeOf(map);
  const mayBeWrong = ([name, values, element]: [string, string, string]): boolean => {
    const allowed = others.includes(name) ? allowedFor(name, element, controlled) : undefined;
    return allowed !== undefined && !tokensOf(values).every((token) => allowed.has(token));
  };
  const isSuspect =
    others.some((name) => UNLISTED_ATTRIBUTES.has(name)) || source.facts.attributeValues?.some(mayBeWrong);
  if (!isSuspect || source.syntax !== "xml") return [];
  const { elements = [] } = map.workspace.library.textOf(source.path, "xml", source.facts) ?? {};
  return elements.flatMap(({ name, attributes, offset }) =>
    Object.entries(attributes).flatMap(([attribute, value]) =>
      others.includes(attribute) ? tokenUses(name, attribute, value, [offset]) : [],
    ),
  );
}

function* uncontrolledIn(
  source: Source,
  uses: TokenUse[],
  controlled: ControlledValues,
): Generator<Diagnostic> {
  for (const { element, attribute, value, group, token, offsets } of uses) {
    const name = controlled.has(group) ? group : attribute;
    const allowed = allowedFor(name, element, controlled);
    if (!allowed || allowed.has(token) || token === "-dita-use-conref-target") continue;
    const message = (): Description => {
      const near = new NearMisses(allowed).nearest(token);
      return {
        message: `The subject scheme has no value ${quoted(token)} for ${name}. It allows ${listed([...allowed], 8) || "none"}. Correct the value, or add it there.`,
        suggestion: near && value.replace(/[^\s()]+/g, (each) => (each === token ? near : each)),
      };
    };
    for (const offset of offsets)
      yield { source, offset, attributes: [attribute], subject: `${attribute}=${token}`, message };
  }
}

export const valueUncontrolled: Rule = {
  id: "value-uncontrolled",
  severity: "warning",
  summary: "A value is not among those that the subject scheme binds to its attribute.",
  explanation:
    "No filter knows a misspelt condition, so its content is published for everyone. The subject schemes of a deliverable apply to all its files.",
  remedy: "Correct the value, or add it to the subject scheme.",
  *checkTopic({ map, files }) {
    const { controlled } = schemeOf(map);
    for (const [source] of controlled.size > 0 ? files : [])
      if (source.isDita() && !isSubjectScheme(source))
        yield* uncontrolledIn(source, [...conditionsIn(source), ...otherUsesIn(source, map)], controlled);
  },
};
