import { splitAtSlash, tokensOf } from "../../support/words.js";
import { type KeyTable, precedes } from "../model/key-scope.js";
import type { MapEntry } from "../model/use-site.js";

/** What a key finally resolves to. */
export interface Binding {
  /** The definition that was looked up, then each that its `keyref` leads to. */
  definitions: MapEntry[];
  /** `href`: the last definition has an href. `text`: it has none. `broken`: the fault is reported at a definition. */
  end: "href" | "text" | "broken";
  /** From a definition such as `keyref="key/id"`. */
  elementId: string | undefined;
  /** The definition that leads back into the chain. */
  loopsTo?: MapEntry;
}

/** Follows a definition's `keyref`, each in its own scope. A defined key takes precedence over an `href` beside it. */
export function bindingOf(first: MapEntry): Binding {
  const own = first.reference?.link;
  if (own?.key === undefined)
    return { definitions: [first], end: own?.href === undefined ? "text" : "href", elementId: undefined };
  const definitions = new Set([first]);
  let elementId: string | undefined;
  for (let entry = first; ;) {
    const link = entry.reference?.link;
    const [key, id] = link?.key === undefined ? [] : splitAtSlash(link.key);
    const next = key === undefined ? undefined : entry.context.scope?.lookUp(key);
    if (!next) {
      const end = link?.href !== undefined ? "href" : key === undefined ? "text" : "broken";
      return { definitions: [...definitions], end, elementId };
    }
    if (definitions.has(next))
      return { definitions: [...definitions], end: "broken", elementId, loopsTo: next };
    definitions.add((entry = next));
    elementId ??= id;
  }
}

export function defineKeys(table: KeyTable<MapEntry>, entry: MapEntry): void {
  const { keyDepth: depth, order, properties } = entry;
  if (depth === undefined || properties.keys === undefined) return;
  const definition = { entry, depth, order };
  for (const key of tokensOf(properties.keys))
    if (precedes(definition, table.get(key))) table.set(key, definition);
}
