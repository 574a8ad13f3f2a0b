import type { FactNode } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import { isFound, type Lookup } from "../model/lead.js";
import type { Context } from "../model/place.js";
import { hasClass, isPull, type Located, type Source } from "../model/source.js";
import type { Pulled } from "../model/trail.js";
import { Arrivals, idsLinkedBy } from "./arrivals.js";

export type PullFinder = (pull: Located, context: Context, topic: Located) => Pulled | "unknown" | undefined;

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

/** A replaced element keeps its own id, unless its replacement brings one. */
function isReplaced(node: FactNode, replaced: Pushes["replaced"]): boolean {
  if (replaced.get(node)?.node.id !== undefined) return true;
  for (let above = node.parent; above; above = above.parent) if (replaced.has(above)) return true;
  return false;
}

/** What is pushed into one file. */
export interface Pushes {
  /** Each element that a push names, with the content that goes there. */
  targets: Map<FactNode, Located[]>;
  /** The elements that a push replaces, each with its replacement. */
  replaced: Map<FactNode, Located>;
  /** The same content, by the topic that receives it. */
  byTopic: Map<FactNode, Located[]>;
}

/** Finds topics and elements as they stand after filtering and reuse. */
export class IdFinder {
  readonly pushes = new Map<Source, Pushes>();
  /** Told of each file whose pushes are asked for. */
  onAsked: ((source: Source) => void) | undefined;
  private readonly arrivals = new Map<Context, Map<FactNode, Arrivals>>();

  constructor(private readonly findPulled: PullFinder) {}

  addPush({ source, node }: Located, content: Located, replaces: boolean): void {
    const { targets, replaced, byTopic } = getOrCreate(this.pushes, source, () => ({
      targets: new Map<FactNode, Located[]>(),
      replaced: new Map<FactNode, Located>(),
      byTopic: new Map<FactNode, Located[]>(),
    }));
    append(targets, node, content);
    if (replaces && !replaced.has(node)) replaced.set(node, content);
    if (node.owner) append(byTopic, node.owner, content);
    this.forget();
  }

  pushesInto(source: Source): Pushes | undefined {
    this.onAsked?.(source);
    return this.pushes.get(source);
  }

  /** For when the key spaces have changed, and before each walk, which must ask its own questions. */
  forget(): void {
    if (this.arrivals.size > 0) this.arrivals.clear();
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
    // For a conref, DITA-OT counts a nested topic among its parent's elements.
    if (forReuse && written.length === 0)
      written = owner.source.topicsNamed(id).filter((node) => node.owner === owner.node);
    const replaced = forReuse ? undefined : this.pushesInto(owner.source)?.replaced;
    if (replaced) written = written.filter((node) => !isReplaced(node, replaced));
    const lookup = find(owner.source, written, context, forReuse);
    if (isFound(lookup)) return lookup;
    const { elements, isComplete } = this.arrivalsIn(owner, context);
    const arrived = elements.get(id) ?? (isComplete ? "missing" : "unknown");
    return isFound(arrived) || lookup === "missing" ? arrived : lookup;
  }

  /** Whether a link in the topic's file, or in what the topic pulls, names the id. */
  isLinkedFrom(owner: Located, id: string, context: Context): boolean {
    const { source } = owner;
    const isNaming = (node: FactNode): boolean =>
      idsLinkedBy(node).includes(id) && !source.exclusionOf(node, context.filter);
    return source.nodes.some(isNaming) || this.arrivalsIn(owner, context).linked.has(id);
  }

  /** An element that pulls another has that one's title. Where that cannot be known, it counts as having one. */
  hasLabel(element: Located, topic: Located, context: Context): boolean {
    if (!isPull(element.node)) return element.node.shape.label !== undefined;
    const seen = new Set<FactNode>();
    let at = element;
    while (isPull(at.node) && !seen.has(at.node)) {
      seen.add(at.node);
      const pulled = this.findPulled(at, context, topic);
      if (typeof pulled !== "object") return true;
      at = { source: pulled.source, node: pulled.first };
    }
    // A list item is numbered by the list that it lands in.
    return (hasClass(element.node.shape, "topic/li") ? element : at).node.shape.label !== undefined;
  }

  private arrivalsIn(owner: Located, context: Context): Arrivals {
    const known = getOrCreate(this.arrivals, context, () => new Map<FactNode, Arrivals>());
    let arrivals = known.get(owner.node);
    if (arrivals) return arrivals;
    // Stored before it is filled, so that a conref which looks into its own topic ends.
    known.set(owner.node, (arrivals = new Arrivals(context.filter)));
    const { source } = owner;
    for (const node of source.pullsOf(owner.node))
      arrivals.pulls.set(node, {
        source,
        exclusion: source.exclusionOf(node, context.filter),
        hiddenIn: node.shape.hiddenIn,
      });
    for (const { source: from, node } of this.pushesInto(source)?.byTopic.get(owner.node) ?? [])
      arrivals.add({ source: from, first: node, last: node }, undefined);
    for (const [node, pull] of arrivals.pulls) {
      const pulled = this.findPulled({ source: pull.source, node }, context, owner);
      if (pulled === "unknown") arrivals.isComplete &&= pull.exclusion !== undefined;
      else if (pulled) arrivals.add(pulled, pull);
    }
    return arrivals;
  }
}
