// The `_redirects` format of static hosts: on each line an address, where it leads, and perhaps a status.

/** The limit for a line, and for an address that redirects build. Many servers refuse a longer request. */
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
  return [...text.matchAll(/^[ \t]*([^#\s].*)$/gm)].map(({ 0: whole, 1: line = "", index }) => ({
    offset: index + whole.length - line.length,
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

/** An address as it is written, as a path from the output folder and an anchor. */
export function placeNamed(written: string): { page: string; anchor: string | undefined } {
  const [, page = "", anchor] = /^\.?\/?([^?#]*)[^#]*(?:#(.*))?$/.exec(written) ?? [];
  return { page: decoded(page), anchor: anchor ? decoded(anchor) : undefined };
}

export const isWebAddress = (written: string): boolean => /^([a-z][\w+.-]*:)?\/\//i.test(written);

export function redirectLine(from: string, to: string): string {
  const written = (address: string): string =>
    `/${address
      .split("/")
      .map((name) => encodeURIComponent(name).replaceAll("*", "%2A"))
      .join("/")}`;
  return `${written(from)} ${written(to)} 301`;
}

const PLACEHOLDER = /:[a-z]/i;

/** Splits a pattern into literal text, at the even places, and the placeholders between. Only its first `*` is a splat. */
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
  /** Absent on a line that has none. */
  readonly to: string | undefined;
  readonly isForced: boolean;
  /** Its status says that the page is not there. */
  readonly isRefusal: boolean;
  /** Its status has the target shown under the old address. */
  readonly isRewrite: boolean;
  /** It holds only for some requests: those with a query, from a country, or to another host. */
  readonly isConditional: boolean;
  /** The page that a line without a pattern takes. */
  readonly page: string;
  /** The literal text before a pattern's first placeholder, and after its last. */
  readonly prefix: string;
  readonly suffix: string;
  private readonly pattern: RegExp | undefined;
  private readonly names: string[] = [];

  constructor({ offset, words: [from = "", ...rest] }: ListedLine) {
    const isCondition = (word: string): boolean => /^[\w-]+=/.test(word);
    const [to, status = ""] = rest.filter((word) => !isCondition(word));
    [this.offset, this.from, this.to] = [
      offset,
      from,
      to === undefined || /^\d+!?$/.test(to) ? undefined : to,
    ];
    this.isForced = status.endsWith("!");
    this.isRefusal = status.startsWith("4");
    this.isRewrite = status.startsWith("2");
    this.isConditional = rest.some(isCondition) || isWebAddress(from);
    this.page = placeNamed(from).page.replace(/\/$/, "");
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

  /** Its target takes a part of the request. */
  get hasOpenTarget(): boolean {
    return PLACEHOLDER.test(this.to ?? "") && (this.isPattern || this.isConditional);
  }

  /** The target up to the first such part. */
  get targetStart(): string {
    return this.to?.split(PLACEHOLDER, 1)[0] ?? "";
  }

  /** It gives one answer for every unknown address, and so settles none of them. */
  get isCatchAll(): boolean {
    return this.from === "/*" && !this.to?.includes(":splat");
  }

  takes(page: string): boolean {
    if (this.isConditional || this.to === undefined) return false;
    if (!this.pattern) return page.replace(/\/$/, "") === this.page;
    return this.pattern.test(page);
  }

  /** Where it sends a request for the page, if it takes that. */
  targetFor(page: string): string | undefined {
    if (!this.takes(page)) return undefined;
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
