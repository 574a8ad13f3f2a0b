// What a change does to the pages of each deliverable.
import path from "node:path";
import type { PageChanges } from "../../findings/report.js";
import type { NamedBook } from "../../resolve/book/resolved-book.js";
import { sitesOf } from "../../resolve/site/pages/site.js";
import type { VanishedPage } from "../../rules/inbound/inbound.js";
import type { SetFacts } from "../../rules/kit/rule.js";
import { groupBy } from "../../support/collections.js";
import { sharesMostWords } from "../../support/similarity.js";
import type { CheckedSet } from "../check/analysis.js";
import { inboundOf } from "../check/inbound.js";
import type { BookSnapshot, PageRecord, Pages } from "./book-snapshots.js";

interface Comparison {
  /** For each set. */
  vanished: SetFacts["vanished"][];
  changes: PageChanges[];
  /** The deliverables that have lost a map since, so that their pages are unknown. */
  uncompared: string[];
}

/** The words of a page's file, without its markup and its title. */
function bodyOf(page: PageRecord): string {
  return page
    .text()
    .replace(/<title\b[^]*?<\/title>|^# .*/m, "")
    .replace(/<[^<>]*>/g, " ");
}

/** An id that only repeats the file's name or the title is one that any namesake would have too. */
function hasOwnId({ id = "", source, title = "" }: PageRecord): boolean {
  const lettersOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  return ![path.parse(source).name, title]
    .map(lettersOf)
    .some((name) => name !== "" && lettersOf(id).includes(name));
}

/**
 * Git, or an id that only one page has, shows where a page went. That is certain where two of Git, the id and the title
 * agree. But short topics from one template look alike to Git, and namesakes share ids and titles. So most of the words
 * must have stayed too, unless the id is the topic's own.
 */
function vanishedBetween(before: Pages, after: Pages): VanishedPage[] {
  const gone = [...before].filter(([url, page]) => page.isLinkedTo && !after.has(url));
  if (gone.length === 0) return [];
  const linked = (pages: Pages): [string, PageRecord][] => [...pages].filter(([, page]) => page.isLinkedTo);
  const bySource = groupBy(linked(after), ([, { source }]) => source);
  const [byId, byEarlierId] = [after, before].map((pages) => groupBy(linked(pages), ([, { id }]) => id));
  const only = <T>(items: T[] = []): T | undefined => (items.length === 1 ? items[0] : undefined);
  return gone.map(([url, page]) => {
    const fresh = bySource.get(page.source)?.filter(([each]) => !before.has(each)) ?? [];
    const sameSource =
      only(fresh) ?? only(fresh.filter(([each]) => path.posix.basename(each) === path.posix.basename(url)));
    // An id that a template gives to many topics identifies none.
    const isUnique = page.id !== undefined && only(byEarlierId?.get(page.id)) !== undefined;
    const sameId = isUnique ? only(byId?.get(page.id)) : undefined;
    const [movedTo, now] = sameSource ?? sameId ?? [];
    if (!now) return { url, movedTo, isCertain: false };
    const keepsId = isUnique && now.id === page.id;
    const agreements = [sameSource !== undefined, keepsId, now.title === page.title].filter(Boolean);
    const isCertain =
      agreements.length > 1 && ((keepsId && hasOwnId(page)) || sharesMostWords(bodyOf(page), bodyOf(now)));
    return { url, movedTo, isCertain };
  });
}

function changeBetween(
  deliverable: string,
  before: Pages,
  after: Pages,
  vanished: VanishedPage[],
): PageChanges {
  const moved = vanished.flatMap(({ url, movedTo }) =>
    movedTo !== undefined && !before.has(movedTo) ? { from: url, to: movedTo } : [],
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

const NO_PAGES = new Map<string, never>();

/** `predecessors` has the earlier book that each of today's continues. */
export function comparePages(
  earlier: BookSnapshot[],
  today: { set: CheckedSet; snapshots: Map<NamedBook, BookSnapshot> }[],
  predecessors: Map<BookSnapshot, BookSnapshot>,
): Comparison {
  const left = new Set(earlier);
  const changes: PageChanges[] = [];
  const uncompared: string[] = [];
  const bySet = today.map(({ set: { session }, snapshots }) =>
    [...snapshots].flatMap(([book, snapshot]): SetFacts["vanished"] => {
      const { name, pages, unreadMaps } = snapshot;
      if (!pages) return [];
      const predecessor = predecessors.get(snapshot);
      if (predecessor) left.delete(predecessor);
      if (predecessor?.pages && unreadMaps > predecessor.unreadMaps) {
        uncompared.push(name);
        return [];
      }
      const vanished = vanishedBetween(predecessor?.pages ?? NO_PAGES, pages);
      changes.push(changeBetween(name, predecessor?.pages ?? NO_PAGES, pages, vanished));

      if (vanished.length === 0) return [];
      return [{ site: inboundOf(session, book, [sitesOf(book.resolved)[0]]), pages: vanished }];
    }),
  );
  for (const { name, rulesFile, family, pages } of left) {
    if (!pages) continue;
    changes.push(changeBetween(name, pages, NO_PAGES, []));
    const ownSet = today.findIndex(({ set }) => set.session.settings.rulesFile === rulesFile);
    const index = Math.max(0, ownSet);
    const { session, books = [] } = today[index]?.set ?? {};
    const source = (rulesFile && session?.workspace.files.find(rulesFile)) || books[0]?.resolved.rootMap;
    if (source) bySet[index]?.push({ source, name, pageCount: pages.size, isHtml: family === "html" });
  }
  return {
    vanished: bySet,
    changes: changes.filter(({ added, removed, moved, changed }) =>
      [added, removed, moved, changed].some(({ length }) => length > 0),
    ),
    uncompared,
  };
}
