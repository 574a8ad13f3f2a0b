import { append } from "../../support/collections.js";
import { attributeOf, childrenOf, localName, type XmlElement } from "../scan.js";
import type { Defaults } from "./grammar.js";

/** A parsed file of a RELAX NG or XSD grammar. */
export interface SchemaFile {
  file: string;
  elements: XmlElement[];
}

type Loader = (reference: string, from: string) => SchemaFile;

/** An element of a schema, with the file that it stands in. */
interface Part {
  element: XmlElement;
  schema: SchemaFile;
}

const partsIn = ({ element, schema }: Part): Part[] =>
  childrenOf(schema.elements, element).map((child) => ({ element: child, schema }));

/** Both languages reach an element's attributes by following named references, and stop at child elements. */
function collectDefaults(
  declaration: Part,
  referencedBy: (element: XmlElement) => Part[],
  defaultOf: (attribute: XmlElement) => string | undefined,
): Defaults {
  const defaults: Record<string, string> = {};
  const seen = new Set<XmlElement>();
  const visit = (part: Part): void => {
    const { element } = part;
    if (seen.has(element) || (part !== declaration && localName(element) === "element")) return;
    seen.add(element);
    const name =
      localName(element) === "attribute" && (attributeOf(element, "name") ?? attributeOf(element, "ref"));
    const value = name ? defaultOf(element) : undefined;
    if (name && value !== undefined) defaults[name] ??= value;
    [...partsIn(part), ...referencedBy(element)].forEach(visit);
  };
  visit(declaration);
  return defaults;
}

function relaxNgDefaults(shell: Part, load: Loader): (name: string) => Defaults | undefined {
  const defines = new Map<string, Part[]>();
  const loaded = new Set([shell.schema.file]);
  const nameOf = ({ element }: Part): string => attributeOf(element, "name") ?? "";
  const definesIn = (part: Part): Part[] =>
    partsIn(part).flatMap((child) => (localName(child.element) === "div" ? definesIn(child) : [child]));
  const read = (container: Part, overridden: ReadonlySet<string>): void => {
    for (const part of definesIn(container)) {
      const kind = localName(part.element);
      if (kind === "define" && !overridden.has(nameOf(part))) append(defines, nameOf(part), part);
      if (kind !== "include") continue;
      read(part, overridden);
      const schema = load(attributeOf(part.element, "href") ?? "", part.schema.file);
      if (loaded.has(schema.file) || !schema.elements[0]) continue;
      loaded.add(schema.file);
      read({ element: schema.elements[0], schema }, new Set([...overridden, ...definesIn(part).map(nameOf)]));
    }
  };
  read(shell, new Set());

  const declarations = new Map<string, Part>();
  for (const { element: root, schema } of [shell, ...[...defines.values()].flat()]) {
    for (const element of schema.elements.slice(root.index, root.end)) {
      const name = localName(element) === "element" && attributeOf(element, "name");
      if (name && !declarations.has(name)) declarations.set(name, { element, schema });
    }
  }
  const referencedBy = (element: XmlElement): Part[] =>
    localName(element) === "ref" ? (defines.get(attributeOf(element, "name") ?? "") ?? []) : [];
  const defaultOf = ({ attributes }: XmlElement): string | undefined =>
    attributes.find((_, index) => index % 2 === 1 && attributes[index - 1]?.endsWith(":defaultValue"));
  return (name) => {
    const declaration = declarations.get(name);
    return declaration && collectDefaults(declaration, referencedBy, defaultOf);
  };
}

function xsdDefaults(shell: Part, load: Loader): (name: string) => Defaults | undefined {
  // By kind and name. A redefinition is read before the original, so its defaults win.
  const globals = new Map<string, Part[]>();
  const loaded = new Set([shell.schema.file]);
  const read = (container: Part): void => {
    for (const part of partsIn(container)) {
      const kind = localName(part.element);
      const name = attributeOf(part.element, "name");
      if (name) append(globals, `${kind} ${name}`, part);
      if (kind !== "include" && kind !== "redefine" && kind !== "override") continue;
      read(part);
      const schema = load(attributeOf(part.element, "schemaLocation") ?? "", part.schema.file);
      if (loaded.has(schema.file) || !schema.elements[0]) continue;
      loaded.add(schema.file);
      read({ element: schema.elements[0], schema });
    }
  };
  read(shell);

  const referencedBy = (element: XmlElement): Part[] => {
    const kind = localName(element);
    const name = attributeOf(
      element,
      kind === "attributeGroup" ? "ref" : kind === "element" ? "type" : "base",
    );
    return globals.get(`${kind === "attributeGroup" ? kind : "complexType"} ${name ?? ""}`) ?? [];
  };
  const defaultOf = (element: XmlElement): string | undefined =>
    attributeOf(element, "default") ?? attributeOf(element, "fixed");
  return (name) => {
    const declaration = globals.get(`element ${name}`)?.[0];
    return declaration && collectDefaults(declaration, referencedBy, defaultOf);
  };
}

/** Reads the attribute defaults of a RELAX NG or XSD shell. libxml2 cannot compile the first, and is slow at the second. */
export function schemaDefaults(schema: SchemaFile, load: Loader): (name: string) => Defaults | undefined {
  const [element] = schema.elements;
  if (!element) return () => undefined;
  return (localName(element) === "schema" ? xsdDefaults : relaxNgDefaults)({ element, schema }, load);
}
