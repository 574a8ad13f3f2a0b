import type * as Levenshtein from "fastest-levenshtein";
import { firstIndexWhere } from "./collections.js";
import { lazyRequire } from "./lazy.js";

const levenshtein = lazyRequire("fastest-levenshtein") as () => typeof Levenshtein;
const NEIGHBOURS = 24;
const LONGEST_NAME = 300;

const reversed = (text: string): string => text.split("").reverse().join("");

/**
 * Finds the name that a misspelling most likely meant. A long list is searched only among the names that
 * share the longest start or end with it, so the cost of a search does not grow with the list.
 */
export class NearMisses {
  private readonly forward: string[];
  private backward: string[] | undefined;

  constructor(names: Iterable<string>) {
    this.forward = [...new Set(names)].sort();
  }

  nearest(wrong: string, tolerance = toleranceFor(wrong)): string | undefined {
    if (wrong.length > LONGEST_NAME) return undefined;
    const lower = wrong.toLowerCase();
    const letters = lower.split("").sort().join("");
    let best: string | undefined;
    let bestDistance = tolerance + 0.5;
    for (const name of this.candidates(wrong)) {
      if (name === wrong || Math.abs(name.length - wrong.length) > tolerance) continue;
      let distance = levenshtein().distance(lower, name.toLowerCase());
      // Two swapped letters count as one typo.
      if (distance === 2 && name.toLowerCase().split("").sort().join("") === letters) distance = 1;
      if (distance < bestDistance) [best, bestDistance] = [name, distance];
    }
    return best;
  }

  private candidates(wrong: string): string[] {
    if (this.forward.length <= 4 * NEIGHBOURS) return this.forward;
    this.backward ??= this.forward.map(reversed).sort();
    return [...around(this.forward, wrong), ...around(this.backward, reversed(wrong)).map(reversed)];
  }
}

function around(sorted: string[], name: string): string[] {
  const index = firstIndexWhere(sorted, (other) => other >= name);
  return sorted.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS);
}

/** How many edits still count as a typo. An extension does not make a short name any safer to guess. */
function toleranceFor(name: string): number {
  const length = name.replace(/\.[a-z]{2,8}$/i, "").length;
  return length < 2 ? 0 : length < 6 ? 1 : length < 14 ? 2 : 3;
}

/** The valid word nearest to `wrong`, however far. */
export function nearestWord(wrong: string, words: Iterable<string>): string | undefined {
  return new NearMisses(words).nearest(wrong, Infinity);
}
