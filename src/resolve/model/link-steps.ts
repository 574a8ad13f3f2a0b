import type { Hiding } from "../../harvest/facts.js";
import type { Exclusion } from "./conditions.js";
import type { Destination } from "./destination.js";
import type { Located, Source } from "./source.js";
import type { Context } from "./use-site.js";

/** Where a link leads once its key is followed. */
export interface ResolvedHref {
  destination: Destination;
  /** The link's own scope, or its key's book, may override the destination's. */
  scope: Destination["scope"];
  /** Set if the href is a key definition's. Its faults are reported there, so here only an id after the key counts. */
  key: { id: string | undefined } | undefined;
}

/** A name that exists only in the output, made by `copy-to` or by branch filtering. */
export interface Copy {
  /** Absent for a heading that `chunk` turns into a topic. */
  source: Source | undefined;
  contexts: Set<Context>;
  /** Set while every topicref that makes it is filtered out. */
  exclusion?: Exclusion | undefined;
}

/** An href whose file has been read. */
export interface ResolvedFile extends ResolvedHref {
  target: Source;
  copy: Copy | undefined;
}

/** A topic or an element as it is after reuse. */
export interface TargetElement extends Located {
  /** Set for one that a conref or a push brought into the topic. */
  reused?: { hiddenIn: Hiding | undefined; isRangeMiddle: boolean };
  /** Whether it lacks a title or number for a link to show. This is worked out only for links without text. */
  isUnlabelled?: boolean;
}

/** What a search for an id gave. `unknown`: it may arrive by a conref that cannot be followed here. */
export type Lookup = TargetElement | Exclusion | "missing" | "unknown";

export function isFound(lookup: Lookup): lookup is TargetElement {
  return typeof lookup !== "string" && "node" in lookup;
}

/** The topic or element that a link names, or why the filter removes it. */
export interface ResolvedFragment {
  found: TargetElement | Exclusion;
  topic: Located | undefined;
}
