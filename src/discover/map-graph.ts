import { looseTargetsOf } from "../resolve/files/file-index.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { isSubjectScheme } from "../resolve/filters/subject-scheme.js";
import { isBookmap, type Source } from "../resolve/model/source.js";
import { memoized } from "../support/cache/memo.js";
import { append } from "../support/collections.js";

interface MapSummary {
  isBookmap: boolean;
  submaps: string[];
  /** Its table of contents refers to a topic directly. That is assumed of a map that cannot be parsed. */
  hasTopics: boolean;
}

/**
 * The local files that a map refers to, and for each whether it is in the table of contents. The path is empty for a
 * key reference or a missing file.
 */
const referencesOf = memoized((workspace: Workspace, map: Source): [file: string, isListed: boolean][] => {
  const named: [string, boolean][] = [];
  let contentsResumeAt = isSubjectScheme(map) ? Infinity : 0;
  for (const node of map.nodes) {
    const { part, properties } = node.shape;
    if (part === "reltable" || properties["processing-role"] === "resource-only")
      contentsResumeAt = Math.max(contentsResumeAt, node.end);
    for (const link of part === "content" || part === "ditavalref" ? [] : node.links) {
      const destination = link.href === undefined ? undefined : workspace.destinationOf(map, node, link);
      if (link.origin.kind === "mention" || (destination?.scope ?? "local") !== "local") continue;
      named.push([destination?.entry?.path ?? "", node.index >= contentsResumeAt]);
    }
  }
  return named;
});

function summaryOf(workspace: Workspace, map: Source, maps: ReadonlySet<string>): MapSummary {
  if (!map.isDita()) {
    const submaps = looseTargetsOf(workspace.files, map.path).filter((file) => maps.has(file));
    return { isBookmap: false, submaps, hasTopics: true };
  }
  const named = referencesOf(workspace, map);
  return {
    isBookmap: isBookmap(map),
    submaps: named.filter(([file]) => maps.has(file)).map(([file]) => file),
    hasTopics: named.some(([file, isListed]) => isListed && !maps.has(file)),
  };
}

/** Which maps include which, and which of them publish topics. Keys and filters are not applied. */
export class MapGraph {
  readonly sources: Source[];
  private readonly summaries: Map<string, MapSummary>;
  private readonly includers = new Map<string, string[]>();
  private readonly publishing: Set<string>;

  /** Each set's maps come with the workspace that parsed them. */
  constructor(sets: { workspace: Workspace; maps: Source[] }[]) {
    this.sources = sets.flatMap(({ maps }) => maps);
    const paths = new Set(this.sources.map((map) => map.path));
    this.summaries = new Map(
      sets.flatMap(({ workspace, maps }) =>
        maps.map((map) => [map.path, summaryOf(workspace, map, paths)] as const),
      ),
    );
    for (const [map, summary] of this.summaries) {
      summary.submaps = [...new Set(summary.submaps)].filter((each) => each !== map);
      for (const submap of summary.submaps) append(this.includers, submap, map);
    }
    this.publishing = new Set(this.all().filter((map) => this.summaries.get(map)?.hasTopics));
    for (const map of this.publishing) for (const above of this.includersOf(map)) this.publishing.add(above);
  }

  all(): string[] {
    return [...this.summaries.keys()];
  }

  isBookmap(map: string): boolean {
    return this.summaries.get(map)?.isBookmap ?? false;
  }

  includersOf(map: string): string[] {
    return this.includers.get(map) ?? [];
  }

  /** Whether the map, or one that it includes, has topics in its table of contents. */
  publishes(map: string): boolean {
    return this.publishing.has(map);
  }

  /** The maps that this one includes directly and that publish topics. */
  chaptersOf(map: string): string[] {
    return this.summaries.get(map)?.submaps.filter((each) => this.publishes(each)) ?? [];
  }

  /** The given maps, and all that they include at any depth. */
  reachableFrom(maps: Iterable<string>): Set<string> {
    const reached = new Set(maps);
    for (const map of reached)
      for (const submap of this.summaries.get(map)?.submaps ?? []) reached.add(submap);
    return reached;
  }

  /**
   * The maps that none of the others includes. A map that only collects several bookmaps is disregarded, so that each
   * of them is a root.
   */
  rootsAmong(maps: string[]): string[] {
    const isCollectionOfBooks = (map: string): boolean =>
      !this.isBookmap(map) &&
      !this.summaries.get(map)?.hasTopics &&
      this.chaptersOf(map).filter((each) => this.isBookmap(each)).length > 1;
    const own = maps.filter((map) => !isCollectionOfBooks(map));
    const included = this.reachableFrom(own.flatMap((map) => this.summaries.get(map)?.submaps ?? []));
    return own.filter((map) => !included.has(map));
  }
}
