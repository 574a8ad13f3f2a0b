// What each HTML deliverable publishes in one state of a set, and how two states differ.
import path from "node:path";
import type { PageChanges } from "../../findings/report.js";
import type { Graph } from "../../resolve/model/graph.js";
import { Pieces } from "../../resolve/site/content/pieces.js";
import { signaturesOf } from "../../resolve/site/content/signatures.js";
import { isLinkedTo, topicOf } from "../../resolve/site/pages/page.js";
import { hasSite, likeliestSiteOf } from "../../resolve/site/pages/site.js";
import type { Vanished } from "../../rules/inbound/page-vanished.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import type { Past } from "../../support/git/past.js";
import type { Analysis } from "../check/analysis.js";
import { isWhole } from "../check/inbound.js";

interface PageRecord {
  /** Today's path of its source. */
  source: string;
  id: string | undefined;
  title: string | undefined;
  signature: string | undefined;
  isLinkedTo: boolean;
}

type Pages = Map<string, PageRecord>;

/** It holds nothing of the engine's, which goes on to the next state. */
export interface Edition {
  name: string;
  /** With `name`, it tells the deliverable from those of other sets and from its other maps. */
  map: string;
  rulesFile: string | undefined;
  isHtml: boolean;
  pages: Pages;
  /** How many of its maps cannot be read. */
  gaps: number;
}

export function editionsOf(
  { session, books }: Analysis,
  { contents, added }: Past,
  today: (file: string) => string,
  comparesContent: boolean,
): Map<Analysis["books"][number], Edition> {
  const { workspace, settings } = session;
  const differs = (real: string): boolean => contents.has(real) || added.has(real);
  const pieces = new Pieces(workspace.store, differs);
  // A grammar or a file of entities may bear on any page.
  const common = session
    .dependencies()
    .filter(differs)
    .map((file) => pieces.ofFile(file))
    .sort()
    .join();
  const tables = new Map<Graph, Pages>();
  const pagesOf = ({ graph, build }: Analysis["books"][number]): Pages => {
    const site = likeliestSiteOf(graph, build);
    const signatures = comparesContent ? signaturesOf(site, pieces, common) : undefined;
    return new Map(
      [...site.pages].map(([address, page]) => {
        const { real, facts } = page.source;
        const record = { source: today(real), id: topicOf(page)?.id, title: facts.title };
        return [address, { ...record, signature: signatures?.get(address), isLinkedTo: isLinkedTo(page) }];
      }),
    );
  };
  return new Map(
    books.flatMap((book) => {
      const { name, graph } = book;
      if (name === undefined || !graph.rootMap || !hasSite(graph)) return [];
      const pages = getOrCreate(tables, graph, () => pagesOf(book));
      const gaps = isWhole(book) ? 0 : graph.gaps.length + 1;
      const isHtml = graph.build.family === "html";
      return [
        [book, { name, map: today(graph.rootMap.real), rulesFile: settings.rulesFile, isHtml, pages, gaps }],
      ];
    }),
  );
}

/** Git, or an id that only one page has, tells where a page went. It is certain where its id or title agrees too. */
export function vanishedBetween(before: Pages, after: Pages): Vanished[] {
  const gone = [...before].filter(([address, page]) => page.isLinkedTo && !after.has(address));
  if (gone.length === 0) return [];
  const linked = (pages: Pages): [string, PageRecord][] => [...pages].filter(([, page]) => page.isLinkedTo);
  const bySource = groupBy(linked(after), ([, { source }]) => source);
  const [byId, byEarlierId] = [after, before].map((pages) => groupBy(linked(pages), ([, { id }]) => id));
  const only = <T>(items: T[] = []): T | undefined => (items.length === 1 ? items[0] : undefined);
  return gone.map(([address, page]) => {
    const fresh = bySource.get(page.source)?.filter(([each]) => !before.has(each)) ?? [];
    const sameSource =
      only(fresh) ??
      only(fresh.filter(([each]) => path.posix.basename(each) === path.posix.basename(address)));
    // An id that a template gives to many topics tells nothing.
    const isTelling = page.id !== undefined && only(byEarlierId?.get(page.id)) !== undefined;
    const sameId = isTelling ? only(byId?.get(page.id)) : undefined;
    const [movedTo, now] = sameSource ?? sameId ?? [];
    const agreements = [
      sameSource !== undefined,
      isTelling && now?.id === page.id,
      now?.title === page.title,
    ];
    return { address, movedTo, isCertain: agreements.filter(Boolean).length > 1 };
  });
}

export function changeBetween(
  deliverable: string,
  before: Pages,
  after: Pages,
  vanished: Vanished[],
): PageChanges {
  const moved = vanished.flatMap(({ address, movedTo }) =>
    movedTo !== undefined && !before.has(movedTo) ? { from: address, to: movedTo } : [],
  );
  const earlierAddresses = new Map(moved.map(({ from, to }) => [to, from]));
  const earlierOf = (address: string): PageRecord | undefined =>
    before.get(earlierAddresses.get(address) ?? address);
  const movedAway = new Set(earlierAddresses.values());
  const addresses = [...after.keys()].sort();
  return {
    deliverable,
    added: addresses.filter((address) => !earlierOf(address)),
    removed: [...before.keys()].filter((address) => !after.has(address) && !movedAway.has(address)).sort(),
    moved,
    changed: addresses.filter(
      (address) => earlierOf(address) && earlierOf(address)?.signature !== after.get(address)?.signature,
    ),
  };
}
