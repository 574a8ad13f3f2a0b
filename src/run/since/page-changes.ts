// How the pages of one deliverable differ between two states.
import path from "node:path";
import type { PageChanges } from "../../findings/report.js";
import type { VanishedPage } from "../../rules/inbound/inbound.js";
import { groupBy } from "../../support/collections.js";
import { sharesMostWords } from "../../support/similarity.js";
import type { PageRecord, Pages } from "./book-snapshots.js";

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
export function vanishedBetween(before: Pages, after: Pages): VanishedPage[] {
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

export function changeBetween(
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
