import path from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds package.json, from `src/` and `dist/` alike. */
export const PACKAGE_ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/** A relative path with `/` on every system. */
export function relativePath(from: string, to: string): string {
  const relative = path.relative(from, to);
  return path.sep === "/" ? relative : relative.replaceAll(path.sep, "/");
}

export function isInside(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** `folder` and every folder above it, nearest first. */
export function* upwardFrom(folder: string): Generator<string> {
  for (let current = folder; ; current = path.dirname(current)) {
    yield current;
    if (path.dirname(current) === current) return;
  }
}

export function commonFolder(folders: Iterable<string>): string | undefined {
  let common: string | undefined;
  for (const folder of folders) {
    common ??= folder;
    while (!isInside(common, folder) && path.dirname(common) !== common) common = path.dirname(common);
  }
  return common;
}

/** Lower case, without the dot. */
export function extensionOf(file: string): string {
  return path.extname(file).slice(1).toLowerCase();
}
