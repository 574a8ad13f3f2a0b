import path from "node:path";
import { isClassic } from "../../../config/build.js";
import type { FactNode } from "../../../harvest/facts.js";
import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Edge } from "../../../resolve/model/edge.js";
import { contains, hasClass } from "../../../resolve/model/source.js";
import type { KeyScope } from "../../../resolve/model/use-site.js";
import { groupBy } from "../../../support/collections.js";
import { splitAtSlash } from "../../../support/words.js";
import type { Diagnostic } from "../../kit/rule.js";
import { atLinksWhere, type Hazard, hazardAtLink } from "./hazard.js";

/** DITA-OT treats scopes that have the same name as one scope. */
export function isSameScope(a: KeyScope | undefined, b: KeyScope | undefined): boolean {
  return a === b || a?.path().join(".") === b?.path().join(".");
}

function resolvesElsewhere({ useSite: { reusedFrom, context }, link, definitions }: Edge): boolean {
  if (!reusedFrom || !definitions || link.key === undefined || isSameScope(reusedFrom.scope, context.scope))
    return false;
  return reusedFrom.scope?.lookUp(splitAtSlash(link.key)[0])?.node !== definitions[0]?.node;
}

function keepsItsHref(
  { useSite: { reusedFrom, host }, source, node: { shape }, destination, definitions, link }: Edge,
  { build }: ResolvedTopic,
): boolean {
  if (!reusedFrom || link.origin.kind !== "resource" || destination?.scope !== "local" || !destination.entry)
    return false;
  if (!hasClass(shape, "topic/object") && !hasClass(shape, "topic/param")) return false;
  return definitions
    ? isClassic(build) && host.folder !== source.folder
    : path.resolve(host.folder, destination.uri.path) !== destination.wanted;
}

/** The element has text of its own to fall back on, or another definition may give the same text. */
function mayStillHaveText({ node, useSite: { reusedFrom }, link: { key = "" } }: Edge): boolean {
  return node.shape.hasContent || reusedFrom?.scope?.lookUp(splitAtSlash(key)[0]) !== undefined;
}

/** Conrefs within one file whose content has a link to an id outside that content, written without the file's name. */
function conrefsInOwnFile(topic: ResolvedTopic): Diagnostic[] {
  const links = topic.kinds.reused.filter(
    ({ source, useSite, link, definitions }) =>
      source === useSite.host &&
      !definitions &&
      link.origin.kind === "link" &&
      /^#(?!\.\/|\.$)/.test(link.href ?? ""),
  );
  if (links.length === 0) return [];
  const conrefs = new Map(
    topic.edges.filter(({ link }) => link.origin.kind === "reuse").map((edge) => [edge.node, edge]),
  );
  return links.flatMap(({ source, useSite, element }) => {
    const conref = useSite.brought && conrefs.get(useSite.brought.by.node);
    if (conref?.source !== source || !conref.link.href?.startsWith("#")) return [];
    return conref.element && element && !contains(conref.element, element) ? hazardAtLink(conref) : [];
  });
}

function pushesIntoPushed({ writtenPushes: pushes }: ResolvedBook): Diagnostic[] {
  const contents = groupBy(pushes, ({ edge }) => edge.source);
  return pushes.flatMap(({ edge, edge: { element } }) => {
    if (!element) return [];
    const { source } = element;
    const isAround = (node: FactNode): boolean =>
      node !== element.node && contains({ source, node }, element);
    return contents.get(source)?.some(({ content }) => content.some(isAround)) ? hazardAtLink(edge) : [];
  });
}

export const REUSE_HAZARDS: Hazard[] = [
  {
    name: "conref-in-own-file",
    damage: { all: "loses" },
    effect:
      'This conref pulls, from its own file, a link that starts with "#". DITA-OT then gives up on the file, and every conref in it comes out empty.',
    fix: 'Write that link as "#./id", or with the file\'s name.',
    checkTopic: conrefsInOwnFile,
  },
  {
    name: "push-into-pushed",
    damage: { all: "loses" },
    effect:
      "The target is in content that is itself pushed on, and DITA-OT pushes that as it was written, so this push does not arrive there.",
    fix: "Write this content at its target, or push it to the last topic directly.",
    checkBook: pushesIntoPushed,
  },
  {
    name: "push-between-submaps",
    damage: { all: "loses" },
    effect: "DITA-OT does not apply a pushreplace from one submap to a topicref of another.",
    fix: "Write the topicref in that map, with a condition if only some books need it.",
    checkBook: ({ writtenPushes, rootMap }) =>
      writtenPushes
        .filter(
          ({ edge: { element, source, node }, content }) =>
            content.includes(node) &&
            element?.source.kind === "map" &&
            element.source !== rootMap &&
            element.source !== source,
        )
        .map(({ edge }) => hazardAtLink(edge)),
  },
  {
    name: "object-in-conref",
    damage: { html: "loses" },
    effect: "DITA-OT does not adjust the address of an object that is reused in another folder.",
    fix: "Keep the object in the folder of the topics that reuse it. For html5 since 4.2, a key in datakeyref works too.",
    checkTopic: atLinksWhere("reused", keepsItsHref),
  },
  {
    name: "range-middle-id",
    damage: { all: "dead-link" },
    effect:
      "DITA-OT drops the ids of the elements in the middle of a conref range, so the link misses its place.",
    fix: "Link to an element inside that one, or reuse it with a conref of its own that has the id.",
    checkTopic: atLinksWhere("toTopics", ({ element }) => element?.reused?.isRangeMiddle === true),
  },
  {
    name: "scoped-key-in-conref",
    damage: { all: "loses" },
    effect:
      "DITA-OT resolves this key in the scope of the file that holds it, not where it is reused, and finds another definition or none.",
    fix: "Define a key for this file inside each key scope that reuses it, and reuse it with a conkeyref.",
    checkTopic: atLinksWhere("reused", resolvesElsewhere, mayStillHaveText),
  },
  {
    name: "peer-key",
    damage: { all: "dead-link" },
    effect: "DITA-OT does not resolve the keys of a peer map, so no link comes out.",
    fix: "Add an href to fall back on, with its scope and format.",
    checkTopic: atLinksWhere(
      "toOthers",
      ({ definitions, link, useSite }) =>
        definitions?.at(-1)?.inPeerBook === true && link.href === undefined && useSite.use !== "structure",
    ),
  },
];
