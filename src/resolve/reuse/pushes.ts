import type { FactNode } from "../../harvest/facts.js";
import { append } from "../../support/collections.js";
import type { Filter } from "../model/conditions.js";
import type { Located } from "../model/source.js";

/** An element that a push brings into another topic. */
interface PushedElement extends Located {
  /** The filter that DITA-OT applies to it, which is that of its own file. */
  filter: Filter;
}

const replaces = ({ node }: Located): boolean => node.shape.properties.conaction === "pushreplace";

/** All that a book pushes, by where it lands. */
export class Pushes {
  private readonly byTarget = new Map<FactNode, PushedElement[]>();
  private readonly targetsByTopic = new Map<FactNode, FactNode[]>();

  add(target: FactNode, pushed: PushedElement): void {
    // Only the first push may replace an element.
    if (replaces(pushed) && this.replacementOf(target)) return;
    if (target.owner && !this.byTarget.has(target)) append(this.targetsByTopic, target.owner, target);
    append(this.byTarget, target, pushed);
  }

  at(target: FactNode): readonly PushedElement[] | undefined {
    return this.byTarget.size > 0 ? this.byTarget.get(target) : undefined;
  }

  /** The elements of a topic or map that pushes name. */
  targetsIn(owner: FactNode): readonly FactNode[] {
    return this.targetsByTopic.get(owner) ?? [];
  }

  replacementOf(target: FactNode): PushedElement | undefined {
    return this.at(target)?.find(replaces);
  }

  /** Whether a push takes away the element's id. A replaced element keeps its own, unless the replacement brings one. */
  removesIdOf(node: FactNode): boolean {
    if (this.byTarget.size === 0) return false;
    if (this.replacementOf(node)?.node.id !== undefined) return true;
    for (let above = node.parent; above; above = above.parent) if (this.replacementOf(above)) return true;
    return false;
  }
}
