import { CONDITIONS } from "../../harvest/dita/element-types.js";
import type { Facts } from "../../harvest/facts.js";
import { type ControlledValues, controlledValuesIn } from "../../resolve/filters/controlled-values.js";
import { conditionGroups } from "../../resolve/filters/filter.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { Source } from "../../resolve/model/source.js";
import { getOrCreate } from "../../support/collections.js";
import { digest } from "../../support/files.js";
import { NearMisses } from "../../support/near-miss.js";
import { listed, quoted, tokensOf } from "../../support/words.js";
import { readProlog } from "../../xml/prolog.js";
import { attributeOf, scan } from "../../xml/scan.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { Description, Draft, Rule, RuleContext } from "../kit/rule.js";

interface Use {
  element: string;
  attribute: string;
  value: string;
  offset: number;
}

/** Facts keep no attribute but the conditions, so for the others a file is read again. */
function usesIn(source: Source, controlled: ControlledValues, { workspace, settings }: RuleContext): Use[] {
  const uses = (source.hasConditions() ? source.nodes : []).flatMap(({ shape, offset }) =>
    Object.entries(shape.conditions ?? {}).map(([attribute, value]) => ({
      element: shape.name,
      attribute,
      value,
      offset,
    })),
  );
  const others = [...controlled.keys()].filter((name) => !CONDITIONS.includes(name));
  const text =
    others.length > 0 && source.syntax === "xml"
      ? new SourceTexts(workspace.store, settings.limits.fileBytes).linesOf(source.path).text
      : "";
  const isAllowedAnywhere = (name: string, token: string): boolean =>
    [...(controlled.get(name)?.values() ?? [])].every((allowed) => allowed.has(token));
  const mayStray = (name: string): boolean =>
    text
      .split(name)
      .slice(1)
      .some((rest) =>
        tokensOf(/^\s*=\s*["']([^"']*)/.exec(rest)?.[1]).some((token) => !isAllowedAnywhere(name, token)),
      );
  if (!others.some(mayStray)) return uses;
  for (const element of scan(text, readProlog(text).end, Infinity).elements) {
    for (const attribute of element.attributes.length > 0 ? others : []) {
      const value = attributeOf(element, attribute);
      if (value && !value.includes("&"))
        uses.push({ element: element.name, attribute, value, offset: element.offset });
    }
  }
  return uses;
}

// Each deliverable of a set asks again.
const remembered = new WeakMap<Facts, Map<string, Use[]>>();

function* strangersIn(
  source: Source,
  controlled: ControlledValues,
  scheme: string,
  context: RuleContext,
): Generator<Draft> {
  const byScheme = remembered.get(source.facts) ?? new Map<string, Use[]>();
  remembered.set(source.facts, byScheme);
  for (const { element, attribute, value, offset } of getOrCreate(byScheme, scheme, () =>
    usesIn(source, controlled, context),
  )) {
    for (const [group, tokens] of conditionGroups(attribute, value)) {
      const name = controlled.has(group) ? group : attribute;
      const allowed = controlled.get(name)?.get(element) ?? controlled.get(name)?.get("");
      for (const token of allowed ? tokens : []) {
        if (!allowed || allowed.has(token) || token === "-dita-use-conref-target") continue;
        const describe = (): Description => {
          const near = new NearMisses(allowed).nearest(token);
          return {
            message: `The subject scheme has no value ${quoted(token)} for ${name}. It allows ${listed([...allowed], 8) || "none"}. Correct the value, or add it there.`,
            suggestion: near && value.replace(/[^\s()]+/g, (each) => (each === token ? near : each)),
          };
        };
        yield { source, offset, attributes: [attribute], subject: `${attribute}=${token}`, describe };
      }
    }
  }
}

export const valueUncontrolled: Rule = {
  id: "value-uncontrolled",
  severity: "warning",
  summary: "A value is not among those that the subject scheme binds to its attribute.",
  explanation:
    "No filter knows a misspelt condition, so its content is published for everyone. The subject schemes of a deliverable apply to all its files.",
  remedy: "Correct the value, or add it to the subject scheme.",
  *check(graph, context) {
    const controlled = controlledValuesIn(graph.sources.keys());
    const scheme = digest(
      JSON.stringify(controlled, (_key, value: unknown) =>
        value instanceof Map || value instanceof Set ? [...value] : value,
      ),
    );
    for (const source of controlled.size > 0 ? graph.sources.keys() : [])
      if (source.isDita() && !isSubjectScheme(source))
        yield* strangersIn(source, controlled, scheme, context);
  },
};
