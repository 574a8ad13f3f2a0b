import type { FactNode, Link, Syntax } from "../../harvest/facts.js";
import { memoized } from "../../support/cache/memo.js";
import { append, sameItems } from "../../support/collections.js";
import type { Destination, FileEntry } from "../model/destination.js";
import type { Source } from "../model/source.js";
import type { Workspace } from "./workspace.js";

/** Calls `visit` for every href in the file, whatever the filters. */
export function forEachHref(
  workspace: Workspace,
  source: Source,
  visit: (destination: Destination, node: FactNode, link: Link) => void,
): void {
  for (const node of source.nodes) {
    for (const link of node.links) {
      if (link.href !== undefined) visit(workspace.destinationOf(source, node, link), node, link);
    }
  }
}

/** The distinct destinations of a file's hrefs to other files. Most edits leave the list unchanged. */
export const destinationsIn: (workspace: Workspace, source: Source) => readonly Destination[] = memoized(
  (workspace: Workspace, source: Source) => {
    const destinations = new Set<Destination>();
    forEachHref(workspace, source, (destination) => {
      if (destination.uri.path !== "" && destination.scope !== "external") destinations.add(destination);
    });
    return [...destinations];
  },
  sameItems,
);

/**
 * Loads all that the given files lead to, in parallel and before any deliverable is resolved. It ignores filters
 * and keys, so it may load more than is used. Of a peer book it loads the maps only.
 */
export async function loadClosure(
  workspace: Workspace,
  roots: { entry: FileEntry; syntax: Syntax }[],
): Promise<void> {
  const { library, settings } = workspace;
  const seen = { local: workspace.closed, peer: new Map<FileEntry, Syntax[]>() };
  const load = (entry: FileEntry, declared: Syntax, mode: "local" | "peer"): void => {
    const syntax = workspace.syntaxOf(entry, declared);
    if (seen[mode].get(entry)?.includes(syntax)) return;
    append(seen[mode], entry, syntax);
    library.request(entry.path, syntax, (facts) => {
      const source = workspace.sourceFrom(entry, syntax, facts);
      if (mode === "local") destinationsIn(workspace, source).forEach(fromLocal);
      else if (source.kind === "map") destinationsIn(workspace, source).forEach(fromPeer);
    });
  };

  const fromLocal = (destination: Destination): void => {
    if (workspace.followed.has(destination)) return;
    workspace.followed.add(destination);
    const { entry, syntax, scope, uri, format } = destination;
    const asCopy = workspace.copySyntaxOf(destination);
    if (entry && asCopy) load(entry, asCopy, "local");
    if (entry?.type !== "file" || !syntax || (syntax === "page" && !uri.fragment)) return;

    if (scope !== "peer") load(entry, syntax, "local");
    else if (settings.scopes.peer !== "skip" && (format === "ditamap" || uri.fragment))
      load(entry, syntax, "peer");
  };
  const fromPeer = ({ entry, syntax, scope, format }: Destination): void => {
    if (entry?.type === "file" && syntax && format === "ditamap" && scope === "local")
      load(entry, syntax, "peer");
  };
  for (const { entry, syntax } of roots) load(entry, syntax, "local");
  await workspace.library.settle();
}

/** The files that `roots` lead to through local hrefs that `follows` accepts, themselves included. */
export function reachableFrom(
  workspace: Workspace,
  roots: Iterable<Source>,
  follows: (target: Source) => boolean = () => true,
): Set<Source> {
  const reached = new Set(roots);
  for (const source of reached) {
    for (const destination of destinationsIn(workspace, source)) {
      const target =
        destination.scope === "local"
          ? (workspace.targetOf(destination) ?? workspace.copyAt(destination))
          : undefined;
      if (target && follows(target)) reached.add(target);
    }
  }
  return reached;
}

/** Parses these files, and nothing that they lead to. */
export function loadAlone(workspace: Workspace, files: string[], syntax?: Syntax): Promise<Source[]> {
  const sourceOf = (file: string): Source | undefined => {
    const entry = workspace.files.find(file);
    return entry && workspace.source(entry, syntax ?? workspace.destinations.syntaxOfInput(file) ?? "xml");
  };
  return workspace.library.withLoaded(() => files.flatMap((file) => sourceOf(file) ?? []));
}

/** Detects the format of every local file that is named and not parsed, since any may be shown as an image. */
export async function loadPictures({ followed, library }: Workspace): Promise<void> {
  for (const { entry, syntax, scope } of followed)
    if (entry?.type === "file" && !syntax && scope === "local") library.request(entry.path, "picture");
  await library.settle();
}
