import type { DetailedFinding } from "../findings/collector.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { elementsNamed, Source } from "../resolve/model/source.js";
import { parseUri } from "../resolve/model/uri.js";
import type { Repair } from "../rules/kit/rule.js";
import { append, getOrCreate } from "../support/collections.js";
import { type Change, editedFileOf } from "./edit-plan.js";
import { retargetHref } from "./href.js";

/** A file with the right name counts as the moved target only if it has the id that the link names. */
async function hasLinkedId({ file, from, formerFile }: Repair, workspace: Workspace): Promise<boolean> {
  const { fragment } = parseUri(from);
  const entry = file === undefined ? undefined : workspace.files.find(file);
  const syntax = entry && workspace.destinations.syntaxOfInput(entry.path);
  if (!formerFile || !fragment || !entry || !syntax || syntax === "hdita") return true;
  const source = workspace.sourceFrom(entry, syntax, await workspace.library.load(entry.path, syntax));
  return elementsNamed(source, fragment).length > 0;
}

function combined(source: Source, repairs: Repair[]): string {
  const merged = repairs.reduce<Partial<Repair>>((all, each) => ({ ...all, ...each }), {});
  const { from = "", value, file, fragment } = merged;
  if (value !== undefined) return value;
  const { repaired } = parseUri(from);
  const href = file === undefined ? repaired : retargetHref(repaired, source.folder, file);
  return fragment === undefined ? href : `${href.replace(/#.*/, "")}#${fragment}`;
}

/** One change for each attribute that can be repaired with certainty. */
export async function changesToFix(found: DetailedFinding[], workspace: Workspace): Promise<Change[]> {
  const repairs = new Map<string, Repair[]>();
  const changes = new Map<string, Change>();
  for (const { diagnostic, repair } of found) {
    const { source, offset, attributes: [attribute = ""] = [] } = diagnostic;
    if (!repair || !(source instanceof Source) || !(await hasLinkedId(repair, workspace))) continue;
    const key = `${source.real} ${offset} ${attribute}`;
    append(repairs, key, repair);
    const { from, adds } = repair;
    const change = getOrCreate(changes, key, () => ({
      file: editedFileOf(source),
      offset,
      attribute,
      from,
      adds,
      to: from,
    }));
    change.to = combined(source, repairs.get(key) ?? []);
  }
  return [...changes.values()];
}
