import type { FactNode } from "../../harvest/facts.js";
import { append } from "../../support/collections.js";
import { hasClass, type Located } from "../model/source.js";
import type { MapEntry } from "../model/use-site.js";

function rowOf({ node }: Located): FactNode | undefined {
  let row = node.parent;
  while (row && !hasClass(row.shape, "map/relrow")) row = row.parent;
  return row;
}

/** Tells which entries of relationship tables get a link to them from a topic of the book. */
export class ReltableRows {
  private readonly linkers = new Map<FactNode, MapEntry[]>();

  /** Notes an entry whose topic is in the contents, and so can carry links to the rest of its row. */
  addPublished(entry: MapEntry): void {
    const row = rowOf(entry);
    if (row && !["targetonly", "none"].includes(entry.properties.linking ?? ""))
      append(this.linkers, row, entry);
  }

  /** An entry that is in no row is a column's heading, to which every cell below it links. */
  isLinkedTo(entry: MapEntry): boolean {
    if (entry.isResourceOnly || ["sourceonly", "none"].includes(entry.properties.linking ?? "")) return false;
    const row = rowOf(entry);
    return !row || (this.linkers.get(row)?.some((other) => other !== entry) ?? false);
  }
}
