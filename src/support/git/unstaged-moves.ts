import path from "node:path";
import { groupBy } from "../collections.js";
import { decode } from "../decode.js";
import { bytesOnDisk, digest, statOf } from "../files.js";
import { sharesMostWords } from "../similarity.js";

/** The one of `files` whose path ends most like that of `file`, if there is only one. It indexes them once. */
function closestByPath(files: string[]): (file: string) => string | undefined {
  const endings = (file: string): string[] =>
    file.split(path.sep).map((_, start, names) => names.slice(start).join("/"));
  const byEnding = groupBy(
    files.flatMap((file) => endings(file).map((ending) => ({ ending, file }))),
    ({ ending }) => ending,
  );
  return (file) => {
    const closest = endings(file)
      .map((ending) => byEnding.get(ending))
      .find(Boolean);
    return closest?.length === 1 ? closest[0]?.file : undefined;
  };
}

/**
 * Git sees no move that is not staged. A file that is gone counts as moved to the new file that has its bytes, or else
 * to the one that has its name and most of its words. `gone` has the earlier bytes.
 */
export function unstagedMoves(gone: Map<string, Buffer>, untracked: string[]): Map<string, string> {
  const moves = new Map<string, string>();
  if (gone.size === 0) return moves;
  const sizes = new Set([...gone.values()].map(({ length }) => length));
  const copies = groupBy(
    untracked.filter((file) => sizes.has(statOf(file)?.size ?? -1)),
    (file) => digest(bytesOnDisk(file) ?? file),
  );
  const taken = new Set<string>();
  const pair = (from: string, to: string | undefined): void => {
    if (to === undefined || taken.has(to)) return;
    moves.set(from, to);
    taken.add(to);
  };
  for (const [content, files] of groupBy(gone, ([, bytes]) => digest(bytes))) {
    const candidates = copies.get(content) ?? [];
    const closest = closestByPath(candidates);
    for (const [file] of files)
      pair(file, files.length === 1 && candidates.length === 1 ? candidates[0] : closest(file));
  }
  const namesakeOf = closestByPath(untracked.filter((file) => !taken.has(file)));
  for (const [file, bytes] of gone) {
    const namesake = moves.has(file) ? undefined : namesakeOf(file);
    const now = namesake === undefined ? undefined : bytesOnDisk(namesake);
    if (now && sharesMostWords(decode(bytes).text, decode(now).text)) pair(file, namesake);
  }
  return moves;
}
