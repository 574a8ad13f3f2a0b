// Joins the content of a topic, which knows of filters and reuse, with the text of its files.
import { isOutsideLine, signsOf } from "../../harvest/dita/source-elements.js";
import type { FactNode, Hiding, LabelPart, SourceElement, TextRun } from "../../harvest/facts.js";
import type { FileText } from "../../harvest/file-text.js";
import { groupBy } from "../../support/collections.js";
import { singleSpaced } from "../../support/words.js";
import type { ExpandedMap } from "../book/expanded-map.js";
import { includedPartOf } from "../links/included-parts.js";
import type { Exclusion } from "../model/conditions.js";
import type { Content } from "../model/content.js";
import { type Edge, newEdge } from "../model/edge.js";
import { LimitReached, untilLimit } from "../model/resolution.js";
import { hasClass, isPull, isReuse, type Located, type Source } from "../model/source.js";
import { type Context, type MapEntry, useSiteIn } from "../model/use-site.js";
import { isSeen } from "../publication/check-published.js";
import { createResolvers, type Resolvers } from "./resolvers.js";

/** Any element of a topic as it is published. Where a file's text is not loaded, only its fact nodes are elements. */
export interface PublishedElement {
  source: Source;
  /** Absent where the text is not loaded. */
  written: SourceElement | undefined;
  /** Absent for an element that is no fact node. */
  content: Content | undefined;
  /** It may be in another file: a conref, or the reference to a key. */
  parent: PublishedElement | undefined;
  depth: number;
  hiddenIn: Hiding | undefined;
  /** Set if the filter removes it, by itself or with an ancestor. */
  exclusion: Exclusion | undefined;
  /** The part that it plays in the label of its parent. */
  labelPart: LabelPart | undefined;
  /** The fact nodes that lie nearest below it. They are set when its children are first asked for. */
  below: Slots | undefined;
}

/** A run of published text. Its offset is in `element.source`. */
export interface Words extends TextRun {
  element: PublishedElement;
}

/** For each fact node of a file, by its index, what is published at its position: itself, and what is pushed there. */
type Slots = Map<number, Content[]>;
type Test = (element: PublishedElement) => boolean;

/** The classes of the elements that give a key its text, the first choice first. */
const KEY_TEXT = ["map/keytext", "topic/keyword", "topic/term", "map/linktext", "topic/linktext"];
const NAVIGATION_TITLE = ["topic/navtitle", "alternativeTitles-d/navtitle"];

export const isOfClass = ({ written, content }: PublishedElement, token: string): boolean =>
  hasClass(written ?? content?.node.shape ?? { class: "" }, token);

const isElement = (child: PublishedElement | Words): child is PublishedElement => !("text" in child);
const hasWords = (words: Words[]): boolean => words.some(({ text }) => text.trim() !== "");
const isNotInLine: Test = ({ exclusion, written }) =>
  exclusion !== undefined || (written !== undefined && isOutsideLine(written));

/** The fact node at whose position an element is published. */
function slotOf({ node, inclusion: { pushedAt, range } }: Content): FactNode {
  return pushedAt && range?.first === node ? pushedAt : node;
}

/** Whether the element is inside `node`, or in that part of its label. Neither a key's text nor a title can be a part of itself. */
function isInsideNode(element: PublishedElement | undefined, node: FactNode, part?: LabelPart): boolean {
  for (let inner = element; inner; inner = inner.parent)
    if (inner.parent?.content?.node === node && (!part || inner.labelPart === part)) return true;
  return false;
}

/**
 * Gives a topic as its reader gets it, with its words. The text of a file is loaded when it is first asked for, so
 * callers work inside `library.withLoaded`.
 */
export class TextReader {
  readonly resolvers: Resolvers;
  /** How many more elements the current words may come from. Keys in the text of keys multiply as conrefs do. */
  private budget = 0;

  constructor(
    private readonly map: ExpandedMap,
    private readonly wantsTextOf: (source: Source) => boolean = () => true,
  ) {
    this.resolvers = createResolvers(map);
  }

  /** The elements at the top of a file. */
  read(source: Source, context: Context): PublishedElement[] {
    const contents = this.resolvers.content.read(useSiteIn(source, context, "rendered"));
    const root = this.textOf(source)?.root;
    return this.join(source, root && [root], slotsOf(contents), undefined).filter(isElement);
  }

  /** One element of a file by itself, regardless of its ancestors. */
  elementAt({ source, node }: Located, context: Context, parent?: PublishedElement): PublishedElement {
    const useSite = useSiteIn(source, context, "rendered", node.owner && { source, node: node.owner });
    return this.elementOf(this.resolvers.content.elementAt({ source, node }, useSite), parent);
  }

