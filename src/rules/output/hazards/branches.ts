import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Filter } from "../../../resolve/model/conditions.js";
import type { Edge } from "../../../resolve/model/edge.js";
import { isPull, type Located, type Source } from "../../../resolve/model/source.js";
import { type Damage, maySuffer } from "../../kit/harm.js";
import type { Diagnostic } from "../../kit/rule.js";
import { atLinksWhere, type Hazard, hazardAtLink, hazardAtNode } from "./hazard.js";
import { lacksKeysIn } from "./maps.js";
import { leavesItsOriginal } from "./pages.js";

function leavesAnOriginal({ entry, target }: Edge, topic: ResolvedTopic): boolean {
  if (!entry || !target || entry.prefix + entry.suffix === "" || target.kind !== "topic") return false;
  return (
    topic.map.topicUses.get(target.real)?.[0]?.entry === entry &&
    lacksKeysIn(target, topic.map.rootScope) &&
    !lacksKeysIn(target, entry.context.scope) &&
    leavesItsOriginal(topic.map, target)
  );
}

/** Whether several copies of a branch each hold both ends of a link, with no key scope to tell the copies apart. */
function crossesCopies(edge: Edge, { map: { topicUses } }: ResolvedTopic): boolean {
  const { definitions, entry, destination, target, useSite } = edge;
  const { filter: own } = useSite.context;
  const isPicked = definitions ? definitions[0]?.context.filter === own : !destination?.uri.path;
  if (isPicked || entry || !target || !own.global || target === useSite.host) return false;
  const filtersOf = (topic: Source): Filter[] =>
    (topicUses.get(topic.real) ?? []).map((use) => use.entry.context.filter);
  const shared = new Set(
    filtersOf(target).filter((filter) => filter.global && filtersOf(useSite.host).includes(filter)),
  );
  return shared.size > 1 && (topicUses.get(target.real) ?? []).some(({ followsBranch }) => followsBranch);
}

/** The links by href whose source and target are in the same renaming branch. */
function linksToOldNames(topic: ResolvedTopic): Diagnostic[] {
  const inBranches = topic.kinds.toTopics.filter(({ useSite }) => useSite.context.filter.global);
  return inBranches.flatMap((edge) => {
    const { definitions, entry, destination, target, faults } = edge;
    if (!target || definitions || entry || faults || !destination?.uri.path) return [];
    const uses = topic.map.publication?.usesOf(target);
    const isAffected = uses?.length === 1 && uses[0]?.followsBranch && destination.entry;
    // In a PDF it depends on the order in which DITA-OT meets the files.
    return isAffected ? { ...hazardAtLink(edge), isUncertain: topic.build.family === "print" } : [];
  });
}

/** Whether a copy-to copies a file that a branch has already filtered under its own name. */
function copiesFilteredFile({ entry, target }: Edge, book: ResolvedBook): boolean {
  if (!entry?.properties["copy-to"] || !target || entry.context.filter.global) return false;
  const originals = (book.topicUses.get(target.real) ?? []).filter(({ renamedTo }) => !renamedTo);
  return (
    originals.length > 0 &&
    originals.every((use) => use.entry.context.filter.global) &&
    book.branchExclusions.some(
      ({ useSite, node }) =>
        useSite.host === target &&
        node.shape.hasContent &&
        originals.some((use) => use.entry.context === useSite.context),
    )
  );
}

function isRenamedResource({ entry, destination, definitions, target }: Edge): boolean {
  if (!entry || entry.prefix + entry.suffix === "" || definitions) return false;
  return destination?.scope === "local" && destination.entry !== undefined && !target?.isDita();
}

const NO_HREF: Damage = { mapFirst: "stops", print: "stops" };

const lackingHref = ({ ditavalrefs }: ResolvedBook): Located[] =>
  ditavalrefs.filter(({ node }) =>
    node.links.every(({ origin, href }) => origin.attribute !== "href" || !href),
  );

export const BRANCH_HAZARDS: Hazard[] = [
  {
    name: "ditavalref-without-href",
    damage: NO_HREF,
    effect: "DITA-OT fails on a ditavalref that names no file.",
    fix: "For an unfiltered copy, name a DITAVAL file that has no rules.",
    checkBook: (book) =>
      lackingHref(book)
        .filter(({ node }) => !isPull(node))
        .map((at) => hazardAtNode(at)),
  },
  {
    name: "ditavalref-by-conref",
    damage: { classic: "leaks", mapFirst: "stops", print: "stops" },
    effect: "DITA-OT filters branches before it resolves conrefs, so this ditavalref names no file yet.",
    fix: "Write the href here.",
    // If the build does not stop, it leaks only if the filter had something to remove, which is not known here.
    checkBook: (book) =>
      lackingHref(book)
        .filter(({ node }) => isPull(node))
        .map((at) => ({ ...hazardAtNode(at, ["conref"]), isUncertain: !maySuffer(NO_HREF, book.build) })),
  },
  {
    name: "root-map-filtered-twice",
    damage: { all: "stops" },
    effect: "DITA-OT cannot copy the root map for a second ditavalref.",
    fix: "Put the ditavalrefs and the topicrefs in one topicgroup.",
    checkBook: ({ ditavalrefs, rootMap }) =>
      ditavalrefs
        .filter(({ node }) => node.parent === rootMap?.nodes[0])
        .slice(1, 2)
        .map((at) => hazardAtNode(at, ["href"])),
  },
  {
    name: "copy-keeps-branch-filter",
    damage: { all: "loses" },
    effect:
      "A branch filters this topic under its own name, and DITA-OT makes this copy from the filtered file.",
    fix: "Give that branch's ditavalref a dvrResourceSuffix.",
    checkBook: (book) =>
      book.references.filter((edge) => copiesFilteredFile(edge, book)).map((edge) => hazardAtLink(edge)),
  },
  {
    name: "branch-link-keeps-name",
    damage: { classic: "dead-link", print: "dead-link" },
    effect: "The branch renames this link's target, and DITA-OT leaves the link pointing at the old name.",
    fix: "Put a key on the target's topicref, and link to the key.",
    checkTopic: linksToOldNames,
  },
  {
    name: "branch-link-crosses",
    damage: { all: "dead-link" },
    effect:
      "This branch is published more than once, and DITA-OT points the link of every copy at the same copy of its target.",
    fix: "Link by key, and give each copy a key scope with dvrKeyscopeSuffix.",
    checkTopic: atLinksWhere("toTopics", crossesCopies),
  },
  {
    name: "branch-renames-resource",
    damage: { mapFirst: "loses" },
    effect: "The branch's affix is added to this address, but the file is copied under its old name.",
    fix: "Move this topicref or key definition out of the branch.",
    checkTopic: atLinksWhere("entries", isRenamedResource),
  },
  {
    name: "branch-leaves-original",
    damage: { mapFirst: "dead-link" },
    effect:
      "Beside the renamed copy, DITA-OT writes this topic under its own name, outside the branch's key scope, where its keys come out empty.",
    fix: "Keep that page off the site, or define the keys in the root scope too.",
    // No navigation leads to the leftover page, so this is never an error.
    checkTopic: atLinksWhere("entries", leavesAnOriginal, () => true),
  },
];
