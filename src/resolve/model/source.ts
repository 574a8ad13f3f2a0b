import { dirname } from "node:path";
import type { LinkKind } from "../../config/settings.js";
import type { FactNode, Facts, Link, Shape, Syntax } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import { extensionOf } from "../../support/paths.js";
import { type Ledger, Question } from "../../support/recall/ledger.js";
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

/** It takes its content from elsewhere, so what stands inside it is only a placeholder. */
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

/**
 * One file at its place on disk, with the indexes that all deliverables share. It outlasts edits, and notes who reads
 * it. Those who ask only what kind of file it is are not disturbed by an edit to its content.
 */
export class Source {
  readonly folder: string;
  /** By link index. */
  destinations: (Destination | undefined)[];
  /** By link index: the best outcome in any deliverable. See `OUTCOMES`. */
  outcomes: Uint8Array;
  private index: IdIndex | undefined;
  private typed: Facts | undefined;
  private questions: Record<"content" | "outline" | "typed", Question> | undefined;

  constructor(
    readonly path: string,
    readonly real: string,
    readonly syntax: Syntax,
    private current: Facts,
    readonly ledger: Ledger,
  ) {
    this.folder = dirname(path);
    this.destinations = new Array<Destination | undefined>(current.linkCount);
    this.outcomes = new Uint8Array(current.linkCount);
  }

  get facts(): Facts {
    if (this.ledger.open) this.note("content");
    return this.current;
  }

  get nodes(): readonly FactNode[] {
    return this.facts.nodes;
  }

  get outline(): Outline {
    if (this.ledger.open) this.note("outline");
    return this.current;
  }

  get kind(): Facts["kind"] {
    return this.outline.kind;
  }

  /** What is wrong with a half-typed buffer. Meanwhile `facts` are its last good ones, for the sake of other files. */
  get halfTyped(): Facts | undefined {
    if (this.ledger.open) this.note("typed");
    return this.typed;
  }

  /** Takes the facts of the file as it now is. */
  renew(facts: Facts, isBuffer: boolean): void {
    const isHalfTyped =
      isBuffer && facts.kind === "unreadable" && ["topic", "map"].includes(this.current.kind);
    if (isHalfTyped ? facts === this.typed : facts === this.current && !this.typed) return;
    this.ledger.advance();
    this.typed = isHalfTyped ? facts : undefined;
    if (isHalfTyped || facts === this.current) return;
    [this.current, this.index, this.outcomes] = [facts, undefined, new Uint8Array(facts.linkCount)];
    this.forgetDestinations();
  }

  forgetDestinations(): void {
    this.destinations = new Array<Destination | undefined>(this.current.linkCount);
  }

  isDita(): boolean {
    const { kind } = this;
    return kind === "topic" || kind === "map";
  }

  hasConditions(): boolean {
    return this.facts.hasConditions;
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

  /** Whether any id stands twice where it must be unique, whatever the filters. */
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

  private note(what: "content" | "outline" | "typed"): void {
    this.questions ??= {
      content: new Question(() => this.current),
      typed: new Question(() => this.typed),
      outline: new Question(() => {
        const { kind, rootClass, claimsDita, hasPushes, anchors } = this.current;
        return JSON.stringify([kind, rootClass, claimsDita, hasPushes, anchors]);
      }),
    };
    this.ledger.note(this.questions[what]);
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
        const table =
          shape.part === "topic"
            ? index.topics
            : getOrCreate(index.elements, owner, () => new Map<string, FactNode[]>());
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
