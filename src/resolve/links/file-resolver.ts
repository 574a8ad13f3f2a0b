import { type Edge, fail, skip } from "../model/edge.js";
import type { ResolvedFile, ResolvedHref } from "../model/link-steps.js";
import { isReuse, type Source } from "../model/source.js";
import type { LinkSettings } from "./book-state.js";
import { checkIncludedPart } from "./included-parts.js";

/** The second step of a link: from an href to a file that was read. */
export function resolveFile(edge: Edge, href: ResolvedHref, book: LinkSettings): ResolvedFile | undefined {
  const { destination, scope, key } = href;
  edge.destination = destination;
  if (scope === "external") return skip(edge, "external");
  if (scope === "peer" && book.workspace.settings.scopes.peer === "skip") {
    edge.faults = undefined;
    return skip(edge, "peer");
  }
  const isFile = destination.entry?.type === "file";
  const copy = isFile ? undefined : book.publication?.copyNamed(destination.wanted);
  if (!isFile && !copy) return settleMissing(edge, href);
  if (edge.link.origin.kind === "resource") return checkIncludedPart(edge, href, book.workspace);
  if (!needsReading(edge, href) || (copy && !copy.source)) return undefined;

  const target = (edge.target = copy?.source ?? book.workspace.targetOf(destination));
  if (target) return isEnterable(edge, href, target) ? { destination, scope, key, target, copy } : undefined;
  if (isReuse(edge.link.origin.kind) && !destination.syntax)
    fail(edge, { kind: "reuse", reason: "no-target" });
  return undefined;
}

function settleMissing(edge: Edge, { destination, scope, key }: ResolvedHref): undefined {
  if (scope !== "peer") return key ? skip(edge, "blocked") : fail(edge, { kind: "missing" });
  return key || destination.entry?.type === "folder"
    ? skip(edge, "peer")
    : fail(edge, { kind: "peer", lacks: "file" });
}

/** A peer is read only for its keys or its ids. */
function needsReading(
  { link: { origin } }: Edge,
  { destination: { uri, format }, scope, key }: ResolvedHref,
): boolean {
  return scope !== "peer" || Boolean(uri.fragment ?? key?.id) || format === "ditamap" || isReuse(origin.kind);
}

/** Whether the target has ids to search. Where it should and cannot, the edge is settled. */
function isEnterable(
  edge: Edge,
  { destination: { format, uri }, scope, key }: ResolvedHref,
  target: Source,
): boolean {
  const { anchors, kind } = target.outline;
  if (anchors) return true;
  if (kind === "tree") return false;
  if (!target.isDita()) {
    if (scope === "peer" && format === "ditamap" && !key) fail(edge, { kind: "peer", lacks: "readable map" });
    else skip(edge, scope === "peer" ? "peer" : "blocked");
    return false;
  }
  const actual = kind === "map" ? "ditamap" : "dita";
  const wrong = kind === "map" ? "dita" : "ditamap";
  if (
    format === wrong &&
    !key &&
    edge.link.origin.kind === "link" &&
    target.syntax === "xml" &&
    uri.path !== ""
  )
    fail(edge, { kind: "format", actual });
  return true;
}
