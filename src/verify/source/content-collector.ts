import path from "node:path";
import { isOutsideLine, writtenLineOf } from "../../harvest/dita/source-elements.js";
import type { FactNode } from "../../harvest/facts.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import {
  isOfClass,
  type PublishedElement,
  type TextReader,
  type Words,
} from "../../resolve/content/text-reader.js";
import { type Content, idOf } from "../../resolve/model/content.js";
import type { Edge, Fault } from "../../resolve/model/edge.js";
import { hasClass, isPull, isReuse } from "../../resolve/model/source.js";
import { isSeen } from "../../resolve/publication/check-published.js";
import type { PagePart } from "../../resolve/site/pages/page.js";
import type { SourcePlace } from "../comparison.js";
import { lettersOf } from "../text/letters.js";
import type { Reference, Removal, ShownContent } from "./content.js";
import { type ElementKind, elementKindOf } from "./element-kinds.js";
import { PassageWriter, type Treatment } from "./passage-writer.js";
/** The attributes whose values a build may print. */
const PRINTED = [
  "navtitle",
  "title",
  "spectitle",
  "specentry",
  "othertype",
  "alt",
  "href",
  "content",
  "value",
  "year",
];
/** Lines of Markdown that org.lwdita reads as markup: an admonition's opener, and the definition of an abbreviation. */
const MARKDOWN_MARKUP = /^\s*((!!!|\?\?\?\+?) \w|\*\[[^\]]+\]:)/;
const BROKEN: Fault["kind"][] = [
  "missing",
  "fragment",
  "filtered",
  "unpublished",
  "unrendered",
  "misdirected",
];

const placeOf = ({ source, written, content }: PublishedElement): SourcePlace => ({
  source,
  offset: written?.offset ?? content?.node.offset ?? 0,
});

/** Goes through topics or maps as their reader gets them, and sorts their words by whether a build must show them. */
export class ContentCollector {
  isComplete = true;
  private readonly writer = new PassageWriter();
  private readonly pictures: Reference[] = [];
  private readonly links: Reference[] = [];
  private budget: number;
  /** The topic whose nested topics are on other pages. */
  private lone: FactNode | undefined;

  constructor(
    private readonly book: ResolvedBook,
    private readonly reader: TextReader,
  ) {
    this.budget = book.workspace.settings.limits.expansion;
  }

  /** With a `removal`, all of it is excluded. */
  addPart({ source, topic, isAlone, context }: PagePart, removal?: Removal): void {
    const isMap = source.kind === "map";
    const treatment: Treatment = {
      isOptional: isMap,
      role: "body",
      keepsLines: false,
      removal,
      isPhrase: false,
    };
    this.lone = isAlone ? topic : undefined;
    const tops = topic
      ? [this.reader.elementAt({ source, node: topic }, context)]
      : this.reader.read(source, context);
    for (const element of tops) this.add(element, treatment);
  }

  finish(): ShownContent {
    return { ...this.writer.finish(), pictures: this.pictures, links: this.links };
  }

  private add(element: PublishedElement, outer: Treatment): void {
    const { writer } = this;
    const { written, content, exclusion, hiddenIn } = element;
    if (!written || this.budget-- <= 0) return void (this.isComplete = false);
    if (written.name.startsWith("?")) return;
    if (
      this.lone &&
      content?.node.shape.part === "topic" &&
      content.node !== this.lone &&
      !content.inclusion.range
    )
      return;
    if (!isSeen(hiddenIn, this.book.build)) return this.addHidden(element, outer);

    const kind = elementKindOf(written.class);
    if (exclusion && !outer.removal) {
      const at = { ...placeOf(element), attributes: [exclusion.attribute] };
      const topic = element.parent ? undefined : path.basename(element.source.path);
      const removal = { at, exclusion, ...(topic && element.source.kind === "topic" && { topic }) };
      return writer.aside(() => this.add(element, { ...outer, removal, isPhrase: kind.isInline }));
    }
    const isOptional = outer.isOptional || kind.isOptional || this.mayBeLeftOut(element, kind);
    const treatment: Treatment = {
      isOptional,
      role: outer.role === "body" ? (kind.role ?? "body") : outer.role,
      keepsLines: outer.keepsLines || kind.keepsLines,
      removal: outer.removal,
      isPhrase: kind.isInline && (outer.isPhrase || element.source.kind === "map"),
    };
    const isCut = !kind.isInline || isOptional !== outer.isOptional;
    if (isCut) writer.cut();
    if (!outer.removal)
      for (const name of PRINTED) if (written.attributes[name]) writer.addOptional(written.attributes[name]);
    if (content?.node.links.length) this.addReferences(element, content, kind, treatment);
    else this.addChildren(element, treatment);
    if (isCut) writer.cut();
  }

  private addChildren(element: PublishedElement, treatment: Treatment): void {
    for (const child of this.reader.childrenOf(element))
      if ("text" in child) this.addWords(child, treatment);
      else this.add(child, treatment);
  }

  private addWords({ text, offset, element: { source } }: Words, treatment: Treatment): void {
    const isMarkup = source.syntax !== "xml" && !treatment.keepsLines && MARKDOWN_MARKUP.test(text);
    if (!isMarkup) return this.writer.add({ source, offset, text }, treatment);
    this.writer.cut();
    this.writer.addOptional(text);
  }

  /** An index or a theme may print what the text itself hides. */
  private addHidden(element: PublishedElement, outer: Treatment): void {
    if (element.exclusion ?? outer.removal) return;
    for (const name of PRINTED) this.writer.addOptional(element.written?.attributes[name] ?? "");
    const words = this.reader.wordsOf(element, ({ exclusion }) => exclusion !== undefined);
    this.writer.addOptional(words.map(({ text }) => text).join(""));
    this.addHiddenPictures(element);
  }

