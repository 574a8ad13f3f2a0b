import path from "node:path";
import { pathToFileURL } from "node:url";
import { getOrCreate } from "../support/collections.js";
import { decode, versionControlFault } from "../support/decode.js";
import { causeOf, ContentError } from "../support/errors.js";
import { digest } from "../support/files.js";
import { commonFolder, isInside, localFile, pathOfUrl } from "../support/paths.js";
import type { FileStore } from "../support/stores/file-store.js";
import {
  addressBy,
  type Catalogs,
  type ExternalId,
  isOasisIdentifier,
  normalizeId,
} from "./catalog/catalog.js";
import type { XmlEngine } from "./engine/engine.js";

/** The files that a result depends on, with the digest of each, or null for one that could not be read. */
export type Dependencies = Map<string, string | null>;

export interface ExternalText {
  file: string;
  text: string;
}

export class OutsideError extends ContentError {}

/** A DTD or entity that was read, and is not well-formed. DITA-OT drops every file that loads it. */
export class MalformedDtdError extends ContentError {}

/**
 * Whether the file lies in one of the folders, with no hidden name on the way from there. In CI, hidden files and
 * folders such as `.env` and `.git` hold credentials.
 */
export function isWithin(folders: readonly string[], realFile: string): boolean {
  return folders.some(
    (folder) => isInside(folder, realFile) && !/(^|[\\/])\./.test(realFile.slice(folder.length)),
  );
}

/**
 * The folders that a file may read from. A topic outside the set, as in `../topics` beside `maps`, adds the parent
 * that it shares with the set.
 */
export function widenedFor(folders: string[], realFolder: string): string[] {
  if (folders.some((folder) => isInside(folder, realFolder))) return folders;
  const shared = commonFolder([folders[0] ?? realFolder, realFolder]) ?? realFolder;
  return [...folders, path.dirname(shared) === shared ? realFolder : shared];
}

// Many documents name the same files. This cache cannot go stale, because a parser process lives for one run only.
const neighbours = new Map<string, { file: string | undefined; existing: string | undefined }>();

/** The file that the catalogs give for an identifier, and its real folder if it is there. */
interface Catalogued {
  file: string;
  folder: string | undefined;
}

export function catalogLookUp(
  engine: XmlEngine,
  store: FileStore,
  catalogs: Catalogs,
): ReadEnvironment["catalogued"] {
  if (catalogs.roots.length === 0) return undefined;
  const resolve = engine.resolverFor(catalogs);
  const answers = new Map<string, Catalogued | undefined>();
  return (written) =>
    getOrCreate(answers, `${written.publicId ?? ""}\0${written.systemId ?? ""}`, () => {
      const id = normalizeId(written);
      const entry = resolve(id);
      const file = entry && pathOfUrl(addressBy(entry, id.systemId));
      return file ? { file, folder: store.status(file) && store.realPath(path.dirname(file)) } : undefined;
    });
}

/** What all the documents of a parser process are read with. */
export interface ReadEnvironment {
  engine: XmlEngine;
  store: FileStore;
  /** Looks an identifier up in the catalogs. Undefined if there are none. */
  catalogued: ((id: ExternalId) => Catalogued | undefined) | undefined;
  maxBytes: number;
}

/**
 * Every entity, grammar and schema file is read through this, which confines them to the allowed folders and records
 * each as a dependency.
 */
export class FileAccess {
  readonly dependencies: Dependencies = new Map();
  private readonly catalogued: string[] = [];

  readonly engine: XmlEngine;

  constructor(
    private readonly folders: readonly string[],
    private readonly environment: ReadEnvironment,
  ) {
    this.engine = environment.engine;
  }

  /** As in DITA-OT, the catalogs are asked first: for the identifier as it is written, and then made absolute. */
  locate(id: ExternalId, base: string): string | undefined {
    if (!this.environment.catalogued) return this.beside(id, base);
    const written = this.fromCatalogs(id);
    const absolute = written === undefined && id.systemId ? localFile(id.systemId, base) : undefined;
    const catalogued = absolute ? this.fromCatalogs({ systemId: pathToFileURL(absolute).href }) : written;
    return catalogued ?? this.beside(id, base);
  }

