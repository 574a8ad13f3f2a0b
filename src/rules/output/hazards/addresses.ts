import path from "node:path";
import type { Destination } from "../../../resolve/model/destination.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Graph } from "../../../resolve/model/graph.js";
import { hasClass } from "../../../resolve/model/source.js";
import { parseUri, tailOf } from "../../../resolve/model/uri.js";
import type { RuleContext } from "../../kit/rule.js";
import { edgeKindsOf } from "../edge-kinds.js";
import { atLinksWhere, type Hazard, type Sighting, sightingAt } from "./hazard.js";

/** A local file that the build writes or copies, at the link that spells its name. */
function namesAFile(edge: Edge): edge is Edge & { destination: Destination } {
  const {
    destination,
    definitions,
    link: {
      origin: { kind },
    },
  } = edge;
  return (
    !definitions &&
    destination?.scope === "local" &&
    destination.entry?.type === "file" &&
    destination.uri.path !== "" &&
    (kind === "link" || kind === "resource")
  );
}

/** The ids that each kind of output drops, by class. */
const UNWRITTEN = {
  any: [
    "topic/alt",
    "topic/foreign",
    "topic/colspec",
    "topic/param",
    "topic/related-links",
    "topic/linklist",
    "topic/linkpool",
    "topic/link",
  ],
  html: [
    "topic/abstract",
    "topic/shortdesc",
    "topic/q",
    "topic/text",
    "topic/tm",
    "topic/xref",
    "topic/dlhead",
    "topic/desc",
    "topic/tgroup",
    "topic/object",
  ],
};

function missesItsAnchor({ element, link }: Edge, { build }: Graph): boolean {
  const shape = element?.node.shape;
  if (!shape || shape.part === "topic" || shape.hiddenIn || link.origin.kind !== "link") return false;
  const [, base = ""] = shape.class.split(" ", 2);
  if (UNWRITTEN.any.includes(base)) return true;
  if (build.family === "print") return shape.name === "body";
  const isInnerTitle = base === "topic/title" && !hasClass({ class: shape.parentClass ?? "" }, "topic/topic");
  return UNWRITTEN.html.includes(base) || isInnerTitle || shape.name === "itemgroup";
}

/** The files that copied pages and images need, and that nothing makes the build copy. */
function* uncopiedNeeds(graph: Graph, { workspace }: RuleContext): Generator<Sighting> {
  if (![...graph.copied].some(({ facts }) => facts.linkCount > 0 || facts.needs?.length)) return;
  const byDita = edgeKindsOf(graph).toOthers;
  const copied = new Set(byDita.map(({ destination }) => destination?.entry?.real));
  for (const edge of graph.edges) {
    const file = edge.destination?.entry;
    if (edge.source.syntax === "svg" && file && !copied.has(file.real)) yield sightingAt(edge);
  }
  const pages = new Set(
    [...graph.pages.values()]
      .flat()
      .map(({ renamedTo, topic }) => (renamedTo ?? topic.path).replace(/\.\w+$/, ".html")),
  );
  for (const source of graph.copied) {
    const lost = (source.facts.needs ?? []).filter(({ href }) => {
      const wanted = path.resolve(source.folder, parseUri(href).path);
      return !pages.has(wanted) && !copied.has(workspace.fileAt(source, href)?.real ?? wanted);
    });
    // A page's further links would only repeat the news.
    const firstLink = lost.find(({ isLink }) => isLink);
    for (const need of lost.filter((each) => !each.isLink || each === firstLink))
      yield {
        source,
        offset: need.offset,
        attributes: [need.attribute],
        subject: need.href,
        target: path.resolve(source.folder, need.href),
      };
  }
}

export const ADDRESS_HAZARDS: Hazard[] = [
  {
    name: "plus-in-name",
    seenIn: ["4.4"],
    breaks: "html",
    effect: 'A "+" or "#" in the name of a file stops the build, or gives its copy another name.',
    cure: "Rename the file.",
    find: atLinksWhere(
      "unusual",
      (edge) =>
        namesAFile(edge) && /[+#]/.test(edge.destination.uri.path) && edge.target?.facts.kind !== "map",
    ),
  },
  {
    name: "query-string",
    seenIn: ["4.4"],
    breaks: "any",
    effect: "A query in a local address stops the build.",
    cure: 'Remove it, or set scope="external" and name the file in a resource-only topicref.',
    find: atLinksWhere(
      "unusual",
      (edge) => namesAFile(edge) && tailOf(edge.destination.uri.repaired).startsWith("?"),
    ),
  },
  {
    name: "unicode-form",
    seenIn: ["4.4"],
    breaks: "any",
    effect:
      "The address and the name on disk spell an accent in different Unicode forms, so on Linux the file is not found.",
    cure: "Rename the file to the form that the address has.",
    find: atLinksWhere(
      "unusual",
      ({ destination, definitions }) =>
        !definitions &&
        destination?.scope === "local" &&
        destination.entry?.wrongCase === false &&
        destination.entry.path !== destination.wanted &&
        destination.entry.path.normalize() === destination.wanted.normalize(),
    ),
  },
  {
    name: "id-not-written",
    seenIn: ["4.4"],
    breaks: "any",
    effect: "DITA-OT writes no anchor for this kind of element, so the link misses its place.",
    cure: "Link to the element around it.",
    find: atLinksWhere("toTopics", missesItsAnchor),
  },
  {
    name: "uncopied-need",
    seenIn: ["4.4"],
    breaks: "html",
    effect: "DITA-OT copies this page or SVG image without the files that it needs.",
    cure: "Name each in a resource-only topicref, with its format.",
    find: uncopiedNeeds,
  },
  {
    name: "bitmap-in-inline-svg",
    seenIn: ["4.4"],
    breaks: "any",
    effect: "An xlink:href in inline SVG stops the build.",
    cure: "Move the SVG to a file of its own.",
    find: atLinksWhere(
      "toOthers",
      ({ source, link, destination }) =>
        link.origin.attribute === "xlink:href" && source.syntax === "xml" && destination?.entry !== undefined,
    ),
  },
];
