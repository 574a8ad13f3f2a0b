// The `_redirects` format of static hosts: each line has a URL, its target, and an optional status.

/** The limit for a line, and for a URL that results from redirects. Many servers refuse a longer request. */
export const LONGEST_LINE = 8000;

export interface ListedLine {
  offset: number;
  words: string[];
}

export function isTooLong({ words }: ListedLine): boolean {
  return words.join(" ").length > LONGEST_LINE;
}

/** The lines that are neither blank nor comments. */
export function linesIn(text: string): ListedLine[] {
  return [...text.matchAll(/^[ \t]*([^#\s].*)$/gm)].map(({ 0: match, 1: line = "", index }) => ({
    offset: index + match.length - line.length,
    words: line.replace(/\s#.*/, "").trim().split(/\s+/),
  }));
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Splits a URL into a decoded path from the output folder and an anchor. */
export function parseUrl(written: string): { page: string; anchor: string | undefined } {
  const [, page = "", anchor] = /^\.?\/?([^?#]*)[^#]*(?:#(.*))?$/.exec(written) ?? [];
  return { page: decoded(page), anchor: anchor ? decoded(anchor) : undefined };
}

export const isAbsoluteUrl = (written: string): boolean => /^([a-z][\w+.-]*:)?\/\//i.test(written);

/** The reverse of `parseUrl`, for a page. A `*` is escaped, since a redirect would take it for a pattern. */
export const formatUrl = (page: string): string =>
  `/${encodeURIComponent(page).replaceAll("%2F", "/").replaceAll("*", "%2A")}`;

export const redirectLine = (from: string, to: string): string => `${formatUrl(from)} ${formatUrl(to)} 301`;

const PLACEHOLDER = /:[a-z]/i;

/** Splits a pattern into literal text, at the even indexes, and the placeholders between. Only its first `*` is a splat. */
function partsOf(pattern: string): string[] {
  const splat = pattern.indexOf("*");
  const split = (text: string): string[] => text.split(/(?<=^|\/)(:[a-z]\w*)/i);
  if (splat < 0) return split(pattern);
  // The splat is split with the text after it, so that a colon right behind it starts no placeholder.
  const [next = "", ...rest] = split(pattern.slice(splat));
  return [...split(pattern.slice(0, splat)), "*", next.slice(1), ...rest];
}

const escapedForRegExp = (text: string): string =>
  text.replace(/[^\w/]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);

export class Redirect {
  readonly offset: number;
  readonly from: string;
  /** Absent on a line that names no target. */
  readonly to: string | undefined;
  readonly isForced: boolean;
  /** Whether its status is an error, such as 404 or 410. */
  readonly isRefusal: boolean;
  /** Whether its status is 200, so that the target is served under the old URL. */
  readonly isRewrite: boolean;
  /** Whether it applies only to some requests: those with a query, from a country, or to another host. */
  readonly isConditional: boolean;
  /** The page that a line without a pattern matches. */
  readonly page: string;
  /** The literal text before a pattern's first placeholder, and after its last. */
  readonly prefix: string;
  readonly suffix: string;
  private readonly pattern: RegExp | undefined;
  private readonly names: string[] = [];

  constructor({ offset, words: [from = "", ...rest] }: ListedLine) {
    const isCondition = (word: string): boolean => /^[\w-]+=/.test(word);
    const [to, status = ""] = rest.filter((word) => !isCondition(word));
    this.offset = offset;
    this.from = from;
    this.to = to === undefined || /^\d+!?$/.test(to) ? undefined : to;
    this.isForced = status.endsWith("!");
    this.isRefusal = status.startsWith("4");
    this.isRewrite = status.startsWith("2");
    this.isConditional = rest.some(isCondition) || isAbsoluteUrl(from);
    this.page = parseUrl(from).page.replace(/\/$/, "");
    const parts = partsOf(from.replace(/^\/|\/$/g, ""));
    this.prefix = decoded(parts[0] ?? "");
    this.suffix = decoded(parts.at(-1) ?? "");
    const source = parts.map((part, index) => {
      if (index % 2 === 0) return escapedForRegExp(decoded(part));
      this.names.push(part === "*" ? "splat" : part.slice(1));
      return part === "*" ? "(.*)" : "([^/]+)";
    });
    if (this.names.length > 0) this.pattern = new RegExp(`^${source.join("")}$`);
  }

  get isPattern(): boolean {
    return this.pattern !== undefined;
  }

  get hasPlaceholderInTarget(): boolean {
    return PLACEHOLDER.test(this.to ?? "") && (this.isPattern || this.isConditional);
  }

  /** The target up to its first placeholder. */
  get targetStart(): string {
    return this.to?.split(PLACEHOLDER, 1)[0] ?? "";
  }

  /** Whether it gives the same answer for every unknown URL. That does not count as a redirect for any one page. */
  get isCatchAll(): boolean {
    return this.from === "/*" && !this.to?.includes(":splat");
  }

  matches(page: string): boolean {
    if (this.isConditional || this.to === undefined) return false;
    if (!this.pattern) return page.replace(/\/$/, "") === this.page;
    return this.pattern.test(page);
  }

  /** Where it sends a request for the page, if it matches the page. */
  targetFor(page: string): string | undefined {
    if (!this.matches(page)) return undefined;
    const values = this.pattern?.exec(page)?.slice(1).map(encodeURI) ?? [];
    let filled = 0;
    return this.to?.replace(/:([a-z]\w*)/gi, (written, name: string) => {
      // A target that is past the limit is not followed, so there is no need to make it longer still.
      const value = (filled > LONGEST_LINE ? undefined : values[this.names.indexOf(name)]) ?? written;
      filled += value.length;
      return value;
    });
  }
}
