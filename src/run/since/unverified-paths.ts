import path from "node:path";
import { realPathOf } from "../../support/files.js";
import { linkTextOf } from "../../support/git/disk.js";
import type { Past } from "../../support/git/past.js";

/** Finds the paths that lead through something that Git cannot give as it was, or that is not checked out. */
export class UnverifiedPaths {
  private readonly known = new Map<string, string | undefined>();

  constructor(private readonly past: Pick<Past, "unverified" | "notCheckedOut">) {}

  /** The first such file or folder on the way to `file`, following symbolic links. */
  behind(file: string): string | undefined {
    const { unverified, notCheckedOut } = this.past;
    if (unverified.size + notCheckedOut.size === 0) return undefined;
    if (!this.known.has(file)) {
      // This ends a loop of links.
      this.known.set(file, undefined);
      this.known.set(file, this.search(file));
    }
    return this.known.get(file);
  }

  private search(file: string): string | undefined {
    const folder = path.dirname(file);
    // No system has paths this long, and the search is recursive.
    if (folder === file || file.length > 4096) return undefined;
    const above = this.behind(folder);
    if (above) return above;
    const here = path.join(realPathOf(folder), path.basename(file));
    if (this.past.unverified.has(here) || this.past.notCheckedOut.has(here)) return here;
    const link = linkTextOf(here);
    return link === undefined ? undefined : this.behind(path.resolve(path.dirname(here), link));
  }
}
