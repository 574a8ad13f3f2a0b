// The `_redirects` format of static hosts: on each line an address, where it leads, and perhaps a status.

export interface ListedLine {
  offset: number;
  words: string[];
}

/** Those that are neither blank nor comments. */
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
  private readonly pattern: RegExp | undefined;
  private readonly names: string[] = [];
  private readonly page: string;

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
    const source = from
      .replace(/^\/|\/$/g, "")
      // A line has one splat at most.
      .split(/((?<=^[^*]*)\*|(?<=^|\/):[a-z]\w*)/i)
      .map((part, index) => {
        if (index % 2 === 0)
          return decoded(part).replace(
            /[^\w/]/g,
            (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
          );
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

  /** Where it sends a request for the page, if it takes that. */
  targetFor(page: string): string | undefined {
    if (this.isConditional) return undefined;
    if (!this.pattern) return page.replace(/\/$/, "") === this.page ? this.to : undefined;
    const values = this.pattern.exec(page)?.slice(1);
    return (
      values &&
      this.to?.replace(/:([a-z]\w*)/gi, (whole, name: string) => {
        const value = values[this.names.indexOf(name)];
        return value === undefined ? whole : encodeURI(value);
      })
    );
  }
}