  /** All its children, with those that the filter removes. The children of a conref are what it pulls. */
  childrenOf(element: PublishedElement): (PublishedElement | Words)[] {
    const { source, written, content, depth } = element;
    const { limits } = this.map.workspace.settings;
    // A check reports content that passes a limit. Here the recursion only has to end.
    if (depth > 2 * limits.depth) return [];
    if (!element.below) {
      const children = content ? untilLimit(() => this.contentsOf(content)) : [];
      if (children instanceof LimitReached) return [];
      element.below = slotsOf(children);
    }
    const { pulled, stoppedBy } = content?.pull ?? {};
    if (!pulled) return this.join(source, written?.children, element.below, element);
    if (stoppedBy) return [];
    const range = this.textOf(pulled.source)?.rangeOf(pulled.first, pulled.last);
    return this.join(pulled.source, range, element.below, element);
  }

  /** The child elements that the filter keeps. A conref has those of the element that it pulls. */
  partsOf(element: PublishedElement): PublishedElement[] {
    const pulled = this.pulledBy(element);
    if (pulled) return this.partsOf(pulled);
    return this.childrenOf(element)
      .filter(isElement)
      .filter(({ content }) => !content?.exclusion);
  }

  /** The element that replaces a conref. */
  pulledBy(element: PublishedElement): PublishedElement | undefined {
    const isPulling = element.content && this.resolvers.content.pullOf(element.content)?.pulled;
    return isPulling ? this.childrenOf(element).find(isElement) : undefined;
  }

  /**
   * The words in an element, with the text of its keys. By default they are those that a reader sees. With another
   * `leavesOut`, each run's element tells whether it is hidden, or removed by the filter.
   */
  wordsOf(
    element: PublishedElement,
    leavesOut: Test = ({ exclusion, hiddenIn }) =>
      exclusion !== undefined || !isSeen(hiddenIn, this.map.build),
  ): Words[] {
    return this.withinLimit(() => (leavesOut(element) ? [] : this.wordsIn(element, leavesOut)));
  }

  /** The words of an element as one line, without its footnotes and metadata. */
  lineOf(element: PublishedElement): string {
    return this.asLine(() => this.wordsIn(element, isNotInLine));
  }

  /** The title of a topic, a map, a section or the like. It is empty if there is none. */
  titleOf(at: Located, context: Context): string {
    const { source, node } = at;
    const { title = "" } = source.facts;
    // Most titles have no key, conref or condition. The facts have those, which spares reading most files again.
    const isPlain =
      !isPull(node) && source.childrenOf(node).every(({ shape }) => shape.labelPart !== "title");
    if (node.index === 0 && node.shape.part === "topic" && isPlain && source.syntax === "xml") return title;
    return this.asLine(() => this.titleIn(this.elementAt(at, context), isNotInLine));
  }

  /** The words that a topicref has for the contents. */
  headingOf(entry: MapEntry): string {
    const classes = [...NAVIGATION_TITLE, ...KEY_TEXT];
    const element = this.elementAt(entry, entry.context);
    return this.asLine(() => this.metadataIn(element, classes, isNotInLine));
  }

  /** The words that a key's definitions give to a reference. */
  keyTextOf(definitions: readonly MapEntry[]): string {
    return this.asLine(() => this.definedBy(definitions, undefined, isNotInLine));
  }

  /** Where the links of an element lead, apart from its conref. */
  linksOf({ content }: PublishedElement): Edge[] {
    if (!content) return [];
    const { source, node, useSite } = content;
    return node.links
      .filter(({ origin }) => !isReuse(origin.kind))
      .map((link) => this.resolvers.links.resolve(newEdge(source, node, link, useSite)));
  }

  /** The text that a `coderef` or an `include` brings, if it is one and its file may be read. */
  includedBy({ source, node, destination }: Edge): string | undefined {
    const { shape } = node;
    const isCode = hasClass(shape, "pr-d/coderef");
    if (!destination?.entry || !(isCode || hasClass(shape, "topic/include"))) return undefined;
    const parse = this.textOf(source)?.elementOf(node)?.attributes.parse ?? "text";
    const text =
      isCode || parse === "text" ? this.map.workspace.textOf(destination.entry, source)?.text : undefined;
    return text && includedPartOf(text, destination.uri.fragment ?? "");
  }

  /** DITA-OT pushes before it pulls, so a conref brings what is pushed into its target. */
  private contentsOf(parent: Content): readonly Content[] {
    const { content } = this.resolvers;
    return content.allChildrenOf(parent).flatMap((child) => {
      const { range } = child.inclusion;
      if (!range || child.exclusion || !this.map.pushes.at(child.node)) return child;
      // What is pushed before or after the ends of a range stays outside it.
      const all = content.withPushed(child);
      const own = all.findIndex(
        ({ node }) => !["pushbefore", "pushafter"].includes(node.shape.properties.conaction ?? ""),
      );
      return all.slice(child.node === range.first ? own : 0, child.node === range.last ? own + 1 : undefined);
    });
  }

  private textOf(source: Source): FileText | undefined {
    const { library } = this.map.workspace;
    return this.wantsTextOf(source) ? library.textOf(source.path, source.syntax, source.facts) : undefined;
  }

