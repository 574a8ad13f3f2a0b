import type { Edge } from "../../../resolve/model/edge.js";
import type { Graph } from "../../../resolve/model/graph.js";
import type { KeyScope, Page } from "../../../resolve/model/place.js";
import type { Source } from "../../../resolve/model/source.js";
import { splitAtSlash } from "../../../support/words.js";
import { atLinksWhere, type Hazard, isClassic, sightingAtNode } from "./hazard.js";
import { isSameScope } from "./reuse.js";

/** Whether a topic uses a key that `scope` lacks. */
function lacksKeysIn(topic: Source, scope: KeyScope | undefined): boolean {
  return topic.nodes.some(({ links }) =>
    links.some(
      ({ key, href }) => key !== undefined && href === undefined && !scope?.lookUp(splitAtSlash(key)[0]),
    ),
  );
}

/** An entry outside the contents names a topic from a scope in which the contents do not have it. */
function makesSecondCopy({ entry, target, definitions }: Edge, graph: Graph): boolean {
  const pages =
    entry && target && (entry.inReltable || entry.isResourceOnly) ? graph.pages.get(target.real) : undefined;
  const scope = entry?.context.scope;
  if (!pages || !target || pages.some((page) => isSameScope(page.entry.context.scope, scope))) return false;
  if (graph.build.family === "print") return entry?.inReltable === true;
  if (definitions && !entry?.inReltable) return false;
  return lacksKeysIn(target, scope) && pages.some((page) => !lacksKeysIn(target, page.entry.context.scope));
}

function leavesAnOriginal({ entry, target }: Edge, graph: Graph): boolean {
  if (
    !entry ||
    !target ||
    entry.prefix + entry.suffix === "" ||
    isClassic(graph.build) ||
    target.facts.kind !== "topic"
  )
    return false;
  const pages = graph.pages.get(target.real);
  return (
    pages?.[0]?.entry === entry &&
    pages.every(({ renamedTo }) => renamedTo) &&
    lacksKeysIn(target, graph.rootScope) &&
    !lacksKeysIn(target, entry.context.scope)
  );
}

function namesNestedTopic({ entry, target }: Edge, graph: Graph): boolean {
  const pages = entry && target && graph.pages.get(target.real);
  const isNested = ({ selected }: Page): boolean => selected?.owner !== undefined;
  return pages?.[0]?.entry === entry && pages?.every(isNested) === true;
}

export const MAP_HAZARDS: Hazard[] = [
  {
    name: "children-of-map-reference",
    seenIn: ["4.4"],
    breaks: "any",
    effect: "DITA-OT drops the topicrefs under a reference to a map.",
    cure: "Move this one into that map, or beside the reference.",
    find: ({ dropped }) => dropped.map((at) => sightingAtNode(at, ["href", "keyref"])),
  },
  {
    name: "copy-to-by-key",
    seenIn: ["4.4"],
    breaks: "any",
    effect: "DITA-OT does not honour copy-to on a topicref that has only a key, so its topic is lost.",
    cure: "Use href here.",
    find: atLinksWhere(
      "entries",
      ({ entry, link, target }) =>
        entry?.properties["copy-to"] !== undefined && link.href === undefined && target !== undefined,
    ),
  },
  {
    name: "branch-renames-resource",
    seenIn: ["4.4"],
    breaks: "html",
    effect: "The branch's affix is added to this address, but the file is copied under its old name.",
    cure: "Move this topicref or key definition out of the branch.",
    find: atLinksWhere(
      "entries",
      ({ entry, destination, definitions, target }, { build }) =>
        entry !== undefined &&
        entry.prefix + entry.suffix !== "" &&
        !definitions &&
        destination?.scope === "local" &&
        destination.entry !== undefined &&
        !target?.isDita() &&
        !isClassic(build),
    ),
  },
  {
    name: "branch-leaves-original",
    seenIn: ["4.4"],
    breaks: "html",
    effect:
      "Beside the renamed copy, DITA-OT writes this topic under its own name, outside the branch's key scope, where its keys come out empty.",
    cure: "Keep that page off the site, or define the keys in the root scope too.",
    find: atLinksWhere("entries", leavesAnOriginal),
  },
  {
    name: "second-copy-in-other-scope",
    seenIn: ["4.4"],
    breaks: "any",
    effect:
      "The contents have this topic in another key scope, so DITA-OT makes a second copy for this reference. In HTML its keys come out empty; a PDF lacks it.",
    cure: "Move this reference into that scope, or give it the same keyscope.",
    find: atLinksWhere("entries", makesSecondCopy),
  },
  {
    name: "nested-topic-in-print",
    seenIn: ["4.4"],
    breaks: "print",
    effect: "The contents of a PDF list every topic of this file, though only the nested one is printed.",
    cure: "Refer to the whole file, or give the nested topic a file of its own.",
    find: atLinksWhere("entries", namesNestedTopic),
  },
];
