import type { Dependencies } from "../file-access.js";
import type { Schema } from "../schema/patterns.js";
import type { Dtd } from "./dtd.js";

export interface ValidityError {
  /** The offset in the source, before entities are expanded. */
  offset: number;
  attribute?: string | undefined;
  message: string;
  /** libxml2-wasm would not have reported it, because it comes after that engine's `ERROR_LIMIT`. */
  isPastErrorLimit?: boolean;
}

/** Attribute defaults, `class` among them. */
export type AttributeDefaults = Readonly<Record<string, string>>;

/** What a DTD, RELAX NG or XSD shell says. It is loaded once and shared by all the files that name it. */
export interface Grammar {
  defaultsOf(element: string): AttributeDefaults | undefined;
  /** Documents are validated against `dtd` or `schema`. A grammar that lacks one of its modules has neither. */
  dtd?: Dtd | undefined;
  schema?: Schema | undefined;
  entities?: Dtd["entities"] | undefined;
  /** The standard module for which the built-in vocabulary stands in. */
  missingModule?: string | undefined;
  dependencies: Dependencies;
}
