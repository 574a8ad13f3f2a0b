import { dirname } from "node:path";
import type { LinkKind } from "../../config/settings.js";
import type { FactNode, Facts, Link, Shape, Syntax } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import { extensionOf } from "../../support/paths.js";
import { composed } from "../../support/words.js";
import type { Exclusion, Filter } from "./conditions.js";
import type { Destination } from "./destination.js";

export interface Located {
  source: Source;
  node: FactNode;
}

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

/** One file's facts at its place on disk, with the indexes that all deliverables share. */
export class Source {
  readonly folder: string;
  nodes: readonly FactNode[];
  /** By link index. */
  destinations: (Destination | undefined)[];
  /** By link index: the best outcome in any deliverable. See `OUTCOMES`. */
  outcomes: Uint8Array;
  private index: IdIndex | undefined;

  constructor(
    readonly path: string,
    readonly real: string,
    readonly syntax: Syntax,
    public facts: Facts,
  ) {
    this.folder = dirname(path);
    this.nodes = facts.nodes;
    this.destinations = new Array<Destination | undefined>(facts.linkCount);
    this.outcomes = new Uint8Array(facts.linkCount);
  }

  /** Takes the facts of the edited file. Those who hold this source go on holding it. */
  renew(facts: Facts): void {
    const { nodes, destinations, outcomes } = new Source(this.path, this.real, this.syntax, facts);
    Object.assign(this, { facts, nodes, destinations, outcomes, index: undefined });
  }

  isDita(): boolean {
    return this.facts.kind === "topic" || this.facts.kind === "map";
  }

  hasConditions(): boolean {
    return this.facts.hasConditions;
  }

  /** The elements that have a `conaction`. */
  pushes(): readonly FactNode[] {
    return this.facts.hasPushes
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

  private ids(): IdIndex {
    if (this.index) return this.index;
    const index: IdIndex = { topics: new Map(), elements: new Map(), pulls: new Map(), hasRepeats: false };
    let placeholdersEnd = 0;
    for (const node of this.facts.reusable) {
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
  return hasClass({ class: map?.facts.rootClass ?? "" }, "bookmap/bookmap");
}

export function isMap({ facts, path: file }: Source): boolean {
  return facts.kind === "map" || (facts.kind !== "topic" && extensionOf(file).endsWith("ditamap"));
}
