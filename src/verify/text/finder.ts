import { append } from "../../support/collections.js";

const PREFIX_LENGTH = 16;
const NONE: readonly string[] = [];

/** It stays a small integer, which a `Map` looks up fastest. */
const extended = (hash: number, code: number): number => (Math.imul(hash, 131) + code) & 0x3fffffff;

/** Finds many strings in one pass over a text. A book has too many passages to search a PDF once for each. */
export class Finder {
  /** The hash of every start of a string, up to some length, with the strings whose hashing ends there. */
  private readonly byPrefix = new Map<number, readonly string[]>();

  constructor(strings: Iterable<string>) {
    for (const string of new Set(strings)) {
      let hash = 1;
      for (let index = 0; index < Math.min(string.length, PREFIX_LENGTH); index++) {
        hash = extended(hash, string.charCodeAt(index));
        if (!this.byPrefix.has(hash)) this.byPrefix.set(hash, NONE);
      }
      this.byPrefix.set(hash, [...(this.byPrefix.get(hash) ?? NONE), string]);
    }
  }

  /** The positions of each string that occurs, in order. */
  positionsIn(text: string): Map<string, number[]> {
    const positions = new Map<string, number[]>();
    if (this.byPrefix.size === 0) return positions;
    for (let start = 0; start < text.length; start++) {
      let hash = 1;
      for (let end = start; end < Math.min(text.length, start + PREFIX_LENGTH); end++) {
        hash = extended(hash, text.charCodeAt(end));
        const strings = this.byPrefix.get(hash);
        if (!strings) break;
        for (const string of strings) if (text.startsWith(string, start)) append(positions, string, start);
      }
    }
    return positions;
  }
}
