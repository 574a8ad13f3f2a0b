import { Collector, type Found } from "../../findings/collector.js";
import { Judge, type Verdict } from "../../findings/judge.js";
import type { Notices } from "../../findings/report.js";
import type { Coverage } from "../../findings/summary.js";
import { Engine } from "../../resolve/book/engine.js";
import type { Layout } from "../../resolve/book/layout.js";
import type { Book } from "../../resolve/model/book.js";
import type { NamedGraph, Readings } from "../../resolve/model/graph.js";
import type { Source } from "../../resolve/model/source.js";
import { countOutcomes } from "../../resolve/model/walk.js";
import { addressMissing } from "../../rules/inbound/address-missing.js";
import { getOrCreate } from "../../support/collections.js";
import type { Pace } from "../../support/pace.js";
import { relativePath } from "../../support/paths.js";
import { sameItems } from "../../support/recall/cell.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { Plan } from "../options/plan.js";
import type { Session } from "../sets/session.js";
import { draftsOnLists } from "./inbound.js";
import type { PreparedSet } from "./prepare.js";

/** The outcome for one documentation set. */
export interface Analysis {
  session: Session;
  judge: Judge;
  found: Found[];
  /** The files of every deliverable. */
  sources: ReadonlySet<Source>;
  /** Each with its own `build`. That of its graph is shared with the builds that are like it. */
  books: (NamedGraph & Pick<Book, "build" | "lists"> & { layout: Layout })[];
  deliverables: string[];
  /** The deliverables of the rules file and project files, and those among them that were not checked. */
  declared: string[];
  leftOut: string[];
  titles: Coverage["titles"];
  notices: Notices;
  ignored: number;
  suppressed: number;
  /** Its web links were checked. */
  hasExternal: boolean;
}

function unionOf(parts: Readings[]): Set<Source> {
  const sources = new Set<Source>();
  for (const part of parts) for (const source of part.keys()) sources.add(source);
  return sources;
}

/** Resolves and judges the books of one set, as often as it is asked to. */
export class Analyst {
  readonly engine: Engine<Verdict>;
  private readonly judge: Judge;
  private last: { parts: Readings[]; sources: ReadonlySet<Source> } = { parts: [], sources: new Set() };

  constructor({ session: { workspace, cwd }, suggestions }: PreparedSet) {
    const { settings, store } = workspace;
    const texts = new SourceTexts(store, settings.limits.fileBytes);
    const names = new Map<string, string>();
    const nameOf = (file: string): string => getOrCreate(names, file, () => relativePath(cwd, file));
    const placeOf = (file: string, offset: number): string =>
      `${nameOf(file)}:${texts.linesOf(file).positionAt(offset).line}`;
    this.judge = new Judge({ settings, workspace, suggestions, texts, nameOf, placeOf });
    this.engine = new Engine(workspace);
  }

  async analyse(set: PreparedSet, { settings, reading }: Plan, pace: Pace): Promise<Analysis> {
    const { session, books, orphans, remainder, declared, leftOut, notices } = set;
    const { engine, judge } = this;
    judge.context.suggestions = set.suggestions;
    const collector = new Collector(judge);
    const shares = books.length > 1 || reading.store.lasting !== undefined;
    const resolved: Analysis["books"] = [];
    const parts: Readings[] = [];
    const add = async (book: Book): Promise<void> => {
      const { layout, verdicts } = await engine.resolve(book, { judge: judge.onScene, pace, shares });
      const { graph } = layout;
      const isNew = !resolved.some((other) => other.graph === graph);
      resolved.push({ name: book.name, graph, layout, build: book.build, lists: book.lists });
      collector.addBook(book, [...judge.onBook(graph), ...verdicts]);
      if (isNew) parts.push(graph.sources);
    };
    engine.startRun();
    for (const book of books) await add(book);
    const last = remainder?.(unionOf(parts));
    if (last) await add(last);
    const sources = this.sourcesIn(parts);
    countOutcomes(session.workspace.allSources(), engine.walksOfRun());
    const external = settings.external
      ? await (
          await import("../../external/web-links.js")
        ).verifyWebLinks(resolved, session.settings, reading.cacheFolder)
      : [];
    collector.addDrafts(addressMissing, draftsOnLists(session, resolved));
    collector.addSet({
      sources,
      graphs: [...new Set(resolved.map(({ graph }) => graph))],
      orphans,
      external,
    });
    return {
      session,
      judge,
      found: collector.findings(),
      sources,
      books: resolved,
      deliverables: [...new Set(books.flatMap(({ name }) => name ?? []))],
      notices,
      declared: declared.map(({ name }) => name),
      leftOut,
      titles: declared.flatMap(({ name, title }): Coverage["titles"] =>
        name && title && title !== name ? [[name, title]] : [],
      ),
      ignored: collector.ignored.size,
      suppressed: collector.suppressed.size,
      hasExternal: settings.external,
    };
  }

  /** The same object while the books have the same files. */
  private sourcesIn(parts: Readings[]): ReadonlySet<Source> {
    if (!sameItems(parts, this.last.parts)) this.last = { parts, sources: unionOf(parts) };
    return this.last.sources;
  }
}
