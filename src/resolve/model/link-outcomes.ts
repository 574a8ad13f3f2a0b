import { CHECKED, type Edge, type Outcome, OUTCOMES } from "./edge.js";
import type { Source } from "./source.js";

const RANKS = new Map<Outcome, number>(OUTCOMES.map((outcome, rank) => [outcome, rank]));

/** How some links ended, kept in one number each. The summary of a run counts them. */
export class LinkOutcomes {
  /** Each file in turn, and after it a number for each of its links, made of the link's index and its outcome. */
  private readonly packed: (Source | number)[] = [];

  constructor(edges: readonly Edge[]) {
    let last: Source | undefined;
    for (const { source, link, outcome } of edges) {
      if (source !== last) this.packed.push((last = source));
      const rank = outcome === "checked" ? CHECKED : (RANKS.get(outcome) ?? 0);
      if (link.index >= 0) this.packed.push(link.index * OUTCOMES.length + rank);
    }
  }

  /** Whether any of the links is written in that file. */
  has(source: Source): boolean {
    return this.packed.includes(source);
  }

  /** Gives each link its outcome here, unless it has a more telling one. */
  record(): void {
    let outcomes: Uint8Array = new Uint8Array();
    for (const item of this.packed) {
      if (typeof item !== "number") {
        outcomes = item.outcomes;
        continue;
      }
      const [index, rank] = [Math.floor(item / OUTCOMES.length), item % OUTCOMES.length];
      if (rank > (outcomes[index] ?? 0)) outcomes[index] = rank;
    }
  }
}
