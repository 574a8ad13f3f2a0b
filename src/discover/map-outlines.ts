import { looseTargetsOf } from "../resolve/files/loose-addresses.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { isSubjectScheme } from "../resolve/filters/subject-scheme.js";
import { isBookmap, type Source } from "../resolve/model/source.js";
import { memoized } from "../support/cache/memo.js";
import { append } from "../support/collections.js";

interface MapOutline {
  isBookmap: boolean;
  submaps: string[];
  /** Its own contents name a topic. A map that cannot be read may. */
  hasTopics: boolean;
}

/** The local files that a map names, and whether each stands in its contents. Empty for a key. */
const namedBy = memoized((workspace: Workspace, map: Source): [file: string, isListed: boolean][] => {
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

function outlineOf(workspace: Workspace, map: Source, maps: ReadonlySet<string>): MapOutline {
  if (!map.isDita()) {
    const submaps = looseTargetsOf(workspace.files, map.path).filter((file) => maps.has(file));
    return { isBookmap: false, submaps, hasTopics: true };
  }
  const named = namedBy(workspace, map);
  return {
    isBookmap: isBookmap(map),
    submaps: named.filter(([file]) => maps.has(file)).map(([file]) => file),
    hasTopics: named.some(([file, isListed]) => isListed && !maps.has(file)),
  };
}

/** What each of some maps includes, and whether it publishes anything. */
export class MapOutlines {
  readonly sources: Source[];
  private readonly outlines: Map<string, MapOutline>;
  private readonly includers = new Map<string, string[]>();
  private readonly publishing: Set<string>;

  /** Each set's maps come with the workspace that parsed them. */
  constructor(sets: { workspace: Workspace; maps: Source[] }[]) {
    this.sources = sets.flatMap(({ maps }) => maps);
    const paths = new Set(this.sources.map((map) => map.path));
    this.outlines = new Map(
      sets.flatMap(({ workspace, maps }) =>
        maps.map((map) => [map.path, outlineOf(workspace, map, paths)] as const),
      ),
    );
    for (const [map, outline] of this.outlines) {
      outline.submaps = [...new Set(outline.submaps)].filter((each) => each !== map);
      for (const submap of outline.submaps) append(this.includers, submap, map);
    }
    this.publishing = new Set(this.all().filter((map) => this.outlines.get(map)?.hasTopics));
    for (const map of this.publishing) for (const above of this.includersOf(map)) this.publishing.add(above);
  }

  all(): string[] {
    return [...this.outlines.keys()];
  }

  isBookmap(map: string): boolean {
    return this.outlines.get(map)?.isBookmap ?? false;
  }

  includersOf(map: string): string[] {
    return this.includers.get(map) ?? [];
  }

  /** It, or a map that it includes, has topics in its contents. */
  publishes(map: string): boolean {
    return this.publishing.has(map);
  }

  /** The maps that it includes and that publish something. */
  chaptersOf(map: string): string[] {
    return this.outlines.get(map)?.submaps.filter((each) => this.publishes(each)) ?? [];
  }

  /** The maps, and all that they include. */
  reachOf(maps: Iterable<string>): Set<string> {
    const reached = new Set(maps);
    for (const map of reached)
      for (const submap of this.outlines.get(map)?.submaps ?? []) reached.add(submap);
    return reached;
  }

  /** Those of `maps` that none of the others includes. A map that only gathers whole books does not count. */
  rootsAmong(maps: string[]): string[] {
    const gathers = (map: string): boolean =>
      !this.isBookmap(map) &&
      !this.outlines.get(map)?.hasTopics &&
      this.chaptersOf(map).filter((each) => this.isBookmap(each)).length > 1;
    const own = maps.filter((map) => !gathers(map));
    const included = this.reachOf(own.flatMap((map) => this.outlines.get(map)?.submaps ?? []));
    return own.filter((map) => !included.has(map));
  }
}
