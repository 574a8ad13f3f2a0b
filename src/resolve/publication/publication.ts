import path from "node:path";
import { append, getOrCreate } from "../../support/collections.js";
import type { Exclusion } from "../model/conditions.js";
import type { Copy } from "../model/lead.js";
import type { Context, MapEntry } from "../model/place.js";
import type { Source } from "../model/source.js";
import { parseUri } from "../model/uri.js";

export type Standing = "published" | "resource-only" | "absent" | Exclusion;

type Naming = Pick<MapEntry, "source" | "properties" | "prefix" | "suffix">;

/** The names under which an entry's topic is published, apart from its own. */
function copyNames({ source, properties, prefix, suffix }: Naming, topic: string): string[] {
  const copyTo = properties["copy-to"];
  const copy = copyTo === undefined ? undefined : path.resolve(source.folder, parseUri(copyTo).path);
  if (!prefix && !suffix) return copy ? [copy] : [];
  const { dir, name, ext } = path.parse(copy ?? topic);
  return [path.join(dir, prefix + name + suffix + ext), ...(copy ? [copy] : [])];
}

/** What a deliverable publishes. Topics are known by their real paths. */
export class Publication {
  readonly navigation = new Map<string, MapEntry[]>();
  /** A map could not be read, so a topic that seems left out may be in it. */
  isIncomplete = false;
  private readonly contexts = new Map<string, Set<Context>>();
  private readonly inReltables = new Map<string, { topic: Source; context: Context }>();
  private readonly resources = new Set<string>();
  private readonly exclusions = new Map<string, Exclusion>();
  private readonly copies = new Map<string, Copy>();

  /** `context` is that of the topic, which for a relationship table's key is where the key is defined. */
  add(entry: MapEntry, topic: Source, context: Context): void {
    for (const name of copyNames(entry, topic.path)) {
      const copy = getOrCreate(this.copies, name, () => ({
        source: topic,
        contexts: new Set<Context>(),
        exclusion: undefined,
      }));
      copy.contexts.add(context);
      copy.exclusion = undefined;
    }
    if (entry.isResourceOnly) this.resources.add(topic.real);
    else if (entry.inReltable) getOrCreate(this.inReltables, topic.real, () => ({ topic, context }));
    else {
      append(this.navigation, topic.real, entry);
      getOrCreate(this.contexts, topic.real, () => new Set<Context>()).add(context);
    }
  }

  exclude(naming: Naming, topic: Source, exclusion: Exclusion): void {
    getOrCreate(this.exclusions, topic.real, () => exclusion);
    for (const name of copyNames(naming, topic.path)) {
      getOrCreate(this.copies, name, () => ({ source: topic, contexts: new Set<Context>(), exclusion }));
    }
  }

  /** A topic that only a relationship table names is published too, unless a filter took it out of the navigation. */
  *onlyInReltables(): Generator<{ topic: Source; context: Context }> {
    for (const [real, use] of this.inReltables) {
      if (!this.navigation.has(real) && !this.exclusions.has(real)) yield use;
    }
  }

  standingOf({ real }: Source): Standing {
    if (this.navigation.has(real)) return "published";
    const exclusion = this.exclusions.get(real);
    if (exclusion) return exclusion;
    return this.inReltables.has(real) ? "published" : this.resources.has(real) ? "resource-only" : "absent";
  }

  contextsOf({ real }: Source): ReadonlySet<Context> | undefined {
    return this.contexts.get(real);
  }

  copyNamed(file: string): Copy | undefined {
    return this.copies.get(file);
  }
}
