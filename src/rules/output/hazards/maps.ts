import type { Link } from "../../../harvest/facts.js";
import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Edge } from "../../../resolve/model/edge.js";
import { hasClass, isBookmap, type Located, type Source } from "../../../resolve/model/source.js";
import type { KeyScope, TopicUse } from "../../../resolve/model/use-site.js";
import { splitAtSlash } from "../../../support/words.js";
import { onlyWith } from "../../kit/harm.js";
import type { Diagnostic, RuleContext } from "../../kit/rule.js";
import { atLinksWhere, CONREF, type Hazard, hazardAtNode } from "./hazard.js";
import { isSameScope } from "./reuse.js";

/** Whether a topic uses a key that `scope` lacks. */
export function lacksKeysIn(topic: Source, scope: KeyScope | undefined): boolean {
  const isUndefined = ({ key, href }: Link): boolean =>
    key !== undefined && href === undefined && !scope?.lookUp(splitAtSlash(key)[0]);
  return topic.nodes.some(({ links }) => links.some(isUndefined));
}

/** Whether an entry outside the contents names a topic from a key scope in which the contents do not use it. */
function makesSecondCopy({ entry, target, definitions }: Edge, topic: ResolvedTopic): boolean {
  if (!entry || !target || !(entry.inReltable || entry.isResourceOnly)) return false;
  const uses = topic.map.publication?.usesOf(target);
  const { scope } = entry.context;
  if (!uses || uses.some((use) => isSameScope(use.entry.context.scope, scope))) return false;
  if (topic.build.family === "print") return entry.inReltable && !definitions;
  if (definitions && !entry.inReltable) return false;
  return lacksKeysIn(target, scope) && uses.some((use) => !lacksKeysIn(target, use.entry.context.scope));
}

/** Whether a dropped topicref, or one below it, names a topic that the contents do not have elsewhere. */
function losesATopic(
  { source, node: top }: Located,
  { topicUses }: ResolvedBook,
  { workspace }: RuleContext,
): boolean {
  return source.nodes.slice(top.index, top.end).some((node) => {
    const [link] = node.shape.part === "topicref" ? node.links : [];
    if (!link || node.shape.properties["processing-role"] === "resource-only") return false;
    if (link.href === undefined) return true;
    return !topicUses.has(workspace.destinationOf(source, node, link).entry?.real ?? "");
  });
}

/** The conrefs at the top level of a map that a bookmap element, such as a chapter, includes. */
function conrefsUnderChapters({ entries }: ResolvedBook): Diagnostic[] {
  return entries.flatMap(({ node, pulledBy, chain }) => {
    if (pulledBy?.node !== node || node.parent?.parent || chain?.node !== node) return [];
    return chain.outer?.node.shape.class.includes("bookmap/") ? hazardAtNode(pulledBy, CONREF) : [];
  });
}

function listsOfInnerBookmaps({ entries, rootMap }: ResolvedBook): Diagnostic[] {
  if (isBookmap(rootMap)) return [];
  return entries
    .filter(({ node }) => hasClass(node.shape, "bookmap/indexlist"))
    .filter(({ reference, isResourceOnly }) => !reference && !isResourceOnly)
    .map((entry) => hazardAtNode(entry));
}

function namesNestedTopic({ entry, target }: Edge, topic: ResolvedTopic): boolean {
  const uses = entry && target && topic.map.publication?.usesOf(target);
  const isNested = ({ selected }: TopicUse): boolean => selected?.owner !== undefined;
  return uses?.[0]?.entry === entry && uses?.every(isNested) === true;
}

export const MAP_HAZARDS: Hazard[] = [
  {
    name: "children-of-map-reference",
    damage: { all: "loses" },
    effect: "DITA-OT drops the topicrefs under a reference to a map.",
    fix: "Move this one into that map, or beside the reference.",
    checkBook: (book, context) =>
      book.dropped
        .filter((at) => losesATopic(at, book, context))
        .map((at) => hazardAtNode(at, ["href", "keyref"])),
  },
  {
    name: "conref-under-chapter",
    damage: { mapFirst: "loses", print: "loses" },
    effect:
      "A chapter gives the top topicrefs of its map its own type, so this conref no longer fits its target, and the branch is lost.",
    fix: "Refer to that branch with a mapref.",
    checkBook: conrefsUnderChapters,
  },
  {
    name: "bookmap-in-map",
    damage: { fo: onlyWith("version4", "dead-link") },
    effect:
      "The lists of a bookmap are not made where a plain map includes it, and a PDF keeps their bookmarks.",
    fix: "Move the chapters to a plain map, and include that in both.",
    checkBook: listsOfInnerBookmaps,
  },
  {
    name: "copy-to-by-key",
    damage: { html: "dead-link", print: "loses" },
    effect: "DITA-OT does not honour copy-to on a topicref that has only a key, so its topic is lost.",
    fix: "Use href here.",
    checkTopic: atLinksWhere(
      "entries",
      ({ entry, link, target }) =>
        entry?.properties["copy-to"] !== undefined && link.href === undefined && target !== undefined,
    ),
  },
  {
    name: "second-copy-in-other-scope",
    damage: { all: "dead-link" },
    effect:
      "The contents have this topic in another key scope, so DITA-OT makes a second copy for this reference. In HTML its keys come out empty; a PDF lacks it.",
    fix: "Move this reference into that scope, or give it the same keyscope.",
    checkTopic: atLinksWhere("entries", makesSecondCopy),
  },
  {
    name: "nested-topic-in-print",
    damage: { fo: "dead-link" },
    effect: "The contents of a PDF list every topic of this file, though only the nested one is printed.",
    fix: "Refer to the whole file, or give the nested topic a file of its own.",
    // Below another topicref, or as a chapter, DITA-OT sometimes leaves the extra entries out.
    checkTopic: atLinksWhere(
      "entries",
      namesNestedTopic,
      ({ entry, node }) => entry?.parent !== undefined || node.shape.class.includes("bookmap/"),
    ),
  },
];
