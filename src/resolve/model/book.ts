import type { Build } from "../../config/build.js";
import type { AddressLists } from "../../config/settings.js";
import type { DitavalRule, Filter } from "./conditions.js";
import type { Source } from "./source.js";

/** One key space and one set of filters: a root map, or topics that stand alone. */
export interface Book {
  name: string | undefined;
  title?: string | undefined;
  build: Build;
  map: Source | undefined;
  /** Its map only lies in a folder that was named. */
  isUnnamed?: boolean | undefined;
  topics: Source[];
  resources: Source[];
  filters: Source[];
  rules: DitavalRule[];
  /** The files of its redirects and promised URLs. */
  lists?: AddressLists | undefined;
  /** Topics that nothing publishes. They are checked as they are stored. */
  unused?: Source[] | undefined;
  /** Files that other books check in their true context, and that this one must not enter. */
  covered?: ReadonlySet<Source> | undefined;
}

/** All that a book is resolved from. Deliverables that agree in it are one book under several names. */
export type BookInputs = Omit<Book, "name" | "title" | "lists">;

/** Files, each with the filters under which it was read. */
export type FileFilters = Map<Source, readonly Filter[]>;

export function addFilter(files: FileFilters, source: Source, filter: Filter): void {
  const filters = files.get(source);
  if (!filters?.includes(filter)) files.set(source, filters ? [...filters, filter] : [filter]);
}

/** Why a run without paths may not have checked every book as it is built. It is located in a map or a build description. */
export interface DiscoveryProblem {
  kind: "unchecked" | "missing" | "unreadable";
  file: string;
  offset: number;
  subject: string;
  message: string;
  /** The path that is not there. */
  target?: string | undefined;
  /** Only running the build would tell whether this is a fault. */
  isUncertain?: boolean | undefined;
}
