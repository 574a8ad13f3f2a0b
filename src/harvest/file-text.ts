import type { FactNode, SourceElement } from "./facts.js";

/** All the elements and text of one file, joined to its fact nodes. */
export class FileText {
  readonly elements: SourceElement[] = [];
  private readonly byNode = new Map<FactNode | undefined, SourceElement>();
  private readonly siblings = new Map<FactNode | undefined, SourceElement["children"]>();

  constructor(
    readonly root: SourceElement,
    nodes: readonly FactNode[],
  ) {
    const add = (children: SourceElement["children"]): void => {
      for (const child of children) {
        if ("text" in child) continue;
        this.elements.push(child);
        if (child.node !== undefined) {
          this.byNode.set(nodes[child.node], child);
          this.siblings.set(nodes[child.node], children);
        }
        add(child.children);
      }
    };
    add([root]);
  }

  /** Absent for a node of an earlier state of the file. */
  elementOf(node: FactNode): SourceElement | undefined {
    return this.byNode.get(node);
  }

  /** Two sibling elements, and everything between them. */
  rangeOf(first: FactNode, last: FactNode): SourceElement["children"] | undefined {
    const siblings = this.siblings.get(first);
    const indexOf = (node: FactNode): number => siblings?.indexOf(this.byNode.get(node) ?? this.root) ?? 0;
    return siblings?.slice(indexOf(first), indexOf(last) + 1);
  }
}
