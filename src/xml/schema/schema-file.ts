import { attributeOf, childrenOf, localName, type ScannedText, textOf, type XmlElement } from "../scan.js";

/** A parsed file of a RELAX NG or XSD grammar. */
export interface SchemaFile extends ScannedText {
  file: string;
}

/** Loads a module of a grammar. Gives undefined if it is loaded already, or is a standard module that is missing. */
export type ModuleLoader = (reference: string, from: SchemaPart) => SchemaPart | undefined;

/** An element of a schema, with the file that it stands in. */
export class SchemaPart {
  readonly kind: string;
  private children: SchemaPart[] | undefined;

  constructor(
    readonly element: XmlElement,
    readonly schema: SchemaFile,
  ) {
    this.kind = localName(element);
  }

  get(attribute: string): string | undefined {
    return attributeOf(this.element, attribute)?.trim();
  }

  /** The value of an attribute here, or on the nearest element above. */
  inherited(attribute: string): string | undefined {
    let owner: XmlElement | undefined = this.element;
    while (owner && attributeOf(owner, attribute) === undefined) owner = owner.parent;
    return owner && attributeOf(owner, attribute);
  }

  /** The child elements, except for documentation, which is in another namespace or in `annotation`. */
  parts(): SchemaPart[] {
    const prefix = this.element.name.slice(0, -this.kind.length);
    return (this.children ??= childrenOf(this.schema.elements, this.element)
      .map((child) => new SchemaPart(child, this.schema))
      .filter(
        (part) =>
          part.element.name === prefix + part.kind &&
          part.kind !== "annotation" &&
          [undefined, this.inherited("xmlns")].includes(part.get("xmlns")),
      ));
  }

  text(): string {
    return textOf(this.schema.text, this.element);
  }
}
