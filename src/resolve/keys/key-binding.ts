import { splitAtSlash } from "../../support/words.js";
import type { MapEntry } from "../model/use-site.js";

/** What a key finally stands for. */
export interface Binding {
  /** The definition that was looked up, then each that its `keyref` leads to. */
  definitions: MapEntry[];
  /** `address`: the last definition has one. `text`: it has none. `broken`: the fault is reported at a definition. */
  end: "address" | "text" | "broken";
  /** From a definition such as `keyref="key/id"`. */
  elementId: string | undefined;
  /** The definition that leads back into the chain. */
  loopsTo?: MapEntry;
}

/** Follows a definition's `keyref`, each in its own scope. A defined key takes precedence over an `href` beside it. */
export function bindingOf(first: MapEntry): Binding {
  const own = first.reference?.link;
  if (own?.key === undefined)
    return { definitions: [first], end: own?.href === undefined ? "text" : "address", elementId: undefined };
  const definitions = new Set([first]);
  let elementId: string | undefined;
  for (let entry = first; ;) {
    const link = entry.reference?.link;
    const [key, id] = link?.key === undefined ? [] : splitAtSlash(link.key);
    const next = key === undefined ? undefined : entry.context.scope?.lookUp(key);
    if (!next) {
      const end = link?.href !== undefined ? "address" : key === undefined ? "text" : "broken";
      return { definitions: [...definitions], end, elementId };
    }
    if (definitions.has(next))
      return { definitions: [...definitions], end: "broken", elementId, loopsTo: next };
    definitions.add((entry = next));
    elementId ??= id;
  }
}
