// Cuts a book into pages as DITA-OT does. Each rule here is confirmed by a book in test/system/toolkit/pages.
import path from "node:path";
import type { Profile } from "../../../config/toolkits.js";
import type { FactNode } from "../../../harvest/facts.js";
import { append, getOrCreate } from "../../../support/collections.js";
import { tokensOf } from "../../../support/words.js";
import type { ExpandedMap } from "../../book/expanded-map.js";
import { hasClass, type Source } from "../../model/source.js";
import type { Chunking, Context, MapEntry } from "../../model/use-site.js";
import { chunkTokens, selects, splits, usesNewChunker } from "../../publication/chunks.js";
import { copyToOf, newNameOf, withExtension, withSuffix } from "../../publication/names.js";
import { copiesIn, isByKey, type TopicCopy } from "./copies.js";
import { firstTopicOf, outputExtensionOf, type Page, type PagePart, wholeFile } from "./page.js";

/** The traits of a profile that affect the names of one book's pages. A trait that the book cannot show is false. */
export function namingOf(map: ExpandedMap, profile: Profile): { isClassic: boolean; hasNewChunker: boolean } {
  const hasChunks = map.chunkings.length > 0;
  const hasCopies = map.entries.some(({ context }) => context.filter.global ?? context.scope?.parent);
  return {
    isClassic: (hasChunks || hasCopies) && profile.preprocessing === "classic",
    hasNewChunker:
      hasChunks &&
      (map.rootMap?.facts.isDita2 === true || (profile.newChunkerForDita1 && usesNewChunker(map))),
  };
}

function isExcluded(source: Source, { filter }: Context, node = source.nodes[0]): boolean {
  return node !== undefined && source.exclusionOf(node, filter) !== undefined;
}

class Planner {
  private readonly isClassic: boolean;
  private readonly hasNewChunker: boolean;
  private readonly extension: string;
  /** The pages that claim each name, by the path of the DITA file that DITA-OT would make for them. */
  private readonly claims = new Map<string, Page[]>();
  /** The pages whose names DITA-OT makes up, each with a placeholder for its path. */
  private readonly unnamed: [Page, string][] = [];
  private readonly combinedPages = new Map<Chunking, Page>();
  /** For each combining chunk, the topic that its own topicref names. */
  private readonly heads = new Map<Chunking, TopicCopy>();
  /** The chunks that split, by their entries. That of the root map has no entry. */
  private readonly splitters = new Map<MapEntry | undefined, Chunking>();
  /** The files that get a page as they are, outside any chunk. */
  private readonly wholeFiles = new Set<string>();
  /** The files that are not split, and so keep their names while the chunker runs. */
  private readonly unsplitFiles = new Set<string>();
  private headings = 0;

  constructor(
    private readonly map: ExpandedMap,
    private readonly rootMap: Source,
    profile: Profile,
  ) {
    ({ isClassic: this.isClassic, hasNewChunker: this.hasNewChunker } = namingOf(map, profile));
    this.extension = outputExtensionOf(map.build);
    for (const each of map.chunkings.filter(splits))
      if (each.entry ?? each.node === rootMap.nodes[0]) this.splitters.set(each.entry, each);
  }

  plan(unlisted: PagePart[]): Page[] {
    const { listed, leftovers } = copiesIn(this.map, this.isClassic);
    const copies = listed.filter(({ topic, entry }) => !isExcluded(topic, entry.context));
    const splitFiles = new Set<string>();
    for (const { source } of unlisted) this.unsplitFiles.add(source.path);
    for (const copy of this.map.chunkings.length > 0 ? copies : []) {
      const { combinedBy } = copy.entry;
      if (combinedBy?.entry === copy.entry) this.heads.set(combinedBy, copy);
      if (!combinedBy) (this.splitterOf(copy) ? splitFiles : this.wholeFiles).add(copy.file);
      if (combinedBy ?? !this.splitterOf(copy)) this.unsplitFiles.add(copy.file);
    }
    for (const copy of copies) {
      const splitter = this.splitterOf(copy);
      if (copy.entry.combinedBy) this.combine(copy, copy.entry.combinedBy);
      else if (splitter) this.split(copy, splitter);
      // The old chunker removes a file that it splits, even if another topicref names all of it.
      else if (this.hasNewChunker || !splitFiles.has(copy.file)) this.addWhole(copy);
    }
    for (const part of unlisted)
      if (!isExcluded(part.source, part.context)) this.pageAt(part.source.path, part.source).parts.push(part);
    for (const { file, topic, entry } of leftovers) this.addLeftover(file, topic, entry.context);
    for (const copy of listed) this.addOriginal(copy);
    for (const [page, file] of this.unnamed) {
      let free = file;
      for (let count = 2; this.claims.has(free); count++) free = withSuffix(file, `-${count}`);
      this.claims.set(free, [Object.assign(page, { output: withExtension(free, this.extension) })]);
    }
    return [...this.claims.values()].flat();
  }

