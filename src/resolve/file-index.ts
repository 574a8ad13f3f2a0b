import fs from "node:fs";
import path from "node:path";
import { getOrCreate } from "../support/collections.js";
import { realPathOf, statOf } from "../support/files.js";
import { upwardFrom } from "../support/paths.js";

export interface Entry {
  /** As it is spelt on disk. */
  path: string;
  /** With symbolic links resolved: the same for every way to one file. */
  real: string;
  /** `special` is a device or a pipe. */
  type: "file" | "folder" | "special";
  /** It was asked for in another letter case. */
  wrongCase: boolean;
  /** Another name differs from that one in letter case too, so either may have been meant. */
  hasRivals?: boolean;
}

interface Listing {
  names: Map<string, fs.Dirent>;
  /** By composed, lower-case name. */
  folded?: Map<string, fs.Dirent[]>;
}

const fold = (name: string): string => name.normalize().toLowerCase();

/** Finds files through folder listings, so that letter case and Unicode form get one verdict on every system. */
export class FileIndex {
  private readonly entries = new Map<string, Entry | undefined>();
  private readonly listings = new Map<string, Listing | undefined>();

  find(file: string): Entry | undefined {
    return getOrCreate(this.entries, file, () => this.search(file));
  }

  /** For a path that the user gave, whose letter case the system has accepted already. */
  findInput(file: string): Entry | undefined {
    const entry = statOf(file) && this.find(file);
    if (entry?.wrongCase) return this.find(entry.path);
    return entry;
  }

  namesIn(folder: string): string[] {
    return [...(this.listingOf(folder)?.names.keys() ?? [])].sort();
  }

  /** The folders that were looked into. */
  folders(): string[] {
    return [...this.listings].filter(([, listing]) => listing).map(([folder]) => folder);
  }

  /** Every file below `folder`, sorted. Hidden files and `node_modules` are passed over, and no folder is entered twice. */
  filesBelow(folder: string, onUnreadable?: (folder: string) => void, enough = Infinity): Entry[] {
    const files: Entry[] = [];
    const entered = new Set<string>();
    const start = this.find(folder);
    // Real folders come before linked ones, so that a file is listed under its own name.
    const [direct, linked]: [Entry[], Entry[]] = [start ? [start] : [], []];
    for (let next = direct.pop(); next && files.length < enough; next = direct.pop() ?? linked.shift()) {
      if (entered.has(next.real)) continue;
      entered.add(next.real);
      if (!this.listingOf(next.path)) onUnreadable?.(next.path);
      for (const name of this.namesIn(next.path)) {
        if (files.length >= enough) break;
        const entry =
          name.startsWith(".") || name === "node_modules" ? undefined : this.find(path.join(next.path, name));
        if (entry?.type === "file") files.push(entry);
        else if (entry?.type === "folder")
          (entry.real === path.join(next.real, name) ? direct : linked).push(entry);
      }
    }
    return files.sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  private listingOf(folder: string): Listing | undefined {
    return getOrCreate(this.listings, folder, () => {
      try {
        return {
          names: new Map(fs.readdirSync(folder, { withFileTypes: true }).map((entry) => [entry.name, entry])),
        };
      } catch {
        return undefined;
      }
    });
  }

  private search(file: string): Entry | undefined {
    const parentPath = path.dirname(file);
    if (parentPath === file) return { path: file, real: file, type: "folder", wrongCase: false };
    // No system has paths this long, and the search is recursive.
    const parent = file.length > 4096 ? undefined : this.find(parentPath);
    if (parent?.type !== "folder") return undefined;
    const name = path.basename(file);
    const listing = this.listingOf(parent.path);
    // A folder that cannot be listed can still be passed through, and Windows does not list its short names.
    if (!listing || (/~\d/.test(name) && !listing.names.has(name)))
      return this.throughStat(parent, name, false);
    const match = listing.names.get(name) ?? inAnotherSpelling(listing, name);
    if (!match) return undefined;
    const wrongCase =
      parent.wrongCase || (match.name !== name && match.name.normalize() !== name.normalize());
    if (!match.isFile() && !match.isDirectory()) return this.throughStat(parent, match.name, wrongCase);
    const found =
      parent.path === parentPath && match.name === name ? file : path.join(parent.path, match.name);
    const real = parent.real === parent.path ? found : path.join(parent.real, match.name);
    const entry: Entry = { path: found, real, type: match.isFile() ? "file" : "folder", wrongCase };
    if (wrongCase)
      entry.hasRivals =
        parent.hasRivals === true ||
        (match.name !== name && (listing.folded?.get(fold(name))?.length ?? 0) > 1);
    return entry;
  }

  private throughStat(parent: Entry, name: string, wrongCase: boolean): Entry | undefined {
    const found = path.join(parent.path, name);
    const stats = statOf(found);
    if (!stats) return undefined;
    const real = realPathOf(found);
    if (!stats.isDirectory())
      return { path: found, real, type: stats.isFile() ? "file" : "special", wrongCase };
    // A link to a folder above would give each file endless names.
    const above = [...upwardFrom(parent.path)].find((folder) => this.find(folder)?.real === real);
    return { path: above ?? found, real, type: "folder", wrongCase };
  }
}

function inAnotherSpelling(listing: Listing, name: string): fs.Dirent | undefined {
  if (!listing.folded) {
    listing.folded = new Map();
    for (const entry of [...listing.names.values()].sort((a, b) => (a.name < b.name ? -1 : 1))) {
      getOrCreate(listing.folded, fold(entry.name), () => []).push(entry);
    }
  }
  const candidates = listing.folded.get(fold(name));
  return candidates?.find((entry) => entry.name.normalize() === name.normalize()) ?? candidates?.[0];
}
