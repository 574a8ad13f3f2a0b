import type { Build } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import { getOrCreate } from "../../support/collections.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import type { Absence, Edge } from "../model/edge.js";
import type { Copy } from "../model/lead.js";
import type { Context, MapEntry, TopicUse } from "../model/place.js";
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

/** All that a book does with one topic file. */
export interface Treatment {
  uses: TopicUse[] | undefined;
  /** Those of its pages. */
  contexts: Set<Context> | undefined;
  /** The context of the first entry that names it, in any role. */
  home: Context | undefined;
  /** The contexts in which a branch renames it. */
  renamings: Context[] | undefined;
  isInReltable: boolean;
  exclusions: Map<Filter, Exclusion> | undefined;
}

/** What a book publishes, and under which names. Topics are known by their real paths. */
export class Publication {
  readonly topicUses = new Map<string, TopicUse[]>();
  /** A map could not be read, so a topic that seems left out may be in it. */
  isIncomplete = false;
  /** The exclusion of some topic, if the filter removed any. */
  anyExclusion: Exclusion | undefined;
  private readonly treatments = new Map<string, Treatment>();
  private readonly inReltables = new Map<string, { topic: Source; context: Context }>();
  private readonly copies = new Map<string, Copy>();

  constructor(private readonly build: Build) {}

  /** `edge` is the entry's own. `context` is that of the topic, which for a relationship table's key is where the key is defined. */
  add(entry: MapEntry, { definitions, destination, element }: Edge, topic: Source, context: Context): void {
    for (const name of copyNames(entry, topic.path)) this.addCopy(name, topic, context);
    const treatment = this.treat(topic);
    treatment.home ??= context;
    if (entry.prefix + entry.suffix !== "" && !definitions) (treatment.renamings ??= []).push(context);
    if (entry.isResourceOnly) return;
    if (entry.inReltable) {
      if (!treatment.isInReltable) this.inReltables.set(topic.real, { topic, context });
      treatment.isInReltable = true;
      return;
    }
    // DITA-OT renames a branch before it resolves keys, so a topicref that has only a key keeps its topic's name.
    const keepsName = definitions && !copyToOf(entry) && this.build.processor === "dita-ot";
    const renames = (each: MapEntry): boolean => newNameOf(each, topic.path) !== undefined;
    const naming = !keepsName && renames(entry) ? entry : definitions?.find(renames);
    const named = destination?.entry ? undefined : destination?.wanted;
    if (!treatment.uses) this.topicUses.set(topic.real, (treatment.uses = []));
    treatment.uses.push({
      entry,
      topic,
      selected: destination?.uri.fragment && element?.node.shape.part === "topic" ? element.node : undefined,
      renamedTo: naming ? newNameOf(naming, topic.path) : named,
      followsBranch: naming !== undefined && copyToOf(naming) === undefined,
    });
    (treatment.contexts ??= new Set()).add(context);
  }

  /** A heading that is chunked becomes a topic, whose address is its `copy-to`. */
  addHeading(entry: MapEntry): void {
    const name = copyToOf(entry);
    if (name && entry.combinedBy?.entry === entry) this.addCopy(name, undefined, entry.context);
  }

  exclude(naming: Naming & { context: Context }, topic: Source, exclusion: Exclusion): void {
    const byFilter = (this.treat(topic).exclusions ??= new Map<Filter, Exclusion>());
    if (!byFilter.has(naming.context.filter)) byFilter.set(naming.context.filter, exclusion);
    this.anyExclusion ??= exclusion;
    for (const name of copyNames(naming, topic.path))
      getOrCreate(this.copies, name, () => ({ source: topic, contexts: new Set<Context>(), exclusion }));
  }

  /** HTML output has a page for a topic that only a relationship table names, though no navigation leads to it. */
  *onlyInReltables(): Generator<{ topic: Source; context: Context }> {
    for (const [real, use] of this.inReltables)
      if (!this.topicUses.has(real) && !this.treatments.get(real)?.exclusions) yield use;
  }

  treatmentOf(real: string): Treatment | undefined {
    return this.treatments.get(real);
  }

  copyNamed(file: string): Copy | undefined {
    return this.copies.get(file);
  }

  usesOf({ real }: Source): TopicUse[] | undefined {
    return this.treatmentOf(real)?.uses;
  }

  contextsOf({ real }: Source): ReadonlySet<Context> | undefined {
    return this.treatmentOf(real)?.contexts;
  }

  homeOf({ real }: Source): Context | undefined {
    return this.treatmentOf(real)?.home;
  }

  drops({ source, node }: Located): boolean {
    return this.usesOf(source)?.every((use) => !holds(use, node, this.build)) ?? false;
  }

  standingOf(query: Query): Standing {
    const { file, topic, filter } = query;
    const treatment = this.treatmentOf(file.real);
    const uses = treatment?.uses ?? [];
    for (const use of uses)
      if (answers(use, query) && (!topic || holds(use, topic, this.build))) return "published";
    if (uses.some((use) => answers(use, query))) return "unselected";
    const exclusions = [...(treatment?.exclusions ?? [])];
    const [, ofOwnBranch] = exclusions.find(([other]) => other.global && filter.isWithin(other)) ?? [];
    if (uses.length > 0) return ofOwnBranch ?? "renamed";
    if (exclusions[0]) return ofOwnBranch ?? exclusions[0][1];
    if (treatment?.isInReltable) return "reltable-only";
    return treatment?.home ? "resource-only" : "absent";
  }

  /** The copy of a file that an address finds under `filter`: that of the same branch, or else the first to keep its name. */
  lendingContext({ real }: Source, filter: Filter): Context | undefined {
    const { renamings, home } = this.treatmentOf(real) ?? {};
    return (
      renamings?.find((each) => filter.isWithin(each.filter)) ??
      (home && renamings?.includes(home) ? undefined : home)
    );
  }

  private treat({ real }: Source): Treatment {
    return getOrCreate(this.treatments, real, untreated);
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

function untreated(): Treatment {
  return {
    uses: undefined,
    contexts: undefined,
    home: undefined,
    renamings: undefined,
    isInReltable: false,
    exclusions: undefined,
  };
}

/** Whether a link means this page: by its name, by its key, or because both lie in the branch that renames it. */
function answers(
  { entry, renamedTo, followsBranch, topic }: TopicUse,
  { name, filter, definitions }: Query,
): boolean {
  if (renamedTo === name || definitions?.includes(entry)) return true;
  if (name !== undefined && copyNames(entry, topic.path).includes(name)) return true;
  return followsBranch && filter.isWithin(entry.context.filter);
}
