import type { Origin } from "../../config/settings.js";
import { getOrCreate, innerMap } from "../../support/collections.js";
import { shortened, singleSpaced } from "../../support/words.js";
import type { XmlDocument } from "../../xml/document.js";
import type { XmlEngine } from "../../xml/engine/engine.js";
import type { AttributeDefaults, Grammar } from "../../xml/grammar/grammar.js";
import { ditaVersionOf } from "../../xml/grammar/vocabulary.js";
import { attributeOf, childrenOf, endOf, type XmlElement } from "../../xml/scan.js";
import { matchXPath } from "../../xml/xpath.js";
import { DetailFinder } from "../content/details.js";
import type { Hiding, LabelPart, Overview, Problem } from "../facts.js";
import { FactsWriter } from "../packed-facts.js";
import { attributeValuesIn } from "./attribute-values.js";
import type { DitaSource } from "./dita-source.js";
import { type ElementType, ElementTypes, labelPartOf, valueOf } from "./element-types.js";
import { bitmapLinksOf, lackOf, linksOf, withXPathMatches } from "./links.js";
import { type Ancestor, isStructural, Shapes } from "./shapes.js";
import { sourceElementOf, writtenLineOf } from "./source-elements.js";
import { suppressionOf } from "./suppressions.js";

export interface Extracted {
  overview: Overview;
  writer: FactsWriter;
}

const NOTHING_ABOVE: Ancestor[] = [];
/** Where an element is: in DITA, in a `foreign` element, or in a namespace of its own there. */
const [IN_DITA, IN_FOREIGN, IN_NAMESPACE] = [0, 1, 2];

export class Extractor {
  private readonly types = new Map<Grammar | undefined, Map<string, ElementTypes>>();
  private readonly xpathOrigins: Origin[];

  constructor(
    private readonly origins: readonly Origin[],
    private readonly engine: XmlEngine,
  ) {
    this.xpathOrigins = origins.filter((origin) => origin.select);
  }

  extract(source: DitaSource, withText = false): Extracted {
    const { root, elements } = source;
    const writer = new FactsWriter();
    const rootType = this.typesFor(source, false).of(root);
    const types = this.typesFor(source, rootType.part === "map");
    // <dita> is the one element without a class. It only holds topics.
    const tops = root.name === "dita" && !rootType.class ? childrenOf(elements, root) : [root];
    const unknownTop = tops.find((top) => !["topic", "map"].includes(types.of(top).part));
    if (unknownTop) return { writer, overview: unknownVocabulary(source, unknownTop, types.of(unknownTop)) };

    const shapes = new Shapes(source, types, !source.guessesConditions);
    const details = new DetailFinder(
      source,
      types,
      (element) => shapes.conditionsOf(element, types.of(element)) !== undefined,
    );
    const { problems, nearestNode } = this.writeNodes(source, types, { shapes, details }, writer);
    const nodeOf = ({ index, parent }: XmlElement): number | undefined =>
      nearestNode[index] === (parent ? nearestNode[parent.index] : -1) ? undefined : nearestNode[index];
    const title = elements.slice(0, 40).find((element) => types.of(element).tokens.has("topic/title"));
    const line = title
      ? writtenLineOf(sourceElementOf(title, source, types, nodeOf))
      : attributeOf(root, "title");
    const overview: Overview = {
      kind: rootType.part === "map" ? "map" : "topic",
      rootClass: rootType.class,
      title: shortened(singleSpaced(line ?? ""), 500) || undefined,
      problems,
      attributeValues: attributeValuesIn(elements),
    };
    const suppressions = source.directives.flatMap((directive) => suppressionOf(directive, source) ?? []);
    if (withText) overview.root = sourceElementOf(root, source, types, nodeOf);
    if (details.indexTerms.size > 0) overview.indexTerms = [...details.indexTerms];
    if (source.ditaVersion === "2.0") overview.isDita2 = true;
    if (suppressions.length > 0) overview.suppressions = suppressions;
    if (Object.keys(shapes.conditionBases).length > 0) overview.conditionBases = shapes.conditionBases;
    if (shapes.presumedConditions.size > 0) overview.presumedConditions = [...shapes.presumedConditions];
    return { overview, writer };
  }

