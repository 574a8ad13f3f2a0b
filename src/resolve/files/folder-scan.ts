import path from "node:path";
import { memoized } from "../../support/cache/memo.js";
import { extensionOf } from "../../support/paths.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { FileEntry } from "../model/destination.js";
import type { FileIndex } from "./file-index.js";
import { type NonSourceKind, NonSources } from "./non-sources.js";
import { REPOSITORY_NOTES } from "./orphans.js";

/** A folder or file of DITA that a scan did not take for a source. */
export interface PassedOver {
  path: string;
  reason: NonSourceKind;
  /** Whether only its name suggests that it is no source. */
  isSuspected: boolean;
}

const DITA_NAME = /\.(m?dita|m?ditamap|xml|md|markdown)$/i;
const DITA_PROLOG = /<!DOCTYPE|<\?xml-model|noNamespaceSchemaLocation\s*=/;
const DITA_CONTENT =
  /\sclass\s*=\s*["'][-+] (topic|map)\/|DITAArchVersion|<(topicref|mapref|keydef|topichead)\b|<bookmap\b|<[\w-]+\s[^>]*\bid\s*=[^>]*>\s*(<!--((?!-->)[^])*-->\s*)*<(title|glossterm)\b/;

const readsLikeDita = memoized(({ store }: FileIndex, file: string) => {
  const text = textOfFile(store, file, 100_000_000);
  return DITA_PROLOG.test(text) || DITA_CONTENT.test(text);
});

/** Many other vocabularies have a `<map>` or a `<task>`. A file named `.xml` needs a grammar, or DITA's build. */
export function resemblesDita(files: FileIndex, file: string): boolean {
  return extensionOf(file) !== "xml" || readsLikeDita(files, file);
}

function mayBeSource(files: FileIndex, file: string): boolean {
  const name = path.basename(file);
  return DITA_NAME.test(name) && !REPOSITORY_NOTES.test(name) && resemblesDita(files, file);
}

/** The files below `folder` that may be sources. `wanted` are folders to enter whatever they are called. */
export function scanFolder(
  files: FileIndex,
  folder: string,
  wanted: string[],
  onUnreadable: (folder: string) => void,
): { found: FileEntry[]; passedOver: PassedOver[] } {
  const nonSources = new NonSources(files, folder);
  const passedOver: PassedOver[] = [];
  const passesOver = (entry: FileEntry): boolean => {
    const proven = nonSources.provenKind(entry);
    const reason = proven ?? (wanted.includes(entry.path) ? undefined : nonSources.suspectedKind(entry));
    if (!reason) return false;
    const inside = entry.type === "folder" ? files.filesBelow(entry.path, { enough: 2000 }) : [entry];
    if (reason === "a DITA-OT" || inside.some((file) => mayBeSource(files, file.path)))
      passedOver.push({ path: entry.path, reason, isSuspected: !proven });
    return true;
  };
  return { found: files.filesBelow(folder, { onUnreadable, passesOver }), passedOver };
}