  private addHiddenPictures(element: PublishedElement): void {
    if (this.budget-- <= 0) return;
    for (const edge of isOfClass(element, "topic/image") ? this.reader.linksOf(element) : [])
      this.addReference(this.pictures, element, edge, { isOptional: true, removal: undefined });
    for (const part of this.reader.partsOf(element)) this.addHiddenPictures(part);
  }

  private mayBeLeftOut(element: PublishedElement, { rows }: ElementKind): boolean {
    const { content, parent, source } = element;
    if (rows && source.syntax === "xml" && !element.exclusion && !this.hasRows(element, rows)) return true;
    if (isOfClass(element, "topic/desc")) return parent !== undefined && isOfClass(parent, "topic/xref");
    if (!content) return false;
    const { node, useSite, inclusion } = content;
    // What a push brings is shown where it lands, and what stands in a conref that fails is only a placeholder.
    if (node.shape.properties.conaction) return inclusion.pushedAt === undefined;
    if (isPull(node) && !this.reader.pulledBy(element)) return true;
    if (node.shape.part === "topic") return useSite.use === "stored";
    // A footnote with an id is shown only where a link names it.
    const id = isOfClass(element, "topic/fn") ? idOf(content) : undefined;
    const { topic, context } = useSite;
    return id !== undefined && !(topic && this.reader.resolvers.ids.isLinkedFrom(topic, id, context));
  }

  private hasRows(element: PublishedElement, [token, ...below]: string[]): boolean {
    return (
      token === undefined ||
      this.reader.partsOf(element).some((part) => isOfClass(part, token) && this.hasRows(part, below))
    );
  }

  /** An element with a link: the link itself, and the words that it has or brings. */
  private addReferences(
    element: PublishedElement,
    content: Content,
    kind: ElementKind,
    treatment: Treatment,
  ): void {
    const { writer, reader } = this;
    const { node, source } = content;
    const isKept = !treatment.removal;
    if (["topicref", "ditavalref", "map", "reltable"].includes(node.shape.part)) {
      for (const link of node.links.filter(
        ({ href, origin }) => href !== undefined && !isReuse(origin.kind),
      )) {
        const destination = this.book.workspace.destinationOf(source, node, link);
        this.addReference(this.links, element, { destination, faults: undefined }, treatment);
      }
      return this.addChildren(element, treatment);
    }
    const edges = reader.linksOf(element);
    for (const edge of edges) {
      const isPicture = kind.isPicture && edge.link.origin.kind === "resource";
      this.addReference(isPicture ? this.pictures : this.links, element, edge, treatment);
    }
    const [edge] = edges;
    if (!edge || reader.pulledBy(element)) return this.addChildren(element, treatment);

    const included = reader.includedBy(edge);
    if (included !== undefined)
      return writer.add(
        { ...placeOf(element), text: included, isIncluded: true },
        { ...treatment, keepsLines: true },
      );
    if (kind.isLink) {
      // A build prints a footnote's number in place of the link's text.
      const isFootnote = edge.element && hasClass(edge.element.node.shape, "topic/fn");
      this.addChildren(
        element,
        (isFootnote ?? edge.properties.type === "fn") ? { ...treatment, isOptional: true } : treatment,
      );
      // Brackets in Markdown are a reference only if there is such a key. Otherwise they are meant as text.
      const { key } = edge.link;
      if (
        source.syntax !== "xml" &&
        key &&
        !node.shape.hasContent &&
        edge.faults?.some(({ kind }) => kind === "key")
      )
        writer.add({ ...placeOf(element), text: key }, treatment);
      else if (!node.shape.label || isFootnote) writer.addUnknown(isKept);
    } else if (node.shape.hasContent || !kind.isInline) this.addChildren(element, treatment);
    else this.addKeyText(element, edge, treatment);
  }

  /** Builds agree on the text of a key, but not on what they take from the topic behind it. */
  private addKeyText(element: PublishedElement, { target }: Edge, treatment: Treatment): void {
    const words = this.reader.wordsOf(
      element,
      ({ exclusion, written }) =>
        exclusion !== element.exclusion || (written !== undefined && isOutsideLine(written)),
    );
    const isKeyword = (holder: PublishedElement | undefined): boolean =>
      holder !== undefined &&
      holder !== element &&
      (isOfClass(holder, "topic/keywords") || isOfClass(holder, "map/keytext") || isKeyword(holder.parent));
    if (!treatment.isOptional && (!target?.isDita() || words.some((each) => isKeyword(each.element))))
      return words.forEach((each) => this.addWords(each, treatment));
    this.writer.addUnknown(!treatment.removal);
    if (!treatment.removal) this.writer.addOptional(words.map(({ text }) => text).join(""));
  }

  private addReference(
    references: Reference[],
    element: PublishedElement,
    { destination, faults }: Pick<Edge, "destination" | "faults">,
    { isOptional, removal }: Pick<Treatment, "isOptional" | "removal">,
  ): void {
    if (!destination || (destination.scope !== "local" && /^[a-z][\w+.-]+:/i.test(destination.wanted)))
      return;
    references.push({
      at: { ...placeOf(element), attributes: ["keyref", "href", "data"] },
      destination,
      label:
        element.written && element.source.kind !== "map" ? lettersOf(writtenLineOf(element.written)) : "",
      position: this.writer.passages.length,
      isBroken: faults?.some(({ kind }) => BROKEN.includes(kind)) ?? false,
      isOptional,
      removal,
    });
  }
}
