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
  /** The deliverables that have lost a map since, so that their pages are unknown. */
  uncompared: string[];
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
