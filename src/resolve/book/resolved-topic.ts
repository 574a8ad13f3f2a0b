import type { Build } from "../../config/build.js";
import type { Filter } from "../model/conditions.js";
import type { FileEntry } from "../model/destination.js";
import { type EdgeKinds, edgeKindsOf } from "../model/edge-kinds.js";
import { CHECKED, type Edge, isLocal, OUTCOMES } from "../model/edge.js";
import { Resolution } from "../model/resolution.js";
import type { Source } from "../model/source.js";
import { collectorFor, type ExpandedMap } from "./expanded-map.js";
import type { Unit } from "./units.js";

/** What a rule sees of one topic in one context, or of one batch of a map. */
export interface ResolvedTopic extends Omit<Resolution, "add" | "withinLimits"> {
  map: ExpandedMap;
  build: Build;
  kinds: EdgeKinds;
  /** The file that was resolved, or the maps and filters that were expanded. */
  files: Iterable<readonly [Source, readonly Filter[]]>;
}

export function resolveUnit(map: ExpandedMap, { file, context, collect }: Unit): ResolvedTopic {
  const resolution = collect ? new Resolution() : map.resolution;
  collect?.(collectorFor(map, resolution));
  const files = file ? [[file, [context.filter]] as const] : collect ? [] : map.included;
  return Object.assign({ map, build: map.build, files, kinds: edgeKindsOf(resolution.edges) }, resolution);
}

/** How some links ended, kept in one number each. The summary of a run counts them. */
class LinkOutcomes {
  /** Each file in turn, and after it a number for each of its links, made of the link's index and its outcome. */
  private readonly packed: (Source | number)[] = [];

  constructor(edges: readonly Edge[]) {
    let last: Source | undefined;
    for (const { source, link, outcome } of edges) {
      if (source !== last) this.packed.push((last = source));
      const rank = outcome === "checked" ? CHECKED : OUTCOMES.indexOf(outcome);
      if (link.index >= 0) this.packed.push(link.index * OUTCOMES.length + rank);
    }
  }

  /** Whether any of the links is written in that file. */
  has(source: Source): boolean {
    return this.packed.includes(source);
  }

  /** Gives each link its outcome here, unless it already has a higher one. */
  record(): void {
    let outcomes: Uint8Array = new Uint8Array();
    for (const item of this.packed) {
      if (typeof item !== "number") {
        outcomes = item.outcomes;
        continue;
      }
      const index = Math.floor(item / OUTCOMES.length);
      const rank = item % OUTCOMES.length;
      if (rank > (outcomes[index] ?? 0)) outcomes[index] = rank;
    }
  }
}

/** What a book keeps of a resolved topic. A sound link leaves nothing in it but its outcome. */
export interface TopicSummary extends Pick<Resolution, "linkedFiles" | "copied" | "branchExclusions"> {
  /** The pictures, pages and downloads that a build copies for it. */
  assets: readonly FileEntry[];
  /** The links that wait on a fault which is reported elsewhere. */
  blocked: readonly Edge[];
  faults: number;
  outcomes: LinkOutcomes;
}

function assetsOf({ toOthers }: EdgeKinds): FileEntry[] {
  const isAsset = (edge: Edge): boolean =>
    isLocal(edge) && !edge.target?.isDita() && edge.target?.kind !== "tree";
  const assets = new Set<FileEntry>();
  for (const edge of toOthers)
    if (edge.destination?.entry && isAsset(edge)) assets.add(edge.destination.entry);
  return [...assets];
}

export function summaryOf(topic: ResolvedTopic): TopicSummary {
  const { map, edges, faulty, kinds, linkedFiles, copied, branchExclusions } = topic;
  return {
    linkedFiles: linkedFiles.filter(({ target }) => !map.published.has(target)),
    copied,
    branchExclusions,
    assets: assetsOf(kinds),
    blocked: edges.filter(({ outcome }) => outcome === "blocked"),
    faults: faulty.length,
    outcomes: new LinkOutcomes(edges),
  };
}