  /** The attributes that the elements of a topic or a map have without their being written. */
  defaultsIn({ grammar, named, root }: XmlDocument): (element: XmlElement) => AttributeDefaults {
    const source = { grammar, ditaVersion: ditaVersionOf(named?.identifier ?? "") };
    const { part } = this.typesFor(source, false).of(root);
    if (part !== "topic" && part !== "map" && root.name !== "dita")
      return ({ name }) => grammar?.defaultsOf(name) ?? {};
    const types = this.typesFor(source, part === "map");
    return (element) => types.of(element).defaults;
  }

  private typesFor(
    { grammar, ditaVersion }: Pick<DitaSource, "grammar" | "ditaVersion">,
    inMap: boolean,
  ): ElementTypes {
    const create = (): ElementTypes => new ElementTypes(this.origins, grammar, ditaVersion, inMap);
    return getOrCreate(innerMap(this.types, grammar), `${ditaVersion} ${inMap}`, create);
  }

  private writeNodes(
    source: DitaSource,
    types: ElementTypes,
    { shapes, details: finder }: { shapes: Shapes; details: DetailFinder },
    writer: FactsWriter,
  ): { problems: Problem[]; nearestNode: Int32Array } {
    const { elements } = source;
    const matches =
      this.xpathOrigins.length > 0 && source.text.startsWith("<", source.root.offset)
        ? matchXPath(this.engine, source, this.xpathOrigins, (element) => types.of(element).defaults)
        : undefined;
    const nearestNode = new Int32Array(elements.length);
    const surroundings = new Uint8Array(elements.length);
    const hidings = new Array<Hiding | undefined>(elements.length);
    const labelParts = new Array<LabelPart | undefined>(elements.length);
    const ancestors = new Map<XmlElement, Ancestor>();
    const unknown = new Map<string, Problem>();

    for (const element of elements) {
      const { index, parent: container } = element;
      const parent = (nearestNode[index] = container ? (nearestNode[container.index] ?? -1) : -1);
      const type = types.of(element);
      const around = container ? (surroundings[container.index] ?? IN_DITA) : IN_DITA;
      const isForeign = around !== IN_DITA && isForeignAt(element, type, around, surroundings);
      if (type.holdsForeign && !isForeign) surroundings[index] = IN_FOREIGN;
      const hiddenIn = (hidings[index] = (container && hidings[container.index]) ?? type.hides);
      const labelPart = (labelParts[index] =
        labelPartOf(element, type, types) ?? (container && labelParts[container.index]));
      // Markdown and HTML have no text here, and tables of their own kind.
      const details = isForeign || source.text === "" ? undefined : finder.of(element, type);
      const found = matches?.get(index);
      if (!found && !details && type.inert && element.attributes.length === 0) continue;

      let links = isForeign ? bitmapLinksOf(element) : linksOf(element, type);
      if (isForeign && !found && links.length === 0) continue;
      if (found) links = withXPathMatches(links, found, element);
      const offset = source.sourceOffset(element.offset);
      const hasUnknownHref = !type.class && !isForeign && valueOf(element, type, "href") !== undefined;
      if (hasUnknownHref && !links.some(({ href, origin }) => href && origin.attribute === "href"))
        getOrCreate(unknown, element.name, () => unknownElement(element, offset));
      if (type.part === "topic" || type.part === "map") shapes.learnConditions(element, type);
      const id = isForeign ? undefined : valueOf(element, type, "id");
      const conditions = isForeign ? undefined : shapes.conditionsOf(element, type);
      const lacks = isForeign ? undefined : lackOf(element, type, links);
      const pushes = valueOf(element, type, "conaction") !== undefined;
      const inherits = type.inRelatedLinks || isStructural(type);
      const isPlain = type.part === "content" && !inherits && !conditions && !lacks && !details;
      if (isPlain && links.length === 0 && !id && !pushes) continue;

      const reusable = id !== undefined || pushes || links.some(({ origin }) => origin.kind === "reuse");
      const above =
        inherits && container ? inheritedBy(element, type, elements, types, ancestors) : NOTHING_ABOVE;
      const shape = shapes.of(element, isForeign ? types.foreign(element) : type, {
        conditions,
        reusable,
        hiddenIn,
        labelPart,
        lacks,
        details,
        above,
      });
      if (inherits) ancestors.set(element, { shape, offset, hasLinks: links.length > 0 });
      const among = reusable
        ? { container: (container?.index ?? -1) + 1, position: element.position, run: element.run }
        : undefined;
      const endOffset = source.outlines?.[index]?.end ?? source.sourceOffset(endOf(source.text, element));
      nearestNode[index] = writer.add({ shape, offset, endOffset, parent, id, among, links });
    }
    return { problems: [...unknown.values()], nearestNode };
  }
}

