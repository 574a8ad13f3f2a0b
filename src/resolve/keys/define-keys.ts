import { tokensOf } from "../../support/words.js";
import { type KeyTable, precedes } from "../model/key-scope.js";
import type { MapEntry } from "../model/use-site.js";

export function defineKeys(table: KeyTable<MapEntry>, entry: MapEntry): void {
  const { keyDepth: depth, order, properties } = entry;
  if (depth === undefined || properties.keys === undefined) return;
  const definition = { entry, depth, order };
  for (const key of tokensOf(properties.keys))
    if (precedes(definition, table.get(key))) table.set(key, definition);
}