  /**
   * The path that an address names, whether or not the file exists. Undefined for a network address that no catalog
   * maps.
   */
  resolve(address: string, base: string): string | undefined {
    const catalogued = /^[a-z][a-z\d+.-]+:/i.test(address)
      ? this.fromCatalogs({ systemId: address })
      : undefined;
    return catalogued ?? localFile(address, base);
  }

  /**
   * Gives undefined if the file does not exist. A file outside the set is refused either way, so that its existence
   * stays secret.
   */
  readIfThere(file: string, name: string): ExternalText | undefined {
    if (!this.allows(file) || this.environment.store.status(file)) return this.read(file, name);
    this.dependencies.set(file, null);
    return undefined;
  }

  /**
   * Whether the identifier names a standard module that cannot be read, so that the built-in vocabulary must stand
   * in.
   */
  lacksStandard(id: ExternalId, base: string): boolean {
    if (!isOasisIdentifier(id.publicId ?? id.systemId)) return false;
    const file = this.locate(id, base);
    return file === undefined || !this.allows(file);
  }

  /** A copy with no dependencies recorded yet, for loading a grammar that many documents will share. */
  fork(): FileAccess {
    const fork = new FileAccess(this.folders, this.environment);
    fork.catalogued.push(...this.catalogued);
    return fork;
  }

  /** A cache key that is equal for two documents exactly when they may read from the same folders. */
  confinement(): string {
    return this.folders.join("\0");
  }

  private allows(file: string): boolean {
    return isWithin([...this.catalogued, ...this.folders], this.environment.store.realPath(file));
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
      // No digest can tell when a symbolic link stops leading outside, so a refusal must not be cached.
      this.dependencies.set(file, "never cached");
      throw new OutsideError(`It reaches for "${name}", ${this.whyRefused(file)}`);
    }
    let bytes: Buffer;
    try {
      bytes = this.environment.store.read(file, this.environment.maxBytes).bytes;
    } catch (error) {
      this.dependencies.set(file, null);
      throw new ContentError(`It needs "${name}", which cannot be read: ${causeOf(error)}`);
    }
    this.dependencies.set(file, digest(bytes));
    const decoded = decode(bytes);
    const fault = decoded.fault ?? versionControlFault(decoded.text);
    if (fault) throw new ContentError(`It needs "${name}", which cannot be read. ${fault.message}`);
    return { file, text: decoded.text };
  }

  private whyRefused(file: string): string {
    const real = this.environment.store.realPath(file);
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
      return { file: named, existing: [...spellings].find((name) => this.environment.store.status(name)) };
    });
    if (file && existing !== file) this.dependencies.set(file, null);
    return existing;
  }

  private fromCatalogs(id: ExternalId): string | undefined {
    const { file, folder } = this.environment.catalogued?.(id) ?? {};
    if (file && !folder) this.dependencies.set(file, null);
    // The folder of a file that a catalog names is trusted, since the rest of that grammar lies there.
    if (folder && !this.catalogued.includes(folder)) this.catalogued.push(folder);
    return folder && file;
  }
}

const TEXT_DECLARATION =
  /^<\?xml(\s+version\s*=\s*("1\.0"|'1\.0'))?\s+encoding\s*=\s*("[a-zA-Z][\w.-]*"|'[a-zA-Z][\w.-]*')\s*\?>$/;

/**
 * The text of an external entity without its text declaration. The line breaks of that are kept, so that line numbers
 * stay right.
 */
export function entityTextOf({ file, text }: ExternalText): ExternalText {
  const declaration = /^<\?xml\s[^]*?\?>/.exec(text)?.[0];
  if (declaration === undefined) return { file, text };
  if (!TEXT_DECLARATION.test(declaration))
    throw new MalformedDtdError(
      `The declaration at the start of ${path.basename(file)} is not well-formed. It needs an encoding, and takes no standalone`,
    );
  return { file, text: declaration.replace(/[^\n]/g, "") + text.slice(declaration.length) };
}
