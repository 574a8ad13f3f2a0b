import { sameItems } from "../../support/collections.js";
import { localFile } from "../../support/paths.js";
import { type FileIndex, fromText } from "./file-index.js";

const ADDRESS = /(?:href|conref|data|src|imageref)\s*=\s*["']([^"'#]+)|\]\(<?([^)#\s>]+)/g;

/** The paths that a file seems to name, found without parsing it. It serves to be careful, never to judge. */
export const looseTargetsOf: (files: FileIndex, file: string) => string[] = fromText(
  (text, file) =>
    [...text.matchAll(ADDRESS)].flatMap(
      ([, inTag, inMarkdown]) => localFile(inTag ?? inMarkdown ?? "", file) ?? [],
    ),
  sameItems,
);
