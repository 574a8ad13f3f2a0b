import type { Link, Shape } from "../harvest/facts.js";
import { getOrCreate } from "../support/collections.js";
import type { Destination } from "./destination.js";
import type { Exclusion, Filter } from "./filter.js";
import type { KeyScope } from "./key-scope.js";
import type { Located, Source } from "./source.js";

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

export type ReuseFault =
  | "type"
  | "no-target"
  | "range-without-start"
  | "range-not-siblings"
  | "range-reversed"
  | "range-parent"
  | "push-unknown"
  | "push-range"
  | "push-without-target"
  | "push-without-mark"
  | "mark-without-push"
  | "push-parent"
  | "replaced-twice";

export type Fault =
  | { kind: "uri" | "letter-case" | "missing" | "web-as-local" }
  | { kind: "format"; actual: string }
  | { kind: "type"; type: string; actual: string }
  | { kind: "fragment"; target: Source; topic: Located | undefined; id: string }
  | { kind: "key"; key: string; fallback: "address" | "text" | undefined }
  | { kind: "cycle"; of: "map" | "key" | "reuse"; members: Located[] }
  | { kind: "reuse"; reason: ReuseFault; other?: Located }
  | { kind: "filtered"; exclusion: Exclusion; removed: "topicref" | "content" }
  | { kind: "unpublished"; isResourceOnly: boolean }
  | { kind: "peer"; lacks: "file" | "fragment" | "key" | "readable map" };

/** How a link ended, from the least telling to the most. A link keeps its most telling outcome. */
export const OUTCOMES = [
  "filtered",
  "unusedContent",
  "keysWithoutMap",
  "blocked",
  "peer",
  "external",
  "checked",
] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** One link, as resolved at one place. */
export interface Edge extends Located {
  link: Link;
  place: Place;
  properties: Shape["properties"];
  /** `checked` with faults has failed; anything but `checked` is the reason that it was skipped. */
  outcome: Outcome;
  faults: Fault[] | undefined;
  destination: Destination | undefined;
  /** The key's definition, then each that it leads on to. */
  definitions: MapEntry[] | undefined;
  /** The file that was read for it, and the topic or element found there. */
  target: Source | undefined;
  element: Located | undefined;
}

/** A place where a limit was passed, or a DITAVAL file is unusable. */
export interface Halt {
  source: Source;
  offset: number;
  message: string;
}

export const CHECKED: number = OUTCOMES.indexOf("checked");

/** The link graph of one deliverable. */
export class Graph {
  /** Without `keepsEveryEdge`, a sound link that no rule has more to say about is only counted. */
  readonly edges: Edge[] = [];
  /** The edges that have faults. */
  readonly faulty: Edge[] = [];
  /** Each file that belongs to it, with the filters under which it was read. */
  readonly sources = new Map<Source, Set<Filter>>();
  readonly halts: Halt[] = [];
  entries: MapEntry[] = [];
  /** The entries that put each topic in the navigation, by the topic's real path. */
  navigation = new Map<string, MapEntry[]>();
  rootScope: KeyScope | undefined;
  /** Keys whose definitions the filter removed. */
  excludedKeys = new Map<string, Exclusion>();
  private readonly contexts = new Map<KeyScope | undefined, Map<Filter, Context>>();

  constructor(
    readonly name: string | undefined,
    readonly rootMap: Source | undefined,
    readonly keepsEveryEdge: boolean,
  ) {}

  context(scope: KeyScope | undefined, filter: Filter): Context {
    const byFilter = getOrCreate(this.contexts, scope, () => new Map<Filter, Context>());
    return getOrCreate(byFilter, filter, () => ({ scope, filter }));
  }

  include(source: Source, filter: Filter): void {
    getOrCreate(this.sources, source, () => new Set<Filter>()).add(filter);
  }

  add(edge: Edge): void {
    const { source, link, outcome, faults } = edge;
    const rank = outcome === "checked" ? CHECKED : OUTCOMES.indexOf(outcome);
    if (rank > (source.outcomes[link.index] ?? 0)) source.outcomes[link.index] = rank;
    if (faults) this.faulty.push(edge);
    if (this.keepsEveryEdge || outcome === "external" || edge.node.shape.part === "link")
      this.edges.push(edge);
  }
}

export function fail(edge: Edge, fault: Fault): Edge {
  edge.outcome = "checked";
  (edge.faults ??= []).push(fault);
  return edge;
}

export function skip(edge: Edge, reason: Outcome): Edge {
  edge.outcome = reason;
  return edge;
}

/** Thrown when maps or conrefs multiply past a limit. */
export class LimitReached extends Error {
  constructor(
    message: string,
    readonly at: Located,
  ) {
    super(message);
  }

  toHalt(): Halt {
    return { source: this.at.source, offset: this.at.node.offset, message: this.message };
  }
}
