import path from "node:path";
import { buildOf, mergeBuildSettings } from "../config/build.js";
import { loadProject, type PlainElement } from "../config/project-file.js";
import type { Deliverable } from "../config/settings.js";
import { findRoots, isMap, loadNamed, requireFile } from "../resolve/files/roots.js";
import { readDitaval } from "../resolve/filters/ditaval.js";
import type { Book } from "../resolve/model/book.js";
import type { FileEntry } from "../resolve/model/destination.js";
import type { Source } from "../resolve/model/source.js";
import { ContentError, DitagateError } from "../support/errors.js";
import { nearestWord } from "../support/near-miss.js";
import { relativePath } from "../support/paths.js";
import { SourceTexts } from "../xml/source-texts.js";
import type { CheckOptions } from "./options.js";
import type { Session } from "./session.js";

export interface Plan {
  books: Book[];
  orphans: FileEntry[];
  /** Given the files that the books have read, a last book for the input topics that they left unread. */
  remainder?: (read: ReadonlySet<Source>) => Book | undefined;
}

function unusable(
  { settings, workspace }: Session,
  file: string,
  what: string,
  fault: { offset: number; message: string },
): DitagateError {
  const { line } = new SourceTexts(workspace.store, settings.limits.fileBytes).locate(file, fault.offset, []);
  return new DitagateError(`${file}:${line}: This ${what} cannot be used. ${fault.message}`);
}

async function loadTree({ workspace }: Session, file: string, what: string): Promise<Source> {
  const entry = requireFile(workspace, file, what);
  return workspace.sourceFrom(entry, "tree", await workspace.library.load(entry.path, "tree"));
}

async function loadFilters(session: Session, files: string[]): Promise<Pick<Book, "filters" | "rules">> {
  const filters: Source[] = [];
  for (const file of files) filters.push(await loadTree(session, file, "filter"));
  const rules = filters.flatMap((filter) => {
    const read = readDitaval(filter);
    if (read instanceof ContentError) throw unusable(session, filter.path, "DITAVAL file", read);
    return read;
  });
  return { filters, rules };
}

async function declaredDeliverables(session: Session, options: CheckOptions): Promise<Deliverable[]> {
  const { settings, cwd, inputs } = session;
  const readXml = async (file: string): Promise<PlainElement> => {
    const { tree, problems } = (await loadTree(session, file, "project file")).facts;
    if (tree) return tree;
    throw unusable(session, file, "project file", problems[0] ?? { offset: 0, message: "" });
  };
  const fromRules = inputs.length === 0 && !options.project;
  const deliverables = fromRules ? [...settings.deliverables] : [];
  const projects = options.project
    ? [path.resolve(cwd, options.project)]
    : fromRules
      ? settings.projects
      : [];
  for (const project of projects) deliverables.push(...(await loadProject(project, readXml)));

  const namesOf = ({ name, aliases = [] }: Deliverable): string[] => [name, ...aliases];
  const wanted = options.deliverables ?? [];
  const known = deliverables.flatMap(namesOf);
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const nearest = nearestWord(unknown, known);
    const hint = nearest
      ? `Did you mean "${nearest}"?`
      : "Deliverables come from --project, or from the rules file when no path is given.";
    throw new DitagateError(`There is no deliverable "${unknown}". ${hint}`);
  }
  return wanted.length > 0
    ? deliverables.filter((each) => namesOf(each).some((name) => wanted.includes(name)))
    : deliverables;
}

/** Where a DITAVAL file is in use, an unread topic may be one that it removed, so only a named one is taken. */
function unreadAmong(topics: Source[], read: ReadonlySet<Source>, { inputs }: Session): Source[] {
  const readFiles = new Set([...read].map(({ real }) => real));
  const isFiltered = [...read].some(({ syntax }) => syntax === "tree");
  const named = new Set(inputs.filter(({ kind }) => kind === "file").map((input) => input.path));
  return topics.filter((topic) => !readFiles.has(topic.real) && (!isFiltered || named.has(topic.path)));
}

/** Loads all that the inputs and deliverables lead to, and splits it into books to resolve. */
export async function planRun(session: Session, options: CheckOptions): Promise<Plan> {
  const { workspace, settings, inputs, cwd, inputFolder } = session;
  const absolute = (files: string[] = []): string[] => files.map((file) => path.resolve(cwd, file));
  const shared = async (
    own: Omit<Deliverable, "name" | "inputs">,
  ): Promise<Pick<Book, "filters" | "rules" | "resources" | "build">> => ({
    build: buildOf(mergeBuildSettings(settings.build, own, options), settings.transtypes),
    ...(await loadFilters(session, [...absolute(options.filters), ...own.filters])),
    resources: await loadNamed(workspace, [...absolute(options.resources), ...own.resources], "resource"),
  });
  const books: Book[] = [];
  for (const deliverable of await declaredDeliverables(session, options)) {
    const common = { name: deliverable.name, title: deliverable.title, ...(await shared(deliverable)) };
    for (const input of await loadNamed(
      workspace,
      deliverable.inputs,
      `input of the deliverable "${deliverable.name}",`,
    )) {
      books.push(
        isMap(input) ? { ...common, map: input, topics: [] } : { ...common, map: undefined, topics: [input] },
      );
    }
  }
  if (inputs.length === 0) {
    if (books.length > 0) return { books, orphans: [] };
    throw new DitagateError(
      'Nothing to check. Name a map, a topic or a folder, or list deliverables in a rules file ("ditagate init" writes one).',
    );
  }

  const common = await shared({ filters: [], resources: [] });
  const { maps, topics, coveredTopics, covered, orphans } = await findRoots(workspace, inputs);
  for (const map of maps)
    books.push({ ...common, name: relativePath(inputFolder, map.path), map, topics: [] });
  if (topics.length > 0) books.push({ ...common, name: undefined, map: undefined, topics, covered });
  if (maps.length + topics.length === 0) {
    const names = inputs.slice(0, 3).map((input) => relativePath(cwd, input.path) || ".");
    throw new DitagateError(`Nothing to check: there is no DITA map or topic in ${names.join(", ")}.`);
  }
  const remainder = (read: ReadonlySet<Source>): Book | undefined => {
    const unused = unreadAmong(coveredTopics, read, session);
    return unused.length > 0
      ? { ...common, name: undefined, map: undefined, topics: [], unused, covered: read }
      : undefined;
  };
  return { books, orphans, remainder };
}
