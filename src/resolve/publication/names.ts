import path from "node:path";
import { resolveFrom } from "../../support/paths.js";
import { parseUri } from "../model/uri.js";
import type { MapEntry } from "../model/use-site.js";

export type EntryNaming = Pick<MapEntry, "source" | "properties" | "prefix" | "suffix">;

export function copyToOf({ source, properties }: EntryNaming): string | undefined {
  const copyTo = properties["copy-to"];
  return copyTo === undefined ? undefined : resolveFrom(source.folder, parseUri(copyTo).path);
}

export function withSuffix(file: string, suffix: string): string {
  const { dir, name, ext } = path.parse(file);
  return path.join(dir, name + suffix + ext);
}

export function withExtension(file: string, extension: string): string {
  const dot = file.lastIndexOf(".");
  return (dot > file.lastIndexOf(path.sep) ? file.slice(0, dot) : file) + extension;
}

/** The path under which an entry publishes `file`, if that differs from the file's own. */
export function newNameOf(naming: EntryNaming, file: string): string | undefined {
  const { prefix, suffix } = naming;
  const copy = copyToOf(naming);
  if (!prefix && !suffix) return copy === file ? undefined : copy;
  const { dir, name, ext } = path.parse(copy ?? file);
  return path.join(dir, prefix + name + suffix + ext);
}

/** The names by which a link may ask for an entry's copy of `file`. */
export function copyNames(naming: EntryNaming, file: string): string[] {
  const [name, copy] = [newNameOf(naming, file), copyToOf(naming)];
  if (!name) return [];
  return copy && copy !== name ? [name, copy] : [name];
}
