// After mv or rename, every link of every book must reach what it reached before, and so must every promised URL.
import { setImmediate } from "node:timers/promises";
import { changedLinks } from "../edit/changed-links.js";
import type { EditPlan, SkippedEdit } from "../edit/edit-plan.js";
import { planRedirects } from "../edit/redirects.js";
import { whereIs } from "../edit/rename/link-uses.js";
import type { Link } from "../harvest/facts.js";
import { type Graph, resolveBook } from "../resolve/book/graph.js";
import type { NamedBook } from "../resolve/book/resolved-book.js";
import { loadAlone } from "../resolve/files/closure.js";
import { loadNamed } from "../resolve/files/roots.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Book } from "../resolve/model/book.js";
import type { FileEntry } from "../resolve/model/destination.js";
import type { Edge } from "../resolve/model/edge.js";
import type { Source } from "../resolve/model/source.js";
import { Host } from "../resolve/site/host/host.js";
import { linesIn, parseUrl, redirectLine } from "../resolve/site/host/redirects.js";
import { isLinkedTo, type Page } from "../resolve/site/pages/page.js";
import { hasSite, type Site, sitesOf } from "../resolve/site/pages/site.js";
import { missingAddresses } from "../rules/inbound/address-missing.js";
import type { Inbound } from "../rules/inbound/inbound.js";
import type { Diagnostic } from "../rules/kit/rule.js";
import { distinct, groupBy } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { Lines } from "../support/lines.js";
import { relativePath } from "../support/paths.js";
import { type Move, withUnsaved } from "../support/stores/file-store.js";
import { movedBy, withMoves } from "../support/stores/moved-store.js";
import { counted, quoted } from "../support/words.js";
import { inboundOf } from "./check/inbound.js";
import type { Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import type { Session } from "./sets/session.js";

/** Where an edit looks for references, and the baseline whose entries follow. */
export interface EditScope {
  run: Plan;
  root: string;
  baseline: string | undefined;
  /** Called before each book is resolved. It can cancel the edit by throwing. */
  onStep?: ((step: string) => void) | undefined;
}

const MOST_NAMED = 20;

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
interface SiteChanges {
  redirects: { file: FileEntry; line: string }[];
  skipped: SkippedEdit[];
}

function siteChangesOf(session: Session, book: NamedBook, after: Graph, moves: Move[]): SiteChanges {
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

/** Every book of the set, and each again without its filter, so that filtered content has its keys resolved too. */
export async function everyBook(session: Session): Promise<Book[]> {
  const { books } = await booksOf(session);
  const filtered = books.filter(({ rules }) => rules.length > 0);
  const onePerMap = filtered.filter((book) => filtered.find(({ map }) => map === book.map) === book);
  return [...books, ...onePerMap.map((book) => ({ ...book, filters: [], rules: [], lists: undefined }))];
}

/** Reports the step, and lets an editor's cancellation arrive. */
export async function announce(
  { onStep }: EditScope,
  doing: string,
  index: number,
  count: number,
): Promise<void> {
  await setImmediate();
  onStep?.(`${doing} book ${index + 1} of ${count}`);
}

async function sameBookIn(workspace: Workspace, book: Book, moves: Move[]): Promise<Book> {
  const moved = (sources: Source[]): string[] => sources.map((source) => movedBy(moves, source.path));
  const [map] = await loadNamed(workspace, moved(book.map ? [book.map] : []), "file");
  const filters = await loadAlone(workspace, moved(book.filters), "tree");
  const topics = await loadNamed(workspace, moved(book.topics), "file");
  const resources = await loadNamed(workspace, moved(book.resources), "file");
  return { name: book.name, build: book.build, rules: book.rules, map, filters, topics, resources };
}

function refusalFor(changed: Edge[], { cwd, workspace }: Session): DitagateError {
  const lineFor = (edge: Edge): string =>
    `  ${relativePath(cwd, whereIs(edge, workspace))}: ${quoted(edge.link.key ?? edge.link.href ?? "")}`;
  const lines = [
    `Nothing was changed, since ${counted(changed.length, "link")} would no longer reach the same target:`,
    ...changed.slice(0, MOST_NAMED).map(lineFor),
    ...(changed.length > MOST_NAMED ? ["  and more"] : []),
  ];
  return new DitagateError(lines.join("\n"));
}

/**
 * Compares each book before and after the edit, and throws if a link would change its target. Returns the plan with
 * the redirects that it calls for. A book comes with its graph if it is resolved already.
 */
export async function comparedPlan(
  scope: EditScope,
  session: Session,
  books: [Book, Graph?][],
  plan: EditPlan,
  moves: Move[],
): Promise<EditPlan> {
  const { store } = session.workspace;
  const contents = new Map(plan.edits.map(({ real, after }) => [real, after]));
  const unsaved = new Map([...store.unsaved, ...contents]);
  const edited = session.workspaceOver(withMoves(withUnsaved(unsaved), moves));
  const isTouched = (file: { real: string } | undefined): boolean =>
    file !== undefined && (contents.has(file.real) || movedBy(moves, file.real) !== file.real);
  const changed = new Map<Link, Edge>();
  const sites: SiteChanges[] = [];
  try {
    for (const [index, [book, known]] of books.entries()) {
      await announce(scope, "Comparing the links of", index, books.length);
      const before = known ?? (await resolveBook(session.workspace, book));
      const isAffected =
        before.edges.some(({ source, destination }) => isTouched(source) || isTouched(destination?.entry)) ||
        [...before.sources.keys()].some(isTouched);
      if (!isAffected) continue;
      const after = await resolveBook(edited, await sameBookIn(edited, book, moves));
      for (const edge of changedLinks(before, after, moves)) changed.set(edge.link, edge);
      if (book.lists && hasSite(before))
        sites.push(siteChangesOf(session, { ...book, resolved: before }, after, moves));
    }
  } finally {
    edited.library.close();
  }
  if (changed.size > 0) throw refusalFor([...changed.values()], session);
  const added = planRedirects(
    store,
    sites.flatMap(({ redirects }) => redirects),
  );
  const broken = distinct(sites.flatMap(({ skipped }) => skipped));
  return { edits: [...plan.edits, ...added.edits], skipped: [...plan.skipped, ...added.skipped, ...broken] };
}
