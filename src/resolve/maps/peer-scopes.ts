import { buildOf } from "../../config/build.js";
import type { Workspace } from "../files/workspace.js";
import { DitavalFilter } from "../filters/filter.js";
import { SubjectScheme } from "../filters/subject-scheme.js";
import { createResolvers } from "../links/resolvers.js";
import { Graph } from "../model/graph.js";
import type { KeyScope } from "../model/place.js";
import type { Source } from "../model/source.js";
import { LimitReached } from "../model/walk.js";
import { MapExpander } from "./map-expander.js";

/** Only the keys of a peer book matter here. Its faults are its own gate's to report. */
export function expandPeer(workspace: Workspace, map: Source): KeyScope {
  const build = buildOf({}, {});
  const expander = new MapExpander(
    workspace,
    new Graph({ map, build }, workspace.ledger),
    createResolvers(workspace, build, undefined),
    undefined,
  );
  const { tree } = expander;
  try {
    expander.expand(map, [], DitavalFilter.of([], build, new SubjectScheme([])));
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    tree.rootScope.isIncomplete = true;
  }
  return tree.rootScope;
}
