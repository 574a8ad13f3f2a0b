import path from "node:path";
import { getOrCreate } from "../support/collections.js";
import { decode, versionControlFault } from "../support/decode.js";
import { causeOf, ContentError } from "../support/errors.js";
import type { FileStore } from "../support/file-store.js";
import { digest } from "../support/files.js";
import { commonFolder, isInside, localFile } from "../support/paths.js";
import type { ExternalId, XmlEngine } from "./engine/engine.js";

/** Files that a result rests on, with the digest of each, or null for one that could not be read. */
export type Dependencies = Map<string, string | null>;

export interface ExternalText {
  file: string;
  text: string;
}

export class OutsideError extends ContentError {}

/** Hidden files are left out because `.git/config` and `.env` hold credentials in CI. */
export function isWithin(folders: readonly string[], realFile: string): boolean {
  return folders.some(
    (folder) =>
      isInside(folder, realFile) && !/[\\/](\.git[\\/]|\.[^\\/]*$)/.test(realFile.slice(folder.length)),
  );
}

/** A topic that lies beside the set's folder, as `../topics` does beside `maps`, widens the set to their parent. */
export function widenedFor(folders: string[], realFolder: string): string[] {
  if (isWithin(folders, path.join(realFolder, "file"))) return folders;
  const shared = commonFolder([folders[0] ?? realFolder, realFolder]) ?? realFolder;
  return [...folders, path.dirname(shared) === shared ? realFolder : shared];
}

// Every document asks the same questions, and a parser process lives for one run only.
const catalogAnswers = new Map<string, { file: string | undefined; folder: string | undefined }>();
const neighbours = new Map<string, { file: string | undefined; existing: string | undefined }>();

/** What all the documents of a parser process are read with. */
export interface Surroundings {
  engine: XmlEngine;
  store: FileStore;
  hasCatalogs: boolean;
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

  /** The shell of a document: as in DITA-OT, the catalogs are asked first. */
  locateShell(id: ExternalId, base: string, holds: "dtd" | "xml"): string | undefined {
    return this.fromCatalogs(id, holds) ?? this.beside(id, base);
  }

  /** A part of a grammar: as in libxml2, a file that is there comes first. */
  locatePart(id: ExternalId, base: string, holds: "dtd" | "xml"): string | undefined {
    const beside = this.beside(id, base);
    return beside && this.allows(beside) ? beside : (this.fromCatalogs(id, holds) ?? beside);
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

  readPart(id: ExternalId, base: string, holds: "dtd" | "xml"): ExternalText {
    const file = this.locatePart(id, base, holds);
    const name = id.systemId ?? id.publicId ?? "";
    if (!file) {
      const cause = /^(https?|ftp):/i.test(name) ? "is on the network, which is never used" : "is not there";
      throw new ContentError(`It needs "${name}", which ${cause}`);
    }
    return this.read(file, name);
  }

  read(file: string, name: string): ExternalText {
    if (!this.allows(file)) {
      // The refusal lasts only while the name leads outside, which no digest can tell.
      this.dependencies.set(file, "never cached");
      throw new OutsideError(
        `It reaches for "${name}", outside the documentation set and the catalogs' folders. ` +
          `If that is meant, add the folder to trustedFolders in the rules file`,
      );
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
    return { file, text: decoded.text };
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

  private fromCatalogs(id: ExternalId, holds: "dtd" | "xml"): string | undefined {
    if (!this.around.hasCatalogs) return undefined;
    const { file, folder } = getOrCreate(
      catalogAnswers,
      `${id.publicId ?? ""}\0${id.systemId ?? ""}\0${holds}`,
      () => {
        const named = this.engine.lookUp(id, holds);
        return {
          file: named,
          folder:
            named && this.around.store.status(named)
              ? this.around.store.realPath(path.dirname(named))
              : undefined,
        };
      },
    );
    if (file && !folder) this.dependencies.set(file, null);
    // A catalog that names a file vouches for the grammar beside it.
    if (folder && !this.catalogued.includes(folder)) this.catalogued.push(folder);
    return folder && file;
  }
}
