// What a change does to the pages of each deliverable.
import { Collector } from "../../findings/collector.js";
import type { PageChanges } from "../../findings/report.js";
import { likeliestSiteOf } from "../../resolve/site/pages/site.js";
import { pageVanished, vanishedDeliverable, vanishedPages } from "../../rules/inbound/page-vanished.js";
import type { Draft } from "../../rules/kit/rule.js";
import type { Analysis } from "../check/analysis.js";
import { inboundOf } from "../check/inbound.js";
import type { BookSnapshot } from "./book-snapshots.js";
import { changeBetween, vanishedBetween } from "./page-changes.js";

export interface Comparison {
  /** With the findings on what has vanished. */
  analyses: Analysis[];
  changes: PageChanges[];
  /** The deliverables that have lost a map since, so that their pages cannot be told. */
  uncompared: string[];
}

const NO_PAGES = new Map<string, never>();

function withDrafts(analysis: Analysis, drafts: Draft[]): Analysis {
  const collector = new Collector(analysis.judge);
  collector.addDrafts(pageVanished, drafts);
  const { found, ignored } = analysis;
  return {
    ...analysis,
    found: [...found, ...collector.findings()],
    ignored: ignored + collector.ignored.size,
  };
}

/** `twins` has the earlier book that each of today's continues. */
export function comparePages(
  earlier: BookSnapshot[],
  today: { analysis: Analysis; snapshots: Map<Analysis["books"][number], BookSnapshot> }[],
  twins: Map<BookSnapshot, BookSnapshot>,
): Comparison {
  const left = new Set(earlier);
  const [changes, uncompared] = [new Array<PageChanges>(), new Array<string>()];
  const drafts = today.map(({ analysis: { session }, snapshots }) =>
    [...snapshots].flatMap(([book, snapshot]): Draft[] => {
      const { name, pages, gaps } = snapshot;
      if (!pages) return [];
      const twin = twins.get(snapshot);
      if (twin) left.delete(twin);
      if (twin?.pages && gaps > twin.gaps) {
        uncompared.push(name);
        return [];
      }
      const vanished = vanishedBetween(twin?.pages ?? NO_PAGES, pages);
      changes.push(changeBetween(name, twin?.pages ?? NO_PAGES, pages, vanished));

      if (vanished.length === 0) return [];
      return [...vanishedPages(inboundOf(session, book, [likeliestSiteOf(book.graph)]), vanished)];
    }),
  );
  for (const { name, rulesFile, family, pages } of left) {
    if (!pages) continue;
    changes.push(changeBetween(name, pages, NO_PAGES, []));
    const index = Math.max(
      0,
      today.findIndex(({ analysis }) => analysis.session.settings.rulesFile === rulesFile),
    );
    const { session, books = [] } = today[index]?.analysis ?? {};
    const place = (rulesFile && session?.workspace.files.find(rulesFile)) || books[0]?.graph.rootMap;
    if (place)
      drafts[index]?.push({
        ...vanishedDeliverable(place, name, pages.size),
        ...(family !== "html" && { severity: "info" }),
      });
  }
  return {
    analyses: today.map(({ analysis }, index) => withDrafts(analysis, drafts[index] ?? [])),
    changes: changes.filter(({ added, removed, moved, changed }) =>
      [added, removed, moved, changed].some(({ length }) => length > 0),
    ),
    uncompared,
  };
}
