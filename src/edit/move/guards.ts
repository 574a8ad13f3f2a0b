// What mv refuses before it changes anything.
import path from "node:path";
import { FileIndex } from "../../resolve/files/file-index.js";
import { DitagateError } from "../../support/errors.js";
import { isFile, isReadOnly, linkTextOf, realPathOf, statOf } from "../../support/files.js";
import { isInside, upwardFrom } from "../../support/paths.js";
import { DISK, type Move } from "../../support/stores/file-store.js";
import { listed } from "../../support/words.js";
import type { EditPlan } from "../edit-plan.js";
import { refuseToOverwrite } from "../write/move-file.js";
import { Relocation } from "./relocation.js";

/** Resolves the symbolic links in the folders above a path, which need not exist. The set knows it by that name. */
export function canonical(file: string): string {
  const parent = path.dirname(file);
  return parent === file
    ? file
    : path.join(statOf(parent) ? realPathOf(parent) : canonical(parent), path.basename(file));
}

/** Windows and macOS accept a name in any letter case, but the hrefs in the set would not match it. */
function refuseWrongCase(files: FileIndex, file: string): void {
  const entry = [...upwardFrom(file)].map((each) => files.find(each)).find(Boolean);
  if (entry?.wrongCase) throw new DitagateError(`${file} is spelt ${entry.path} on disk. Type it so.`);
}

/** As with `mv`, a destination that is a folder, or ends in "/", receives each source under its own name. */
export function movesOf(sources: string[], destination: string): Move[] {
  const files = new FileIndex(DISK);
  const moves = sources.map((given) => {
    refuseWrongCase(files, path.resolve(given));
    const from = canonical(path.resolve(given));
    if (linkTextOf(from))
      throw new DitagateError(
        `${given} is a symbolic link, whose addresses belong to the file behind it too. Move it by hand.`,
      );
    if (!statOf(from)) throw new DitagateError(`${given} is not there.`);
    const isOtherFolder = statOf(destination)?.isDirectory() && realPathOf(destination) !== from;
    const isInto = isOtherFolder || (/[\\/]$/.test(destination) && (sources.length > 1 || isFile(from)));
    if (sources.length > 1 && !isInto)
      throw new DitagateError(
        `${destination} is no folder. For several sources name one, or end it with "/".`,
      );
    const named = path.resolve(destination, isInto ? path.basename(from) : "");
    refuseWrongCase(files, path.dirname(named));
    const to = canonical(named);
    refuseToOverwrite({ from, to });
    if (isInside(from, to)) throw new DitagateError(`${given} cannot be moved into itself.`);
    return { from, to };
  });
  for (const move of moves) {
    const conflict = moves.find(
      (other) =>
        other !== move &&
        (isInside(other.from, move.from) || other.to.toLowerCase() === move.to.toLowerCase()),
    );
    if (conflict)
      throw new DitagateError(`${move.from} and ${conflict.from} overlap, or would get one name.`);
  }
  return moves;
}

/** A symbolic link holds a path too, which mv does not rewrite. */
export function refuseBrokenLinks(files: FileIndex, root: string, moves: Move[]): void {
  const relocation = new Relocation(moves);
  for (const folder of files.folders().filter((each) => isInside(root, each) && realPathOf(each) === each)) {
    for (const [name, type] of files.store.list(folder) ?? []) {
      const link = path.join(folder, name);
      const written = type || !statOf(link) ? undefined : linkTextOf(link);
      if (written && relocation.path(link, written) !== written)
        throw new DitagateError(`The move would break the symbolic link ${link}. Nothing was changed.`);
    }
  }
}

export function refuseReadOnly({ edits }: EditPlan): void {
  const locked = edits.filter(({ real }) => isReadOnly(real)).map((edit) => edit.path);
  if (locked.length > 0)
    throw new DitagateError(
      `These files must be rewritten, but are read-only: ${listed(locked, 20)}. Check them out first. Nothing was changed.`,
    );
}
