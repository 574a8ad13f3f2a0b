import path from "node:path";
import { pathToFileURL } from "node:url";
import { getOrCreate } from "../support/collections.js";
import { decode, versionControlFault } from "../support/decode.js";
import { causeOf, ContentError } from "../support/errors.js";
import { digest } from "../support/files.js";
import { commonFolder, isInside, localFile, pathOfAddress } from "../support/paths.js";
import type { FileStore } from "../support/stores/file-store.js";
import {
  addressBy,
  type Catalogs,
  type ExternalId,
  isOasisIdentifier,
  normalizeId,
} from "./catalog/catalog.js";
import type { XmlEngine } from "./engine/engine.js";

/** Files that a result rests on, with the digest of each, or null for one that could not be read. */
export type Dependencies = Map<string, string | null>;

export interface ExternalText {
  file: string;
  text: string;
  /** The XML or text declaration that it starts with. */
  declaration?: string | undefined;
}

export class OutsideError extends ContentError {}

/** A DTD or entity that was read, and is not well-formed. DITA-OT drops every file that loads it. */
export class FormError extends ContentError {}

/**
 * Whether the file lies in one of the folders, with no hidden name on the way from there. In CI, hidden files and
 * folders such as `.env` and `.git` hold credentials.
 */
export function isWithin(folders: readonly string[], realFile: string): boolean {
  return folders.some(
    (folder) => isInside(folder, realFile) && !/(^|[\\/])\./.test(realFile.slice(folder.length)),
  );
}

/** A topic that lies beside the set's folder, as `../topics` does beside `maps`, widens the set to their parent. */
export function widenedFor(folders: string[], realFolder: string): string[] {
  if (folders.some((folder) => isInside(folder, realFolder))) return folders;
  const shared = commonFolder([folders[0] ?? realFolder, realFolder]) ?? realFolder;
  return [...folders, path.dirname(shared) === shared ? realFolder : shared];
}

// Every document asks the same questions, and a parser process lives for one run only.
const neighbours = new Map<string, { file: string | undefined; existing: string | undefined }>();

/** The file that the catalogs give for an identifier, and its real folder if it is there. */
export interface Catalogued {
  file: string;
  folder: string | undefined;
}

export function catalogLookUp(
  engine: XmlEngine,
  store: FileStore,
  catalogs: Catalogs,
): Surroundings["catalogued"] {
  if (catalogs.roots.length === 0) return undefined;
  const resolve = engine.resolverFor(catalogs);
  const answers = new Map<string, Catalogued | undefined>();
  return (written) =>
    getOrCreate(answers, `${written.publicId ?? ""}\0${written.systemId ?? ""}`, () => {
      const id = normalizeId(written);
      const entry = resolve(id);
      const file = entry && pathOfAddress(addressBy(entry, id.systemId));
      return file ? { file, folder: store.status(file) && store.realPath(path.dirname(file)) } : undefined;
    });
}

/** What all the documents of a parser process are read with. */
export interface Surroundings {
  engine: XmlEngine;
  store: FileStore;
  /** Absent without catalogs. */
  catalogued: ((id: ExternalId) => Catalogued | undefined) | undefined;
  maxBytes: number;
}

/** The one door through which entity and grammar files are read: it confines them, and records each. */
export class FileAccess {
  readonly dependencies: Dependencies = new Map();
  private readonly catalogued: string[] = [];

  readonly engine: XmlEngine;

  constructor(
    private readonly folders: readonly string[],
    private readonly around: Surroundings,
  ) {
    this.engine = around.engine;
  }

  /** As in DITA-OT, the catalogs are asked first: for the identifier as it is written, and then made absolute. */
  locate(id: ExternalId, base: string): string | undefined {
    if (!this.around.catalogued) return this.beside(id, base);
    const written = this.fromCatalogs(id);
    const absolute = written === undefined && id.systemId ? localFile(id.systemId, base) : undefined;
    return (
      written ??
      (absolute && this.fromCatalogs({ systemId: pathToFileURL(absolute).href })) ??
      this.beside(id, base)
    );
  }

  /** The file that an address names, there or not. Nothing for one on the network that no catalog has. */
  resolve(address: string, base: string): string | undefined {
    const catalogued = /^[a-z][a-z\d+.-]+:/i.test(address)
      ? this.fromCatalogs({ systemId: address })
      : undefined;
    return catalogued ?? localFile(address, base);
  }

  /** Nothing for a file that is not there. Of one outside the set, not even that is told. */
  readIfThere(file: string, name: string): ExternalText | undefined {
    if (!this.allows(file) || this.around.store.status(file)) return this.read(file, name);
    this.dependencies.set(file, null);
    return undefined;
  }

