import type { DetailedFinding } from "../findings/collector.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { elementsNamed, Source } from "../resolve/model/source.js";
import { parseUri } from "../resolve/model/uri.js";
import type { Repair } from "../rules/kit/rule.js";
import { groupBy } from "../support/collections.js";
import { retargetHref } from "./href.js";
import { type Change, editedFileOf } from "./edit-plan.js";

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
  const {
    from = "",
    value,
    file,
    fragment,
  } = repairs.reduce<Partial<Repair>>((all, each) => ({ ...all, ...each }), {});
  if (value !== undefined) return value;
  const { repaired } = parseUri(from);
  const href = file === undefined ? repaired : retargetHref(repaired, source.folder, file);
  return fragment === undefined ? href : `${href.replace(/#.*/, "")}#${fragment}`;
}

/** One change for each attribute that can be repaired with certainty. */
export async function changesToFix(found: DetailedFinding[], workspace: Workspace): Promise<Change[]> {
  const certain: { source: Source; offset: number; attribute: string; repair: Repair }[] = [];
  for (const {
    diagnostic: { source, offset, attributes = [] },
    repair,
  } of found) {
    if (repair && source instanceof Source && (await hasLinkedId(repair, workspace)))
      certain.push({ source, offset, attribute: attributes[0] ?? "", repair });
  }
  return [
    ...groupBy(certain, ({ source, offset, attribute }) => `${source.real} ${offset} ${attribute}`).values(),
  ].flatMap((same) => {
    if (!same[0]) return [];
    const { repair, source, ...place } = same[0];
    return [
      {
        ...place,
        file: editedFileOf(source),
        from: repair.from,
        adds: repair.adds,
        to: combined(
          source,
          same.map((each) => each.repair),
        ),
      },
    ];
  });
}