  /** Puts the published content at the positions of the fact nodes among `children`. */
  private join(
    source: Source,
    children: SourceElement["children"] | undefined,
    slots: Slots,
    parent: PublishedElement | undefined,
  ): (PublishedElement | Words)[] {
    if (!children) return [...slots.values()].flat().map((content) => this.elementOf(content, parent));
    // Text between the elements of a range is in their file, which is not that of the conref.
    const holder = parent && (parent.source === source ? parent : { ...parent, source });
    return children.flatMap((child): (PublishedElement | Words)[] => {
      if ("text" in child) return holder ? [{ ...child, element: holder }] : [];
      if (child.node === undefined)
        return [{ ...newElement(source, child, undefined, parent), below: slots }];
      return (slots.get(child.node) ?? []).map((content) => this.elementOf(content, parent));
    });
  }

  private elementOf(content: Content, parent: PublishedElement | undefined): PublishedElement {
    return newElement(content.source, this.textOf(content.source)?.elementOf(content.node), content, parent);
  }

  private asLine(collect: () => Words[]): string {
    const words = this.withinLimit(collect);
    return singleSpaced(words.map(({ text }) => text).join(""));
  }

  private withinLimit(collect: () => Words[]): Words[] {
    this.budget = this.map.workspace.settings.limits.expansion;
    return collect();
  }

  private wordsIn(element: PublishedElement, leavesOut: Test): Words[] {
    if (this.budget-- <= 0) return [];
    const own = this.childrenOf(element).flatMap((child) =>
      !isElement(child) ? child : leavesOut(child) ? [] : this.wordsIn(child, leavesOut),
    );
    const { written, content } = element;
    if (content?.pull?.pulled) return own;
    const given = content && !content.node.shape.hasContent ? this.givenByKey(element, leavesOut) : [];
    const words = given.length > 0 ? given : own;
    const [before, after = ""] = written ? signsOf(written) : [];
    const sign = (text: string): Words => ({ text, offset: written?.offset ?? 0, element });
    return before ? [sign(before), ...words, sign(after)] : words;
  }

  /** The text of the key that an empty element names, or else the title of what that key leads to. */
  private givenByKey(element: PublishedElement, leavesOut: Test): Words[] {
    const takesText = ({ link: { origin } }: Edge): boolean => origin.kind !== "resource";
    const { definitions = [], element: target } = this.linksOf(element).find(takesText) ?? {};
    const words = this.definedBy(definitions, element, leavesOut);
    const context = definitions.at(-1)?.context;
    if (hasWords(words) || !context || !target || isInsideNode(element, target.node, "title")) return words;
    return this.titleIn(this.elementAt(target, context, element), leavesOut);
  }

  private definedBy(
    definitions: readonly MapEntry[],
    reference: PublishedElement | undefined,
    leavesOut: Test,
  ): Words[] {
    for (const definition of definitions) {
      if (isInsideNode(reference, definition.node)) break;
      const element = this.elementAt(definition, definition.context, reference);
      const words = this.metadataIn(element, [...KEY_TEXT, ...NAVIGATION_TITLE], leavesOut);
      if (hasWords(words)) return words;
    }
    return [];
  }

  /** The words of the first element in a topicref's metadata that has any, or else those of its `navtitle` attribute. */
  private metadataIn(topicref: PublishedElement, classes: string[], leavesOut: Test): Words[] {
    const inside = (parents: PublishedElement[], token: string): PublishedElement[] =>
      parents.filter((parent) => isOfClass(parent, token)).flatMap((parent) => this.partsOf(parent));
    const metadata = inside(this.partsOf(topicref), "map/topicmeta");
    const holders = [...metadata, ...inside(metadata, "topic/keywords")];
    for (const holder of classes.flatMap((token) => holders.filter((each) => isOfClass(each, token)))) {
      const words = this.wordsIn(holder, leavesOut);
      if (hasWords(words)) return words;
    }
    return wordsOfAttribute(topicref, "navtitle");
  }

  private titleIn(element: PublishedElement, leavesOut: Test): Words[] {
    const title = this.partsOf(element).find((part) => isOfClass(part, "topic/title"));
    return title ? this.wordsIn(title, leavesOut) : wordsOfAttribute(element, "title");
  }
}

function slotsOf(contents: readonly Content[]): Slots {
  return groupBy(contents, (content) => slotOf(content).index);
}

function newElement(
  source: Source,
  written: SourceElement | undefined,
  content: Content | undefined,
  parent: PublishedElement | undefined,
): PublishedElement {
  return {
    source,
    written,
    content,
    parent,
    depth: parent ? parent.depth + 1 : 0,
    hiddenIn: parent ? (parent.hiddenIn ?? (written ? written.hides : content?.hiddenIn)) : content?.hiddenIn,
    exclusion: parent?.exclusion ?? content?.exclusion,
    labelPart: content ? slotOf(content).shape.labelPart : written?.labelPart,
    below: undefined,
  };
}

function wordsOfAttribute(element: PublishedElement, name: string): Words[] {
  const { attributes, offset = 0 } = element.written ?? {};
  const text = attributes?.[name];
  return text === undefined ? [] : [{ text, offset, element }];
}
