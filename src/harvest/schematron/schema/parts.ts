import { ELEMENT, TEXT, type TreeNode } from "../xpath/tree.js";

export const SCHEMATRON = ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];
export const XSLT = "http://www.w3.org/1999/XSL/Transform";

/** A fault that keeps a schema from running. */
export class SchemaError extends Error {
  constructor(
    message: string,
    readonly at: TreeNode,
  ) {
    super(message);
  }
}

/** An element of a schema, as it stands once parameters are replaced. */
export class SchemaElement {
  /** `rule`, `xsl:key`, or empty for an element of any other vocabulary, such as a Quick Fix. */
  readonly kind: string;

  constructor(
    readonly node: TreeNode,
    private readonly parameters: ReadonlyMap<string, string> = new Map(),
  ) {
    const { namespaceURI, localName } = node;
    this.kind = SCHEMATRON.includes(namespaceURI ?? "")
      ? localName
      : namespaceURI === XSLT
        ? `xsl:${localName}`
        : "";
  }

  get(attribute: string): string | undefined {
    const value = this.node.get(attribute);
    return value && this.filled(value);
  }

  need(attribute: string): string {
    return this.get(attribute) ?? this.fail(`This <${this.node.nodeName}> has no ${attribute}`);
  }

  /** Its text and its elements, in order. */
  content(): (string | SchemaElement)[] {
    return this.node.children.flatMap((child) =>
      child.nodeType === TEXT
        ? this.filled(child.data)
        : child.nodeType === ELEMENT
          ? this.beside(child)
          : [],
    );
  }

  children(): SchemaElement[] {
    return this.node.elements().map((child) => this.beside(child));
  }

  /** Another element, with the same parameters. */
  beside(node: TreeNode): SchemaElement {
    return new SchemaElement(node, this.parameters);
  }

  fail(message: string): never {
    throw new SchemaError(message, this.node);
  }

  /** A parameter replaces text, in strings and names too. The longest name that fits wins. */
  private filled(text: string): string {
    if (this.parameters.size === 0) return text;
    return text.replace(/\$([\p{L}_][\p{L}\p{N}._-]*)/gu, (whole, word: string) => {
      for (let end = word.length; end > 0; end--) {
        const value = this.parameters.get(word.slice(0, end));
        if (value !== undefined) return value + word.slice(end);
      }
      return whole;
    });
  }
}

export const ofKind = (elements: SchemaElement[], ...kinds: string[]): SchemaElement[] =>
  elements.filter(({ kind }) => kinds.includes(kind));
