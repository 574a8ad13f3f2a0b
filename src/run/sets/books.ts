import { isDeepStrictEqual } from "node:util";
import { type Build, buildOf, type BuildSettings, mergeBuildSettings } from "../../config/build.js";
import { toolkitVersion } from "../../config/catalogs.js";
import type { Deliverable } from "../../config/settings.js";
import { findRoots, loadNamed } from "../../resolve/files/roots.js";
import type { Book } from "../../resolve/model/book.js";
import { isMap, type Source } from "../../resolve/model/source.js";
import { DitagateError } from "../../support/errors.js";
import { relativePath } from "../../support/paths.js";
import { declaredDeliverables, isInFolders, isSameBook } from "./declared.js";
import type { Session } from "./session.js";
import type { Books } from "./set-books.js";
import { loadFilters } from "./settings-trees.js";

/** Where a DITAVAL file is in use, an unread topic may be one that it removed, so only a named one is taken. */
function unreadAmong(topics: Source[], read: ReadonlySet<Source>, { inputs }: Session): Source[] {
  const readFiles = new Set([...read].map(({ real }) => real));
  const isFiltered = [...read].some(({ syntax }) => syntax === "tree");
  const named = new Set(inputs.filter(({ kind }) => kind === "file").map((input) => input.path));
  return topics.filter((topic) => !readFiles.has(topic.real) && (!isFiltered || named.has(topic.path)));
}

/** Loads all that the inputs and deliverables lead to, and splits it into books. `usedElsewhere` has the real paths that other sets use. */
export async function booksOf(session: Session, usedElsewhere = new Set<string>()): Promise<Books> {
  const { workspace, settings, requested, inputs, cwd, inputFolder } = session;
  const installed = { toolkit: toolkitVersion() };
  const buildFor = (own: BuildSettings, last: BuildSettings = {}): Build =>
    buildOf(mergeBuildSettings(installed, settings.build, own, requested.build, last), settings.transtypes);
  const shared = async (
    own: Omit<Deliverable, "name" | "inputs">,
  ): Promise<Pick<Book, "filters" | "rules" | "resources" | "build">> => ({
    build: buildFor(own),
    ...(await loadFilters(session, [...requested.filters, ...own.filters], own.conditions)),
    resources: await loadNamed(workspace, [...requested.resources, ...own.resources], "resource"),
  });
  const books: Book[] = [];
  const { all: declared, chosen } = await declaredDeliverables(session);
  const isChecked = (each: Deliverable): boolean =>
    chosen.includes(each) ||
    books
      .filter((book) => !chosen.some(({ name }) => name === book.name))
      .some((book) => isSameBook(book, each) && (!each.lists || each.lists === book.lists));
  const leftOut = (): string[] => declared.filter((each) => !isChecked(each)).map(({ name }) => name);
  for (const deliverable of chosen) {
    const { name, title, lists } = deliverable;
    const book = { name, title, lists, ...(await shared(deliverable)), map: undefined, topics: [] };
    const roots = await loadNamed(workspace, deliverable.inputs, `input of the deliverable "${name}",`);
    for (const root of roots) books.push(isMap(root) ? { ...book, map: root } : { ...book, topics: [root] });
  }
  if (inputs.length === 0) {
    if (books.length > 0 || session.mayBeEmpty || session.isPast)
      return { session, books, orphans: [], passedOver: [], declared, leftOut: leftOut() };
    const [problem] = session.discovered?.problems ?? [];
    const advice = problem
      ? `${relativePath(cwd, problem.file)}: ${problem.message}`
      : "Name a map, a topic or a folder.";
    throw new DitagateError(`Nothing to check: there is no DITA map in ${inputFolder}. ${advice}`);
  }

  const common = await shared({ filters: [], resources: [] });
  const { transtypes = [] } = requested;
  const formats =
    transtypes.length > 1
      ? transtypes.map((transtype) => ({ build: buildFor({}, { transtype }), suffix: ` (${transtype})` }))
      : [{ build: common.build, suffix: "" }];
  const declaredRoots = books.flatMap(({ map, topics, resources }) => [map ?? [], topics, resources].flat());
  const { maps, topics, coveredTopics, covered, orphans, passedOver } = await findRoots(workspace, inputs, {
    declaredRoots,
    usedElsewhere,
  });
  const named = new Set(inputs.flatMap((input) => (input.kind === "folder" ? [] : input.path)));
  const replaced = new Set(
    declared
      .filter((each) => isInFolders(session, each))
      .flatMap((each) => [...each.inputs, ...each.resources]),
  );
  // A map that is named by its path has the lists of a deliverable whose pages are its own.
  const hasPagesOf = (book: Book, each: Deliverable): boolean =>
    isSameBook(book, each) && isDeepStrictEqual(buildFor(each).params, book.build.params);
  for (const map of maps.filter((each) => named.has(each.path) || !replaced.has(each.path))) {
    for (const { build, suffix } of formats) {
      const name = relativePath(inputFolder, map.path) + suffix;
      const book = { ...common, build, name, map, isUnnamed: !named.has(map.path), topics: [] };
      books.push({ ...book, lists: declared.find((each) => each.lists && hasPagesOf(book, each))?.lists });
    }
  }
  for (const { build } of topics.length > 0 ? formats : [])
    books.push({ ...common, build, name: undefined, map: undefined, topics, covered });
  if (books.length === 0 && !session.isPast && !inputs.some(({ except }) => except?.length)) {
    const names = inputs.slice(0, 3).map((input) => relativePath(cwd, input.path) || ".");
    throw new DitagateError(`Nothing to check: there is no DITA map or topic in ${names.join(", ")}.`);
  }
  const remainder = (read: ReadonlySet<Source>): Book | undefined => {
    const unused = unreadAmong(coveredTopics, read, session);
    return unused.length > 0
      ? { ...common, name: undefined, map: undefined, topics: [], unused, covered: read }
      : undefined;
  };
  return { session, books, orphans, passedOver, remainder, declared, leftOut: leftOut() };
}
