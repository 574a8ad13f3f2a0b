import { firstIndexWhere, getOrCreate } from "../../../support/collections.js";
import { NearMisses } from "../../../support/near-miss.js";
import { anchorsOn, MADE_UP_ANCHOR } from "../content/anchors.js";
import { isLinkedTo, type Page } from "../pages/page.js";
import type { Site } from "../pages/site.js";
import { RedirectTable } from "./redirect-table.js";
import { isAbsoluteUrl, type ListedLine, LONGEST_LINE, parseUrl, type Redirect } from "./redirects.js";

const MOST_HOPS = 20;
const MADE_UP_PAGE = /(^|\/)(Chunk\d+|[\da-f]{40})\.\w+$/;
/** The pages that Oxygen's WebHelp adds to a book. DITA-OT's own transtypes add none. */
const HELP_PAGES = ["search.html", "indexTerms.html", "cshelp.html", "sitemap.xml", "context-help-map.xml"];

/** What a host answers to a request, after following its redirects. */
export interface HostResponse {
  outcome: "page" | "elsewhere" | "refused" | "unread" | "no page" | "no anchor" | "loop";
  page: string;
  anchor: string | undefined;
  /** The redirects that were followed. */
  hops: Redirect[];
  /** Why a missing page or anchor may exist after all: only some versions of DITA-OT write it, or its name is made up. */
  doubt?: "version" | "made-up" | undefined;
}

export const isAnswered = ({ outcome }: HostResponse): boolean =>
  outcome !== "no page" && outcome !== "no anchor" && outcome !== "loop";

/** Hosts serve a page for its URL without the extension too, and a folder's index for the folder. */
function pageIn({ pages }: Site, url: string): Page | undefined {
  const names = [url, `${url}.html`, `${url.replace(/([^/])$/, "$1/")}index.html`];
  return names.map((name) => pages.get(name)).find((page) => page && page.doubt !== "made-up");
}

/** Answers requests for a site as a static host does. An existing page wins over a redirect unless that is forced. */
export class Host {
  readonly redirects: RedirectTable;
  /** The likeliest of the sites that a build may write. */
  readonly site: Site;
  private readonly anchors = new Map<Page, Set<string>[]>();
  private readonly nearMisses = new Map<object, NearMisses>();
  private sortedUrls: string[] | undefined;
  private hiddenPages: Map<Redirect, string> | undefined;

  constructor(
    private readonly sites: [Site, ...Site[]],
    lines: ListedLine[],
  ) {
    [this.site] = sites;
    this.redirects = new RedirectTable(lines);
  }

  request(written: string, hops: Redirect[] = []): HostResponse {
    const { page, anchor } = parseUrl(written);
    const respond = (outcome: HostResponse["outcome"], doubt?: HostResponse["doubt"]): HostResponse => ({
      outcome,
      page,
      anchor,
      hops,
      doubt,
    });
    if (isAbsoluteUrl(written)) return respond("elsewhere");
    // Patterns that repeat their splat, such as `/* /:splat/:splat`, make the URL longer with each hop.
    if (hops.length > 0 && written.length > LONGEST_LINE) return respond("loop");
    const redirect = this.redirects.find(page);
    const sitesWithPage = redirect?.isForced
      ? []
      : this.sites.filter((site) => pageIn(site, page) ?? site.assets.has(page));
    if (sitesWithPage.length === this.sites.length) {
      if (anchor === undefined) return respond("page");
      const anchorSets = sitesWithPage.flatMap((site) => this.anchorsOf(page, site));
      const lacking = anchorSets.filter((anchors) => !anchors.has(anchor));
      if (lacking.length === 0) return respond("page");
      if (lacking.length < anchorSets.length) return respond("no anchor", "version");
      return respond("no anchor", MADE_UP_ANCHOR.test(anchor) ? "made-up" : undefined);
    }
    if (!redirect || redirect.isCatchAll) {
      if (this.site.unread.has(page)) return respond("unread");
      const isMadeUp =
        MADE_UP_PAGE.test(page) || (!this.site.graph.build.isMeasured && HELP_PAGES.includes(page));
      return respond("no page", sitesWithPage.length > 0 ? "version" : isMadeUp ? "made-up" : undefined);
    }
    if (redirect.isRefusal) return { ...respond("refused"), hops: [...hops, redirect] };
    if ((hops.includes(redirect) && !redirect.isPattern) || hops.length > MOST_HOPS) return respond("loop");
    const target = redirect.targetFor(page) ?? "";
    // A browser keeps the anchor, unless the target has one.
    const kept = anchor === undefined || target.includes("#") ? "" : `#${encodeURIComponent(anchor)}`;
    return this.request(target + kept, [...hops, redirect]);
  }

  /** Whether any page, file or other redirect has a URL that starts with `start`. */
  hasUrlStartingWith(start: string, except: Redirect): boolean {
    const { pages, assets } = this.site;
    const urlOf = ({ from }: Redirect): string => parseUrl(from).page;
    this.sortedUrls ??= [...pages.keys(), ...assets, ...this.redirects.all.map(urlOf)].sort();
    const first = firstIndexWhere(this.sortedUrls, (url) => url >= start);
    const toSkip = Number(urlOf(except).startsWith(start));
    return this.sortedUrls[first + toSkip]?.startsWith(start) ?? false;
  }

  /** The first page of the output that this redirect matches. */
  pageHiddenBy(redirect: Redirect): string | undefined {
    if (!this.hiddenPages) {
      this.hiddenPages = new Map();
      for (const [url, page] of this.site.pages) {
        const line = isLinkedTo(page) ? this.redirects.find(url) : undefined;
        const isNamed = line && (line.isPattern || parseUrl(line.from).page === url);
        if (isNamed && !this.hiddenPages.has(line)) this.hiddenPages.set(line, url);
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
  private anchorsOf(url: string, site = this.site): Set<string>[] {
    const page = pageIn(site, url);
    if (!page) return [];
    return getOrCreate(this.anchors, page, () =>
      [...new Set(site.profiles.map(({ stylesheets }) => stylesheets))].map(
        (stylesheets) => new Set(anchorsOn(page, site.graph, stylesheets)),
      ),
    );
  }

  private nearestAmong(names: { keys(): Iterable<string> }, wrong: string): string | undefined {
    return getOrCreate(this.nearMisses, names, () => new NearMisses(names.keys())).nearest(wrong);
  }
}
