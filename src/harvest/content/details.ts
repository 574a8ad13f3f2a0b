import { attributeOf, childrenOf, type ScannedText, textOf, type XmlElement } from "../../xml/scan.js";
import { type ElementType, type ElementTypes, valueOf } from "../dita/element-types.js";
import type { Role } from "../dita/roles.js";
import type { Details } from "../facts.js";
import { flawsOf } from "./flaws.js";
import { readIndexTerm } from "./index-terms.js";
import { tableFaultsOf, type TablePart } from "./table-layout.js";

const TABLE_ATTRIBUTES = [
  "cols",
  "relcolwidth",
  "colname",
  "colwidth",
  "namest",
  "nameend",
  "morerows",
  "colspan",
  "rowspan",
];
const REUSE = ["conref", "conkeyref", "conaction"];
const INNER_PARTS: (Role | undefined)[] = ["colspec", "rows", "row", "cell", "step", "stepsection"];

/** Gathers the details of one file's elements. Call `of` in document order, since it looks ahead from each element. */
export class DetailFinder {
  readonly indexTerms = new Set<string>();
  private readonly found = new Map<number, Details>();

  constructor(
    private readonly source: ScannedText,
    private readonly types: ElementTypes,
    private readonly isConditional: (element: XmlElement) => boolean,
  ) {}

  of(element: XmlElement, type: ElementType): Details | undefined {
    if (type.role) this.inspect(element, type, type.role);
    const flaws =
      element.attributes.length > 0 || type.hasCoordinates
        ? flawsOf(element, type, this.source, this.types)
        : undefined;
    if (flaws) this.add(element, { flaws });
    return this.found.size > 0 ? this.found.get(element.index) : undefined;
  }

  private inspect(element: XmlElement, type: ElementType, role: Role): void {
    if (role === "tgroup" || role === "simpletable" || role === "steps") this.inspectStructure(element, role);
    else if (role === "title") this.inspectTitle(element);
    else if (role === "footnote") this.inspectFootnote(element, type);
    else if (role === "index") this.inspectIndexTerm(element, type);
    else if (role === "key text" && element.attributes.length > 0) this.inspectKeyword(element);
  }

  private add({ index }: XmlElement, details: Details): void {
    this.found.set(index, { ...this.found.get(index), ...details });
  }

  private varies(element: XmlElement): boolean {
    return (
      element.attributes.length > 0 &&
      (this.isConditional(element) || REUSE.some((name) => attributeOf(element, name)))
    );
  }

  private partOf(element: XmlElement, all: TablePart<XmlElement>[]): TablePart<XmlElement> {
    const type = this.types.of(element);
    const values: Record<string, string> = type.tokens.has("topic/sthead") ? { head: "" } : {};
    for (const name of element.attributes.length > 0 ? TABLE_ATTRIBUTES : []) {
      const value = valueOf(element, type, name);
      if (value !== undefined) values[name] = value;
    }
    const part = { at: element, role: type.role, values, parts: [] as TablePart<XmlElement>[] };
    all.push(part);
    if (type.role !== "cell" && type.role !== "step")
      for (const child of childrenOf(this.source.elements, element))
        if (INNER_PARTS.includes(this.types.of(child).role)) part.parts.push(this.partOf(child, all));
    return part;
  }

  /** A structure that is sound as it is written, and that no filter or reuse can change, needs no nodes. */
  private inspectStructure(element: XmlElement, role: Role): void {
    const all: TablePart<XmlElement>[] = [];
    const structure = this.partOf(element, all);
    const mayChange =
      role !== "simpletable" && all.some(({ at }) => this.varies(at) || attributeOf(at, "id") !== undefined);
    const isOdd =
      role === "steps"
        ? all.some((part) => part.role === "stepsection")
        : tableFaultsOf(structure).length > 0;
    if (mayChange || isOdd)
      for (const part of all)
        this.add(part.at, { ...(part.role && { role: part.role }), values: part.values });
  }

  /** A topic's title that has no words but those of conditional or keyed phrases. */
  private inspectTitle(title: XmlElement): void {
    const { elements, text } = this.source;
    if (!title.parent || this.types.of(title.parent).part !== "topic" || this.varies(title)) return;
    const phrases = childrenOf(elements, title);
    const own =
      textOf(text, title).replaceAll(" ", "").length -
      phrases.reduce((sum, each) => sum + textOf(text, each).replaceAll(" ", "").length, 0);
    if (own === 0 && phrases.every((each) => this.isConditional(each) || attributeOf(each, "keyref")))
      this.add(title, { role: "title" });
  }

  private inspectFootnote(note: XmlElement, type: ElementType): void {
    if (valueOf(note, type, "id") !== undefined) return this.add(note, { role: "footnote" });
    let above = note.parent;
    while (above && this.types.of(above).role !== "footnote") above = above.parent;
    if (above) this.add(note, { flaws: [{ kind: "nested-footnote" }] });
  }

  /** A conditional keyword that gives a key its text, unless a filter removes it. */
  private inspectKeyword(keyword: XmlElement): void {
    const { parent } = keyword;
    if (!parent || !this.types.of(parent).tokens.has("topic/keywords") || !this.isConditional(keyword))
      return;
    const earlier = childrenOf(this.source.elements, parent).slice(0, keyword.position);
    if (earlier.every((each) => this.types.of(each).role !== "key text" || this.isConditional(each)))
      this.add(keyword, { role: "key text" });
  }

  private inspectIndexTerm(element: XmlElement, type: ElementType): void {
    const { terms, references } = readIndexTerm(element, this.source, this.types);
    for (const term of terms) this.indexTerms.add(term);
    for (const [at, values] of references) this.add(at, { role: "index", values });
    const [start, end] = [valueOf(element, type, "start"), valueOf(element, type, "end")];
    if (start ?? end) this.add(element, { role: "index", values: start ? { start } : { end: end ?? "" } });
  }
}
