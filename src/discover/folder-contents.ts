import path from "node:path";
import type { PlainElement } from "../config/project-file.js";
import { type FileIndex, fromText, hiddenFilesIn, LARGEST_TEXT } from "../resolve/files/file-index.js";
import { type NonSourceKind, NonSources } from "../resolve/files/non-sources.js";
import type { FileEntry } from "../resolve/model/destination.js";
import { memoized } from "../support/cache/memo.js";
import { ContentError } from "../support/errors.js";
import { extensionOf, isInside } from "../support/paths.js";
import { counted } from "../support/words.js";
import { readProlog } from "../xml/prolog.js";
import { plainElementOf, scan } from "../xml/scan.js";
import { textOfFile } from "../xml/source-texts.js";

const MOST_FILES = 500_000;
const MAP_NAME = /\.(m?ditamap|bookmap)$/i;
const MAP_DOCTYPE = /<!DOCTYPE\s+\w*map\s+PUBLIC[^>]*DITA/i;

const startsLikeMap = fromText((text) => {
  const head = text.slice(0, 4096);
  return MAP_DOCTYPE.test(head) || (/<(book)?map\b/.test(head) && /<(topicref|chapter|mapref)\b/.test(head));
});

const treeIn = fromText((text): PlainElement | undefined => {
  try {
    const { elements } = scan(text, readProlog(text).end, 200);
    return elements[0] && plainElementOf(elements[0], { text, elements });
  } catch (error) {
    if (error instanceof ContentError) return undefined;
    throw error;
  }
});

/** The result is cached until a file is added or removed, or what Git ignores changes. */
export const contentsOf: (files: FileIndex, folder: string) => FolderContents = memoized(
  (files: FileIndex, folder: string) => new FolderContents(folder, files),
);

/** The files below a folder, read as plain text. Catalogs are chosen from them, so nothing here may need a grammar. */
export class FolderContents {
  /** The files that may be sources, and the hidden ones that may describe a build. */
  readonly files: string[];
  /** The files and folders that are certainly no sources, going by what they hold or by `.gitignore`. */
  readonly passedOver: { entry: FileEntry; reason: NonSourceKind }[] = [];
  /** The folders that could not be listed completely, each with the reason. */
  readonly unlistedFolders = new Map<string, string>();
  readonly nonSources: NonSources;
  private readonly names: string[];

  constructor(
    readonly folder: string,
    readonly index: FileIndex,
  ) {
    this.nonSources = new NonSources(index, folder);
    const passesOver = (entry: FileEntry): boolean => {
      // Most files are topics and pictures. Only a map or a build can bring one in, so Git's rules need not be tried on them.
      if (entry.type === "file" && /\.(dita|png|jpe?g|gif|svg)$/.test(entry.path)) return false;
      const reason = this.nonSources.provenKind(entry);
      // Teams often list Oxygen's project file in .gitignore and share it anyway, so it is always read.
      if (!reason || extensionOf(entry.path) === "xpr") return false;
      this.passedOver.push({ entry, reason });
      return true;
    };
    const onUnreadable = (each: string): void => void this.unlistedFolders.set(each, "cannot be read");
    const visible = index
      .filesBelow(folder, { passesOver, onUnreadable, enough: MOST_FILES })
      .map((entry) => entry.path);
    if (visible.length >= MOST_FILES)
      this.unlistedFolders.set(folder, `holds more than ${counted(MOST_FILES, "file")}`);
    const folders = new Set([folder, ...visible.map((file) => path.dirname(file))]);
    for (const each of folders)
      if (each !== folder && isInside(folder, each)) folders.add(path.dirname(each));
    this.files = [...visible, ...[...folders].flatMap((each) => hiddenFilesIn(index, each))];
    this.names = this.files.map((file) => path.basename(file));
  }

  maps(): string[] {
    return this.files.filter((file) => this.isMap(file));
  }

  /** A file named `.xml` is a map if it starts like one. For any other, the extension decides. */
  isMap(file: string): boolean {
    return /\.xml$/i.test(file) ? startsLikeMap(this.index, file) : MAP_NAME.test(file);
  }

  named(pattern: RegExp): string[] {
    return this.files.filter((_, index) => pattern.test(this.names[index] ?? ""));
  }

  hasFileNamed(name: string): boolean {
    return this.names.includes(name);
  }

  isFile(file: string): boolean {
    return this.index.find(file)?.type === "file";
  }

  textOf(file: string): string {
    return textOfFile(this.index.store, file, LARGEST_TEXT);
  }

  /** The root element, or undefined if the file is not well-formed XML. */
  treeOf(file: string): PlainElement | undefined {
    return treeIn(this.index, file);
  }
}

/** The descendants in document order. An element that `enters` rejects is listed without its own descendants. */
export function descendantsOf(
  element: PlainElement | undefined,
  enters: (element: PlainElement) => boolean = () => true,
  found: PlainElement[] = [],
): PlainElement[] {
  for (const child of element?.children ?? []) {
    found.push(child);
    if (enters(child)) descendantsOf(child, enters, found);
  }
  return found;
}
