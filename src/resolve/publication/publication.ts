import type { Build } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import type { Absence, Edge } from "../model/edge.js";
import type { Copy } from "../model/lead.js";
import type { Context, MapEntry, Page } from "../model/place.js";
import type { Located, Source } from "../model/source.js";
import { holds } from "./chunks.js";
import { copyNames, copyToOf, type Naming, newNameOf } from "./names.js";

export type Standing = "published" | Absence | Exclusion;

/** A link's question about a topic. */
export interface Query {
  file: Source;
  topic: FactNode | undefined;
  /** The name that it asks for, if not the file's own. */
  name: string | undefined;
  /** The filter of the branch that asks, and the key definitions that it asks through. */
  filter: Filter;
  definitions: MapEntry[] | undefined;
}

/** What a book publishes, and under which names. Topics are known by their real paths. */
export class Publication {
  readonly pages = new Map<string, Page[]>();
  /** A map could not be read, so a topic that seems left out may be in it. */
  isIncomplete = false;
  private readonly contexts = new Map<string, Set<Context>>();
  /** The context of the first entry that names each file, in any role. */
  private readonly homes = new Map<string, Context>();
  /** The contexts in which a branch renames each file. */
  private readonly renamings = new Map<string, Context[]>();
  private readonly inReltables = new Map<string, { topic: Source; context: Context }>();
  private readonly exclusions = new Map<string, Map<Filter, Exclusion>>();
  private readonly copies = new Map<string, Copy>();

  constructor(private readonly build: Build) {}

  /** `edge` is the entry's own. `context` is that of the topic, which for a relationship table's key is where the key is defined. */
  add(entry: MapEntry, { definitions, destination, element }: Edge, topic: Source, context: Context): void {
    for (const name of copyNames(entry, topic.path)) this.addCopy(name, topic, context);
    getOrCreate(this.homes, topic.real, () => context);
    if (entry.prefix + entry.suffix !== "" && !definitions) append(this.renamings, topic.real, context);
    if (entry.isResourceOnly) return;
    if (entry.inReltable) {
      getOrCreate(this.inReltables, topic.real, () => ({ topic, context }));
      return;
    }
    // DITA-OT renames a branch before it resolves keys, so a topicref that has only a key keeps its topic's name.
    const keepsName = definitions && !copyToOf(entry) && this.build.processor === "dita-ot";
    const naming = [...(keepsName ? [] : [entry]), ...(definitions ?? [])].find((each) =>
      newNameOf(each, topic.path),
    );
    const named = destination?.entry ? undefined : destination?.wanted;
    append(this.pages, topic.real, {
      entry,
      topic,
      selected: destination?.uri.fragment && element?.node.shape.part === "topic" ? element.node : undefined,
      renamedTo: naming ? newNameOf(naming, topic.path) : named,
      followsBranch: naming !== undefined && copyToOf(naming) === undefined,
    });
    getOrCreate(this.contexts, topic.real, () => new Set<Context>()).add(context);
  }

  /** A heading that is chunked becomes a topic, whose address is its `copy-to`. */
  addHeading(entry: MapEntry): void {
    const name = copyToOf(entry);
    if (name && entry.combinedBy?.entry === entry) this.addCopy(name, undefined, entry.context);
  }

  exclude(naming: Naming & { context: Context }, topic: Source, exclusion: Exclusion): void {
    const byFilter = getOrCreate(this.exclusions, topic.real, () => new Map<Filter, Exclusion>());
    getOrCreate(byFilter, naming.context.filter, () => exclusion);
    for (const name of copyNames(naming, topic.path))
      getOrCreate(this.copies, name, () => ({ source: topic, contexts: new Set<Context>(), exclusion }));
  }

  /** The exclusion of some topic, if the filter removed any. */
  anyExclusion(): Exclusion | undefined {
    const [byFilter] = this.exclusions.values();
    return [...(byFilter?.values() ?? [])][0];
  }

  /** HTML output has a page for a topic that only a relationship table names, though no navigation leads to it. */
  *onlyInReltables(): Generator<{ topic: Source; context: Context }> {
    for (const [real, use] of this.inReltables)
      if (!this.pages.has(real) && !this.exclusions.has(real)) yield use;
  }

  drops({ source, node }: Located): boolean {
    return this.pages.get(source.real)?.every((page) => !holds(page, node, this.build)) ?? false;
  }

  standingOf(query: Query): Standing {
    const { file, topic, filter } = query;
    const pages = this.pages.get(file.real) ?? [];
    if (pages.some((page) => answers(page, query) && (!topic || holds(page, topic, this.build))))
      return "published";
    if (pages.some((page) => answers(page, query))) return "unselected";
    const exclusions = [...(this.exclusions.get(file.real) ?? [])];
    const [, ofOwnBranch] = exclusions.find(([other]) => other.global && filter.isWithin(other)) ?? [];
    if (pages.length > 0) return ofOwnBranch ?? "renamed";
    if (exclusions[0]) return ofOwnBranch ?? exclusions[0][1];
    if (this.inReltables.has(file.real)) return "reltable-only";
    return this.homes.has(file.real) ? "resource-only" : "absent";
  }

  contextsOf({ real }: Source): ReadonlySet<Context> | undefined {
    return this.contexts.get(real);
  }

  homeOf({ real }: Source): Context | undefined {
    return this.homes.get(real);
  }

  /** The copy of a file that an address finds under `filter`: that of the same branch, or else the first to keep its name. */
  lendingContext({ real }: Source, filter: Filter): Context | undefined {
    const renamed = this.renamings.get(real) ?? [];
    const home = this.homes.get(real);
    return (
      renamed.find((each) => filter.isWithin(each.filter)) ??
      (home && renamed.includes(home) ? undefined : home)
    );
  }

  copyNamed(file: string): Copy | undefined {
    return this.copies.get(file);
  }

  private addCopy(name: string, source: Source | undefined, context: Context): void {
    const copy = getOrCreate(this.copies, name, () => ({
      source,
      contexts: new Set<Context>(),
      exclusion: undefined,
    }));
    copy.contexts.add(context);
    copy.exclusion = undefined;
  }
}

/** Whether a link means this page: by its name, by its key, or because both lie in the branch that renames it. */
function answers(
  { entry, renamedTo, followsBranch, topic }: Page,
  { name, filter, definitions }: Query,
): boolean {
  if (renamedTo === name || definitions?.includes(entry)) return true;
  if (name !== undefined && copyNames(entry, topic.path).includes(name)) return true;
  return followsBranch && filter.isWithin(entry.context.filter);
}
