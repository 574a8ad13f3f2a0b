import type { Source } from "../model/source.js";
import { destinationsIn, reachableFrom } from "./closure.js";
import type { Workspace } from "./workspace.js";

/** The real paths of the files that `sources` include or offer as they are, without reading them as DITA. */
export function shownBy(workspace: Workspace, sources: Iterable<Source>): Set<string> {
  const shown = new Set<string>();
  for (const source of sources)
    for (const { entry, syntax, scope } of destinationsIn(workspace, source))
      if (entry && !syntax && scope === "local") shown.add(entry.real);
  return shown;
}

/** Those of `roots` that another one only shows as text. A book that shows its own map is still a book. */
export function codeSamplesAmong(workspace: Workspace, roots: Source[]): Set<Source> {
  const shownFrom = (sources: Source[]): Set<string> => shownBy(workspace, reachableFrom(workspace, sources));
  const mayBeShown = new Set(
    [...workspace.followed].flatMap(({ entry, syntax }) => (entry && !syntax ? entry.real : [])),
  );
  const samples = new Set(roots.filter(({ real }) => mayBeShown.has(real)));
  if (samples.size === 0) return samples;
  const shown = shownFrom(roots.filter((root) => !samples.has(root)));
  const open = [...samples]
    .filter(({ real }) => !shown.has(real))
    .map((root) => ({ root, shows: shownFrom([root]) }));
  for (const { root, shows } of open.sort((a, b) => b.shows.size - a.shows.size)) {
    if (shown.has(root.real)) continue;
    samples.delete(root);
    for (const real of shows) shown.add(real);
  }
  return samples;
}
