// Tells whether a page has the same content in two states of a set, without rendering it.
import type { FactNode, LabelPart } from "../../../harvest/facts.js";
import { append, getOrCreate, innerMap } from "../../../support/collections.js";
import { digest } from "../../../support/files.js";
import { digestOfFile } from "../../../support/stores/file-store.js";
import { textOfFile } from "../../../xml/source-texts.js";
import { isOfClass, type PublishedElement, TextReader } from "../../content/text-reader.js";
import type { Workspace } from "../../files/workspace.js";
import { bindingOf } from "../../keys/key-binding.js";
import type { Edge } from "../../model/edge.js";
import { hasClass, type Located, type Source } from "../../model/source.js";
import type { Context, MapEntry } from "../../model/use-site.js";
import { firstTopicOf, type Page, type PagePart } from "../pages/page.js";
import type { Site } from "../pages/site.js";
import { type Flag, flagsIn, mayMark } from "./flags.js";

/** Whether a file, given by its real path, differs between the two states. */
type Differs = (real: string) => boolean;

/** A link to one of these shows its number. Each is followed by the other classes that affect that number. */
const NUMBERED = [["topic/fig"], ["topic/table"], ["topic/fn"], ["topic/li", "topic/ol", "topic/ul"]];
/** A link shows all that is in one of these. */
const SHOWN_IN_FULL = ["glossentry/glossentry", "topic/title", "topic/dt", "topic/fn"];

/** The elements of Markdown do not hold all that it says, so its text is compared as it is written. */
const isReadAsText = (source: Source, differs: Differs): boolean =>
  source.syntax === "xml" && source.isDita() && differs(source.real);

const keepsSpace = (element: PublishedElement | undefined): boolean =>
  element !== undefined &&
  (isOfClass(element, "topic/pre") || isOfClass(element, "topic/lines") || keepsSpace(element.parent));

/** Words of its own that no filter or conref can take away. */
const hasOwnWords = ({ node: { shape, index, end }, link }: Edge): boolean =>
  end === index + 1 && (link.origin.kind === "link" ? shape.label !== undefined : shape.hasContent);

/** What one signature has gathered so far. */
interface Signature {
  parts: string[];
  /** Set for the content of a page. Text that a link or a key only copies comes without their flags and links. */
  shownFiles?: Set<Source>;
  /** The child elements that are no part of it. */
  skips?: (element: PublishedElement) => boolean;
  /** The ranges that it has pulled, by their first elements. */
  pulled?: Map<FactNode, FactNode>;
}

/**
 * A page's signature names all that it is made of: its own text, and what its conrefs, keys and links bring. In a file
 * that is the same in both states an element is known by its index, so only the text of changed files is loaded.
 */
class Signer {
  private readonly reader: TextReader;
  private readonly flags: Flag[];
  private readonly urls = new Map<Source, string[]>();
  private readonly digests = new Map<string, string>();
  /** The signatures of the text that links and keys copy from an element, by element, context and kind of text. */
  private readonly copied = new Map<FactNode, Map<Context, Map<string, string>>>();

  constructor(
    private readonly site: Site,
    private readonly differs: Differs,
  ) {
    const { graph, pages } = site;
    this.reader = new TextReader(graph, (source) => isReadAsText(source, differs));
    this.flags = [...graph.included.keys()].flatMap((source) => flagsIn(source, graph.workspace.store));
    for (const [url, { parts, doubt }] of pages)
      for (const { source } of parts) append(this.urls, source, doubt === "made-up" ? "" : url);
  }

  of({ source, parts, heading }: Page): string {
    if (source.syntax === "page") return this.ofFile(source.real);
    if (parts.length === 0) return this.ofContents(source);
    const head = heading?.entry ? this.ofMetadata(heading.entry, heading.entry.context) : "";
    return [head, ...new Set(parts.map((part) => this.ofPart(part)))].join("\n");
  }

  private ofContents(rootMap: Source): string {
    const { entries, topicUses, contexts, rootScope, filter } = this.site.graph;
    const topics = new Map([...topicUses.values()].flat().map((use) => [use.entry, use]));
    const depthOf = ({ parent }: MapEntry): number => (parent ? depthOf(parent) + 1 : 0);
    const lines = entries.flatMap((entry) => {
      if (entry.isResourceOnly || entry.inReltable) return [];
      const { topic, selected = topic && firstTopicOf(topic) } = topics.get(entry) ?? {};
      const title =
        topic && selected && this.ofLabel({ source: topic, node: selected }, entry.context, ["title"]);
      const metadata = bindingOf(entry).definitions.map((each) => this.ofMetadata(each, each.context));
      return [depthOf(entry), metadata, title, topic && this.urls.get(topic)].join();
    });
    const [node] = rootMap.nodes;
    return [
      node && this.ofMetadata({ source: rootMap, node }, contexts.of(rootScope, filter)),
      ...lines,
    ].join("\n");
  }

