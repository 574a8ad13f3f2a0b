import type { FileEntry } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import type { Host } from "../../resolve/site/host/host.js";

/** A deliverable's `addresses` or `redirects` file. */
export interface ListFile {
  entry: FileEntry;
  text: string;
}

/** An HTML deliverable, with the files that list the URLs which others link to. */
export interface Inbound {
  name: string | undefined;
  host: Host;
  redirects: ListFile | undefined;
  addresses: ListFile | undefined;
}

/** A page of the earlier state that today's output lacks. */
export interface VanishedPage {
  url: string;
  /** The URL that its content has now, and whether that is certain enough for `--fix` to add a redirect. */
  movedTo: string | undefined;
  isCertain: boolean;
}

export interface VanishedPages {
  site: Inbound;
  pages: VanishedPage[];
}

export interface VanishedDeliverable {
  name: string;
  pageCount: number;
  isHtml: boolean;
  /** The file in which to report it. */
  source: FileEntry | Source;
}
