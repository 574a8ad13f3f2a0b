import type { Build } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import { tokensOf } from "../../support/words.js";
import type { Source } from "../model/source.js";
import type { Chunking, TopicUse } from "../model/use-site.js";

interface ChunkedMap {
  rootMap: Source | undefined;
  chunkings: Chunking[];
  build: Build;
}

const COMBINING = ["to-content", "combine"];
const SPLITTING = ["by-topic", "split"];

/** The tokens of a `chunk` value that have a meaning in the root map's version of DITA. */
export function chunkTokens(value: string | undefined, { rootMap }: Pick<ChunkedMap, "rootMap">): string[] {
  return tokensOf(value).filter(
    (token) => (token === "combine" || token === "split") === (rootMap?.facts.isDita2 === true),
  );
}

export const combines = ({ tokens }: Pick<Chunking, "tokens">): boolean =>
  tokens.some((token) => COMBINING.includes(token));

export const splits = ({ tokens }: Pick<Chunking, "tokens">): boolean =>
  tokens.some((token) => SPLITTING.includes(token));

export const selects = ({ tokens }: Pick<Chunking, "tokens">): boolean =>
  tokens.includes("select-topic") || tokens.includes("select-branch");

/** Whether a use of a file publishes this topic of it. DITA-OT obeys `select-…` only with a fragment, in a chunk. */
export function publishesTopic({ entry, selected }: TopicUse, topic: FactNode, { family }: Build): boolean {
  if (!selected) return true;
  const tokens = tokensOf(entry.properties.chunk);
  const isInBranch = selected.index <= topic.index && topic.index < selected.end;
  // A PDF is merged from the branches that topicrefs name.
  if (family === "print") return isInBranch;
  if (!entry.combinedBy && !splits({ tokens })) return true;
  return tokens.includes("select-topic")
    ? topic === selected
    : isInBranch || !tokens.includes("select-branch");
}

/** DITA-OT 4.4 gives a DITA 1.x map to its new chunker while the map uses no tokens but these. */
const NEW_CHUNKER_TOKENS = ["to-content", "by-topic"];
export const COMPATIBILITY = "compatibility.chunk.v2-for-v1";

export function usesNewChunker({ rootMap, chunkings, build }: ChunkedMap): boolean {
  if (rootMap?.facts.isDita2) return true;
  const isSplitInside = chunkings.some((each) => splits(each) && each.entry?.combinedBy !== undefined);
  return (
    build.params.get(COMPATIBILITY) !== "false" &&
    !isSplitInside &&
    chunkings.every(({ tokens }) => tokens.every((token) => NEW_CHUNKER_TOKENS.includes(token)))
  );
}