  private ofPart({ source, topic, isAlone, context, entry }: PagePart): string {
    const { reader } = this;
    const shownFiles = new Set<Source>();
    const signature: Signature = { parts: [], shownFiles };
    if (topic && isAlone)
      signature.skips = ({ content }) => content?.node.shape.part === "topic" && !content.inclusion.range;
    for (const element of topic
      ? [reader.elementAt({ source, node: topic }, context)]
      : reader.read(source, context))
      this.add(element, signature);
    const flags = this.flags.filter((flag) => [...shownFiles].some((file) => mayMark(flag, file)));
    // A copy takes its short description from its topicref.
    const metadata = entry?.properties["copy-to"] === undefined ? "" : this.ofMetadata(entry, entry.context);
    return [...signature.parts, ...flags.map((flag) => flag.signature), metadata].join("\n");
  }

  private add(element: PublishedElement, signature: Signature): void {
    if (element.exclusion) return;
    const { parts, shownFiles, skips } = signature;
    shownFiles?.add(element.source);
    parts.push(this.ofTag(element, shownFiles));
    // The same content reads the same a second time, which keeps conrefs from multiplying the work.
    const range = element.content && this.reader.resolvers.content.pullOf(element.content)?.pulled;
    if (range && signature.pulled?.get(range.first) === range.last) {
      parts.push(`again ${[...signature.pulled.keys()].indexOf(range.first)}`);
      return;
    }
    if (range) (signature.pulled ??= new Map()).set(range.first, range.last);

    let text = "";
    const addText = (): void => {
      const isIndentation = /^\s*\n\s*$/.test(text) && !keepsSpace(element);
      if (text) parts.push(JSON.stringify(isIndentation ? "\n" : text.replaceAll("\r\n", "\n")));
      text = "";
    };
    for (const child of this.reader.childrenOf(element)) {
      if ("text" in child) text += child.text;
      else if (!child.exclusion && (range || !skips?.(child))) {
        addText();
        this.add(child, signature);
      }
    }
    // The indentation of a map changes with its topicrefs, which are skipped.
    if (!skips || text.trim()) addText();
    parts.push("end");
  }

  /** An element without its children: its attributes or its index, and what its links bring. */
  private ofTag(element: PublishedElement, shownFiles: Set<Source> | undefined): string {
    const { source, written, content } = element;
    const tag = written
      ? JSON.stringify([written.name, written.class, written.attributes, written.defaults])
      : `${source.real} ${this.ofUnread(source)} ${content?.node.index}`;
    const part = content?.node.shape.part;
    const edges = part === "topicref" || part === "map" ? [] : this.reader.linksOf(element);
    return [tag, ...edges.map((edge) => this.ofLink(edge, shownFiles))].join(" ");
  }

  private ofLink(edge: Edge, shownFiles: Set<Source> | undefined): string {
    const { destination, target, link, faults, definitions = [] } = edge;
    if (!shownFiles && link.origin.kind === "link" && hasOwnWords(edge)) return "";
    for (const { source } of definitions) shownFiles?.add(source);
    const isEmbedded = link.origin.kind !== "link" && !target?.isDita();
    return [
      shownFiles && ((target && this.urls.get(target)) ?? destination?.wanted),
      shownFiles && definitions.length > 0 ? destination?.uri.fragment : "",
      faults?.map(({ kind }) => kind),
      ...definitions.map((each) => this.ofMetadata(each, each.context)),
      isEmbedded && destination?.entry ? this.ofFile(destination.entry.real) : "",
      target?.kind === "topic" ? this.ofTarget(edge, target) : "",
    ].join(" ");
  }

