import type { Build } from "../../config/build.js";
import type { Filter } from "../model/conditions.js";
import type { FileEntry } from "../model/destination.js";
import { type EdgeKinds, edgeKindsOf } from "../model/edge-kinds.js";
import { type Edge, isLocal } from "../model/edge.js";
import { LinkOutcomes } from "../model/link-outcomes.js";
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
  const { edges, faulty, halts, blanks, structures, misfiltered, branchExclusions, linkedFiles, copied } =
    resolution;
  const kinds = edgeKindsOf(edges);
  const { build } = map;
  return {
    map,
    build,
    files,
    kinds,
    edges,
    faulty,
    halts,
    blanks,
    structures,
    misfiltered,
    branchExclusions,
    linkedFiles,
    copied,
  };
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

export function summaryOf({
  map,
  edges,
  faulty,
  kinds,
  linkedFiles,
  copied,
  branchExclusions,
}: ResolvedTopic): TopicSummary {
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
