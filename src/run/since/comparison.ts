// What a change does to the pages of each deliverable.
import type { PageChanges } from "../../findings/report.js";
import type { NamedBook } from "../../resolve/book/resolved-book.js";
import { sitesOf } from "../../resolve/site/pages/site.js";
import type { SetFacts } from "../../rules/kit/rule.js";
import type { CheckedSet } from "../check/analysis.js";
import { inboundOf } from "../check/inbound.js";
import type { BookSnapshot } from "./book-snapshots.js";
import { changeBetween, vanishedBetween } from "./page-changes.js";

export interface Comparison {
  /** For each set. */
  vanished: SetFacts["vanished"][];
  changes: PageChanges[];
  /** The deliverables that have lost a map since, so that their pages cannot be told. */
  uncompared: string[];
}

const NO_PAGES = new Map<string, never>();

/** `twins` has the earlier book that each of today's continues. */
export function comparePages(
  earlier: BookSnapshot[],
  today: { set: CheckedSet; snapshots: Map<NamedBook, BookSnapshot> }[],
  twins: Map<BookSnapshot, BookSnapshot>,
): Comparison {
  const left = new Set(earlier);
  const [changes, uncompared] = [new Array<PageChanges>(), new Array<string>()];
  const bySet = today.map(({ set: { session }, snapshots }) =>
    [...snapshots].flatMap(([book, snapshot]): SetFacts["vanished"] => {
      const { name, pages, unreadMaps } = snapshot;
      if (!pages) return [];
      const twin = twins.get(snapshot);
      if (twin) left.delete(twin);
      if (twin?.pages && unreadMaps > twin.unreadMaps) {
        uncompared.push(name);
        return [];
      }
      const vanished = vanishedBetween(twin?.pages ?? NO_PAGES, pages);
      changes.push(changeBetween(name, twin?.pages ?? NO_PAGES, pages, vanished));

      if (vanished.length === 0) return [];
      return [{ site: inboundOf(session, book, [sitesOf(book.resolved)[0]]), pages: vanished }];
    }),
  );
  for (const { name, rulesFile, family, pages } of left) {
    if (!pages) continue;
    changes.push(changeBetween(name, pages, NO_PAGES, []));
    const index = Math.max(
      0,
      today.findIndex(({ set }) => set.session.settings.rulesFile === rulesFile),
    );
    const { session, books = [] } = today[index]?.set ?? {};
    const place = (rulesFile && session?.workspace.files.find(rulesFile)) || books[0]?.resolved.rootMap;
    if (place) bySet[index]?.push({ source: place, name, pageCount: pages.size, isHtml: family === "html" });
  }
  return {
    vanished: bySet,
    changes: changes.filter(({ added, removed, moved, changed }) =>
      [added, removed, moved, changed].some(({ length }) => length > 0),
    ),
    uncompared,
  };
}
