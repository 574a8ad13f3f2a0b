import path from "node:path";
import type { PlainElement } from "../config/project-file.js";
import { Bystanders } from "../resolve/files/bystanders.js";
import { FileIndex, hiddenSteeringFiles } from "../resolve/files/file-index.js";
import type { FileEntry } from "../resolve/model/destination.js";
import { ContentError } from "../support/errors.js";
import type { FileStore } from "../support/file-store.js";
import { extensionOf, isInside, relativePath, upwardFrom } from "../support/paths.js";
import { readProlog } from "../xml/prolog.js";
import { childrenOf, localName, scan, textOf, type XmlElement } from "../xml/scan.js";
import { SourceTexts } from "../xml/source-texts.js";

const LARGEST_TEXT = 20_000_000;

/** A folder's files as plain text. Books are found before any catalog is known, so nothing here is validated. */
export class Survey {
  readonly index: FileIndex;
  /** Those that may be sources, and the hidden ones that may steer a build. */
  readonly files: string[];
  readonly toolkits: string[] = [];
  private readonly texts: SourceTexts;

  constructor(
    readonly folder: string,
    store: FileStore,
  ) {
    this.index = new FileIndex(store);
    this.texts = new SourceTexts(store, LARGEST_TEXT);
    const bystanders = new Bystanders(this.index, folder);
    const passesOver = (entry: FileEntry): boolean => {
      const kind = bystanders.provenKind(entry);
      if (kind === "a DITA-OT") this.toolkits.push(entry.path);
      // Teams ignore their editor's project file, and commit it all the same.
      return kind !== undefined && extensionOf(entry.path) !== "xpr";
    };
    const plain = this.index.filesBelow(folder, { passesOver }).map((entry) => entry.path);
    const folders = new Set(
      plain.flatMap((file) => [...upwardFrom(path.dirname(file))].filter((each) => isInside(folder, each))),
    );
    this.files = [...plain, ...[...folders].flatMap((each) => hiddenSteeringFiles(this.index, each))];
  }

  named(pattern: RegExp): string[] {
    return this.files.filter((file) => pattern.test(path.basename(file)));
  }

  isFile(file: string): boolean {
    return this.index.find(file)?.type === "file";
  }

  textOf(file: string): string {
    const { text } = this.texts.linesOf(file);
    this.texts.forget(file);
    return text;
  }

  /** Nothing for a file that is no XML. */
  treeOf(file: string): TextElement | undefined {
    const text = this.textOf(file);
    try {
      const { elements } = scan(text, readProlog(text).end, 200);
      const plain = (element: XmlElement): TextElement => ({
        name: localName(element),
        offset: element.offset,
        attributes: Object.fromEntries(
          element.attributes.flatMap((name, index, all) =>
            index % 2 === 0 ? [[name, all[index + 1] ?? ""]] : [],
          ),
        ),
        text: element.childCount === 0 ? textOf(text, element) : "",
        children: childrenOf(elements, element).map(plain),
      });
      return elements[0] && plain(elements[0]);
    } catch (error) {
      if (error instanceof ContentError) return undefined;
      throw error;
    }
  }

  /** Whether its path says that it is a sample, a template, a copy or something old. */
  isSideline(file: string): boolean {
    const steps = relativePath(this.folder, file).split("/");
    const { name } = path.parse(steps.pop() ?? "");
    return (
      (SIDE_FILE.test(name) && !steps.includes("workflows")) || steps.some((step) => SIDE_FOLDER.test(step))
    );
  }
}

const SIDE_FOLDER =
  /^_*(te?mp|out|output|target|dist|site-output|old|archived?|attic|backups?|drafts?|deprecated|obsolete|fixtures|(.*[-_ ])?(tests?|templates?|samples?|examples?))$/i;
const SIDE_FILE = /(^|[-_. ])(te?mp|template|old|bak|backup|draft|copy|test|unused|obsolete)s?\d*($|[-_. ])/i;

export interface TextElement extends PlainElement {
  /** Only of an element without children. */
  text: string;
  children: TextElement[];
}

export function descendantsOf(element: TextElement | undefined): TextElement[] {
  return element ? element.children.flatMap((child) => [child, ...descendantsOf(child)]) : [];
}

/** A way to publish a map that was found in the team's files. */
export interface Recipe {
  map: string;
  filters: string[];
  transtype?: string | undefined;
  /** The build has a filter that is not there, or that only running it would tell. */
  hasUnknownFilter?: boolean;
  /** The file that tells of it. Absent for a map that only looks like a book. */
  origin?: string;
}
