import { UNLISTED_ATTRIBUTES } from "../../harvest/dita/attribute-values.js";
import { CONDITIONS } from "../../harvest/dita/element-types.js";
import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { type ControlledValues, controlledValuesIn } from "../../resolve/filters/controlled-values.js";
import { conditionGroups } from "../../resolve/filters/filter.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { Source } from "../../resolve/model/source.js";
import { memoized } from "../../support/cache/memo.js";
import { NearMisses } from "../../support/near-miss.js";
import { listed, quoted, tokensOf } from "../../support/words.js";
import type { Description, Diagnostic, Rule } from "../kit/rule.js";

interface Use {
  element: string;
  attribute: string;
  value: string;
  offset: number;
}

/** Facts place no attribute but the conditions, so a file in which another one strays is read again. */
function usesIn(source: Source, controlled: ControlledValues, { library }: Workspace): Use[] {
  const uses: Use[] = [];
  for (const { shape, offset } of source.hasConditions() ? source.nodes : [])
    for (const [attribute, value] of shape.conditions ? Object.entries(shape.conditions) : [])
      uses.push({ element: shape.name, attribute, value, offset });
  const others = [...controlled.keys()].filter((name) => !CONDITIONS.includes(name));
  const mayStray = ([name, values]: [string, string]): boolean =>
    others.includes(name) &&
    [...(controlled.get(name)?.values() ?? [])].some(
      (allowed) => !tokensOf(values).every((token) => allowed.has(token)),
    );
  const isSuspect =
    others.some((name) => UNLISTED_ATTRIBUTES.has(name)) || source.facts.attributeValues?.some(mayStray);
  if (!isSuspect || source.syntax !== "xml") return uses;
  for (const { name, attributes, offset } of library.textOf(source.path, "xml", source.facts)?.elements ?? [])
    for (const [attribute, value] of Object.entries(attributes))
      if (others.includes(attribute)) uses.push({ element: name, attribute, value, offset });
  return uses;
}

const controlledValuesOf = memoized((map: ExpandedMap) => controlledValuesIn(map.included.keys()));

function* strangersIn(
  source: Source,
  controlled: ControlledValues,
  workspace: Workspace,
): Generator<Diagnostic> {
  for (const { element, attribute, value, offset } of usesIn(source, controlled, workspace)) {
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
  *checkTopic({ map, files }, { workspace }) {
    const controlled = controlledValuesOf(map);
    for (const [source] of controlled.size > 0 ? files : [])
      if (source.isDita() && !isSubjectScheme(source)) yield* strangersIn(source, controlled, workspace);
  },
};
