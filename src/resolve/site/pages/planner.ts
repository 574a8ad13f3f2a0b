// Cuts a book into pages as DITA-OT does. Each rule here has a book in test/system/toolkit/pages.
import path from "node:path";
import type { FactNode } from "../../../harvest/facts.js";
import { getOrCreate } from "../../../support/collections.js";
import { tokensOf } from "../../../support/words.js";
import type { ResolvedBook } from "../../book/resolved-book.js";
import type { Chunking, Context, MapEntry } from "../../model/place.js";
import { hasClass, type Source } from "../../model/source.js";
import { chunkTokens, splits } from "../../publication/chunks.js";
import { copyToOf, newNameOf } from "../../publication/names.js";
import { copiesIn, isByKey, type TopicCopy, withSuffix } from "./copies.js";
import { firstTopicOf, type PagePart, type PlannedPage } from "./page.js";
import type { Way } from "./ways.js";

function whole(source: Source, context: Context, entry?: MapEntry): PagePart {
  return { source, topic: undefined, isAlone: false, context, entry };
}

const isSelecting = (tokens: string[]): boolean =>
  tokens.includes("select-topic") || tokens.includes("select-branch");

class Planner {
  readonly pages = new Map<string, PlannedPage>();
  private readonly chunks = new Map<Chunking, PlannedPage>();
  private readonly heads = new Map<Chunking, TopicCopy>();
  /** The files that the contents name whole, outside any chunk, and those that the old chunker has cut up. */
  private readonly standing = new Set<string>();
  private readonly consumed = new Set<string>();
  private readonly originals: Set<string>;
  /** A root map's `by-topic` holds for every entry that does not say otherwise. */
  private readonly splitsAll: boolean;
  private headings = 0;

  constructor(
    private readonly graph: ResolvedBook,
    private readonly way: Way,
    private readonly rootMap: Source,
  ) {
    this.splitsAll = graph.chunkings.some((each) => each.node === rootMap.nodes[0] && splits(each));
    const { listed, spares } = copiesIn(graph, way);
    const copies = listed.filter(({ topic, entry }) => !this.isExcluded(topic, entry.context));
    this.originals = new Set(copies.map(({ topic }) => topic.path));
    for (const copy of copies) {
      const { combinedBy } = copy.entry;
      if (combinedBy?.entry === copy.entry) this.heads.set(combinedBy, copy);
      if (!combinedBy && !this.isSplit(copy)) this.standing.add(copy.file);
      if (!combinedBy && this.isSplit(copy) && !way.hasNewChunker) this.consumed.add(copy.file);
    }
    for (const copy of copies) {
      if (copy.entry.combinedBy) this.combine(copy, copy.entry.combinedBy);
      else if (this.isSplit(copy)) this.split(copy);
      else if (!this.consumed.has(copy.file)) this.addWhole(copy);
    }
    this.addUnlisted();
    for (const { file, topic, entry } of spares) this.addSpare(file, topic, entry.context);
    for (const copy of listed) this.addOriginal(copy);
  }

  private isExcluded(source: Source, { filter }: Context, node = source.nodes[0]): boolean {
    return node !== undefined && source.exclusionOf(node, filter) !== undefined;
  }

  private pageAt(file: string, source: Source): PlannedPage {
    return getOrCreate(this.pages, file, () => ({ file, source, parts: [] }));
  }

  /** `file` only stands in for the name that DITA-OT draws. */
  private madeUp(file: string, source: Source): PlannedPage {
    let free = file;
    for (let count = 2; this.pages.has(free); count++) free = withSuffix(file, `-${count}`);
    return Object.assign(this.pageAt(free, source), { doubt: "made-up" as const });
  }

  /** The preprocessing that does the map first leaves some new pages with the names of their working copies. */
  private generated(file: string, source: Source): PlannedPage {
    return this.way.isClassic ? this.pageAt(file, source) : this.madeUp(file, source);
  }

  private addWhole({ file, topic, entry, isShuffled }: TopicCopy): void {
    // A copy never takes the place of another topic.
    if (file !== topic.path && this.originals.has(file)) return;
    const page = this.pageAt(file, topic);
    if (isShuffled) page.doubt = "shuffled";
    page.parts.push(whole(topic, entry.context, entry));
  }

  private addSpare(file: string, source: Source, context: Context): void {
    if (this.pages.has(file) || this.isExcluded(source, context)) return;
    Object.assign(this.pageAt(file, source), { isSpare: true, parts: [whole(source, context)] });
  }

  private addUnlisted(): void {
    const { graph } = this;
    const unlisted = graph.unlisted;
    for (const [source, [filter]] of unlisted.size > 0 ? graph.sources : []) {
      const context = filter && { scope: graph.rootScope, filter };
      if (
        context &&
        unlisted.has(source.real) &&
        source.kind === "topic" &&
        !this.isExcluded(source, context)
      )
        this.pageAt(source.path, source).parts.push(whole(source, context));
    }
  }

