import { decode } from "../../support/decode.js";
import type { FileStore } from "../../support/file-store.js";
import { localFile } from "../../support/paths.js";

const ADDRESS = /(?:href|conref|data|src|imageref)\s*=\s*["']([^"'#]+)|\]\(<?([^)#\s>]+)/g;
const LARGEST = 20_000_000;

/** The paths that a file seems to name, found without parsing it. It serves to be careful, never to judge. */
export function looseTargetsOf(store: FileStore, file: string): string[] {
  try {
    const matches = decode(store.read(file, LARGEST).bytes).text.matchAll(ADDRESS);
    return [...matches].flatMap(([, inTag, inMarkdown]) => localFile(inTag ?? inMarkdown ?? "", file) ?? []);
  } catch {
    return [];
  }
}
