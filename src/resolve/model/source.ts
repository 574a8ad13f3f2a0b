import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { LinkKind } from "../../config/settings.js";
import type { FactNode, Facts, Link, Shape, Syntax } from "../../harvest/facts.js";
import { TrackedValue, type Tracker } from "../../support/cache/tracker.js";
import { append, innerMap } from "../../support/collections.js";
import { extensionOf } from "../../support/paths.js";
import { composed } from "../../support/words.js";
import type { Exclusion, Filter } from "./conditions.js";
import type { Destination } from "./destination.js";

export interface Located {
  source: Source;
  node: FactNode;
}

/** What kind of file it is. */
type Outline = Pick<Facts, "kind" | "rootClass" | "claimsDita" | "hasPushes" | "anchors">;

interface IdIndex {
  topics: Map<string, FactNode[]>;
  /** By the topic or map that they belong to. */
  elements: Map<FactNode, Map<string, FactNode[]>>;
  pulls: Map<FactNode, FactNode[]>;
  hasRepeats: boolean;
}

export function hasClass({ class: tokens }: Pick<Shape, "class">, token: string): boolean {
  for (let at = tokens.indexOf(token); at >= 0; at = tokens.indexOf(token, at + 1)) {
    if ((tokens[at - 1] ?? " ") === " " && (tokens[at + token.length] ?? " ") === " ") return true;
  }
  return false;
}

/** A conref, or the end of its range. */
export function isReuse(kind: LinkKind): boolean {
  return kind === "reuse" || kind === "range-end";
}

export function reuseLinkOf({ links }: FactNode): Link | undefined {
  for (const link of links) if (link.origin.kind === "reuse") return link;
  return undefined;
}

/** It takes its content from elsewhere, so what is written inside it is only a placeholder. */
export function isPull(node: FactNode): boolean {
  return reuseLinkOf(node) !== undefined && node.shape.properties.conaction === undefined;
}

/** Beside a conkeyref, the file that a conrefend names is only a placeholder, and need not exist. */
export function isPlaceholder(node: FactNode, link: Link, { entry }: Destination): boolean {
  return link.origin.kind === "range-end" && !entry && reuseLinkOf(node)?.key !== undefined;
}

export function contains(outer: Located, inner: Located): boolean {
  return (
    outer.source === inner.source && outer.node.index <= inner.node.index && inner.node.index < outer.node.end
  );
}

/** The elements that `id`, or `topic/id`, names in a file. */
export function elementsNamed(source: Source, fragment: string): Located[] {
  const [first = "", second] = fragment.split("/");
  const owners = second === undefined ? source.owners() : source.topicsNamed(first);
  const topics = second === undefined ? source.topicsNamed(first) : [];
  const nodes =
    topics.length > 0
      ? topics
      : owners.flatMap((owner) => source.elementsOf(owner)?.get(second ?? first) ?? []);
  return nodes.map((node) => ({ source, node }));
}

const outlineOf = ({ kind, rootClass, claimsDita, hasPushes, anchors }: Facts): Outline => ({
  kind,
  rootClass,
  claimsDita,
  hasPushes,
  anchors,
});

let sourceCount = 0;

/**
 * One file on disk. All books share the object, and it is kept across edits. A memo that reads its facts is redone
 * when they change. One that reads only its outline survives most edits.
 */
export class Source {
  readonly id = ++sourceCount;
  readonly folder: string;
  /** By link index: the best outcome in any deliverable. See `OUTCOMES`. */
  outcomes: Uint8Array;
  /** Where its hrefs lead, by link index, according to one state of the file tree. The workspace fills it in. */
  destinations: { foundBy: object; byLink: (Destination | undefined)[] } | undefined;
  private index: IdIndex | undefined;
  private readonly currentFacts: TrackedValue<Facts>;
  private readonly currentOutline: TrackedValue<Outline>;
  private readonly malformedFacts: TrackedValue<Facts | undefined>;

  constructor(
    readonly path: string,
    readonly real: string,
    readonly syntax: Syntax,
    facts: Facts,
    readonly tracker: Tracker,
  ) {
    this.folder = dirname(path);
    this.outcomes = new Uint8Array(facts.linkCount);
    this.currentFacts = new TrackedValue(tracker, facts);
    this.currentOutline = new TrackedValue(tracker, outlineOf(facts));
    this.malformedFacts = new TrackedValue<Facts | undefined>(tracker, undefined);
  }

