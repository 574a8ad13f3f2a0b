// What a move or a rename does to the URLs of the HTML deliverables.
import type { SkippedEdit } from "../edit/edit-plan.js";
import type { Graph } from "../resolve/book/graph.js";
import type { NamedBook } from "../resolve/book/resolved-book.js";
import type { FileEntry } from "../resolve/model/destination.js";
import { Host } from "../resolve/site/host/host.js";
import { linesIn, parseUrl, redirectLine } from "../resolve/site/host/redirects.js";
import { isLinkedTo, type Page } from "../resolve/site/pages/page.js";
import { type Site, sitesOf } from "../resolve/site/pages/site.js";
import { missingAddresses } from "../rules/inbound/address-missing.js";
import type { Inbound } from "../rules/inbound/inbound.js";
import type { Diagnostic } from "../rules/kit/rule.js";
import { groupBy } from "../support/collections.js";
import { Lines } from "../support/lines.js";
import type { Move } from "../support/stores/file-store.js";
import { movedBy } from "../support/stores/moved-store.js";
import { quoted } from "../support/words.js";
import { inboundOf } from "./check/inbound.js";
import type { Session } from "./sets/session.js";

/** The offset of a line that is being added. It comes first, so it wins over any other line for its URL. */
const ADDED = -1;

function isRedirected(host: Host, from: string, to: string): boolean {
  const redirect = host.redirects.find(from);
  return (
    redirect !== undefined && (!redirect.isPattern || parseUrl(redirect.targetFor(from) ?? "").page === to)
  );
}

/** A file with several pages has them in the same order after a move. */
function movedPages(before: Site, after: Site, moves: Move[]): [from: string, to: string][] {
  const only = (site: Site, other: Site): [string, Page][] =>
    [...site.pages].filter(([url, page]) => isLinkedTo(page) && !other.pages.has(url));
  const arrivals = groupBy(only(after, before), ([, { source }]) => source.path);
  return [...groupBy(only(before, after), ([, { source }]) => movedBy(moves, source.path))].flatMap(
    ([source, gone]) => {
      const come = arrivals.get(source) ?? [];
      return come.length === gone.length
        ? gone.map(([url], index): [string, string] => [url, come[index]?.[0] ?? ""])
        : [];
    },
  );
}

/** The lines of the lists that are sound before the edit, and not after it. */
function brokenLines(before: Inbound, after: Inbound): SkippedEdit[] {
  const locationOf = ({ source, offset }: Diagnostic): string => `${source.real} ${offset}`;
  const known = new Set([...missingAddresses(before)].map(locationOf));
  return [...missingAddresses(after)].flatMap((diagnostic) => {
    const { source, offset, subject } = diagnostic;
    // A line that is being added fails only with an older one, which is named.
    if (known.has(locationOf(diagnostic)) || offset === ADDED) return [];
    const list = [before.redirects, before.addresses].find((each) => each?.entry.real === source.real);
    const line = list ? new Lines(list.text).positionAt(offset).line : 1;
    const reason = `this edit breaks ${quoted(subject)}. Correct the line, or add a redirect`;
    return { path: source.path, line, reason };
  });
}

/** The redirects that an edit calls for, and the promised URLs that it breaks all the same. */
export interface SiteChanges {
  redirects: { file: FileEntry; line: string }[];
  skipped: SkippedEdit[];
}

export function siteChangesOf(session: Session, book: NamedBook, after: Graph, moves: Move[]): SiteChanges {
  const inbound = inboundOf(session, book);
  const { host, redirects } = inbound;
  const sites = sitesOf(after);
  const lines = (redirects ? movedPages(host.site, sites[0], moves) : [])
    .filter(([from, to]) => !isRedirected(host, from, to))
    .map(([from, to]) => redirectLine(from, to));
  const added = lines.map((line) => ({ offset: ADDED, words: line.split(" ") }));
  const all = [...added, ...linesIn(redirects?.text ?? "")];
  return {
    redirects: redirects ? lines.map((line) => ({ file: redirects.entry, line })) : [],
    skipped: brokenLines(inbound, { ...inbound, host: new Host(sites, all) }),
  };
}
