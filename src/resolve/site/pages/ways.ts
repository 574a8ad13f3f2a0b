import type { ResolvedBook } from "../../book/resolved-book.js";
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

/** The ways that a build may have, the likeliest first. */
export function waysOf(graph: ResolvedBook): [Way, ...Way[]] {
  const [first, ...others] = graph.build.profiles.flatMap((profile): Way[] =>
    profile.stylesheets === "html5" || profile.stylesheets === "xhtml"
      ? [
          {
            output: profile.stylesheets,
            isClassic: profile.preprocessing === "classic",
            hasNewChunker:
              graph.rootMap?.facts.isDita2 === true || (profile.newChunkerForDita1 && usesNewChunker(graph)),
            spansAllFiles: profile.readFilesMovePages,
          },
        ]
      : [],
  );
  if (!first) throw new Error("A build for print has no pages.");
  return [first, ...others];
}
