// DITA-OT resolves the conrefs in a map late: after it has merged the maps, read the keys and listed the topics.
import type { FactNode } from "../../../harvest/facts.js";
import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import { type Edge, isLocal } from "../../../resolve/model/edge.js";
import { stepsOf } from "../../../resolve/model/reference-chain.js";
import type { Located, Source } from "../../../resolve/model/source.js";
import { conrefOf, type MapEntry, type TopicUse } from "../../../resolve/model/use-site.js";
import { isSpelling, splitAtSlash, tokensOf } from "../../../support/words.js";
import type { Damage } from "../../kit/harm.js";
import type { Diagnostic, RuleContext } from "../../kit/rule.js";
import { CONREF, type Hazard, hazardAtLink, hazardAtNode } from "./hazard.js";

/** Only the classic preprocessing loses the key in topics. The others read the keys again before they process topics. */
const IN_CLASSIC: Damage = { classic: "loses" };

/** A map reference that a conref brings becomes a dead link in the HTML contents, even if its map has no topics to lose. */
function* pulledMapReferences(book: ResolvedBook): Generator<Diagnostic> {
  const references = book.references.filter(
    (edge) => edge.entry?.pulledBy && edge.target?.kind === "map" && isLocal(edge),
  );
  if (references.length === 0) return;
  const pulled = [...book.topicUses.values()].flat().filter(({ entry }) => entry.pulledBy);
  const leadToTopics = new Set(pulled.flatMap(({ entry }) => stepsOf(entry.chain).map(({ node }) => node)));
  for (const { entry, node } of references) {
    if (!entry?.pulledBy) continue;
    if (leadToTopics.has(node)) yield hazardAtNode(entry.pulledBy, CONREF);
    else if (!entry.isResourceOnly && !entry.inReltable)
      yield { ...hazardAtNode(entry.pulledBy, CONREF), damage: { mapFirst: "dead-link" } };
  }
}

function isWrittenAsResource(node: FactNode | undefined): boolean {
  const role = node?.shape.properties["processing-role"];
  if (role !== undefined) return role === "resource-only";
  return node !== undefined && isWrittenAsResource(node.parent);
}

/** The resources of the book that a topic links to by key. */
function resourcesLinkedByKey({ kinds, map }: ResolvedTopic): Source[] {
  const linked: Source[] = [];
  for (const { link, entry, target } of kinds.toTopics) {
    const isByKey = link.key !== undefined && link.origin.kind === "link" && !entry;
    if (isByKey && target && isWrittenAsResource(map.topicUses.get(target.real)?.[0]?.entry.reference?.node))
      linked.push(target);
  }
  return linked;
}

function* pulledResources(
  book: ResolvedBook,
  _context: RuleContext,
  linkedByKey: Source[],
): Generator<Diagnostic> {
  // DITA-OT does write a page for a resource that a relationship table or a link by key names.
  const isWrittenAnyway = (topic: Source): boolean =>
    linkedByKey.includes(topic) ||
    book.mentions.some((each) => each.topic === topic && !each.entry.isResourceOnly);
  const conrefToResource = ({ entry }: TopicUse): Located | undefined =>
    !entry.combinedBy && isWrittenAsResource(entry.reference?.node) ? conrefOf(entry) : undefined;
  for (const [first, ...others] of book.topicUses.values()) {
    const conref = first && conrefToResource(first);
    if (conref && others.every(conrefToResource) && !isWrittenAnyway(first.topic))
      yield hazardAtNode(conref, CONREF);
  }
}

function usesPulledKey({ definitions, link }: Edge, topic: ResolvedTopic): boolean {
  if (link.key === undefined || link.href !== undefined || !definitions?.[0] || !conrefOf(definitions[0]))
    return false;
  const [used] = splitAtSlash(link.key);
  const defines = ({ properties }: MapEntry): boolean =>
    tokensOf(properties.keys).some((name) => isSpelling(used, name));
  return !topic.map.entries.some((entry) => defines(entry) && !conrefOf(entry));
}

export const MAP_CONREF_HAZARDS: Hazard[] = [
  {
    name: "map-reference-by-conref",
    damage: { mapFirst: "loses", print: "loses" },
    effect: "DITA-OT does not follow a reference to a map in what a conref brings from another map.",
    fix: "Refer to that branch with a mapref.",
    checkBook: pulledMapReferences,
  },
  {
    name: "resource-by-conref",
    damage: { html: "loses" },
    effect:
      "The topicrefs that this conref brings are resource-only where they are written, so DITA-OT lists them in the contents and writes no page.",
    fix: "Move them to a map of their own without that role, and refer to it with a mapref.",
    summarize: resourcesLinkedByKey,
    checkBook: pulledResources,
  },
  {
    name: "key-by-conref",
    damage: { all: "loses" },
    effect: "This key gets its definition by a conref in a map, and DITA-OT reads the keys before that.",
    fix: "Write the definition out, or bring it in with a mapref.",
    checkTopic: (topic) =>
      topic.edges
        .filter((edge) => !edge.entry?.isResourceOnly && usesPulledKey(edge, topic))
        .map((edge) => ({ ...hazardAtLink(edge), ...(!edge.entry && { damage: IN_CLASSIC }) })),
  },
];
