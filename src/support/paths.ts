import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { orUndefined } from "./errors.js";

/** The folder that holds package.json. This module lies in `src/support/`, or bundled in `dist/`. */
export const PACKAGE_ROOT: string = fileURLToPath(
  new URL(import.meta.url.endsWith(".ts") ? "../.." : "..", import.meta.url),
);

/** Parses a JSON file of our own package. */
export function readPackageJson(name: string): unknown {
  return JSON.parse(fs.readFileSync(path.join(PACKAGE_ROOT, name), "utf8"));
}

const PLAIN_RELATIVE = /^(?:\.\.\/)*(?:[^/.][^/]*\/)*[^/.][^/]*$/;

/** A relative path with `/` on every system. */
export function relativePath(from: string, to: string): string {
  const relative = path.relative(from, to);
  return path.sep === "/" ? relative : relative.replaceAll(path.sep, "/");
}

/** Whether an href starts with "/" or a scheme. One letter before a colon is a drive. */
export function isAbsoluteHref(href: string): boolean {
  return /^(\/|[a-z][a-z\d+.-]+:)/i.test(href);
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

/** `path.resolve`, with a short cut for the usual href: some steps up, then plain names. */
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

/** Resolves a reference against a URL. It allows for a bare "%" and for a Windows path. */
export function urlOf(reference: string, base: string | URL): URL | undefined {
  const escaped = reference.replace(/%(?![\da-f]{2})/gi, "%25").replace(/^([a-z]:[\\/])/i, "file:///$1");
  return orUndefined(() => new URL(escaped, base));
}

/** The local file that `reference` names, seen from the file `base`. */
export function localFile(reference: string, base: string): string | undefined {
  const file = orUndefined(() => fileURLToPath(urlOf(reference, pathToFileURL(base)) ?? ""));
  return file === undefined || isOnOtherShare(file, base) ? undefined : file;
}

/** The path of a `file:` URL that the user's own settings give, which may be on any share. */
export const pathOfUrl = (url: string): string | undefined => orUndefined(() => fileURLToPath(url));

/** Escapes that are no UTF-8 stay as they are. */
export function percentDecoded(text: string): string {
  return text.replace(
    /(?:%[\da-f]{2})+/gi,
    (escapes) => orUndefined(() => decodeURIComponent(escapes)) ?? escapes,
  );
}
