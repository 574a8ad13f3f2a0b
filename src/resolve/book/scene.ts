import { edgeKindsOf } from "../model/edge-kinds.js";
import type { Scene } from "../model/graph.js";
import type { Walk } from "../model/walk.js";
import type { Layout } from "./layout.js";
import type { BookQuestions } from "./questions.js";

/** Without `questions`, nothing that a rule asks of the book is noted. */
export function sceneOf(
  { edges, faulty, blanks, structures, misfiltered }: Walk,
  files: Scene["files"],
  { graph, publication }: Layout,
  questions?: BookQuestions,
): Scene {
  return {
    edges,
    faulty,
    blanks,
    structures,
    misfiltered,
    kinds: edgeKindsOf(edges),
    files,
    build: graph.build,
    pagesOf: (topic) => publication?.pagesOf(topic),
    exclusionOfKey: (key) => {
      questions?.excludedKey(key);
      return graph.exclusionOfKey(key);
    },
    book: () => {
      questions?.whichBook(undefined);
      return graph;
    },
  };
}
