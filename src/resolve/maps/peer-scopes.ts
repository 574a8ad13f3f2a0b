import { buildOf } from "../../config/build.js";
import { createResolvers } from "../content/resolvers.js";
import type { Workspace } from "../files/workspace.js";
import { SubjectScheme } from "../filters/subject-scheme.js";
import { Filter } from "../model/conditions.js";
import type { Source } from "../model/source.js";
import type { KeyScope } from "../model/use-site.js";
import { Pushes } from "../reuse/pushes.js";
import { MapExpander } from "./map-expander.js";
import { MapTree } from "./map-tree.js";

/** Only the keys of a peer book matter here. Its faults are its own gate's to report. */
export function expandPeer(workspace: Workspace, map: Source): KeyScope {
  const build = buildOf({}, {});
  const tree = new MapTree(workspace, build, map, true);
  const book = { build, publication: undefined, pushes: new Pushes(), contexts: tree.contexts };
  const expander = new MapExpander(workspace, tree, createResolvers(workspace, book), undefined);
  const filter = Filter.of([], build, new SubjectScheme([]));
  if (!tree.resolution.withinLimits(() => expander.expand([], filter))) tree.rootScope.isIncomplete = true;
  return tree.rootScope;
}
