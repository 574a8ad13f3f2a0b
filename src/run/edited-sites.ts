// What a move or a rename does to the addresses of the HTML deliverables.
import type { EditPlan, SkippedEdit } from "../edit/edit-plan.js";
import { planRedirects } from "../edit/redirects.js";
import type { Graph } from "../resolve/book/graph.js";
import type { Book } from "../resolve/model/book.js";
import type { FileEntry } from "../resolve/model/destination.js";
import { Host } from "../resolve/site/host/host.js";
import { linesIn, parseUrl, redirectLine } from "../resolve/site/host/redirects.js";
import { isLinkedTo, type Page } from "../resolve/site/pages/page.js";
import { hasSite, type Site, sitesOf } from "../resolve/site/pages/site.js";
import { missingAddresses } from "../rules/inbound/address-missing.js";
import type { Inbound } from "../rules/inbound/inbound.js";
import type { Diagnostic } from "../rules/kit/rule.js";
import { distinct, groupBy } from "../support/collections.js";
import { Lines } from "../support/lines.js";
import type { Move } from "../support/stores/file-store.js";
import { movedBy } from "../support/stores/moved-store.js";
import { quoted } from "../support/words.js";
import { inboundOf } from "./check/inbound.js";
import type { Session } from "./sets/session.js";

/** The place of a line that is being added. It takes its address before any other does. */
const ADDED = -1;

function isSettled(host: Host, from: string, to: string): boolean {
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
  const placeOf = ({ source, offset }: Diagnostic): string => `${source.real} ${offset}`;
  const known = new Set([...missingAddresses(before)].map(placeOf));
  const linesOf = new Map(
    [before.redirects, before.addresses].flatMap((list) =>
      list ? [[list.entry.real, new Lines(list.text)]] : [],
    ),
  );
  return [...missingAddresses(after)].flatMap((diagnostic) => {
    const { source, offset, subject } = diagnostic;
    // A line that is being added fails only with an older one, which is named.
    if (known.has(placeOf(diagnostic)) || offset === ADDED) return [];
    const line = linesOf.get(source.real)?.positionAt(offset).line ?? 1;
    return {
      path: source.path,
      line,
      reason: `this edit breaks ${quoted(subject)}. Correct the line, or add a redirect`,
    };
  });
}

/** Gathers the redirects that an edit calls for, and the promised addresses that it breaks all the same. */
export class EditedSites {
  private readonly wanted: { file: FileEntry; line: string }[] = [];
  private readonly skipped: SkippedEdit[] = [];

  constructor(
    private readonly session: Session,
    private readonly moves: Move[],
  ) {}

  readonly compare = ({ name, lists }: Book, before: Graph, after: Graph): void => {
    if (!lists || !hasSite(before)) return;
    const inbound = inboundOf(this.session, { name, resolved: before, lists });
    const { host, redirects } = inbound;
    const sites = sitesOf(after);
    const lines = (redirects ? movedPages(host.site, sites[0], this.moves) : [])
      .filter(([from, to]) => !isSettled(host, from, to))
      .map(([from, to]) => redirectLine(from, to));
    if (redirects) this.wanted.push(...lines.map((line) => ({ file: redirects.entry, line })));
    const added = lines.map((line) => ({ offset: ADDED, words: line.split(" ") }));
    const all = [...added, ...linesIn(redirects?.text ?? "")];
    this.skipped.push(...brokenLines(inbound, { ...inbound, host: new Host(sites, all) }));
  };

  addTo(plan: EditPlan): void {
    const { edits, skipped } = planRedirects(this.session.workspace.store, this.wanted);
    plan.edits.push(...edits);
    plan.skipped.push(...skipped, ...distinct(this.skipped));
  }
}
