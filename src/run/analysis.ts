import path from "node:path";
import type { Settings } from "../config/settings.js";
import { originsOf } from "../discover/rules-text.js";
import { Collector, type Found } from "../findings/collector.js";
import type { Notices } from "../findings/report.js";
import type { Coverage } from "../findings/summary.js";
import { type BookResolver, resolverOf } from "../resolve/book.js";
import { loadPictures } from "../resolve/files/closure.js";
import type { Book } from "../resolve/model/book.js";
import type { Graph } from "../resolve/model/graph.js";
import type { Source } from "../resolve/model/source.js";
import type { ExternalVerdict } from "../rules/kit/rule.js";
import { Suggestions } from "../rules/kit/suggestions.js";
import { NearMisses } from "../support/near-miss.js";
import { isInside, relativePath } from "../support/paths.js";
import { SourceTexts } from "../xml/source-texts.js";
import { planRun } from "./plan.js";
import type { RunOptions, Session } from "./session.js";
import { unusedFiltersFor } from "./unused-filters.js";

/** The outcome for one documentation set. */
export interface Analysis {
  session: Session;
  found: Found[];
  /** The files of every deliverable. */
  sources: Set<Source>;
  deliverables: string[];
  /** The deliverables of the rules file and project files, and those among them that were not checked. */
  declared: string[];
  leftOut: string[];
  titles: Coverage["titles"];
  notices: Notices;
  ignored: Set<string>;
  suppressed: Set<string>;
  /** With `keepsGraphs`: each book, resolved. */
  resolvers: BookResolver[];
}

/** How a run that was given nothing came by its books. */
function foundIn(
  { discovered, settings: { rulesFile }, inputs, cwd }: Session,
  { config, project }: RunOptions,
): Notices["found"] {
  if (discovered) {
    const others = discovered.otherProjects.map(({ file }) => file);
    return [{ from: originsOf(discovered, cwd), others: others.map((file) => relativePath(cwd, file)) }];
  }
  const isBelow =
    rulesFile && inputs.length === 0 && !config && !project && !isInside(path.dirname(rulesFile), cwd);
  return isBelow ? [{ from: relativePath(cwd, rulesFile), others: [] }] : [];
}

/** Any name may be a plugin's transtype, so one that just misses a known one is only pointed out. */
function mistypedTranstypes(books: Book[], { transtypes }: Settings): Notices["mistyped"] {
  const unknown = new Set(books.flatMap(({ build }) => (!build.family && build.transtype) || []));
  return [...unknown].flatMap((transtype) => {
    const meant = new NearMisses(Object.keys(transtypes)).nearest(transtype);
    return meant ? { transtype, meant } : [];
  });
}

export function collectorFor(
  { workspace, settings, inputFolder, setFolder, cwd }: Session,
  options: RunOptions,
): { collector: Collector; texts: SourceTexts } {
  const texts = new SourceTexts(workspace.store, settings.limits.fileBytes);
  const nameOf = (file: string): string => relativePath(cwd, file);
  const placeOf = (file: string, offset: number): string =>
    `${nameOf(file)}:${texts.linesOf(file).positionAt(offset).line}`;
  const suggestions = new Suggestions(workspace, setFolder, inputFolder, cwd, options.knownMoves);
  const collector = new Collector({ settings, workspace, suggestions, nameOf, placeOf });
  return { collector, texts };
}

/** Resolves and judges each deliverable in turn. A graph is let go once `onGraph` has seen it. */
export async function analyse(
  session: Session,
  options: RunOptions,
  onGraph?: (graph: Graph, session: Session) => void,
): Promise<Analysis> {
  const { workspace, settings, cwd } = session;
  const { books, orphans, passedOver, remainder, declared, leftOut } = await planRun(session, options);
  const unusedFilters = await unusedFiltersFor(session, books, declared, new Set(workspace.allSources()));
  await loadPictures(workspace);
  workspace.library.rest();

  const { collector, texts } = collectorFor(session, options);
  const nameOf = (file: string): string => relativePath(cwd, file);
  const resolvers: BookResolver[] = [];
  const webLinks = options.external
    ? new (await import("../external/web-links.js")).WebLinks(settings, session.cacheFolder)
    : undefined;
  const sources = new Set<Source>();
  const judge = async (book: Book): Promise<void> => {
    const resolver = await resolverOf(workspace, book, options.keepsGraphs ?? onGraph !== undefined);
    const { graph } = resolver;
    if (options.keepsGraphs) resolvers.push(resolver);
    collector.addGraph(graph);
    for (const source of graph.sources.keys()) sources.add(source);
    webLinks?.add(graph);
    onGraph?.(graph, session);
    // Lets Ctrl-C in.
    await new Promise(setImmediate);
  };
  for (const book of books) await judge(book);
  const last = remainder?.(sources);
  if (last) await judge(last);
  const external: ExternalVerdict[] = (await webLinks?.verify()) ?? [];
  collector.addSet({ sources, orphans, external });
  return {
    session,
    found: collector.findings(texts, cwd),
    sources,
    deliverables: [...new Set(books.flatMap(({ name }) => name ?? []))],
    notices: {
      found: foundIn(session, options),
      passedOver: passedOver.map(({ path: file, reason }) => ({ path: nameOf(file), reason })),
      unusedFilters: unusedFilters.map(nameOf),
      unreadRules: [],
      mistyped: mistypedTranstypes(books, settings),
    },
    declared: declared.map(({ name }) => name),
    leftOut,
    titles: declared.flatMap(({ name, title }): Coverage["titles"] =>
      name && title && title !== name ? [[name, title]] : [],
    ),
    ignored: collector.ignored,
    suppressed: collector.suppressed,
    resolvers,
  };
}
