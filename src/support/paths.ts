import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** The folder that holds package.json. This module lies in `src/support/`, or bundled in `dist/`. */
export const PACKAGE_ROOT: string = fileURLToPath(
  new URL(import.meta.url.endsWith(".ts") ? "../.." : "..", import.meta.url),
);

const PLAIN_RELATIVE = /^(?:\.\.\/)*(?:[^/.][^/]*\/)*[^/.][^/]*$/;

/** A relative path with `/` on every system. */
export function relativePath(from: string, to: string): string {
  const relative = path.relative(from, to);
  return path.sep === "/" ? relative : relative.replaceAll(path.sep, "/");
}

/** Whether an address starts with "/" or a scheme. One letter before a colon is a drive. */
export function isAbsoluteHref(address: string): boolean {
  return /^(\/|[a-z][a-z\d+.-]+:)/i.test(address);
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

/** `path.resolve`, with a short cut for the usual address: some steps up, then plain names. */
export function resolveFrom(folder: string, relative: string): string {
  if (path.sep !== "/" || !PLAIN_RELATIVE.test(relative)) return path.resolve(folder, relative);
  let [end, start] = [folder.length, 0];
  for (; relative.startsWith("../", start); start += 3) end = Math.max(0, folder.lastIndexOf("/", end - 1));
  return `${folder === "/" ? "" : folder.slice(0, end)}/${relative.slice(start)}`;
}

/** Lower case, without the dot. */
export function extensionOf(file: string): string {
  const dot = file.lastIndexOf(".");
  return dot > file.lastIndexOf(path.sep) + 1 && !file.includes("/", dot)
    ? file.slice(dot + 1).toLowerCase()
    : "";
}

/** On Windows, even looking for a file on a share sends the user's credentials there. Content may name only its own. */
export function isOnOtherShare(file: string, from: string): boolean {
  const rootOf = (each: string): string => path.parse(each).root.toLowerCase().replace(/\\$/, "");
  return path.sep === "\\" && file.startsWith("\\\\") && rootOf(file) !== rootOf(from);
}

/** The local file that `reference` names, seen from the file `base`. */
export function localFile(reference: string, base: string): string | undefined {
  try {
    const escaped = reference.replace(/%(?![\da-f]{2})/gi, "%25").replace(/^([a-z]:[\\/])/i, "file:///$1");
    const from = pathToFileURL(base);
    const file = fileURLToPath(new URL(escaped, from));
    return isOnOtherShare(file, base) ? undefined : file;
  } catch {
    return undefined;
  }
}

/** The path of a `file:` address that the user's own settings give, which may be on any share. */
export function pathOfUrl(address: string): string | undefined {
  try {
    return fileURLToPath(address);
  } catch {
    return undefined;
  }
}
