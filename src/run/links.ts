import { buildOf } from "../config/build.js";
import { resolveBook } from "../resolve/book/graph.js";
import { loadClosure } from "../resolve/files/closure.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Source } from "../resolve/model/source.js";
import {
  buildLinkTable,
  LinkTargets,
  type TableFile,
  type TableOptions,
} from "../resolve/queries/link-table.js";
import { DitagateError } from "../support/errors.js";
import type { Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import { forEachSession } from "./sets/open-sets.js";
import type { Session } from "./sets/session.js";

interface InputFile {
  path: string;
  source: Source | undefined;
}

/** Every file of the inputs, parsed if its MIME type says that it can be a topic or a map. */
export async function loadEveryFile({ workspace, inputs }: Session): Promise<InputFile[]> {
  const { files, destinations } = workspace;
  const entries = inputs.flatMap(({ path, kind }) =>
    kind === "folder" ? files.filesBelow(path) : (files.findInput(path) ?? []),
  );
  const named = new Set(inputs.filter(({ kind }) => kind === "file").map(({ path }) => path));
  const documents = entries.flatMap((entry) => {
    const family = destinations.familyOf(entry.path);
    const isDocument =
      family === "dita" || family === "markdown" || (family === "html" && named.has(entry.path));
    const syntax = isDocument && entry.type === "file" ? destinations.syntaxOfInput(entry.path) : undefined;
    return syntax ? [{ entry, syntax }] : [];
  });
  await loadClosure(workspace, documents);
  for (const { entry, syntax } of documents) workspace.source(entry, syntax);
  await workspace.library.settle();
  const sources = new Map(
    documents.map(({ entry, syntax }) => [entry.path, workspace.source(entry, syntax)]),
  );
  return entries
    .filter(({ type }) => type === "file")
    .map(({ path }) => ({ path, source: sources.get(path) }));
}

async function tableOf(session: Session, options: TableOptions): Promise<Map<string, TableFile>> {
  const { workspace, inputs } = session;
  const starts = await loadEveryFile(session);
  const documents = starts
    .filter(({ source }) => source?.isDita())
    .map(({ path }) => ({ path, kind: "file" as const }));
  const targets = new LinkTargets();
  const hasBooks = documents.length > 0 || inputs.length === 0;
  const build = buildOf({ processor: "spec" }, {});
  for (const book of hasBooks ? (await booksOf({ ...session, inputs: documents })).books : []) {
    targets.add(await resolveBook(workspace, { ...book, rules: [], build }));
    if (inputs.length === 0)
      starts.push(...[book.map ?? [], book.topics].flat().map((source) => ({ path: source.path, source })));
  }
  if (starts.length === 0 && !session.mayBeEmpty)
    throw new DitagateError("Nothing to list: the inputs hold no file.");
  return workspace.library.withLoaded(() => buildLinkTable(workspace, starts, targets, options));
}

export async function runLinks(plan: Plan, follows: boolean): Promise<Map<string, TableFile>> {
  const onlyFromCsv = plan.settings.linkOrigins !== undefined;
  const tables = await forEachSession(plan, (session) => tableOf(session, { follows, onlyFromCsv }));
  return new Map(tables.flatMap((table) => [...table]));
}

/** The files that may have links which are not known. */
export function unreadableIn(workspace: Workspace): Source[] {
  return workspace.allSources().filter(({ facts }) => facts.kind === "unreadable" || facts.claimsDita);
}
