import type { FactNode } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import { isFound, type Lookup } from "../model/lead.js";
import type { Context } from "../model/place.js";
import { isPull, type Located, type Source } from "../model/source.js";
import type { Pulled } from "../model/trail.js";

export type PullFinder = (pull: Located, context: Context, topic: Located) => Pulled | "unknown" | undefined;

interface Arrivals {
  elements: Map<string, Lookup>;
  topics: Map<string, Lookup>;
  isComplete: boolean;
}

/** Of elements that share an id, the first that survives the filter. */
function survivor(source: Source, nodes: readonly FactNode[], filter: Filter): Lookup {
  let excluded: Exclusion | undefined;
  for (const node of nodes) {
    const exclusion = source.exclusionOf(node, filter);
    if (!exclusion) return { source, node };
    excluded ??= exclusion;
  }
  return excluded ?? "missing";
}

/** A branch's filter applies to content after it is pulled, and not to the file that it is pulled from. */
function find(source: Source, nodes: readonly FactNode[], { filter }: Context, forReuse: boolean): Lookup {
  const lookup = survivor(source, nodes, filter);
  return forReuse && filter.global && !isFound(lookup) ? survivor(source, nodes, filter.global) : lookup;
}

/** Finds topics and elements as they stand after filtering and reuse. */
export class IdFinder {
  /** Elements that a push replaces, each with its replacement. */
  readonly replaced = new Map<FactNode, Located>();
  private readonly pushed = new Map<FactNode, Located[]>();
  private readonly arrivals = new Map<Context, Map<FactNode, Arrivals>>();

  constructor(private readonly findPulled: PullFinder) {}

  addPush(topic: FactNode, content: Located): void {
    append(this.pushed, topic, content);
    this.forget();
  }

  /** For when the key spaces have changed. */
  forget(): void {
    this.arrivals.clear();
  }

  /** Without an id, the first topic, or the root of a map. */
  topic(source: Source, id: string | undefined, context: Context, forReuse = false): Lookup {
    const [first] = source.nodes;
    if (id === undefined) {
      if (first && !first.shape.conditions && first.shape.name !== "dita") return { source, node: first };
      return find(
        source,
        source.childrenOf(first?.shape.name === "dita" ? first : undefined),
        context,
        forReuse,
      );
    }
    let lookup = find(source, source.topicsNamed(id), context, forReuse);
    if (isFound(lookup)) return lookup;
    for (const node of source.facts.reusable) {
      if (node.shape.part !== "topic" || !isPull(node)) continue;
      const { topics, isComplete } = this.arrivalsIn({ source, node }, context);
      const arrived = topics.get(id) ?? (isComplete ? "missing" : "unknown");
      if (isFound(arrived) || lookup === "missing") lookup = arrived;
    }
    return lookup;
  }

  /** A conref is resolved against content that no push has replaced. */
  element(owner: Located, id: string, context: Context, forReuse: boolean): Lookup {
    let written = owner.source.elementsOf(owner.node)?.get(id) ?? [];
    if (this.replaced.size > 0 && !forReuse) written = written.filter((node) => !this.isReplaced(node));
    const lookup = find(owner.source, written, context, forReuse);
    if (isFound(lookup)) return lookup;
    const { elements, isComplete } = this.arrivalsIn(owner, context);
    const arrived = elements.get(id) ?? (isComplete ? "missing" : "unknown");
    return isFound(arrived) || lookup === "missing" ? arrived : lookup;
  }

  /** A replaced element keeps its own id, unless its replacement brings one. */
  private isReplaced(node: FactNode): boolean {
    if (this.replaced.get(node)?.node.id !== undefined) return true;
    for (let above = node.parent; above; above = above.parent) if (this.replaced.has(above)) return true;
    return false;
  }

  private arrivalsIn(owner: Located, context: Context): Arrivals {
    const known = getOrCreate(this.arrivals, context, () => new Map<FactNode, Arrivals>());
    let arrivals = known.get(owner.node);
    if (arrivals) return arrivals;
    // Stored before it is filled, so that a conref which looks into its own topic ends.
    known.set(owner.node, (arrivals = { elements: new Map(), topics: new Map(), isComplete: true }));
    const pulls = new Map<FactNode, { source: Source; exclusion: Exclusion | undefined }>();
    const { source } = owner;
    for (const node of source.pullsOf(owner.node))
      pulls.set(node, { source, exclusion: source.exclusionOf(node, context.filter) });

    const gather = (
      { source: from, first, last }: Pulled,
      above: Exclusion | undefined,
      keepsOwnId: boolean,
    ): void => {
      for (let node: FactNode | undefined = first; node && node.index < last.end;) {
        const exclusion = above ?? from.exclusionOf(node, context.filter, first.index);
        const isTopic = node.shape.part === "topic";
        const isInNestedTopic = node.owner && node.owner.index > first.index;
        if (
          node.id !== undefined &&
          (keepsOwnId || (node !== first && node !== last)) &&
          (isTopic || !isInNestedTopic)
        ) {
          const table = isTopic ? arrivals.topics : arrivals.elements;
          if (!isFound(table.get(node.id) ?? "missing"))
            table.set(node.id, exclusion ?? { source: from, node });
        }
        if (isPull(node) && !isInNestedTopic && !pulls.has(node))
          pulls.set(node, { source: from, exclusion });
        node = from.nodes[isPull(node) ? node.end : node.index + 1];
      }
    };
    for (const { source: from, node } of this.pushed.get(owner.node) ?? []) {
      gather({ source: from, first: node, last: node }, undefined, true);
    }
    for (const [node, { source: from, exclusion }] of pulls) {
      const pulled = this.findPulled({ source: from, node }, context, owner);
      if (pulled === "unknown") arrivals.isComplete &&= exclusion !== undefined;
      else if (pulled) gather(pulled, exclusion, false);
    }
    return arrivals;
  }
}