  /** A topic that is published only under another name is mostly written under its own too. */
  private addOriginal({ entry, topic, file }: TopicCopy): void {
    if (file === topic.path || isByKey(entry)) return;
    const { filter } = entry.context;
    const isWritten = filter.global ? !this.way.isClassic : copyToOf(entry) && !entry.combinedBy;
    const context = { scope: this.graph.rootScope, filter: filter.global ?? filter };
    if (isWritten) this.addSpare(topic.path, topic, context);
  }

  private tokensOf({ entry }: TopicCopy): string[] {
    return chunkTokens(entry.properties.chunk, this.graph);
  }

  private isSplit(copy: TopicCopy): boolean {
    const { chunk } = copy.entry.properties;
    if (chunk === undefined) return this.splitsAll;
    return (
      !tokensOf(chunk).includes("by-document") && (this.splitsAll || splits({ tokens: this.tokensOf(copy) }))
    );
  }

  /** The new chunker passes over `copy-to`, and the copy is made all the same. */
  private uncopied({ entry, topic, file }: TopicCopy): string {
    return copyToOf(entry) ? (newNameOf({ ...entry, properties: {} }, topic.path) ?? topic.path) : file;
  }

  private split(copy: TopicCopy): void {
    const { topic: source, entry, selected } = copy;
    const { hasNewChunker } = this.way;
    const tokens = this.tokensOf(copy);
    const top = hasNewChunker || tokens.includes("select-document") ? undefined : selected;
    const end = top && !tokens.includes("select-branch") ? top.index + 1 : top?.end;
    const topics = source.nodes
      .slice(top?.index, end)
      .filter((node) => node.shape.part === "topic" && !this.isExcluded(source, entry.context, node));
    const named = (folder: string, { id }: FactNode): string => path.join(folder, `${id ?? ""}.dita`);
    const pageOf = (topic: FactNode): PlannedPage => {
      if (hasNewChunker) {
        const file = this.uncopied(copy);
        const isRoot = !topic.owner && hasClass({ class: source.facts.rootClass ?? "" }, "topic/topic");
        if (!isRoot) return this.pageAt(withSuffix(file, `_${topic.id ?? ""}`), source);
        return this.pageAt(withSuffix(file, this.standing.has(file) ? "_1" : ""), source);
      }
      if (topic !== topics[0]) return this.generated(named(source.folder, topic), source);
      return this.pageAt(copyToOf(entry) ?? named(top ? this.rootMap.folder : source.folder, topic), source);
    };
    for (const topic of topics)
      pageOf(topic).parts.push({ ...whole(source, entry.context, entry), topic, isAlone: true });
    if (hasNewChunker && copyToOf(entry)) this.addSpare(copy.file, source, entry.context);
  }

  private combine(copy: TopicCopy, chunking: Chunking): void {
    const { topic: source, entry, selected, file } = copy;
    const tokens = this.tokensOf(copy);
    const topic = isSelecting(tokens) ? selected : undefined;
    getOrCreate(this.chunks, chunking, () => this.pageOfChunk(chunking)).parts.push({
      ...whole(source, entry.context, entry),
      topic,
      isAlone: topic !== undefined && tokens.includes("select-topic"),
    });
    const isLeftOver = this.way.hasNewChunker
      ? copyToOf(entry) !== undefined && chunking.entry !== entry
      : hasClass(chunking.node.shape, "mapgroup-d/topicgroup");
    if (isLeftOver) this.addSpare(file, source, entry.context);
  }

  private pageOfChunk(chunking: Chunking): PlannedPage {
    const { rootMap, way } = this;
    const head = this.heads.get(chunking);
    if (head) return this.pageOfHead(head);
    const { source, entry, node } = chunking;
    if (node === rootMap.nodes[0])
      return way.hasNewChunker ? this.pageAt(rootMap.path, rootMap) : this.generated(rootMap.path, rootMap);
    const numbered = (): string => path.join(rootMap.folder, `Chunk${++this.headings}.dita`);
    const copy = entry && copyToOf(entry);
    const pageOf = (): PlannedPage => {
      if (way.hasNewChunker) return this.pageAt(numbered(), source);
      if (copy) return this.generated(copy, source);
      return entry && node.id
        ? this.pageAt(path.join(rootMap.folder, `${node.id}.dita`), source)
        : this.madeUp(numbered(), source);
    };
    const page = pageOf();
    const isNamed = !way.hasNewChunker && !page.doubt && node.shape.label !== undefined;
    return Object.assign(page, { heading: { entry, id: isNamed ? path.parse(page.file).name : undefined } });
  }

  private pageOfHead(head: TopicCopy): PlannedPage {
    const { entry, topic, selected } = head;
    if (this.way.hasNewChunker) return this.pageAt(this.uncopied(head), topic);
    const id = isSelecting(this.tokensOf(head)) && !copyToOf(entry) && (selected ?? firstTopicOf(topic))?.id;
    const file = id ? path.join(this.rootMap.folder, `${id}.dita`) : head.file;
    const isTaken = [...this.chunks.values()].some((page) => page.file === file);
    return isTaken ? this.madeUp(file, topic) : this.pageAt(file, topic);
  }
}

export function planPages(graph: ResolvedBook, way: Way): PlannedPage[] {
  return graph.rootMap ? [...new Planner(graph, way, graph.rootMap).pages.values()] : [];
}
