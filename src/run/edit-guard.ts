// After mv or rename, every link of every book must reach what it reached before.
import { setImmediate } from "node:timers/promises";
import { changedLinks } from "../edit/changed-links.js";
import type { EditPlan } from "../edit/edit-plan.js";
import { planRedirects } from "../edit/redirects.js";
import { whereIs } from "../edit/rename/link-uses.js";
import type { Link } from "../harvest/facts.js";
import { type Graph, resolveBook } from "../resolve/book/graph.js";
import { loadAlone } from "../resolve/files/closure.js";
import { loadNamed } from "../resolve/files/roots.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Book } from "../resolve/model/book.js";
import type { Edge } from "../resolve/model/edge.js";
import type { Source } from "../resolve/model/source.js";
import { hasSite } from "../resolve/site/pages/site.js";
import { distinct } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { relativePath } from "../support/paths.js";
import { type Move, withUnsaved } from "../support/stores/file-store.js";
import { movedBy, withMoves } from "../support/stores/moved-store.js";
import { counted, quoted } from "../support/words.js";
import { type SiteChanges, siteChangesOf } from "./edited-sites.js";
import type { EditScope } from "./edits.js";
import { booksOf } from "./sets/books.js";
import type { Session } from "./sets/session.js";

const MOST_NAMED = 20;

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
