import { groupBy } from "../../../support/collections.js";
import { isTooLong, type ListedLine, Redirect } from "./redirects.js";

/** Returns a function that finds the patterns whose literal prefix, or suffix, fits a page. */
function indexBy(
  side: "prefix" | "suffix",
  patterns: Redirect[],
): (page: string) => (Redirect[] | undefined)[] {
  const groups = groupBy(patterns, (pattern) => pattern[side]);
  const lengths = [...new Set([...groups.keys()].map(({ length }) => length))];
  return (page) =>
    lengths.map((length) => groups.get(side === "prefix" ? page.slice(0, length) : page.slice(-length)));
}

/** The lines of a redirects file, indexed so that a request tries only the few that can match it. */
export class RedirectTable {
  readonly all: Redirect[];
  /** The lines that are longer than the limit, which are never matched. */
  readonly tooLong: ListedLine[];
  private readonly byPage: Map<string, Redirect[]>;
  private readonly patternIndexes: ReturnType<typeof indexBy>[];

  constructor(lines: ListedLine[]) {
    this.tooLong = lines.filter(isTooLong);
    this.all = lines.filter((line) => !isTooLong(line)).map((line) => new Redirect(line));
    const kinds = groupBy(this.all, ({ isPattern, prefix, suffix }) =>
      !isPattern ? "exact" : suffix.length > prefix.length ? "suffix" : "prefix",
    );
    this.byPage = groupBy(kinds.get("exact") ?? [], ({ page }) => page);
    this.patternIndexes = (["prefix", "suffix"] as const).map((side) => indexBy(side, kinds.get(side) ?? []));
  }

  /** The first redirect that matches the page. */
  find(page: string): Redirect | undefined {
    return [this.byPage.get(page.replace(/\/$/, "")), ...this.patternIndexes.flatMap((index) => index(page))]
      .flatMap((lines) => lines?.find((line) => line.matches(page)) ?? [])
      .sort((a, b) => a.offset - b.offset)[0];
  }
}
