// The words for what a change does to the pages.
import type { PageChanges, Report } from "../../findings/report.js";
import { counted } from "../../support/words.js";

export function changeCounts({ added, removed, moved, changed }: PageChanges): string {
  return Object.entries({ changed, added, moved, removed })
    .flatMap(([what, { length }]) => (length > 0 ? `${length} ${what}` : []))
    .join(", ");
}

export function changeRows({ added, removed, moved, changed }: PageChanges): [what: string, page: string][] {
  const lists = { removed, moved: moved.map(({ from, to }) => `${from} → ${to}`), added, changed };
  return Object.entries(lists).flatMap(([what, pages]) =>
    pages.map((page): [string, string] => [what, page]),
  );
}

/** The changes to report, or nothing if no page was compared. */
export function changesIn({ changes, summary: { since } }: Report): PageChanges[] | undefined {
  return since?.unread !== undefined || (since?.uncompared && changes?.length === 0) ? undefined : changes;
}

export function changeHeadline(changes: PageChanges[]): string {
  if (changes.length === 0) return "This change touches no HTML page.";
  const pagesOf = ({ added, removed, moved, changed }: PageChanges): string[] =>
    [added, removed, moved.map(({ to }) => to), changed].flat();
  const pages = new Set(changes.flatMap(pagesOf));
  return `This change touches ${counted(pages.size, "page")} in ${counted(changes.length, "deliverable")}.`;
}
