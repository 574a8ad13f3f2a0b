import { type Build, isClassic, type Version, versionsFor } from "../../../config/build.js";
import type { Graph } from "../../model/graph.js";
import { usesNewChunker } from "../../publication/chunks.js";
import type { HtmlOutput } from "../../publication/html-ids.js";

/** One of the ways in which DITA-OT names the pages of a book. */
export interface Way {
  output: HtmlOutput;
  /** It has the classic preprocessing, not the one that does the map first. */
  isClassic: boolean;
  hasNewChunker: boolean;
  /** The output folder stands for one that holds every file that is read, not just those that are written. */
  spansAllFiles: boolean;
}

function outputsOf(build: Build): HtmlOutput[] {
  if (build.transtype === "html5") return ["html5"];
  return isClassic(build) ? ["xhtml"] : ["html5", "xhtml"];
}

/** The ways that a build may have. The likeliest comes first: that of the latest release that it may be. */
export function waysOf(graph: Graph, build: Build): [Way, ...Way[]] {
  const wayOf = (version: Version, output: HtmlOutput): Way => ({
    output,
    isClassic: output === "xhtml" || version === "3.7",
    hasNewChunker: graph.rootMap?.facts.isDita2 === true || (version === "4.4" && usesNewChunker(graph)),
    spansAllFiles: version !== "4.4",
  });
  const isLater = (version: Version): number => Number(Number(version) > Number(build.toolkit));
  const versions = versionsFor(build)
    .toReversed()
    .sort((a, b) => isLater(a) - isLater(b));
  const [first = wayOf("4.4", "html5"), ...others] = outputsOf(build).flatMap((output) =>
    versions.map((version) => wayOf(version, output)),
  );
  return [first, ...others];
}
