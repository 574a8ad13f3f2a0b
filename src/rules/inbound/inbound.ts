import type { FileEntry } from "../../resolve/model/destination.js";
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
