import { pathToFileURL } from "node:url";
import { escapePath, parseUri, tailOf } from "../resolve/model/uri.js";
import { relativePath } from "../support/paths.js";

/**
 * Changes the href `written` to lead from `folder` to `file`. Unchanged segments keep their spelling, and an absolute
 * href stays absolute, so that moving back restores the text.
 */
export function retargetHref(written: string, folder: string, file: string): string {
  const tail = tailOf(written);
  const head = written.slice(0, written.length - tail.length);
  if (/^file:/i.test(head)) return pathToFileURL(file).href + tail;
  const spellings = new Map(
    head.split(/[\\/]/).map((segment) => [parseUri(segment).path.normalize(), segment]),
  );
  const target = head.startsWith("/") ? file : relativePath(folder, file) || ".";
  const segments = target
    .split("/")
    .map(
      (segment, index) =>
        spellings.get(segment.normalize()) ??
        escapePath(index > 0 ? `/${segment}` : segment).replace(/^\//, ""),
    );
  if (/^\.[\\/]/.test(head) && segments[0] !== "." && !segments[0]?.startsWith("./")) segments.unshift(".");
  const separator = head.includes("\\") ? "\\" : "/";
  return segments.join(separator) + (head.endsWith("/") ? "/" : "") + tail;
}
