import path from "node:path";
import { percentDecoded } from "../../support/paths.js";
import type { OutputFolder } from "./folder.js";
import type { HtmlPage, PageLink } from "./page.js";

export interface LinkTarget {
  /** From the top of the output. It starts with `..` if it leads out. */
  url: string;
  fragment: string;
}

export interface OutputLink extends LinkTarget, Pick<PageLink, "href" | "use" | "label"> {
  /** The first page that has it, and how many have it in all. */
  page: string;
  pages: number;
}

/** Nothing for an address on the web or from the top of a server, which the output cannot answer for. */
export function linkTargetOf(href: string, page: string, base: string | undefined): LinkTarget | undefined {
  const isAbsolute = (address: string): boolean => /^([a-z][\w+.-]*:|[/\\])/i.test(address);
  if (isAbsolute(href) || isAbsolute(base ?? "")) return undefined;
  const [, file = "", fragment = ""] = /^([^?#]*)[^#]*#?([^]*)/.exec(href) ?? [];
  const resolve = (from: string, relative: string): string =>
    relative === ""
      ? from
      : path.posix.join(from.replace(/[^/]*$/, ""), percentDecoded(relative).replaceAll("\\", "/"));
  return { url: resolve(resolve(page, base ?? ""), file), fragment };
}

const hasAnchor = (anchors: string, fragment: string): boolean =>
  /^(top|:~:.*)?$/i.test(fragment) ||
  [fragment, percentDecoded(fragment)].some((each) => anchors.includes(`\n${each}\n`));

/** The links of an output. It keeps a page's anchors, and a link only while that may be dead. */
export class LinkChecker {
  checked = 0;
  skipped = 0;
  /** The files that another page links to, and those that navigation links to. */
  readonly linked = new Set<string>();
  readonly inContents = new Set<string>();
  /** For each page, its anchors with line breaks round them. */
  private readonly anchors = new Map<string, string>();
  private readonly open = new Map<string, OutputLink & { lastPage: string }>();

  constructor(private readonly folder: OutputFolder) {}

  addPage(url: string, { anchors, links, base }: HtmlPage, isContents: boolean): void {
    // A part of a string keeps the whole page in memory, and a copy does not.
    this.anchors.set(url, structuredClone(`\n${anchors.join("\n")}\n`));
    for (const { href, use, label, isInContents } of links) {
      const target = linkTargetOf(href, url, base);
      if (target) this.checked++;
      else this.skipped++;
      if (!target) continue;
      const file = this.folder.fileAt(target.url);
      if (file !== undefined && file !== url && !this.linked.has(file))
        this.linked.add(structuredClone(file));
      if (file !== undefined && (isContents || isInContents) && !this.inContents.has(file))
        this.inContents.add(structuredClone(file));
      const known = file === undefined ? undefined : this.anchors.get(file);
      if (file !== undefined && (target.fragment === "" || (known && hasAnchor(known, target.fragment))))
        continue;
      const key = file === undefined ? target.url : `${file}#${target.fragment}`;
      const link = this.open.get(key);
      if (!link)
        this.open.set(
          structuredClone(key),
          structuredClone({ ...target, href, use, label, page: url, pages: 1, lastPage: url }),
        );
      else if (link.lastPage !== url) Object.assign(link, { pages: link.pages + 1, lastPage: url });
    }
  }

  deadLinks(): OutputLink[] {
    return [...this.open.values()].filter(({ url, fragment }) => {
      const file = this.folder.fileAt(url);
      const anchors = file === undefined ? undefined : this.anchors.get(file);
      return file === undefined || (anchors !== undefined && !hasAnchor(anchors, fragment));
    });
  }
}