  /** What a link copies: its target's description as a tooltip, and unless it has words, its title or number. */
  private ofTarget(edge: Edge, file: Source): string {
    const { pushes, published } = this.site.graph;
    const node = edge.element?.node ?? firstTopicOf(file);
    if (!node) return "";
    const target = pushes.replacementOf(node) ?? { source: edge.element?.source ?? file, node };
    const takesWords = !hasOwnWords(edge) || hasClass(node.shape, "topic/fn");
    const counted = takesWords ? NUMBERED.find(([token = ""]) => hasClass(node.shape, token)) : undefined;
    // Of several copies of a topic, any may be the one that the link leads to.
    const signatures = [...(published.get(file) ?? [edge.useSite.context])].map(
      (context) =>
        this.ofLabel(target, context, takesWords ? ["title", "description"] : ["description"]) +
        (counted ? this.ofNumber(target.node, file, context, counted) : ""),
    );
    return [...new Set(signatures)].join();
  }

  private ofLabel(target: Located, context: Context, wanted: LabelPart[]): string {
    return this.once(target.node, context, wanted.join(), (signature) => {
      const { reader } = this;
      const element = reader.elementAt(target, context);
      const isGlossaryEntry = isOfClass(element, "glossentry/glossentry");
      const isShownInFull =
        isGlossaryEntry ||
        (wanted.includes("title") && SHOWN_IN_FULL.some((each) => isOfClass(element, each)));
      if (isShownInFull || target.source.syntax !== "xml") return this.add(element, signature);
      // Of its own attributes, or those of what it pulls, only these affect a link.
      for (let each: PublishedElement | undefined = element; each; each = reader.pulledBy(each))
        signature.parts.push(
          each.written
            ? `${each.written.class} ${each.written.attributes.spectitle}`
            : this.ofTag(each, undefined),
        );
      for (const part of reader.partsOf(element))
        if (part.labelPart && wanted.includes(part.labelPart)) this.add(part, signature);
    });
  }

  /** What precedes an element and may count towards its number. Without its file's text, any element may. */
  private ofNumber(target: FactNode, file: Source, context: Context, counted: string[]): string {
    return this.once(target, context, `number in ${file.real}`, ({ parts }) => {
      const reaches = (element: PublishedElement): boolean => {
        const { written, parent, depth, exclusion } = element;
        if (exclusion) return false;
        const isCounted = (each: PublishedElement | undefined): boolean =>
          counted.some((token) => each && isOfClass(each, token));
        if (!written) parts.push(this.ofTag(element, undefined));
        else if (isCounted(element) || (isOfClass(element, "topic/title") && isCounted(parent)))
          parts.push(`${depth} ${written.class}`);
        if (element.content?.node === target) return true;
        return this.reader.childrenOf(element).some((child) => !("text" in child) && reaches(child));
      };
      this.reader.read(file, context).some(reaches);
    });
  }

  /** An element of a map without the topicrefs in it. */
  private ofMetadata(at: Located, context: Context): string {
    return this.once(at.node, context, "metadata", (signature) => {
      signature.skips = ({ content }) => ["topicref", "reltable"].includes(content?.node.shape.part ?? "");
      this.add(this.reader.elementAt(at, context), signature);
    });
  }

  /** Links can copy text in a cycle. The empty signature that is stored first ends it. */
  private once(node: FactNode, context: Context, what: string, sign: (signature: Signature) => void): string {
    const byContext = innerMap(this.copied, node);
    const known = innerMap(byContext, context);
    return getOrCreate(known, what, () => {
      known.set(what, "");
      const signature: Signature = { parts: [] };
      sign(signature);
      return digest(signature.parts.join("\n"));
    });
  }

  private ofFile(real: string): string {
    const { store } = this.site.graph.workspace;
    return this.differs(real) ? getOrCreate(this.digests, real, () => digestOfFile(store, real) ?? "") : "";
  }

  /** A changed file whose elements are not loaded is compared by its entire text. */
  private ofUnread({ real }: Source): string {
    const read = (): string => textOfFile(this.site.graph.workspace.store, real).replaceAll("\r\n", "\n");
    return this.differs(real) ? getOrCreate(this.digests, `text ${real}`, () => digest(read())) : "";
  }
}

/** Loads the text that `signaturesOf` compares. */
export async function loadChangedText(workspace: Workspace, differs: Differs): Promise<void> {
  const { library } = workspace;
  const changed = workspace.allSources().filter((source) => isReadAsText(source, differs));
  await library.withLoaded(() =>
    changed.map(({ path, syntax, facts }) => library.textOf(path, syntax, facts)),
  );
}

/** The signature of each page, by its URL. `common` names what may affect any page. */
export function signaturesOf(site: Site, differs: Differs, common: string): Map<string, string> {
  const signer = new Signer(site, differs);
  return new Map([...site.pages].map(([url, page]) => [url, digest(common + signer.of(page))]));
}
