import { tokensOf } from "../../support/words.js";
import { Scope } from "../model/key-scope.js";
import type { KeyScope, MapEntry } from "../model/use-site.js";
import type { Branch } from "./map-branches.js";
import type { MapElement, Referrer } from "./map-frame.js";

/** The key scope that a map element makes or joins, by its `keyscope` or by its ditavalref's renaming. */
export function scopeMadeBy(
  { properties }: MapElement,
  branch: Branch,
  referrer: Referrer | undefined,
  order: number,
): KeyScope | undefined {
  const { frame, scopePrefix, scopeSuffix } = branch;
  const isRenamed = scopePrefix + scopeSuffix !== "";
  if (properties.keyscope === undefined && !isRenamed) return undefined;
  // A renamed copy of a whole submap is a scope beside the reference's, with that scope's names too.
  const joined = referrer?.scope?.parent && isRenamed ? referrer.scope : undefined;
  const bases = [...tokensOf(properties.keyscope), ...(joined?.names ?? [])];
  // The specification renames every scope in a branch. Sets written for processors that rename only the outermost work too.
  const names = (bases.length > 0 ? bases : [""]).flatMap((name) => [
    scopePrefix + name + scopeSuffix,
    frame.scopePrefix + name + frame.scopeSuffix,
  ]);
  const scope =
    referrer?.scope && !isRenamed
      ? referrer.scope
      : new Scope<MapEntry>(joined?.parent ?? frame.context.scope, { depth: frame.mapDepth, order });
  scope.addNames(names);
  return scope;
}
