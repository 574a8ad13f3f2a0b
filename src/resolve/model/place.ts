import type { Link, Shape } from "../../harvest/facts.js";
import type { Filter } from "./conditions.js";
import type { Scope } from "./key-scope.js";
import type { Located, Source } from "./source.js";

export type KeyScope = Scope<MapEntry>;

/** The key scope and the filter under which content is read. There is one object for each pair. */
export interface Context {
  /** Absent where keys cannot be resolved: without a map, or in content that nothing publishes. */
  scope: KeyScope | undefined;
  filter: Filter;
}

/** Where content ends up, which for reused content is not where it is written. */
export interface Place {
  context: Context;
  /** The file that is published with this content in it. */
  host: Source;
  /** The topic in which `#./id` is looked up. */
  topic: Located | undefined;
  /** `rendered`: a reader meets its links. `structure`: a topicref that builds the book. `stored`: unused as it stands. */
  use: "rendered" | "structure" | "stored";
}

/** A topicref at one place in the expanded map tree. */
export interface MapEntry extends Located {
  /** Its address or key, which a conref may bring from another map. */
  reference: (Located & { link: Link }) | undefined;
  properties: Shape["properties"];
  context: Context;
  /** The nearest entry above it that refers to something other than a map. */
  parent: MapEntry | undefined;
  order: number;
  isResourceOnly: boolean;
  inReltable: boolean;
  inPeerBook: boolean;
  /** What branch filtering adds to the name of its file. */
  prefix: string;
  suffix: string;
  /** The depth at which its keys rank. Absent where it may define none. */
  keyDepth: number | undefined;
}

/** Content of a map, such as a title, or one lesser link of a map element. It is checked when the keys are known. */
export interface MapContent extends Located {
  link?: Link;
  context: Context;
  isResourceOnly: boolean;
}

export function placeIn({ source }: Located, { context }: { context: Context }, use: Place["use"]): Place {
  return { context, host: source, topic: undefined, use };
}