  get facts(): Facts {
    return this.currentFacts.get();
  }

  get nodes(): readonly FactNode[] {
    return this.facts.nodes;
  }

  get outline(): Outline {
    return this.currentOutline.get();
  }

  get kind(): Facts["kind"] {
    return this.outline.kind;
  }

  /** What is wrong with a half-typed buffer. Meanwhile `facts` are its last good ones, for the sake of other files. */
  get halfTyped(): Facts | undefined {
    return this.malformedFacts.get();
  }

  /** Takes the facts of the file as it now is. */
  renew(facts: Facts, isBuffer: boolean): void {
    const last = this.currentFacts.peek();
    const isHalfTyped = isBuffer && facts.kind === "unreadable" && ["topic", "map"].includes(last.kind);
    this.malformedFacts.set(isHalfTyped ? facts : undefined);
    if (isHalfTyped || facts === last) return;
    this.currentFacts.set(facts);
    this.currentOutline.set(outlineOf(facts), isDeepStrictEqual);
    this.index = undefined;
    this.destinations = undefined;
    this.outcomes = new Uint8Array(facts.linkCount);
  }

  isDita(): boolean {
    const { kind } = this;
    return kind === "topic" || kind === "map";
  }

  /** The elements that have a `conaction`. */
  pushes(): readonly FactNode[] {
    return this.outline.hasPushes
      ? this.facts.reusable.filter(({ shape }) => shape.properties.conaction !== undefined)
      : [];
  }

  /** The nodes directly below `parent`, or those at the top. */
  childrenOf(parent: FactNode | undefined): FactNode[] {
    const children: FactNode[] = [];
    const end = parent?.end ?? this.nodes.length;
    for (
      let node = this.nodes[parent ? parent.index + 1 : 0];
      node && node.index < end;
      node = this.nodes[node.end]
    ) {
      children.push(node);
    }
    return children;
  }

  topicsNamed(id: string): readonly FactNode[] {
    return this.ids().topics.get(id) ?? [];
  }

  /** Whether any id occurs twice where it must be unique, whatever the filters. */
  repeatsAnId(): boolean {
    return this.ids().hasRepeats;
  }

  topicIds(): string[] {
    return [...this.ids().topics.values()].flat().flatMap(({ id }) => id ?? []);
  }

  elementsOf(owner: FactNode): ReadonlyMap<string, readonly FactNode[]> | undefined {
    return this.ids().elements.get(owner);
  }

  /** Every topic or map of the file that has elements with ids. */
  owners(): FactNode[] {
    return [...this.ids().elements.keys()];
  }

  pullsOf(owner: FactNode): readonly FactNode[] {
    return this.ids().pulls.get(owner) ?? [];
  }

  /** Why `filter` removes the node, itself or with an ancestor. Ancestors before the index `from` are left out. */
  exclusionOf(node: FactNode, filter: Filter, from = 0): Exclusion | undefined {
    if (!filter.isActive) return undefined;
    let exclusion: Exclusion | undefined;
    for (
      let current: FactNode | undefined = node;
      current && current.index >= from;
      current = current.parent
    ) {
      exclusion = filter.exclusionOf(current.shape, this.facts) ?? exclusion;
    }
    return exclusion;
  }

  private ids(): IdIndex {
    const { reusable } = this.facts;
    if (this.index) return this.index;
    const index: IdIndex = { topics: new Map(), elements: new Map(), pulls: new Map(), hasRepeats: false };
    let placeholdersEnd = 0;
    for (const node of reusable) {
      if (node.index < placeholdersEnd) continue;
      const { id, shape } = node;
      const owner = shape.part === "topic" ? node : (node.owner ?? node);
      if (id !== undefined) {
        const table = shape.part === "topic" ? index.topics : innerMap(index.elements, owner);
        index.hasRepeats ||= table.has(id);
        append(table, composed(id), node);
      }
      if (!isPull(node)) continue;
      append(index.pulls, owner, node);
      placeholdersEnd = node.end;
    }
    return (this.index = index);
  }
}

export function isBookmap(map: Source | undefined): boolean {
  return hasClass({ class: map?.outline.rootClass ?? "" }, "bookmap/bookmap");
}

export function isMap({ kind, path: file }: Source): boolean {
  return kind === "map" || (kind !== "topic" && extensionOf(file).endsWith("ditamap"));
}