/** DITA may occur inside foreign content, but `<image>` or `<title>` in the SVG namespace is not DITA. */
function isForeignAt(
  element: XmlElement,
  type: ElementType,
  around: number,
  surroundings: Uint8Array,
): boolean {
  const namespace = attributeOf(element, "xmlns");
  const inNamespace = namespace === undefined ? around === IN_NAMESPACE : namespace !== "";
  surroundings[element.index] = inNamespace ? IN_NAMESPACE : IN_FOREIGN;
  return inNamespace || !type.class;
}

/** The parent, and for a cell of a relationship table its column, which ranks between the row and the table. */
function inheritedBy(
  element: XmlElement,
  type: ElementType,
  elements: XmlElement[],
  types: ElementTypes,
  ancestors: Map<XmlElement, Ancestor>,
): Ancestor[] {
  const parent = element.parent && ancestors.get(element.parent);
  if (!parent) return NOTHING_ABOVE;
  const table = element.parent?.parent;
  if (!table || !type.tokens.has("map/relcell")) return [parent];
  const having = (token: string) => (candidate: XmlElement) => types.of(candidate).tokens.has(token);
  let header = elements[table.index + 1];
  while (
    header &&
    header.index < element.index &&
    !having("map/relheader")(header) &&
    !having("map/relrow")(header)
  ) {
    header = elements[header.end];
  }
  const cells = element.parent ? childrenOf(elements, element.parent).filter(having("map/relcell")) : [];
  const spec =
    header && childrenOf(elements, header).filter(having("map/relcolspec"))[cells.indexOf(element)];
  const column = spec && ancestors.get(spec);
  if (!column) return [parent];
  const { properties, inheritedFrom = {} } = parent.shape;
  const rowsOwn = Object.fromEntries(Object.entries(properties).filter(([name]) => !(name in inheritedFrom)));
  return [{ ...parent, shape: { ...parent.shape, properties: rowsOwn } }, column, parent];
}

function unknownVocabulary(source: DitaSource, element: XmlElement, type: ElementType): Overview {
  const message = type.class
    ? `The root element <${element.name}> is neither a topic nor a map, so this is no DITA file. ` +
      `Wrap it in a topic, or if it has a grammar of its own, give that with --catalog.`
    : `No class is known for the root element <${element.name}>, so its links cannot be checked. ` +
      `If it is a DITA specialization, give its catalog with --catalog. If it is not DITA, set format on the link to it.`;
  const offset = source.sourceOffset(element.offset);
  return {
    kind: "foreign",
    problems: [{ rule: "vocabulary-unknown", offset, message, subject: element.name }],
  };
}

function unknownElement({ name }: XmlElement, offset: number): Problem {
  const message = `No class is known for <${name}>, so its href is not checked. Give its grammar's catalog with --catalog.`;
  return { rule: "element-unknown", offset, attribute: "href", message, subject: name };
}
