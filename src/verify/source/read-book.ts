import path from "node:path";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { TextReader } from "../../resolve/content/text-reader.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Exclusion } from "../../resolve/model/conditions.js";
import type { Source } from "../../resolve/model/source.js";
import { type PagePart, wholeFile } from "../../resolve/site/pages/page.js";
import { unescapeXml } from "../../xml/scan.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { Progress } from "../comparison.js";
import { lettersOf } from "../text/letters.js";
import { ContentCollector } from "./content-collector.js";
import { type BookContent, type Removal, type TopicContent, topOf } from "./content.js";

/** How many topics have their elements in memory at one time. */
const BATCH_SIZE = 200;

/** Calls `read` for each item, and again for those whose files were not loaded yet. */
async function readLoaded<T, R>({ workspace }: ResolvedBook, items: T[], read: (item: T) => R): Promise<R[]> {
  const results = new Map<T, R>();
  await workspace.library.withLoaded(() => {
    for (const item of items.filter((each) => !results.has(each))) {
      const { misses } = workspace.tracker;
      const result = read(item);
      if (workspace.tracker.misses === misses) results.set(item, result);
    }
  });
  return items.map((item) => results.get(item) as R);
}

async function readParts(
  book: ResolvedBook,
  parts: [PagePart, Removal?][],
  onProgress: Progress | undefined,
): Promise<TopicContent[]> {
  const { library } = book.workspace;
  const contents: TopicContent[] = [];
  for (let start = 0; start < parts.length; start += BATCH_SIZE) {
    onProgress?.(`Reading the words of ${start} of ${parts.length} topics`);
    const batch = parts.slice(start, start + BATCH_SIZE);
    const sources = batch.map(([{ source }]) => source);
    await library.withLoaded(() => sources.map((each) => library.textOf(each.path, each.syntax, each.facts)));
    const read = await readLoaded(book, batch, ([part, removal]) => {
      const collector = new ContentCollector(book, new TextReader(book));
      collector.addPart(part, removal);
      return { ...collector.finish(), part, isComplete: collector.isComplete };
    });
    contents.push(...read);
    // The last batch stays, so that a small book is read once for all its deliverables.
    if (start + BATCH_SIZE < parts.length)
      for (const { facts, kind } of sources) if (kind === "topic") library.forgetText(facts);
  }
  return contents;
}

/** Why the contents do not have a topic, if the filter is the reason. */
export function exclusionOfTopic(
  { topicUses, publication }: ResolvedBook,
  source: Source,
): Exclusion | undefined {
  const uses = topicUses.get(source.real);
  if (!uses) return [...(publication?.recordOf(source.real)?.exclusions?.values() ?? [])][0];
  const [root] = source.nodes;
  const exclusions = uses.map(({ entry }) => root && source.exclusionOf(root, entry.context.filter));
  return exclusions.every(Boolean) ? exclusions[0] : undefined;
}

/** Reads what the maps and these topics show, and the topics that the filter removes. */
export async function readBook(
  book: ResolvedBook,
  parts: PagePart[],
  onProgress?: Progress,
): Promise<BookContent> {
  const { workspace, contexts, rootScope, filter } = book;
  const context = contexts.of(rootScope, filter);
  const removed = workspace.allSources().flatMap((source): [PagePart, Removal][] => {
    const exclusion = source.kind === "topic" ? exclusionOfTopic(book, source) : undefined;
    const topic = path.basename(source.path);
    return exclusion?.rule ? [[wholeFile(source, context), { at: topOf({ source }), exclusion, topic }]] : [];
  });
  const maps = [...book.included.keys()].filter(({ kind }) => kind === "map");
  const all = await readParts(
    book,
    [
      ...maps.map((map): [PagePart] => [wholeFile(map, context)]),
      ...parts.map((part): [PagePart] => [part]),
      ...removed,
    ],
    onProgress,
  );
  const ofMaps = all.splice(0, maps.length);
  const topics = all.splice(0, parts.length);
  return {
    maps: {
      passages: [],
      optional: [...ofMaps.map(({ optional }) => optional), ...flagTextsOf(book)].join(" "),
      excluded: ofMaps.flatMap(({ excluded }) => excluded),
      pictures: ofMaps.flatMap(({ pictures }) => pictures),
      links: ofMaps.flatMap(({ links }) => links),
    },
    topics,
    excludedTopics: all.map((content, index) => ({ ...content, removal: removed[index]?.[1] as Removal })),
  };
}

/** The letters between the tags of an XML file that is no DITA. */
export function lettersInFile({ store, settings }: Workspace, file: string): string {
  return lettersOf(unescapeXml(textOfFile(store, file, settings.limits.fileBytes).replace(/<[^<>]*>/g, "")));
}

/** A DITAVAL file may have words to print beside what it flags. */
function flagTextsOf({ included, workspace }: ResolvedBook): string[] {
  return [...included.keys()]
    .filter(({ syntax }) => syntax === "tree")
    .map((each) => lettersInFile(workspace, each.path));
}

/** The removals that an output is searched for. */
export function exclusionsIn({ maps, topics, excludedTopics }: BookContent): Exclusion[] {
  const removals = [maps, ...topics, ...excludedTopics].flatMap(({ excluded }) =>
    excluded.map(({ removal }) => removal),
  );
  return [...new Set(removals)].map(({ exclusion }) => exclusion);
}
