import type { FactNode } from "../../harvest/facts.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { SubjectScheme } from "../../resolve/filters/subject-scheme.js";
import { conditionGroups } from "../../resolve/model/conditions.js";
import type { Source } from "../../resolve/model/source.js";
import { memoized } from "../../support/cache/memo.js";
import { groupBy, sameItems } from "../../support/collections.js";
import { quoted } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";

interface Clash {
  node: FactNode;
  ancestor: FactNode;
  attribute: string;
  own: string[];
  theirs: string[];
}

const valuesOf = ({ shape }: FactNode, attribute: string): Map<string, string[]> =>
  conditionGroups(attribute, shape.conditions?.[attribute] ?? "");

/** The elements that share no value of a condition with one above them. */
const clashesIn = memoized((source: Source): Clash[] => {
  const clashes: Clash[] = [];
  for (const node of source.facts.hasConditions ? source.nodes : []) {
    if (!node.shape.conditions) continue;
    for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) {
      const above = ancestor;
      const isApart = (name: string): boolean =>
        [...valuesOf(node, name)].some(([group, own]) =>
          valuesOf(above, name)
            .get(group)
            ?.every((value) => !own.includes(value)),
        );
      const shared = Object.keys(above.shape.conditions ?? {}).filter(
        (name) => name !== "print" && node.shape.conditions?.[name],
      );
      const attribute = shared.find(isApart);
      if (attribute === undefined) continue;
      const allOf = (each: FactNode): string[] => [...valuesOf(each, attribute).values()].flat();
      clashes.push({ node, ancestor, attribute, own: allOf(node), theirs: allOf(ancestor) });
      break;
    }
  }
  return clashes;
}, sameItems);

const schemeOf = memoized((workspace: Workspace) => new SubjectScheme(workspace.reached()));

function isNarrower({ attribute, own, theirs }: Clash, scheme: SubjectScheme): boolean {
  const lieBelow = (these: string[], those: string[]): boolean =>
    these.some((value) => scheme.broaderThan(attribute, value).some((broader) => those.includes(broader)));
  return lieBelow(own, theirs) || lieBelow(theirs, own);
}

/** Values that are nested more often than this are meant to be kept together, as the tiers of a product are. */
const MOST_MISTAKES = 10;

function pairsOf({ attribute, own, theirs }: Clash): string[] {
  return own.flatMap((value) => theirs.map((other) => [attribute, ...[value, other].sort()].join(" ")));
}

export const conditionOvershadowed: Rule = {
  id: "condition-overshadowed",
  severity: "info",
  summary: "The conditions on an element and on its ancestor leave no filter that shows it.",
  explanation:
    "They have the same attribute, and no value in common. A filter for either value removes the element, or removes it with its ancestor. It is not reported where a subject scheme puts one value below the other, where the set nests the two values more than ten times, or where a filter of the run that names this attribute shows the element.",
  remedy: "Add its value to the ancestor, move it out of the ancestor, or delete it.",
  *checkSet({ sources, books }, { workspace, locationOf }) {
    // By the specification, a topicref has the values of its ancestors too.
    const merges = books.some(({ build }) => build.processor === "spec");
    const nestings = groupBy(
      [...sources].flatMap((source) => clashesIn(source).flatMap(pairsOf)),
      (pair) => pair,
    );
    const isDeliberate = (pair: string): boolean => (nestings.get(pair)?.length ?? 0) > MOST_MISTAKES;
    for (const source of sources) {
      const clashes = clashesIn(source);
      const filters = clashes.length > 0 ? books.flatMap((book) => book.sources.get(source) ?? []) : [];
      for (const clash of clashes) {
        const { node, ancestor, attribute } = clash;
        if (filters.some((filter) => filter.names(attribute) && !source.exclusionOf(node, filter))) continue;
        if (merges && source.kind === "map" && node.shape.properties.cascade !== "nomerge") continue;
        if (pairsOf(clash).some(isDeliberate) || isNarrower(clash, schemeOf(workspace))) continue;
        const written = ({ shape }: FactNode): string =>
          `${attribute}=${quoted(shape.conditions?.[attribute] ?? "")}`;
        const message = (): string =>
          `This has ${written(node)}, and the <${ancestor.shape.name}> around it at ${locationOf(source.path, ancestor.offset)} has ${written(ancestor)}, so a filter for either hides it. Add its value there, or move it out.`;
        yield atNode({ source, node }, [attribute], written(node), message);
      }
    }
  },
};
