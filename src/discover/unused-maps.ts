import path from "node:path";
import { loadAlone, reachableFrom } from "../resolve/files/closure.js";
import { shownBy } from "../resolve/files/code-samples.js";
import type { PassedOver } from "../resolve/files/folder-scan.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { FileEntry } from "../resolve/model/destination.js";
import type { Source } from "../resolve/model/source.js";
import { getOrCreate } from "../support/collections.js";
import { lazy } from "../support/lazy.js";
import { extensionOf, isInside, upwardFrom } from "../support/paths.js";
import type { FolderContents } from "./folder-contents.js";
import { MapGraph } from "./map-graph.js";
import { isTestFolder } from "./samples-and-copies.js";

/** The maps of a folder that no checked book uses. */
export interface UnusedMaps {
  /** The maps that must be reported, since there is no reason to pass them over. */
  graph: MapGraph;
  passedOver: Omit<PassedOver, "isSuspected">[];
}

const MOST_FILES_LISTED = 2000;

/** The files that were checked, and all the files that those refer to under any filter. */
export class UsedFiles {
  readonly files = new Set<string>();
  private readonly folders = new Set<string>();
  private readonly names = new Set<string>();
  private readonly underAnyFilter = lazy(() => {
    const all = { reached: new Set<string>(), shown: new Set<string>() };
    for (const { workspace, sources } of this.checked) {
      const reached = reachableFrom(workspace, sources, () => true);
      for (const { real } of reached) all.reached.add(real);
      for (const real of shownBy(workspace, reached)) all.shown.add(real);
    }
    return all;
  });

  constructor(private readonly checked: { workspace: Workspace; sources: Iterable<Source> }[]) {
    for (const { real } of checked.flatMap(({ sources }) => [...sources])) {
      this.files.add(real);
      this.folders.add(path.dirname(real));
      this.names.add(path.basename(real));
    }
    for (const folder of this.folders) this.folders.add(path.dirname(folder));
  }

  has({ real }: FileEntry): boolean {
    return this.files.has(real) || this.underAnyFilter().reached.has(real);
  }

  /** Whether a book shows the file as a code sample. */
  shows({ real }: FileEntry): boolean {
    return this.underAnyFilter().shown.has(real);
  }

  hasFilesIn({ real }: FileEntry): boolean {
    return this.folders.has(real);
  }

  hasFileNamedLike(file: string): boolean {
    return this.names.has(path.basename(file));
  }
}

function reasonToPassOver(
  map: FileEntry,
  contents: FolderContents,
  used: UsedFiles,
): UnusedMaps["passedOver"][number] | undefined {
  // Hidden folders are listed without regard to .gitignore, so their maps are tested here.
  if (contents.nonSources.isIgnoredByGit(map.path)) return { path: map.path, reason: "ignored by Git" };
  if (used.shows(map)) return { path: map.path, reason: "a code sample" };
  let isAmongTests = false;
  for (const folder of [...upwardFrom(path.dirname(map.path))].reverse()) {
    const entry =
      folder !== contents.folder && isInside(contents.folder, folder)
        ? contents.index.find(folder)
        : undefined;
    if (!entry) continue;
    // Where a workflow builds one fixture, the folders of the others are still fixtures.
    isAmongTests ||= isTestFolder(path.basename(folder));
    if (used.hasFilesIn(entry)) continue;
    const reason = isAmongTests ? "test fixtures" : contents.nonSources.suspectedKind(entry);
    // A folder named "build" or "templates" may hold a book on that subject. It is passed over only if its map has the
    // name of a checked file.
    const isCertain = reason !== "editor templates" && path.basename(folder).toLowerCase() !== "build";
    if (reason && (isCertain || used.hasFileNamedLike(map.path))) return { path: folder, reason };
  }
  return undefined;
}

/** Finds the unused maps among the files that `isOwn` accepts. */
export async function unusedMapsIn(
  contents: FolderContents,
  workspace: Workspace,
  used: UsedFiles,
  isOwn: (file: string) => boolean,
): Promise<UnusedMaps> {
  const { index } = contents;
  const passedOver = new Map<string, UnusedMaps["passedOver"][number]>();
  const isUnused = (entry: FileEntry): boolean => isOwn(entry.path) && !used.has(entry);
  for (const { entry, reason } of contents.passedOver) {
    const inside =
      entry.type === "folder" ? index.filesBelow(entry.path, { enough: MOST_FILES_LISTED }) : [entry];
    if (inside.some((each) => extensionOf(each.path).endsWith("ditamap") && isUnused(each)))
      passedOver.set(entry.path, { path: entry.path, reason });
  }
  const unused = new Map<string, string>();
  for (const file of contents.files) {
    const entry = !used.files.has(file) && contents.isMap(file) ? index.find(file) : undefined;
    if (!entry || !isUnused(entry)) continue;
    const skipped = reasonToPassOver(entry, contents, used);
    if (skipped) passedOver.set(skipped.path, skipped);
    else getOrCreate(unused, entry.real, () => file);
  }
  return {
    graph: new MapGraph([{ workspace, maps: await loadAlone(workspace, [...unused.values()]) }]),
    passedOver: [...passedOver.values()],
  };
}
