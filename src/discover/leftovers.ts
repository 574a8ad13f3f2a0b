import path from "node:path";
import { loadAlone, reachableFrom } from "../resolve/files/closure.js";
import { shownBy } from "../resolve/files/code-samples.js";
import type { PassedOver } from "../resolve/files/folder-scan.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { FileEntry } from "../resolve/model/destination.js";
import type { Source } from "../resolve/model/source.js";
import { getOrCreate } from "../support/collections.js";
import { extensionOf, isInside, upwardFrom } from "../support/paths.js";
import { MapOutlines } from "./map-outlines.js";
import { isTestFolder } from "./sidelines.js";
import type { Survey } from "./survey.js";

/** What became of the maps of a folder that no checked book uses. */
export interface Leftovers {
  /** Those that nothing excuses, parsed. */
  outlines: MapOutlines;
  passedOver: Omit<PassedOver, "isSuspected">[];
}

const MOST_FILES_ASKED = 2000;

/** What some books use: the files that were checked, and all that those lead to under any filter. */
export class Uses {
  readonly files = new Set<string>();
  private readonly folders = new Set<string>();
  private readonly names = new Set<string>();
  private wider: { reached: Set<string>; shown: Set<string> } | undefined;

  constructor(private readonly checked: { workspace: Workspace; sources: Iterable<Source> }[]) {
    for (const { real } of checked.flatMap(({ sources }) => [...sources])) {
      this.files.add(real);
      this.folders.add(path.dirname(real));
      this.names.add(path.basename(real));
    }
    for (const folder of this.folders) this.folders.add(path.dirname(folder));
  }

  has({ real }: FileEntry): boolean {
    return this.files.has(real) || this.widened().reached.has(real);
  }

  /** A book shows it as text. */
  shows({ real }: FileEntry): boolean {
    return this.widened().shown.has(real);
  }

  hasFilesIn({ real }: FileEntry): boolean {
    return this.folders.has(real);
  }

  hasNamesakeOf(file: string): boolean {
    return this.names.has(path.basename(file));
  }

  private widened(): NonNullable<Uses["wider"]> {
    if (this.wider) return this.wider;
    this.wider = { reached: new Set(), shown: new Set() };
    for (const { workspace, sources } of this.checked) {
      const reached = reachableFrom(workspace, sources, () => true);
      for (const { real } of reached) this.wider.reached.add(real);
      for (const real of shownBy(workspace, reached)) this.wider.shown.add(real);
    }
    return this.wider;
  }
}

function excuseFor(map: FileEntry, survey: Survey, uses: Uses): Leftovers["passedOver"][number] | undefined {
  // The survey enters hidden folders whatever Git says of them.
  if (survey.bystanders.isIgnoredByGit(map.path)) return { path: map.path, reason: "ignored by Git" };
  if (uses.shows(map)) return { path: map.path, reason: "a code sample" };
  let isAmongTests = false;
  for (const folder of [...upwardFrom(path.dirname(map.path))].reverse()) {
    const entry =
      folder !== survey.folder && isInside(survey.folder, folder) ? survey.index.find(folder) : undefined;
    if (!entry) continue;
    // Where a workflow builds one fixture, the folders of the others are still fixtures.
    isAmongTests ||= isTestFolder(path.basename(folder));
    if (uses.hasFilesIn(entry)) continue;
    const reason = isAmongTests ? "test fixtures" : survey.bystanders.suspectedKind(entry);
    // A book may be about the build, or about templates. There it takes a copy of a book's map.
    const isPlain = reason !== "editor templates" && path.basename(folder).toLowerCase() !== "build";
    if (reason && (isPlain || uses.hasNamesakeOf(map.path))) return { path: folder, reason };
  }
  return undefined;
}

/** Accounts for those maps of the survey that `isOwn` accepts. */
export async function leftoversOf(
  survey: Survey,
  workspace: Workspace,
  uses: Uses,
  isOwn: (file: string) => boolean,
): Promise<Leftovers> {
  const { index } = survey;
  const passedOver = new Map<string, Leftovers["passedOver"][number]>();
  const isLeft = (entry: FileEntry): boolean => isOwn(entry.path) && !uses.has(entry);
  for (const { entry, reason } of survey.passedOver) {
    const inside =
      entry.type === "folder" ? index.filesBelow(entry.path, { enough: MOST_FILES_ASKED }) : [entry];
    if (inside.some((each) => extensionOf(each.path).endsWith("ditamap") && isLeft(each)))
      passedOver.set(entry.path, { path: entry.path, reason });
  }
  const left = new Map<string, string>();
  for (const file of survey.files) {
    const entry = !uses.files.has(file) && survey.isMap(file) ? index.find(file) : undefined;
    if (!entry || !isLeft(entry)) continue;
    const excuse = excuseFor(entry, survey, uses);
    if (excuse) passedOver.set(excuse.path, excuse);
    else getOrCreate(left, entry.real, () => file);
  }
  return {
    outlines: new MapOutlines([{ workspace, maps: await loadAlone(workspace, [...left.values()]) }]),
    passedOver: [...passedOver.values()],
  };
}
