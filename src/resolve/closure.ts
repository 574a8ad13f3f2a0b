import type { FactNode, Link, Syntax } from "../harvest/facts.js";
import type { Destination } from "./destination.js";
import type { Entry } from "./file-index.js";
import type { Source } from "./source.js";
import type { Workspace } from "./workspace.js";

/** Calls `visit` for every address in the file, whatever the filters. */
export function forEachAddress(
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

/**
 * Loads all that the given files lead to, in parallel and before any deliverable is resolved. It ignores filters
 * and keys, so it may load more than is used. Of a peer book it loads the maps only.
 */
export async function loadClosure(
  workspace: Workspace,
  roots: { entry: Entry; syntax: Syntax }[],
): Promise<void> {
  const seen = { local: new Set<Destination | string>(), peer: new Set<Destination | string>() };
  const load = (entry: Entry, declared: Syntax, mode: "local" | "peer"): void => {
    const syntax = workspace.syntaxOf(entry, declared);
    const key = `${syntax} ${entry.path}`;
    if (seen[mode].has(key)) return;
    seen[mode].add(key);
    workspace.library.request(entry.path, syntax, (facts) => {
      const source = workspace.sourceFrom(entry, syntax, facts);
      if (mode === "local" || facts.kind === "map")
        forEachAddress(workspace, source, (next) => follow(next, mode));
    });
  };
  const follow = (destination: Destination, from: "local" | "peer"): void => {
    const { entry, syntax, scope, uri, format } = destination;
    if (entry?.type !== "file" || !syntax || seen[from].has(destination)) return;
    seen[from].add(destination);
    const isPeer = from === "peer" || scope === "peer";
    if (isPeer && workspace.settings.scopes.peer === "skip") return;
    const needed =
      from === "peer"
        ? format === "ditamap" && scope === "local"
        : !isPeer || format === "ditamap" || uri.fragment;
    if (needed && (syntax !== "page" || uri.fragment)) load(entry, syntax, isPeer ? "peer" : "local");
  };
  for (const { entry, syntax } of roots) load(entry, syntax, "local");
  await workspace.library.settle();
}

/** The files that `roots` lead to through local addresses that `follows` accepts, themselves included. */
export function reachableFrom(
  workspace: Workspace,
  roots: Iterable<Source>,
  follows: (target: Source) => boolean,
): Set<Source> {
  const reached = new Set(roots);
  for (const source of reached) {
    forEachAddress(workspace, source, (destination) => {
      const target = destination.scope === "local" ? workspace.targetOf(destination) : undefined;
      if (target && follows(target)) reached.add(target);
    });
  }
  return reached;
}
