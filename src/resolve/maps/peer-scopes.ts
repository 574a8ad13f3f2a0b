import { buildOf } from "../../config/build.js";
import type { Workspace } from "../files/workspace.js";
import { DitavalFilter } from "../filters/filter.js";
import { SubjectScheme } from "../filters/subject-scheme.js";
import { createResolvers } from "../links/resolvers.js";
import { Graph, LimitReached } from "../model/graph.js";
import type { KeyScope } from "../model/place.js";
import type { Source } from "../model/source.js";
import { MapExpander } from "./map-expander.js";

const peerScopes = new WeakMap<Source, KeyScope>();

/** Only the keys of a peer book matter here. Its faults are its own gate's to report. */
export function peerScopeOf(workspace: Workspace, map: Source): KeyScope {
  const known = peerScopes.get(map);
  if (known) return known;
  const build = buildOf({}, {});
  const expander = new MapExpander(
    workspace,
    new Graph({ name: undefined, map, build }, false),
    createResolvers(workspace, build, undefined),
    undefined,
  );
  const { tree } = expander;
  try {
    expander.expand(
      map,
      [],
      DitavalFilter.of([], build, () => new SubjectScheme([])),
    );
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    tree.rootScope.isIncomplete = true;
  }
  // Built from files that are still to be loaded, it would be short of keys.
  if (workspace.library.isSettled()) peerScopes.set(map, tree.rootScope);
  return tree.rootScope;
}
