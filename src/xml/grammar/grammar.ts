import type { Dependencies } from "../file-access.js";
import type { Schema } from "../schema/patterns.js";
import type { Dtd } from "./dtd.js";

/** Attribute defaults, `class` among them. */
export type Defaults = Readonly<Record<string, string>>;

/** What a DTD, RELAX NG or XSD shell says. It is loaded once and shared by all the files that name it. */
export interface Grammar {
  defaultsOf(element: string): Defaults | undefined;
  /** What documents are validated against. A grammar that is only part of a whole has neither. */
  dtd?: Dtd | undefined;
  schema?: Schema | undefined;
  entities?: Dtd["entities"] | undefined;
  /** The standard module for which the built-in vocabulary stands in. */
  missingModule?: string | undefined;
  dependencies: Dependencies;
}
