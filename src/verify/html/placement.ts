// Finds the page of a topic by its words, where a theme or a version of DITA-OT gives pages other names.
import { append, groupBy } from "../../support/collections.js";
import type { Progress } from "../comparison.js";
import type { TopicContent } from "../source/content.js";
import { stemOf } from "../source/references.js";
import { Finder } from "../text/finder.js";
import type { OutputFolder } from "./folder.js";
import type { HtmlPage } from "./page.js";

const SAMPLE_SIZE = 8;

/** The letters of a topic's longest passages. */
export function sampleOf({ passages }: TopicContent): string[] {
  const distinct = [...new Set(passages.map(({ letters }) => letters))];
  return distinct.sort((a, b) => b.length - a.length).slice(0, SAMPLE_SIZE);
}

export const hasBody = ({ passages }: TopicContent): boolean => passages.some(({ role }) => role === "body");

export function hasTitleOf({ passages: [title] }: TopicContent, { headings }: HtmlPage): boolean {
  return title !== undefined && headings.has(title.letters);
}

/** Other pages repeat a topic's title and short description, so those count only as a heading. */
export function holdsTopic(page: HtmlPage, topic: TopicContent): boolean {
  const { letters } = page.text;
  const sample = sampleOf(topic);
  const isMostlyThere = 2 * sample.filter((each) => letters.includes(each)).length >= sample.length;
  const hasOwnWords = topic.passages.some((each) => each.role === "body" && letters.includes(each.letters));
  return isMostlyThere && (hasOwnWords || hasTitleOf(topic, page));
}

interface Candidate {
  url: string;
  score: number;
  length: number;
}

/** Gives each topic the page that holds most of it, among those that it may have. */
export function placeByWords(
  topics: TopicContent[],
  folder: OutputFolder,
  mayHave: (topic: TopicContent, url: string) => boolean,
  onProgress: Progress | undefined,
): Map<TopicContent, string> {
  const owners = new Map<string, TopicContent[]>();
  for (const topic of topics)
    for (const letters of new Set([
      ...sampleOf(topic),
      ...topic.passages.slice(0, 1).map((title) => title.letters),
    ]))
      append(owners, letters, topic);
  const finder = new Finder(owners.keys());
  /** For each topic, the pages that hold most of it. */
  const best = new Map<TopicContent, Candidate[]>();
  for (const [index, url] of folder.pages.entries()) {
    onProgress?.(`Searching ${index} of ${folder.pages.length} pages`);
    const page = topics.some((topic) => mayHave(topic, url)) ? folder.read(url) : undefined;
    if (!page) continue;
    const { letters } = page.text;
    const hits = groupBy(
      [...finder.positionsIn(letters).keys()].flatMap((each) => owners.get(each) ?? []),
      (topic) => topic,
    );
    for (const [topic, { length }] of hits) {
      const hasTitle = hasTitleOf(topic, page);
      const isLikely = hasTitle || 2 * length >= Math.min(SAMPLE_SIZE, topic.passages.length);
      if (!isLikely || !mayHave(topic, url) || !(hasTitle || holdsTopic(page, topic))) continue;
      const found = topic.passages.filter((each) => letters.includes(each.letters)).length;
      // A page that has the topic's title as a heading comes before one that shares more of its words by reuse.
      const score = found / topic.passages.length + Number(hasTitle) / 2;
      const most = best.get(topic)?.[0]?.score ?? 0;
      if (score > most) best.delete(topic);
      if (score >= most) append(best, topic, { url, score, length: letters.length });
    }
  }
  return assigned(best);
}

/** Copies of a topic may differ only in that one has more. So those with the fewest pages to choose from choose first. */
function assigned(best: Map<TopicContent, Candidate[]>): Map<TopicContent, string> {
  const pages = new Map<TopicContent, string>();
  const used = new Set<string>();
  for (const [topic, candidates] of [...best].sort(([, a], [, b]) => a.length - b.length)) {
    const isNamesake = ({ url }: Candidate): number =>
      Number(stemOf(url).startsWith(stemOf(topic.part.source.path)));
    candidates.sort(
      (a, b) =>
        Number(used.has(a.url)) - Number(used.has(b.url)) ||
        isNamesake(b) - isNamesake(a) ||
        a.length - b.length,
    );
    const { url } = candidates[0] as Candidate;
    pages.set(topic, url);
    used.add(url);
  }
  return pages;
}
