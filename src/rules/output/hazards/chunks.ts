import type { FactNode } from "../../../harvest/facts.js";
import type { ExpandedMap } from "../../../resolve/book/expanded-map.js";
import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Source } from "../../../resolve/model/source.js";
import type { Chunking } from "../../../resolve/model/use-site.js";
import {
  combines,
  COMPATIBILITY,
  selects,
  splits,
  usesNewChunker,
} from "../../../resolve/publication/chunks.js";
import { memoized } from "../../../support/cache/memo.js";
import { onlyWith } from "../../kit/harm.js";
import type { Diagnostic, RuleContext } from "../../kit/rule.js";
import { type Hazard, hazardAtNode } from "./hazard.js";
import { chunksOf } from "./pages.js";

const atChunking = (chunking: Chunking): Diagnostic => hazardAtNode(chunking, ["chunk"]);

/** The links that readers follow to a topic, each with its file and element. */
function linksToTopics({ kinds }: ResolvedTopic): [Edge, Source, FactNode][] {
  return kinds.toTopics.flatMap((edge): [Edge, Source, FactNode][] => {
    const { useSite, target, element, destination } = edge;
    if (!element || !target) return [];
    return [[edge, element.reused && !destination?.uri.path ? useSite.host : target, element.node]];
  });
}

const isFirstTopic = ({ shape, owner, index }: FactNode): boolean =>
  shape.part === "topic" && !owner && index <= 1;

/** The chunk that merges a file into the page of another, if that happens to every use of the file. */
const mergerOf = memoized((map: ExpandedMap, topic: Source): Chunking | undefined => {
  const chunks = chunksOf(map, topic);
  const isOwn = ({ entry }: Chunking): boolean =>
    map.topicUses.get(topic.real)?.some((use) => use.entry === entry) ?? false;
  return chunks.every((chunk) => chunk && combines(chunk) && !isOwn(chunk)) ? chunks[0] : undefined;
});

const combinersOf = (topic: Source, map: ExpandedMap): Chunking[] =>
  chunksOf(map, topic).flatMap((chunk) => (chunk && combines(chunk) ? chunk : []));

const hasSplits = memoized(({ chunkings }: ExpandedMap) => chunkings.some(splits));
const hasNewCombinations = memoized(
  (map: ExpandedMap) => map.chunkings.some(combines) && usesNewChunker(map),
);

/** The combining chunks that a topic links into with links that the chunker does not correct. */
function combinationsMissed(topic: ResolvedTopic): Chunking[] {
  const { map } = topic;
  if (!hasNewCombinations(map)) return [];
  return linksToTopics(topic).flatMap(([{ useSite, entry }, target, element]) => {
    const merger = mergerOf(map, target);
    if (!merger) return [];
    // The chunker rewrites links only in the pages that it makes.
    const isInChunk = combinersOf(useSite.host, map).length > 0;
    // With a split elsewhere in the map, a second pass corrects the links to whole files.
    return isFirstTopic(element) && (isInChunk || (hasSplits(map) && !entry)) ? [] : merger;
  });
}

function* brokenCombinations(book: ResolvedBook, _: RuleContext, missed: Chunking[]): Generator<Diagnostic> {
  if (!usesNewChunker(book)) return;
  const broken = new Set(missed);
  const isBroken = (each: Chunking): boolean | undefined =>
    broken.has(each) || (each.entry && (each.properties["copy-to"] !== undefined || !each.entry.reference));
  const chunkings = book.chunkings.filter(combines).filter(isBroken);
  // In DITA 1.x one change fixes the whole map.
  if (book.rootMap?.facts.isDita2) yield* chunkings.map(atChunking);
  else if (chunkings[0])
    yield { ...atChunking(chunkings[0]), damage: { html: onlyWith("newChunkerForDita1", "dead-link") } };
}

/** The chunk that gives each topic of a file a page, if every use of the file is split. */
function splitterOf(topic: Source, map: ExpandedMap): Chunking[] {
  const chunks = chunksOf(map, topic);
  const isSplit = chunks.every((chunk) => chunk && !combines(chunk));
  return chunks[0] && isSplit && topic.topicIds().length > 1 ? [chunks[0]] : [];
}

