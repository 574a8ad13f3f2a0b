import { localFile } from "../../../support/paths.js";
import { ELEMENT, TEXT, type TreeNode } from "../xpath/tree.js";

/** The namespaces whose elements mean something here, with the prefix that each has in an element's `kind`. */
const PREFIXES = new Map([
  ["http://purl.oclc.org/dsdl/schematron", ""],
  ["http://www.ascc.net/xml/schematron", ""],
  ["http://www.w3.org/1999/XSL/Transform", "xsl:"],
  ["http://www.w3.org/2001/XInclude", "xi:"],
]);

export const isQuickFix = ({ namespaceURI }: TreeNode): boolean =>
  namespaceURI?.includes("quickfix") ?? false;

/** The file that addresses in an element are relative to, which `xml:base` can change. */
function baseOf(node: TreeNode): string {
  if (!node.parent) return node.file;
  const [outer, base] = [baseOf(node.parent), node.get("xml:base")];
  if (base === undefined) return outer;
  const file = localFile(base, outer);
  if (file === undefined)
    throw new SchemaError("Its xml:base is not local, and the network is never used", node);
  return file;
}

/** A fault that keeps a schema from running. */
export class SchemaError extends Error {
  constructor(
    message: string,
    readonly at: TreeNode,
  ) {
    super(message);
  }
}

/** An element of a schema, read with the parameters of its abstract pattern filled in. */
export class SchemaElement {
  /** `rule`, `xsl:key`, `xi:include`, or empty for an element of any other vocabulary, such as a Quick Fix. */
  readonly kind: string;

  constructor(
    readonly node: TreeNode,
    private readonly parameters: ReadonlyMap<string, string> = new Map(),
  ) {
    const prefix = PREFIXES.get(node.namespaceURI ?? "");
    this.kind = prefix === undefined ? "" : prefix + node.localName;
  }

  get(attribute: string): string | undefined {
    const value = this.node.get(attribute);
    return value && this.filled(value);
  }

  required(attribute: string): string {
    return this.get(attribute) ?? this.fail(`This <${this.node.nodeName}> has no ${attribute}`);
  }

  /** The value of an attribute on this element, or else on the nearest ancestor that has it. */
  inherited(attribute: string): string | undefined {
    const { parent } = this.node;
    return this.get(attribute) ?? (parent ? this.wrap(parent).inherited(attribute) : undefined);
  }

  isAbstract(): boolean {
    return this.get("abstract")?.trim() === "true";
  }

  baseFile(): string {
    return baseOf(this.node);
  }

  /** The element's text and child elements, in order. */
  content(): (string | SchemaElement)[] {
    return this.node.children.flatMap((child) =>
      child.nodeType === TEXT ? this.filled(child.data) : child.nodeType === ELEMENT ? this.wrap(child) : [],
    );
  }

  children(): SchemaElement[] {
    return this.node.elements().map((child) => this.wrap(child));
  }

  /** Wraps another node, keeping this element's parameters. */
  wrap(node: TreeNode): SchemaElement {
    return new SchemaElement(node, this.parameters);
  }

  fail(message: string): never {
    throw new SchemaError(message, this.node);
  }

  /** Parameters are replaced as plain text, inside strings and names too. Where several names fit, the longest wins. */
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
