import type { IDomFacade } from "fontoxpath";

export const ELEMENT = 1;
export const ATTRIBUTE = 2;
export const TEXT = 3;
export const INSTRUCTION = 7;
export const COMMENT = 8;
export const DOCUMENT = 9;

const NONE: TreeNode[] = [];

/** A node of any kind, as XPath sees it. It keeps its place in the source, which no DOM library does. */
export class TreeNode {
  readonly localName: string;
  readonly prefix: string | null;
  namespaceURI: string | null = null;
  data = "";
  children: TreeNode[] = NONE;
  attributes: TreeNode[] = NONE;
  /** The prefixes that are bound at an element. */
  namespaces: ReadonlyMap<string, string> | undefined;
  previous: TreeNode | null = null;
  next: TreeNode | null = null;
  /** The path of the file. It is set only on a document node. */
  file = "";

  constructor(
    readonly nodeType: number,
    readonly nodeName: string,
    readonly offset: number,
    readonly parent: TreeNode | null,
  ) {
    const colon = nodeName.indexOf(":");
    this.localName = nodeName.slice(colon + 1);
    this.prefix = colon < 0 ? null : nodeName.slice(0, colon);
    if (!parent || nodeType === ATTRIBUTE) return;
    if (parent.children === NONE) parent.children = [];
    this.previous = parent.children.at(-1) ?? null;
    if (this.previous) this.previous.next = this;
    parent.children.push(this);
  }

  get name(): string {
    return this.nodeName;
  }

  get target(): string {
    return this.nodeName;
  }

  get value(): string {
    return this.data;
  }

  get(attribute: string): string | undefined {
    return this.attributes.find(({ nodeName }) => nodeName === attribute)?.data;
  }

  elements(): TreeNode[] {
    return this.children.filter(({ nodeType }) => nodeType === ELEMENT);
  }

  root(): TreeNode {
    return this.parent?.root() ?? this;
  }

  /** This node and all below it, in document order and without attributes. */
  descendants(all: TreeNode[] = []): TreeNode[] {
    all.push(this);
    for (const child of this.children) child.descendants(all);
    return all;
  }
}

const own = (node: unknown): TreeNode => node as TreeNode;

export const FACADE: IDomFacade = {
  getAllAttributes: (node) => own(node).attributes,
  getAttribute: (node, name) => own(node).get(name) ?? null,
  getChildNodes: (node) => own(node).children,
  getData: (node) => own(node).data,
  getFirstChild: (node) => own(node).children[0] ?? null,
  getLastChild: (node) => own(node).children.at(-1) ?? null,
  getNextSibling: (node) => own(node).next,
  getParentNode: (node) => own(node).parent,
  getPreviousSibling: (node) => own(node).previous,
};