function splitsMissed(topic: ResolvedTopic): Chunking[] {
  if (!hasSplits(topic.map)) return [];
  return linksToTopics(topic).flatMap(([{ useSite, destination }, target, element]) => {
    const owner = element.shape.part === "topic" ? element : element.owner;
    const isSameFile = destination?.uri.path === "";
    const isSamePage = owner === useSite.topic?.node && isSameFile;
    return owner && !isSamePage && (!isFirstTopic(owner) || isSameFile) ? splitterOf(target, topic.map) : [];
  });
}

function brokenSplits(book: ResolvedBook, _context: RuleContext, missed: Chunking[]): Diagnostic[] {
  if (!hasSplits(book) || book.build.params.get(COMPATIBILITY) === "false") return [];
  // The old chunker loses the link from each nested topic to its parent.
  const all = usesNewChunker(book)
    ? []
    : [...book.topicUses.values()].flatMap(([use]) => (use ? splitterOf(use.topic, book) : []));
  return [...new Set([...all, ...missed])].map(atChunking);
}

const hasFragment = ({ entry }: Chunking): boolean => entry?.reference?.link.href?.includes("#") ?? false;

const selectionsIn = memoized(({ chunkings }: ExpandedMap) =>
  chunkings.filter((each) => combines(each) && hasFragment(each) && selects(each)),
);

/** The combining chunks that hold this topic, if it links to a file outside them. */
function chunksLeft(topic: ResolvedTopic): Chunking[] {
  const { map } = topic;
  if (selectionsIn(map).length === 0) return [];
  return linksToTopics(topic).flatMap(([{ useSite, entry }, target]) => {
    if (entry || target === useSite.host) return [];
    return combinersOf(useSite.host, map).filter((chunk) => !combinersOf(target, map).includes(chunk));
  });
}

function selectionsWithLinks(book: ResolvedBook, _context: RuleContext, left: Chunking[]): Diagnostic[] {
  const linking = new Set(left);
  // A page also has a generated link to its parent, which breaks in the same way.
  return selectionsIn(book)
    .filter((each) => linking.has(each) || (each.entry?.parent && !each.entry.parent.combinedBy))
    .map(atChunking);
}

export const CHUNK_HAZARDS: Hazard[] = [
  {
    name: "chunk-select-links",
    damage: { mapFirst: "dead-link" },
    effect:
      "In a page that is selected out of a file, DITA-OT leaves links to other files with the names of its working copies.",
    fix: "Give the selected topic a file of its own.",
    summarize: chunksLeft,
    checkBook: selectionsWithLinks,
  },
  {
    name: "chunk-combine",
    damage: { html: onlyWith("version4", "dead-link") },
    effect:
      "DITA-OT's new chunker makes one page of this branch, but leaves links into it pointing at pages or anchors that it never writes.",
    fix: 'In a DITA 1.x map, write chunk="to-content by-document" once, which hands the whole map to the old chunker. In DITA 2.0, remove the chunk.',
    summarize: combinationsMissed,
    checkBook: brokenCombinations,
  },
  {
    name: "chunk-split",
    damage: { mapFirst: "dead-link", xhtml: onlyWith("newChunkerForDita1", "dead-link") },
    effect:
      "DITA-OT gives each nested topic a page, but leaves links to and between them pointing at the old one.",
    fix: "Remove the chunk, or give each topic a file of its own.",
    summarize: splitsMissed,
    checkBook: brokenSplits,
  },
  {
    name: "chunk-with-fragment",
    damage: { html: "stops" },
    effect: "DITA-OT's old chunker stops on a topicref that has a fragment and takes its whole file.",
    fix: "Remove the fragment, or add select-branch to the chunk.",
    checkBook: (book) =>
      book.chunkings
        .filter((each) => combines(each) && hasFragment(each) && !selects(each) && !usesNewChunker(book))
        .map(atChunking),
  },
];
