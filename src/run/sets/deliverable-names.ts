// Two sets, or two project files, may each have a deliverable "html". A run then calls them "a:html" and "b:html".
import type { Deliverable } from "../../config/settings.js";
import { groupBy } from "../../support/collections.js";
import { relativePath } from "../../support/paths.js";

export interface DeliverableName {
  /** What this run calls it. */
  name: string;
  /** What its own set or project file calls it. */
  plainName: string;
  /** Its project file, or else the folder of its set. */
  origin: string;
}

/** The origin is written relative to the folder `from`. */
export function qualifiedName(
  { plainName, origin }: Pick<DeliverableName, "plainName" | "origin">,
  from: string,
): string {
  return `${relativePath(from, origin) || "."}:${plainName}`;
}

export function nameOfDeliverable(
  { name, plainName = name, projectFile }: Deliverable,
  setFolder: string,
): DeliverableName {
  return { name, plainName, origin: projectFile ?? setFolder };
}

/** The plain names that occur with more than one origin. */
export function ambiguousAmong(names: Omit<DeliverableName, "name">[]): Set<string> {
  const groups = [...groupBy(names, ({ plainName }) => plainName)];
  return new Set(
    groups.flatMap(([plainName, all]) =>
      new Set(all.map(({ origin }) => origin)).size > 1 ? plainName : [],
    ),
  );
}
