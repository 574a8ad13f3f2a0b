import fs from "node:fs";
import path from "node:path";
import type { Limits } from "../../config/settings.js";
import { compareText } from "../../support/collections.js";
import { decode } from "../../support/decode.js";
import { causeOf, ContentError, DitagateError, errorCode } from "../../support/errors.js";
import { readRegularFile, realPathOf, statOf } from "../../support/files.js";
import { isInside } from "../../support/paths.js";
import { composed } from "../../support/words.js";
import { type HtmlPage, parsePage } from "./page.js";

/** The files of an HTML output, by their paths from its top. */
export class OutputFolder {
  readonly pages: string[];
  /** Why each page that could not be read could not. */
  readonly unreadable = new Map<string, string>();
  /** The path on disk of each file, by its path in Unicode's composed form. */
  private readonly files = new Map<string, string>();

  /** `others` are the outputs of other deliverables, which may lie inside this one. */
  constructor(
    readonly root: string,
    private readonly others: readonly string[],
    extension: string,
    private readonly limits: Limits,
  ) {
    this.addFolder(root, "", new Set());
    this.pages = [...this.files.keys()]
      .filter((url) => /\.x?html?$/i.test(url) || url.endsWith(extension))
      .sort(compareText);
  }

  /** The file that a web server would give for a path. */
  fileAt(url: string): string | undefined {
    const name = composed(url);
    return [name, path.posix.join(name, "index.html"), `${name}.html`].find((each) => this.files.has(each));
  }

  has(url: string): boolean {
    return this.files.has(composed(url));
  }

  urls(): Iterable<string> {
    return this.files.keys();
  }

  /** Whether a path leads out of this output. */
  isOutside(url: string): boolean {
    return /^\.\.(\/|$)/.test(url) || this.others.some((other) => isInside(other, path.join(this.root, url)));
  }

  sizeOf(url: string): number | undefined {
    const file = this.files.get(composed(url));
    return file === undefined ? undefined : statOf(file)?.size;
  }

  read(url: string): HtmlPage | undefined {
    try {
      return parsePage(
        decode(readRegularFile(this.files.get(composed(url)) ?? "", this.limits.fileBytes)).text,
      );
    } catch (error) {
      if (!(error instanceof ContentError) && errorCode(error) === undefined) throw error;
      this.unreadable.set(url, causeOf(error));
      return undefined;
    }
  }

  private addFolder(folder: string, prefix: string, visited: Set<string>): void {
    const real = realPathOf(folder);
    if (visited.has(real) || this.others.includes(folder)) return;
    visited.add(real);
    let entries: fs.Dirent[];
    try {
      entries = fs.readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      throw new DitagateError(`Cannot read the output folder ${folder}: ${causeOf(error)}.`);
    }
    // A folder is known by its own name before that of a symbolic link to it.
    for (const entry of entries.sort((a, b) => Number(a.isSymbolicLink()) - Number(b.isSymbolicLink()))) {
      const [file, url] = [path.join(folder, entry.name), prefix + composed(entry.name)];
      const status = entry.isSymbolicLink() ? statOf(file) : entry;
      if (status?.isDirectory() && entry.name !== ".git") this.addFolder(file, `${url}/`, visited);
      else if (status?.isFile()) this.files.set(url, file);
    }
    if (this.files.size > this.limits.expansion)
      throw new DitagateError(
        `The output folder ${this.root} has more files than the limit of ${this.limits.expansion} (limits.expansion).`,
      );
  }
}
