import { firstIndexWhere, getOrCreate } from "../../../support/collections.js";
import { NearMisses } from "../../../support/near-miss.js";
import { anchorsOn, MADE_UP_ANCHOR } from "../content/anchors.js";
import { Shown } from "../content/shown.js";
import { isLinkedTo, type SitePage } from "../pages/page.js";
import type { Site } from "../pages/site.js";
import { RedirectTable } from "./redirect-table.js";
import { isWebAddress, type ListedLine, LONGEST_LINE, placeNamed, type Redirect } from "./redirects.js";

const MOST_HOPS = 20;
const MADE_UP_PAGE = /(^|\/)(Chunk\d+|[\da-f]{40})\.\w+$/;
/** What Oxygen's WebHelp adds to the pages of a book. */
const HELP_PAGES = ["search.html", "indexTerms.html", "cshelp.html", "sitemap.xml", "context-help-map.xml"];

/** How a request ends. `by` are the redirects that it took. */
export interface Arrival {
  end: "page" | "elsewhere" | "refused" | "unread" | "no page" | "no anchor" | "loop";
  page: string;
  anchor: string | undefined;
  by: Redirect[];
  /** What it lacks may be there all the same: in some versions of DITA-OT, or under a name that one makes up. */
  doubt?: "version" | "made-up" | undefined;
}

export const isAnswered = ({ end }: Arrival): boolean =>
  end !== "no page" && end !== "no anchor" && end !== "loop";

/** Hosts find a page without its extension, and a folder's index. */
function pageIn({ pages }: Site, address: string): SitePage | undefined {
  const names = [address, `${address}.html`, `${address.replace(/([^/])$/, "$1/")}index.html`];
  return names.map((name) => pages.get(name)).find((page) => page && page.doubt !== "made-up");
}

/** Answers requests for a site as a static host does. A page that is there comes before any redirect that is not forced. */
export class Host {
  readonly redirects: RedirectTable;
  /** The likeliest of the sites that a build may write. */
  readonly site: Site;
  private readonly anchors = new Map<SitePage, Set<string>[]>();
  private readonly nearMisses = new Map<object, NearMisses>();
  private sortedAddresses: string[] | undefined;
  private hiddenPages: Map<Redirect, string> | undefined;
  private shown: Shown | undefined;

  constructor(
    private readonly sites: [Site, ...Site[]],
    /** Its transtype is one of DITA-OT's own, which add no pages. */
    private readonly isStock: boolean,
    lines: ListedLine[],
  ) {
    [this.site] = sites;
    this.redirects = new RedirectTable(lines);
  }

  /** The first line that takes the page. */
  redirectOf(page: string): Redirect | undefined {
    return this.redirects.find(page);
  }

  request(written: string, by: Redirect[] = []): Arrival {
    const { page, anchor } = placeNamed(written);
    const arrival = (end: Arrival["end"], doubt?: Arrival["doubt"]): Arrival => ({
      end,
      page,
      anchor,
      by,
      doubt,
    });
    if (isWebAddress(written)) return arrival("elsewhere");
    // Patterns that repeat their splat, such as `/* /:splat/:splat`, multiply the address with each hop.
    if (by.length > 0 && written.length > LONGEST_LINE) return arrival("loop");
    const redirect = this.redirectOf(page);
    const having = redirect?.isForced
      ? []
      : this.sites.filter((site) => pageIn(site, page) ?? site.assets.has(page));
    if (having.length === this.sites.length) {
      if (anchor === undefined) return arrival("page");
      const anchorSets = having.flatMap((site) => this.anchorsOf(page, site));
      const lacking = anchorSets.filter((anchors) => !anchors.has(anchor));
      if (lacking.length === 0) return arrival("page");
      if (lacking.length < anchorSets.length) return arrival("no anchor", "version");
      return arrival("no anchor", MADE_UP_ANCHOR.test(anchor) ? "made-up" : undefined);
    }
    if (!redirect || redirect.isCatchAll) {
      if (this.site.unread.has(page)) return arrival("unread");
      const isMadeUp = MADE_UP_PAGE.test(page) || (!this.isStock && HELP_PAGES.includes(page));
      return arrival("no page", having.length > 0 ? "version" : isMadeUp ? "made-up" : undefined);
    }
    if (redirect.isRefusal) return { ...arrival("refused"), by: [...by, redirect] };
    if ((by.includes(redirect) && !redirect.isPattern) || by.length > MOST_HOPS) return arrival("loop");
    const target = redirect.targetFor(page) ?? "";
    // A browser keeps the anchor, unless the target has one.
    const kept = anchor === undefined || target.includes("#") ? "" : `#${encodeURIComponent(anchor)}`;
    return this.request(target + kept, [...by, redirect]);
  }

  /** Whether any page, file or other redirect has an address that starts so. */
  hasBelow(start: string, except: Redirect): boolean {
    const { pages, assets } = this.site;
    const addressOf = ({ from }: Redirect): string => placeNamed(from).page;
    this.sortedAddresses ??= [...pages.keys(), ...assets, ...this.redirects.all.map(addressOf)].sort();
    const first = firstIndexWhere(this.sortedAddresses, (address) => address >= start);
    const toSkip = Number(addressOf(except).startsWith(start));
    return this.sortedAddresses[first + toSkip]?.startsWith(start) ?? false;
  }

  /** The first page of the output whose requests this line takes. */
  pageHiddenBy(redirect: Redirect): string | undefined {
    if (!this.hiddenPages) {
      this.hiddenPages = new Map();
      for (const [address, page] of this.site.pages) {
        const line = isLinkedTo(page) ? this.redirectOf(address) : undefined;
        const isNamed = line && (line.isPattern || placeNamed(line.from).page === address);
        if (isNamed && !this.hiddenPages.has(line)) this.hiddenPages.set(line, address);
      }
    }
    return this.hiddenPages.get(redirect);
  }

  nearestPage(wrong: string): string | undefined {
    return this.nearestAmong(this.site.pages, wrong);
  }

  nearestAnchor(page: string, wrong: string): string | undefined {
    const [anchors] = this.anchorsOf(page);
    return anchors && this.nearestAmong(anchors, wrong);
  }

  /** The anchors that each set of stylesheets writes on a page. Empty if the URL is not that of a page. */
  private anchorsOf(address: string, site = this.site): Set<string>[] {
    const page = pageIn(site, address);
    const shown = (this.shown ??= new Shown(site.graph));
    if (!page) return [];
    return getOrCreate(this.anchors, page, () =>
      [...new Set(site.profiles.map(({ stylesheets }) => stylesheets))].map(
        (stylesheets) => new Set(anchorsOn(page, shown, stylesheets)),
      ),
    );
  }

  private nearestAmong(names: { keys(): Iterable<string> }, wrong: string): string | undefined {
    return getOrCreate(this.nearMisses, names, () => new NearMisses(names.keys())).nearest(wrong);
  }
}
