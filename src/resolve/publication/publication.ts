import type { Build } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import type { Absence, Edge } from "../model/edge.js";
import type { Copy } from "../model/link-steps.js";
import type { Located, Source } from "../model/source.js";
import type { Context, MapEntry, TopicUse } from "../model/use-site.js";
import { publishesTopic } from "./chunks.js";
import { copyNames, copyToOf, type EntryNaming, newNameOf } from "./names.js";

export type PublicationStatus = "published" | Absence | Exclusion;

/** What a link asks for. */
interface TopicQuery {
  file: Source;
  topic: FactNode | undefined;
  /** The name of the copy that it asks for, if it does not ask for the file itself. */
  name: string | undefined;
  /** The filter of the branch that the link is in. */
  filter: Filter;
  /** The key definitions that the link goes through. */
  definitions: MapEntry[] | undefined;
}

/** Everything that a book's maps say about one topic file. */
interface TopicRecord {
  /** The context of the first entry that names the file, in any role. */
  firstContext?: Context;
  /** The contexts of its uses in the contents. */
  contexts?: Set<Context>;
  /** The contexts in which a branch renames it. */
  renamings?: Context[];
  /** For each filter that removes a topicref to it, the reason. */
  exclusions?: Map<Filter, Exclusion>;
}

/** What a book publishes, and under which names. Topics are known by their real paths. */
export class Publication {
  /** The uses of each topic in the contents. */
  readonly topicUses = new Map<string, TopicUse[]>();
  /** Whether some map could not be read. A topic that seems to be left out may be in that map. */
  isIncomplete = false;
  /** Why the filter removed the first topic that it removed. */
  anyExclusion: Exclusion | undefined;
  private readonly records = new Map<string, TopicRecord>();
  private readonly inReltables = new Map<string, { topic: Source; context: Context }>();
  private readonly copies = new Map<string, Copy>();

  constructor(private readonly build: Build) {}

  /** `context` is the entry's, except for a key in a relationship table, where it is that of the key's definition. */
  add(entry: MapEntry, { definitions, destination, element }: Edge, topic: Source, context: Context): void {
    for (const name of copyNames(entry, topic.path)) this.addCopy(name, topic, context);
    const record = getOrCreate(this.records, topic.real, (): TopicRecord => ({}));
    record.firstContext ??= context;
    if (entry.prefix + entry.suffix !== "" && !definitions) (record.renamings ??= []).push(context);
    if (entry.isResourceOnly) return;
    if (entry.inReltable) {
      getOrCreate(this.inReltables, topic.real, () => ({ topic, context }));
      return;
    }
    // DITA-OT renames a branch before it resolves keys, so a topicref that has only a key keeps its topic's name.
    const keepsName = definitions && !copyToOf(entry) && this.build.processor === "dita-ot";
    const renames = (each: MapEntry): boolean => newNameOf(each, topic.path) !== undefined;
    const naming = !keepsName && renames(entry) ? entry : definitions?.find(renames);
    const named = destination?.entry ? undefined : destination?.wanted;
    append(this.topicUses, topic.real, {
      entry,
      topic,
      selected: destination?.uri.fragment && element?.node.shape.part === "topic" ? element.node : undefined,
      renamedTo: naming ? newNameOf(naming, topic.path) : named,
      followsBranch: naming !== undefined && copyToOf(naming) === undefined,
    });
    (record.contexts ??= new Set()).add(context);
  }

  /** A heading with a combining chunk becomes a topic, and links can name it by its `copy-to`. */
  addHeading(entry: MapEntry): void {
    const name = copyToOf(entry);
    if (name && entry.combinedBy?.entry === entry) this.addCopy(name, undefined, entry.context);
  }

  exclude(naming: EntryNaming & { context: Context }, topic: Source, exclusion: Exclusion): void {
    const record = getOrCreate(this.records, topic.real, (): TopicRecord => ({}));
    const byFilter = (record.exclusions ??= new Map<Filter, Exclusion>());
    if (!byFilter.has(naming.context.filter)) byFilter.set(naming.context.filter, exclusion);
    this.anyExclusion ??= exclusion;
    for (const name of copyNames(naming, topic.path))
      getOrCreate(this.copies, name, () => ({ source: topic, contexts: new Set<Context>(), exclusion }));
  }

  /** HTML output has a page for a topic that only a relationship table names, though no navigation leads to it. */
  *onlyInReltables(): Generator<{ topic: Source; context: Context }> {
    for (const [real, use] of this.inReltables)
      if (!this.topicUses.has(real) && !this.records.get(real)?.exclusions) yield use;
  }

  recordOf(real: string): TopicRecord | undefined {
    return this.records.get(real);
  }

  copyNamed(file: string): Copy | undefined {
    return this.copies.get(file);
  }

  usesOf({ real }: Source): TopicUse[] | undefined {
    return this.topicUses.get(real);
  }

  firstContextOf({ real }: Source): Context | undefined {
    return this.recordOf(real)?.firstContext;
  }

  /** Whether the book has this topic's file, but every use of it selects other topics. */
  drops({ source, node }: Located): boolean {
    return this.usesOf(source)?.every((use) => !publishesTopic(use, node, this.build)) ?? false;
  }

  statusOf(query: TopicQuery): PublicationStatus {
    const { file, topic, filter } = query;
    const record = this.recordOf(file.real);
    const uses = this.usesOf(file) ?? [];
    for (const use of uses)
      if (isTargetOf(use, query) && (!topic || publishesTopic(use, topic, this.build))) return "published";
    if (uses.some((use) => isTargetOf(use, query))) return "unselected";
    const exclusions = [...(record?.exclusions ?? [])];
    const [, ofOwnBranch] = exclusions.find(([other]) => other.global && filter.isWithin(other)) ?? [];
    if (uses.length > 0) return ofOwnBranch ?? "renamed";
    if (exclusions[0]) return ofOwnBranch ?? exclusions[0][1];
    if (this.inReltables.has(file.real)) return "reltable-only";
    return record?.firstContext ? "resource-only" : "absent";
  }

  /** The context in which a conref under `filter` reads a file: that of its own branch, or else the first, unless a branch renames that. */
  conrefContextOf({ real }: Source, filter: Filter): Context | undefined {
    const { renamings, firstContext } = this.recordOf(real) ?? {};
    return (
      renamings?.find((each) => filter.isWithin(each.filter)) ??
      (firstContext && renamings?.includes(firstContext) ? undefined : firstContext)
    );
  }

  private addCopy(name: string, source: Source | undefined, context: Context): void {
    const copy = getOrCreate(this.copies, name, (): Copy => ({ source, contexts: new Set() }));
    copy.contexts.add(context);
    copy.exclusion = undefined;
  }
}

/** Whether a link leads to this use of a topic: by its name, by its key, or because both are in the branch that renames it. */
function isTargetOf(
  { entry, renamedTo, followsBranch, topic }: TopicUse,
  { name, filter, definitions }: TopicQuery,
): boolean {
  if (renamedTo === name || definitions?.includes(entry)) return true;
  if (name !== undefined && copyNames(entry, topic.path).includes(name)) return true;
  return followsBranch && filter.isWithin(entry.context.filter);
}
