import type { FactNode } from "../../../harvest/facts.js";
import { leadsToTopic } from "../../../resolve/model/edge-kinds.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Graph } from "../../../resolve/model/graph.js";
import type { Chunking } from "../../../resolve/model/place.js";
import type { Source } from "../../../resolve/model/source.js";
import { combines, COMPATIBILITY, splits, usesNewChunker } from "../../../resolve/publication/chunks.js";
import { remembered } from "../../../support/recall/cell.js";
import { onlyWith } from "../../kit/harm.js";
import { summary } from "../../kit/summaries.js";
import { type Hazard, type Sighting, sightingAtNode } from "./hazard.js";

const atChunking = (chunking: Chunking): Sighting => sightingAtNode(chunking, ["chunk"]);

/** The links that readers follow to a topic, each with its element. */
const linksToTopics = summary(({ edges }) =>
  edges.filter(leadsToTopic).flatMap((edge): [Edge, Source, FactNode][] => {
    const { place, target, element, destination } = edge;
    if (!element || !target) return [];
    return [[edge, element.arrival && !destination?.uri.path ? place.host : target, element.node]];
  }),
);

const isFirstTopic = ({ shape, owner, index }: FactNode): boolean =>
  shape.part === "topic" && !owner && index <= 1;

/** For each file that has no page of its own, by its real path: the chunk that takes in every use of it. */
const mergersIn = remembered(({ pages }: Graph) => {
  const mergers = new Map<string, Chunking>();
  for (const [real, uses] of pages) {
    const first = uses[0]?.entry.combinedBy;
    if (first && uses.every(({ entry }) => entry.combinedBy && entry.combinedBy.entry !== entry))
      mergers.set(real, first);
  }
  return mergers;
});

function* brokenCombinations(graph: Graph): Generator<Sighting> {
  const combining = graph.chunkings.filter(combines);
  if (combining.length === 0 || !usesNewChunker(graph)) return;
  const broken = new Set(
    combining.filter(
      ({ entry, properties }) => entry && (properties["copy-to"] !== undefined || !entry.reference),
    ),
  );
  // With a split elsewhere in the map, a second pass mends the links to whole files.
  const mendsFiles = graph.chunkings.some(splits);
  const mergers = mergersIn(graph);
  for (const [{ place, entry }, target, element] of linksToTopics(graph)) {
    const merger = mergers.get(target.real);
    if (!merger) continue;
    // The chunker rewrites links only in the pages that it makes.
    const isInChunk = graph.pages.get(place.host.real)?.some((page) => page.entry.combinedBy) ?? false;
    if (!isFirstTopic(element) || !(isInChunk || (mendsFiles && !entry))) broken.add(merger);
  }
  const chunkings = combining.filter((each) => broken.has(each));
  // In DITA 1.x one change cures the whole map.
  if (graph.rootMap?.facts.isDita2) yield* chunkings.map(atChunking);
  else if (chunkings[0])
    yield { ...atChunking(chunkings[0]), damage: { html: onlyWith("newChunkerForDita1", "dead-link") } };
}

function* brokenSplits(graph: Graph): Generator<Sighting> {
  const splitting = graph.chunkings.filter(splits);
  if (splitting.length === 0 || graph.build.params.get(COMPATIBILITY) === "false") return;
  const byEntry = new Map(splitting.map((each) => [each.entry, each]));
  const splitterOf = (topic: Source): Chunking | undefined => {
    const splitters = (graph.pages.get(topic.real) ?? []).map(
      ({ entry }) => byEntry.get(entry) ?? (entry.combinedBy ? undefined : byEntry.get(undefined)),
    );
    return topic.topicIds().length > 1 && splitters.every(Boolean) ? splitters[0] : undefined;
  };
  const broken = new Set<Chunking | undefined>();
  // The old chunker loses the link from each nested topic to its parent.
  if (!usesNewChunker(graph))
    for (const [page] of graph.pages.values()) broken.add(page && splitterOf(page.topic));
  for (const [{ place, destination }, target, element] of linksToTopics(graph)) {
    const topic = element.shape.part === "topic" ? element : element.owner;
    const isSamePage = topic === place.topic?.node && destination?.uri.path === "";
    if (topic && !isSamePage && (!isFirstTopic(topic) || destination?.uri.path === ""))
      broken.add(splitterOf(target));
  }
  for (const chunking of broken) if (chunking) yield atChunking(chunking);
}

function selectionsWithLinks(graph: Graph): Sighting[] {
  const selecting = graph.chunkings.filter(
    (each) =>
      combines(each) &&
      each.entry?.reference?.link.href?.includes("#") &&
      each.tokens.some((token) => /^select-(topic|branch)$/.test(token)),
  );
  if (selecting.length === 0) return [];
  const chunksOf = ({ real }: Source): (Chunking | undefined)[] =>
    (graph.pages.get(real) ?? []).map(({ entry }) => entry.combinedBy);
  const linking = new Set(
    linksToTopics(graph).flatMap(([{ place, entry }, target]) =>
      entry || target === place.host
        ? []
        : chunksOf(place.host).filter((chunk) => !chunksOf(target).includes(chunk)),
    ),
  );
  // A page links to its parent too.
  return selecting
    .filter((each) => linking.has(each) || (each.entry?.parent && !each.entry.parent.combinedBy))
    .map(atChunking);
}

export const CHUNK_HAZARDS: Hazard[] = [
  {
    name: "chunk-select-links",
    damage: { mapFirst: "dead-link" },
    effect:
      "In a page that is selected out of a file, DITA-OT leaves links to other files with the names of its working copies.",
    cure: "Give the selected topic a file of its own.",
    findInBook: selectionsWithLinks,
  },
  {
    name: "chunk-combine",
    damage: { html: onlyWith("version4", "dead-link") },
    effect:
      "DITA-OT's new chunker makes one page of this branch, but leaves links into it pointing at pages or anchors that it never writes.",
    cure: 'In a DITA 1.x map, write chunk="to-content by-document" once, which hands the whole map to the old chunker. In DITA 2.0, remove the chunk.',
    findInBook: brokenCombinations,
  },
  {
    name: "chunk-split",
    damage: { mapFirst: "dead-link", xhtml: onlyWith("newChunkerForDita1", "dead-link") },
    effect:
      "DITA-OT gives each nested topic a page, but leaves links to and between them pointing at the old one.",
    cure: "Remove the chunk, or give each topic a file of its own.",
    findInBook: brokenSplits,
  },
  {
    name: "chunk-with-fragment",
    damage: { html: "stops" },
    effect: "DITA-OT's old chunker stops on a topicref that has a fragment and takes its whole file.",
    cure: "Remove the fragment, or add select-branch to the chunk.",
    findInBook: (graph) =>
      graph.chunkings
        .filter(
          (each) =>
            combines(each) &&
            each.entry?.reference?.link.href?.includes("#") &&
            !each.tokens.some((token) => /^select-(topic|branch)$/.test(token)) &&
            !usesNewChunker(graph),
        )
        .map(atChunking),
  },
];