  /** Whether it is a standard module that is not at hand, for which the built-in vocabulary can stand in. */
  lacksStandard(id: ExternalId, base: string): boolean {
    if (!isOasisIdentifier(id.publicId ?? id.systemId)) return false;
    const file = this.locate(id, base);
    return file === undefined || !this.allows(file);
  }

  /** A fresh record for a grammar that will be shared by many documents. */
  fork(): FileAccess {
    const fork = new FileAccess(this.folders, this.around);
    fork.catalogued.push(...this.catalogued);
    return fork;
  }

  /** Equal for two documents exactly when the same grammar files are open to both. */
  confinement(): string {
    return this.folders.join("\0");
  }

  private allows(file: string): boolean {
    return isWithin([...this.catalogued, ...this.folders], this.around.store.realPath(file));
  }

  readPart(id: ExternalId, base: string): ExternalText {
    const file = this.locate(id, base);
    const name = id.systemId ?? id.publicId ?? "";
    if (!file) {
      const cause = /^(https?|ftp):/i.test(name) ? "is on the network, which is never used" : "is not there";
      throw new ContentError(`It needs "${name}"${id.publicId ? ` (${id.publicId})` : ""}, which ${cause}`);
    }
    return this.read(file, name);
  }

  read(file: string, name: string): ExternalText {
    if (!this.allows(file)) {
      // The refusal lasts only while the name leads outside, which no digest can tell.
      this.dependencies.set(file, "never cached");
      throw new OutsideError(`It reaches for "${name}", ${this.whyRefused(file)}`);
    }
    let bytes: Buffer;
    try {
      bytes = this.around.store.read(file, this.around.maxBytes).bytes;
    } catch (error) {
      this.dependencies.set(file, null);
      throw new ContentError(`It needs "${name}", which cannot be read: ${causeOf(error)}`);
    }
    this.dependencies.set(file, digest(bytes));
    const decoded = decode(bytes);
    const fault = decoded.fault ?? versionControlFault(decoded.text);
    if (fault) throw new ContentError(`It needs "${name}", which cannot be read. ${fault.message}`);
    const declaration = /^<\?xml\s[^]*?\?>/.exec(decoded.text)?.[0];
    return { file, text: decoded.text, declaration };
  }

  private whyRefused(file: string): string {
    const real = this.around.store.realPath(file);
    const remedy = "If that is meant, add the folder to trustedFolders in the rules file";
    const isInFolder = this.folders.some((folder) => isInside(folder, real));
    // Baselines hold this sentence for hidden files and for `.git` too, so it is kept for them.
    return isInFolder && !/[\\/](\.git[\\/]|\.[^\\/]*$)/.test(real)
      ? `which is in a hidden folder. ${remedy}`
      : `outside the documentation set and the catalogs' folders. ${remedy}`;
  }

  private beside({ systemId }: ExternalId, base: string): string | undefined {
    if (!systemId) return undefined;
    const { file, existing } = getOrCreate(neighbours, `${path.dirname(base)}\0${systemId}`, () => {
      const named = localFile(systemId, base);
      const spellings = named ? new Set([named, named.normalize("NFC"), named.normalize("NFD")]) : [];
      return { file: named, existing: [...spellings].find((name) => this.around.store.status(name)) };
    });
    if (file && existing !== file) this.dependencies.set(file, null);
    return existing;
  }

  private fromCatalogs(id: ExternalId): string | undefined {
    const { file, folder } = this.around.catalogued?.(id) ?? {};
    if (file && !folder) this.dependencies.set(file, null);
    // A catalog that names a file vouches for the grammar beside it.
    if (folder && !this.catalogued.includes(folder)) this.catalogued.push(folder);
    return folder && file;
  }
}

const TEXT_DECLARATION =
  /^<\?xml(\s+version\s*=\s*("1\.0"|'1\.0'))?\s+encoding\s*=\s*("[a-zA-Z][\w.-]*"|'[a-zA-Z][\w.-]*')\s*\?>$/;

/** The text of an external entity. Its declaration is blanked, so that lines stay. */
export function entityTextOf({ file, text, declaration }: ExternalText): ExternalText {
  if (declaration === undefined) return { file, text };
  if (!TEXT_DECLARATION.test(declaration))
    throw new FormError(
      `The declaration at the start of ${path.basename(file)} is not well-formed. It needs an encoding, and takes no standalone`,
    );
  return { file, text: declaration.replace(/[^\n]/g, "") + text.slice(declaration.length) };
}