  /** Adds a page to those that claim `file`. A topic that has the name as its own comes before any copy. */
  private newPage(file: string, source: Source): Page {
    const page = { output: withExtension(file, this.extension), source, parts: [] };
    if (file === source.path) this.claims.set(file, [page, ...(this.claims.get(file) ?? [])]);
    else append(this.claims, file, page);
    return page;
  }

  /** Uses of one topic under one name share a page. */
  private pageAt(file: string, source: Source): Page {
    return this.claims.get(file)?.find((page) => page.source === source) ?? this.newPage(file, source);
  }

  private madeUp(file: string, source: Source): Page {
    const page: Page = { output: "", source, parts: [], doubt: "made-up" };
    this.unnamed.push([page, file]);
    return page;
  }

  /** Where a chunker sees that the name is in use, it makes up another. */
  private pageUnlessTaken(file: string, source: Source): Page {
    const isTaken =
      (file !== source.path && this.unsplitFiles.has(file)) ||
      this.claims.get(file)?.some((page) => page.source !== source);
    return isTaken ? this.madeUp(file, source) : this.pageAt(file, source);
  }

  /** The map-first preprocessing leaves some new pages with the names of their temporary files. */
  private generated(file: string, source: Source): Page {
    return this.isClassic ? this.pageUnlessTaken(file, source) : this.madeUp(file, source);
  }

  private addWhole({ file, topic, entry, isShuffled }: TopicCopy): void {
    const page = this.pageAt(file, topic);
    if (isShuffled) page.doubt = "shuffled";
    page.parts.push(wholeFile(topic, entry.context, entry));
  }

  private addLeftover(file: string, source: Source, context: Context): void {
    if (isExcluded(source, context)) return;
    const page = this.pageAt(file, source);
    if (page.parts.length === 0)
      Object.assign(page, { isLeftover: true, parts: [wholeFile(source, context)] });
  }

  /** A topic that is published only under another name is often written under its own name too. */
  private addOriginal({ entry, topic, file }: TopicCopy): void {
    if (file === topic.path || isByKey(entry)) return;
    const { filter } = entry.context;
    const isWritten = filter.global ? !this.isClassic : copyToOf(entry) && !entry.combinedBy;
    const context = { scope: this.map.rootScope, filter: filter.global ?? filter };
    if (isWritten) this.addLeftover(topic.path, topic, context);
  }

  private tokensOf({ entry }: TopicCopy): string[] {
    return chunkTokens(entry.properties.chunk, this.map);
  }

  /** A root map's `by-topic` applies to every entry that does not say `by-document`. */
  private splitterOf({ entry }: TopicCopy): Chunking | undefined {
    const splitter = this.splitters.get(entry) ?? this.splitters.get(undefined);
    return splitter && !tokensOf(entry.properties.chunk).includes("by-document") ? splitter : undefined;
  }

  /** The new chunker ignores `copy-to` when it names a page. */
  private uncopied({ entry, topic, file }: TopicCopy): string {
    return copyToOf(entry) ? (newNameOf({ ...entry, properties: {} }, topic.path) ?? topic.path) : file;
  }

