import type { Deliverable } from "../../config/settings.js";
import type { PassedOver } from "../../resolve/files/folder-scan.js";
import type { Book } from "../../resolve/model/book.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import type { Session } from "./session.js";

export interface Books {
  session: Session;
  books: Book[];
  orphans: FileEntry[];
  passedOver: PassedOver[];
  declared: Deliverable[];
  /** The names of the declared deliverables that are not among the books. */
  leftOut: string[];
  /** Given the files that the books have read, a last book for the input topics that they left unread. */
  remainder?: (read: ReadonlySet<Source>) => Book | undefined;
}
