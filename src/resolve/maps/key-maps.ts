import { defineKeys } from "../keys/key-binding.js";
import type { KeyTable, Rank } from "../model/key-scope.js";
import { stepsOf } from "../model/reference-chain.js";
import { isPull } from "../model/source.js";
import type { Context, MapContent, MapEntry } from "../model/use-site.js";
import type { Frame } from "./map-frame.js";

const hasKeyref = (entry: MapEntry): boolean => entry.reference?.link.key !== undefined;

const hasLinks = ({ source, node }: MapContent): boolean =>
  source.nodes.slice(node.index, node.end).some(({ links }) => links.length > 0);

/** The first expansion of a submap that only defines keys. Further scopes share its table instead of copying it. */
export class KeyMap {
  private parts: { table: KeyTable<MapEntry>; dependent: MapEntry[]; content: MapContent[] } | undefined;

  constructor(
    private readonly start: Rank,
    /** How many positions in the tree's order it takes. */
    readonly span: number,
    private readonly entries: MapEntry[],
    private readonly content: MapContent[],
  ) {}

  /** Only what refers to a key depends on the scope, and is added to the tree again. Returns how much that is. */
  includeAgain(context: Context, at: Rank, tree: { entries: MapEntry[]; content: MapContent[] }): number {
    const { table, dependent, content } = (this.parts ??= this.split());
    const shift = { depth: at.depth - this.start.depth, order: at.order - this.start.order };
    context.scope?.share(table, shift);
    for (const first of dependent) {
      const keyDepth = first.keyDepth === undefined ? undefined : first.keyDepth + shift.depth;
      const entry = { ...first, context, order: first.order + shift.order, keyDepth };
      tree.entries.push(entry);
      if (context.scope) defineKeys(context.scope.definitions, entry);
    }
    for (const each of content) tree.content.push({ ...each, context });
    return dependent.length + content.length;
  }

  private split(): NonNullable<KeyMap["parts"]> {
    const table: KeyTable<MapEntry> = new Map();
    for (const entry of this.entries) if (!hasKeyref(entry)) defineKeys(table, entry);
    return { table, dependent: this.entries.filter(hasKeyref), content: this.content.filter(hasLinks) };
  }
}

/** A submap expands alike under one filter wherever the same things cascade into it. */
export function cascadeKey(frame: Frame): string {
  const { conditions, cascade, processingRole, fallbacks, definesKeys, prefix, suffix, chain } = frame;
  // DITA-OT misses the keys that a conref brings, so their entries cannot replace those of a plain reference.
  const isPulled = stepsOf(chain).some(({ node }) => isPull(node));
  return JSON.stringify([
    conditions,
    cascade,
    processingRole,
    fallbacks,
    definesKeys,
    prefix,
    suffix,
    isPulled,
  ]);
}
