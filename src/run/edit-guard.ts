// After mv or rename, every link of every book must reach what it reached before.
import { setImmediate } from "node:timers/promises";
import type { EditPlan } from "../edit/edit-plan.js";
import { changedLinks } from "../edit/changed-links.js";
import { whereIs } from "../edit/rename/link-uses.js";
import type { Link } from "../harvest/facts.js";
import { type Graph, resolveBook } from "../resolve/book/graph.js";
import { loadAlone } from "../resolve/files/closure.js";
import { loadNamed } from "../resolve/files/roots.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Book } from "../resolve/model/book.js";
import type { Edge } from "../resolve/model/edge.js";
import type { Source } from "../resolve/model/source.js";
import { groupBy } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { relativePath } from "../support/paths.js";
import { type Move, withUnsaved } from "../support/stores/file-store.js";
import { movedBy, withMoves } from "../support/stores/moved-store.js";
import { counted, quoted } from "../support/words.js";
import { booksOf } from "./sets/books.js";
import type { Session } from "./sets/session.js";

const MOST_NAMED = 20;

/** Every book of the set, and each again without its filter, so that filtered content has its keys resolved too. */
export async function everyBook(session: Session): Promise<Book[]> {
  const { books } = await booksOf(session);
  const filtered = groupBy(
    books.filter(({ rules }) => rules.length > 0),
    ({ map }) => map,
  );
  return [
    ...books,
    ...[...filtered.values()].flatMap(([book]) =>
      book ? { ...book, filters: [], rules: [], lists: undefined } : [],
    ),
  ];
}

export async function* resolveEach(
  workspace: Workspace,
  books: Book[],
  doing: string,
  onStep: ((step: string) => void) | undefined,
  known?: Map<Book, Graph>,
): AsyncGenerator<[Book, Graph]> {
  for (const [index, book] of books.entries()) {
    // This lets an editor's cancellation arrive.
    await setImmediate();
    onStep?.(`${doing} book ${index + 1} of ${books.length}`);
    yield [book, known?.get(book) ?? (await resolveBook(workspace, book))];
  }
}

async function sameBookIn(workspace: Workspace, book: Book, moves: Move[]): Promise<Book> {
  const load = (sources: Source[]): Promise<Source[]> =>
    loadNamed(
      workspace,
      sources.map((source) => movedBy(moves, source.path)),
      "file",
    );
  const [map] = await load(book.map ? [book.map] : []);
  const filters = await loadAlone(
    workspace,
    book.filters.map((source) => movedBy(moves, source.path)),
    "tree",
  );
  const { name, build, rules } = book;
  return {
    name,
    build,
    rules,
    map,
    filters,
    topics: await load(book.topics),
    resources: await load(book.resources),
  };
}

export async function refuseChangedLinks(
  session: Session,
  graphs: AsyncIterable<[Book, Graph]>,
  { edits }: EditPlan,
  moves: Move[],
  onCompared: (book: Book, before: Graph, after: Graph) => void,
): Promise<void> {
  const { store } = session.workspace;
  const contents = new Map(edits.map(({ real, after }) => [real, after]));
  const edited = session.workspaceOver(
    withMoves(withUnsaved(new Map([...store.unsaved, ...contents])), moves),
  );
  const isTouched = (file: string | undefined): boolean =>
    file !== undefined && (contents.has(file) || movedBy(moves, file) !== file);
  const changed = new Map<Link, Edge>();
  try {
    for await (const [book, before] of graphs) {
      if (
        !before.edges.some(
          ({ source, destination }) => isTouched(source.real) || isTouched(destination?.entry?.real),
        ) &&
        ![...before.sources.keys()].some(({ real }) => isTouched(real))
      )
        continue;
      const after = await resolveBook(edited, await sameBookIn(edited, book, moves));
      for (const edge of changedLinks(before, after, moves)) changed.set(edge.link, edge);
      onCompared(book, before, after);
    }
  } finally {
    edited.library.close();
  }
  if (changed.size === 0) return;
  const lines = [...changed.values()]
    .slice(0, MOST_NAMED)
    .map(
      (edge) =>
        `  ${relativePath(session.cwd, whereIs(edge, session.workspace))}: ${quoted(edge.link.key ?? edge.link.href ?? "")}`,
    );
  throw new DitagateError(
    [
      `Nothing was changed, since ${counted(changed.size, "link")} would no longer reach the same target:`,
      ...lines,
      ...(changed.size > MOST_NAMED ? ["  and more"] : []),
    ].join("\n"),
  );
}
