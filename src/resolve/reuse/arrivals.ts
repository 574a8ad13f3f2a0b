import type { FactNode, Hiding } from "../../harvest/facts.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import { isFound, type Lookup } from "../model/lead.js";
import { isPull, type Source } from "../model/source.js";
import type { Pulled } from "../model/trail.js";

/** A conref in a topic, and what becomes of all that it brings. */
interface Pulling {
  source: Source;
  exclusion: Exclusion | undefined;
  hiddenIn: Hiding | undefined;
}

/** The last id in each address of a cross-reference. */
export function idsLinkedBy({ links }: FactNode): string[] {
  return links.flatMap(({ origin, href, key }) =>
    origin.kind === "link" ? (key ?? href ?? "").replace(/.*[/#]/, "") : [],
  );
}

/** What conrefs and pushes bring into one topic. */
export class Arrivals {
  readonly elements = new Map<string, Lookup>();
  readonly topics = new Map<string, Lookup>();
  /** The ids that the links among them name. */
  readonly linked = new Set<string>();
  /** The topic's own conrefs, and then those that arrive. */
  readonly pulls = new Map<FactNode, Pulling>();
  isComplete = true;

  constructor(private readonly filter: Filter) {}

  /** Without `by` the content is pushed, and keeps its own id. */
  add({ source, first, last }: Pulled, by: Pulling | undefined): void {
    for (let node: FactNode | undefined = first; node && node.index < last.end;) {
      const exclusion = by?.exclusion ?? source.exclusionOf(node, this.filter, first.index);
      // What hid the content where it is written stays behind.
      const hiddenIn = by?.hiddenIn ?? (first.shape.hiddenIn ? undefined : node.shape.hiddenIn);
      const isTopic = node.shape.part === "topic";
      const isInNestedTopic = node.owner && node.owner.index > first.index;
      const keepsId = !by || (node !== first && node !== last);
      if (node.id !== undefined && keepsId && (isTopic || !isInNestedTopic)) {
        const table = isTopic ? this.topics : this.elements;
        const isRangeMiddle = node !== first && node.container === first.container;
        if (!isFound(table.get(node.id) ?? "missing"))
          table.set(node.id, exclusion ?? { source, node, arrival: { hiddenIn, isRangeMiddle } });
      }
      if (!exclusion) for (const id of idsLinkedBy(node)) this.linked.add(id);
      if (isPull(node) && !isInNestedTopic && !this.pulls.has(node))
        this.pulls.set(node, { source, exclusion, hiddenIn });
      node = source.nodes[isPull(node) ? node.end : node.index + 1];
    }
  }
}
