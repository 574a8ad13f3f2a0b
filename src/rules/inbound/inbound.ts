import type { FileEntry } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import type { Host } from "../../resolve/site/host/host.js";

/** A file of addresses or redirects. */
export interface ListFile {
  entry: FileEntry;
  text: string;
}

/** An HTML deliverable, with what others rely on in it. */
export interface Inbound {
  name: string | undefined;
  host: Host;
  redirects: ListFile | undefined;
  addresses: ListFile | undefined;
}

/** A page of the earlier state that today's output lacks. */
export interface Vanished {
  address: string;
  /** Today's address of its content, and whether that is sure enough to redirect to. */
  movedTo: string | undefined;
  isCertain: boolean;
}

export interface VanishedPages {
  site: Inbound;
  pages: Vanished[];
}

export interface VanishedDeliverable {
  name: string;
  pageCount: number;
  isHtml: boolean;
  /** The file in which to report it. */
  source: FileEntry | Source;
}
