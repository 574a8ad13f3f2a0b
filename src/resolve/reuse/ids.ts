import type { FactNode } from "../../harvest/facts.js";
import { innerMap } from "../../support/collections.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import { type Content, type ContentTree, idOf, isRangeMiddle, type ResolvedPull } from "../model/content.js";
import { isFound, type Lookup } from "../model/link-steps.js";
import { LimitReached, untilLimit } from "../model/resolution.js";
import { hasClass, isPull, type Located, type Source } from "../model/source.js";
import { type Context, useSiteIn } from "../model/use-site.js";
import type { Pushes } from "./pushes.js";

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

/** The last id in each href or keyref of a cross-reference. */
function idsLinkedBy({ links }: FactNode): string[] {
  return links.flatMap(({ origin, href, key }) =>
    origin.kind === "link" ? (key ?? href ?? "").replace(/.*[/#]/, "") : [],
  );
}

/** A conref that fails, or whose key's file is missing, brings nothing. One that was skipped may bring anything. */
function mayBringAnything({
  edges: [{ outcome, destination, target }],
  pulled,
  stoppedBy,
}: ResolvedPull): boolean {
  if (pulled) return stoppedBy === "limit";
  return outcome !== "checked" && !(outcome === "blocked" && destination !== undefined && !target);
}

/** The ids that conrefs and pushes bring into one topic. */
class ReusedIds {
  readonly elements = new Map<string, Lookup>();
  readonly topics = new Map<string, Lookup>();
  /** The ids that the links in the reused content name. */
  readonly linked = new Set<string>();
  isComplete = true;
  private readonly followed = new Set<FactNode>();

  constructor(private readonly tree: ContentTree) {}

  /** Of a nested topic, only the ids of topics count. */
  add(element: Content, isInNestedTopic = false): void {
    const { source, node, exclusion, hiddenIn, inclusion } = element;
    const isTopic = node.shape.part === "topic";
    const id = inclusion.range && (isTopic || !isInNestedTopic) ? idOf(element) : undefined;
    const table = isTopic ? this.topics : this.elements;
    if (id !== undefined && !isFound(table.get(id) ?? "missing"))
      table.set(
        id,
        exclusion ?? { source, node, reused: { hiddenIn, isRangeMiddle: isRangeMiddle(element) } },
      );
    if (!exclusion) for (const each of idsLinkedBy(node)) this.linked.add(each);
    if (isPull(node) && (isInNestedTopic || this.followed.has(node))) return;
    const pull = this.tree.pullOf(element);
    if (pull) this.followed.add(node);
    if (pull && !exclusion && mayBringAnything(pull)) this.isComplete = false;
    const isNested = isInNestedTopic || (isTopic && !pull && node !== inclusion.range?.first);
    for (const child of this.tree.allChildrenOf(element)) this.add(child, isNested);
  }
}

/** Finds topics and elements as they are after filtering and reuse. */
export class IdFinder {
  private readonly reused = new Map<Context, Map<FactNode, ReusedIds>>();

  constructor(
    private readonly pushes: Pushes,
    /** The tree is made with this finder, so it is asked for later. */
    private readonly tree: () => ContentTree,
  ) {}

  /** For when keys or pushes have been added to the book. */
  forget(): void {
    this.reused.clear();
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
      const { topics, isComplete } = this.reusedIn({ source, node }, context);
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
    if (!forReuse) written = written.filter((node) => !this.pushes.removesIdOf(node));
    const lookup = find(owner.source, written, context, forReuse);
    if (isFound(lookup)) return lookup;
    const { elements, isComplete } = this.reusedIn(owner, context);
    const arrived = elements.get(id) ?? (isComplete ? "missing" : "unknown");
    return isFound(arrived) || lookup === "missing" ? arrived : lookup;
  }

  /** Whether a link in the topic's file, or in what the topic pulls, names the id. */
  isLinkedFrom(owner: Located, id: string, context: Context): boolean {
    const { source } = owner;
    const isNaming = (node: FactNode): boolean =>
      idsLinkedBy(node).includes(id) && !source.exclusionOf(node, context.filter);
    return source.nodes.some(isNaming) || this.reusedIn(owner, context).linked.has(id);
  }

  /** An element that pulls another has that one's title. Where that cannot be known, it counts as having one. */
  hasLabel(element: Located, topic: Located, context: Context): boolean {
    if (!isPull(element.node)) return element.node.shape.label !== undefined;
    const tree = this.tree();
    let last = tree.elementAt(element, useSiteIn(topic.source, context, "structure", topic));
    while (isPull(last.node)) {
      const children = untilLimit(() => tree.allChildrenOf(last));
      const pulled = children instanceof LimitReached ? undefined : children[0];
      if (!pulled) return true;
      last = pulled;
    }
    // A list item is numbered by the list that it lands in.
    return (hasClass(element.node.shape, "topic/li") ? element : last).node.shape.label !== undefined;
  }

  private reusedIn(owner: Located, context: Context): ReusedIds {
    const known = innerMap(this.reused, context);
    const earlier = known.get(owner.node);
    if (earlier) return earlier;
    const { source } = owner;
    const tree = this.tree();
    const useSite = useSiteIn(source, context, "structure", owner);
    const ids = new ReusedIds(tree);
    // It is stored before it is filled, so that a conref which looks into its own topic does not recurse forever.
    known.set(owner.node, ids);
    const limit = untilLimit(() => {
      for (const target of this.pushes.targetsIn(owner.node))
        for (const pushed of tree.pushedAt(target, useSite)) ids.add(pushed);
      for (const node of source.pullsOf(owner.node)) {
        const exclusion = source.exclusionOf(node, context.filter);
        ids.add({ ...tree.elementAt({ source, node }, useSite), exclusion });
      }
    });
    // The limit is reported where that topic is checked.
    if (limit instanceof LimitReached) ids.isComplete = false;
    return ids;
  }
}