  private split(copy: TopicCopy, chunk: Chunking): void {
    const { topic: source, entry, selected } = copy;
    const tokens = this.tokensOf(copy);
    const top = this.hasNewChunker || tokens.includes("select-document") ? undefined : selected;
    const end = top && !tokens.includes("select-branch") ? top.index + 1 : top?.end;
    const topics = source.nodes
      .slice(top?.index, end)
      .filter((node) => node.shape.part === "topic" && !isExcluded(source, entry.context, node));
    const named = (folder: string, { id }: FactNode): string => path.join(folder, `${id ?? ""}.dita`);
    const pageOf = (topic: FactNode): Page => {
      if (this.hasNewChunker) {
        const file = this.uncopied(copy);
        const isRoot = !topic.owner && hasClass({ class: source.facts.rootClass ?? "" }, "topic/topic");
        if (!isRoot) return this.pageAt(withSuffix(file, `_${topic.id ?? ""}`), source);
        return this.pageAt(withSuffix(file, this.wholeFiles.has(file) ? "_1" : ""), source);
      }
      if (topic !== topics[0]) return this.generated(named(source.folder, topic), source);
      const file = copyToOf(entry) ?? named(top ? this.rootMap.folder : source.folder, topic);
      return this.pageUnlessTaken(file, source);
    };
    for (const topic of topics)
      pageOf(topic).parts.push({ source, topic, isAlone: true, context: entry.context, entry, chunk });
    if (this.hasNewChunker && copyToOf(entry)) this.addLeftover(copy.file, source, entry.context);
  }

  private combine(copy: TopicCopy, chunk: Chunking): void {
    const { topic: source, entry, selected, file } = copy;
    const tokens = this.tokensOf(copy);
    const topic = selects({ tokens }) ? selected : undefined;
    const isAlone = topic !== undefined && tokens.includes("select-topic");
    const page = getOrCreate(this.combinedPages, chunk, () => this.pageOfChunk(chunk));
    page.parts.push({ source, topic, isAlone, context: entry.context, entry, chunk });
    const leavesItsFile = this.hasNewChunker
      ? copyToOf(entry) !== undefined && chunk.entry !== entry
      : hasClass(chunk.node.shape, "mapgroup-d/topicgroup");
    if (leavesItsFile) this.addLeftover(file, source, entry.context);
  }

  private pageOfChunk(chunk: Chunking): Page {
    const { rootMap, hasNewChunker } = this;
    const head = this.heads.get(chunk);
    if (head) return this.pageOfHead(head);
    const { source, entry, node } = chunk;
    if (node === rootMap.nodes[0])
      return hasNewChunker ? this.pageAt(rootMap.path, rootMap) : this.generated(rootMap.path, rootMap);
    const numbered = (): string => path.join(rootMap.folder, `Chunk${++this.headings}.dita`);
    const copy = entry && copyToOf(entry);
    const pageOf = (): Page => {
      if (hasNewChunker)
        return this.isClassic ? this.pageUnlessTaken(numbered(), source) : this.pageAt(numbered(), source);
      if (copy) return this.generated(copy, source);
      if (!entry || !node.id) return this.madeUp(numbered(), source);
      const file = path.join(rootMap.folder, `${node.id}.dita`);
      // A heading gets a made-up name if another heading has its name, but overwrites any other page.
      return this.claims.get(file)?.some(({ heading }) => heading)
        ? this.madeUp(file, source)
        : this.pageAt(file, source);
    };
    const page = pageOf();
    const isNamed = !hasNewChunker && !page.doubt && node.shape.label !== undefined;
    return Object.assign(page, {
      heading: { entry, id: isNamed ? path.parse(page.output).name : undefined },
    });
  }

  private pageOfHead(head: TopicCopy): Page {
    const { entry, topic, selected } = head;
    // The new chunker does not notice that another use of the topic has the same name.
    if (this.hasNewChunker) return this.newPage(this.uncopied(head), topic);
    const isSelecting = selects({ tokens: this.tokensOf(head) }) && !copyToOf(entry);
    const id = isSelecting && (selected ?? firstTopicOf(topic))?.id;
    const file = id ? path.join(this.rootMap.folder, `${id}.dita`) : head.file;
    if (this.claims.get(file)?.some(({ parts }) => parts.some(({ chunk }) => chunk)))
      return this.madeUp(file, topic);
    return id && this.isClassic ? this.pageUnlessTaken(file, topic) : this.pageAt(file, topic);
  }
}

/** The pages that a build makes of a book's topics, with every page that claims a name. `unlisted` topics get pages too. */
export function planPages(map: ExpandedMap, profile: Profile, unlisted: PagePart[] = []): Page[] {
  return map.rootMap ? new Planner(map, map.rootMap, profile).plan(unlisted) : [];
}
