import { tokensOf } from "../support/words.js";
import { KeyScope } from "./key-scope.js";
import type { Branch } from "./map-branches.js";
import type { MapElement } from "./map-frame.js";

/** How a map element was reached, if through a map reference. */
export interface Referrer {
  /** The scope that the reference made. The map's own scope names join it. */
  scope: KeyScope | undefined;
}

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
      : new KeyScope(joined?.parent ?? frame.context.scope, { depth: frame.mapDepth, order });
  scope.addNames(names);
  return scope;
}
