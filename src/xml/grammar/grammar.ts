import type { Dependencies } from "../file-access.js";
import type { Dtd } from "./dtd.js";

/** Attribute defaults, `class` among them. */
export type Defaults = Readonly<Record<string, string>>;

/** What a DTD, RELAX NG or XSD shell says. It is loaded once and shared by all the files that name it. */
export interface Grammar {
  defaultsOf(element: string): Defaults | undefined;
  /** Only a DTD is validated against. */
  dtd?: Dtd | undefined;
  dependencies: Dependencies;
}
