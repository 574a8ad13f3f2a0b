import path from "node:path";
import { isInside } from "../paths.js";
import type { FileStore, FileType, Move } from "./file-store.js";

/** The files as they will be after some moves. A moved file is no longer listed, but can still be read where it was. */
export function withMoves(base: FileStore, moves: readonly Move[]): FileStore {
  if (moves.length === 0) return base;
  const backwards = moves.map(({ from, to }) => ({ from: to, to: from }));
  const formerly = (file: string): string => movedBy(backwards, file);
  const arrivalsIn = (folder: string): Move[] =>
    moves.filter(({ to }) => to !== folder && isInside(folder, to));
  return {
    read: (file, maxBytes) => base.read(formerly(file), maxBytes),
    readEnds: (file, length) => base.readEnds(formerly(file), length),
    status: (file) =>
      base.status(formerly(file)) ??
      (arrivalsIn(file).length > 0 ? { type: "folder", stamp: undefined } : undefined),
    list(folder) {
      const arrivals = arrivalsIn(folder);
      const names =
        base.list(formerly(folder)) ??
        (arrivals.length > 0 ? new Map<string, FileType | undefined>() : undefined);
      for (const { from } of moves) if (path.dirname(from) === folder) names?.delete(path.basename(from));
      for (const { to } of arrivals)
        names?.set(path.relative(folder, to).split(path.sep)[0] ?? "", undefined);
      return names;
    },
    realPath: (file) => movedBy(moves, base.realPath(formerly(file))),
    unsaved: base.unsaved,
    moves,
  };
}

export function movedBy(moves: readonly Move[], file: string): string {
  const move = moves.find(({ from }) => isInside(from, file));
  return move ? move.to + file.slice(move.from.length) : file;
}
