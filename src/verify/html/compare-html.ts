import path from "node:path";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { withExtension } from "../../resolve/publication/names.js";
import { outputExtensionOf } from "../../resolve/site/pages/page.js";
import { groupBy } from "../../support/collections.js";
import { statOf } from "../../support/files.js";
import { isInside } from "../../support/paths.js";
import { composed } from "../../support/words.js";
import { type Comparison, type Difference, noCounts, type Progress } from "../comparison.js";
import {
  type BookContent,
  isRequired,
  type Passage,
  type Removal,
  rootOf,
  type TopicContent,
  topicrefOf,
  topOf,
} from "../source/content.js";
import { exclusionsIn, readBook } from "../source/read-book.js";
import { excludedFilesOf, originOfLink, scopesOf, stemOf } from "../source/references.js";
import { incompleteAmong, unreadReferencesOf, unverifiedReference } from "../source/unread.js";
import { Alignment } from "../text/alignment.js";
import { differenceOf, LeakFinder } from "../text/leaks.js";
import { lossesOf } from "../text/losses.js";
import { missingFromContents } from "./contents.js";
import {
  type ExpectedPage,
  type ExpectedSite,
  expectedSiteOf,
  isNamedLikeContents,
  keyOfPart,
} from "./expected-pages.js";
import { OutputFolder } from "./folder.js";
import { LinkChecker } from "./links.js";
import type { HtmlPage } from "./page.js";
import { comparePictures } from "./pictures.js";
import { hasBody, holdsTopic, placeByWords } from "./placement.js";

/** Copies of a topic that share a page have their pictures there once. */
const distinctFiles = (topics: readonly TopicContent[]): TopicContent[] => [
  ...new Map(topics.map((topic) => [keyOfPart(topic.part), topic])).values(),
];

/** Compares a folder of HTML with its book. It has one page in memory at a time. */
class HtmlComparer {
  private readonly differences: Difference[] = [];
  private readonly compared = noCounts();
  private readonly notCompared = noCounts();
  private readonly links: LinkChecker;
  private readonly leaks: LeakFinder;
  /** The page of each topic that was found, and the topics of each page that was read. */
  private readonly pageOf = new Map<TopicContent, string>();
  private readonly visited = new Map<string, readonly TopicContent[]>();
  /** The files that a difference is about. A dead link to one of them only follows from that. */
  private readonly explained = new Set<string>();
  private readonly leaked = new Set<Removal>();
  private isRecognized = false;
  /** Most pages have other names than DITA-OT gives them. */
  private isRenamed = false;

  constructor(
    private readonly book: ResolvedBook,
    private readonly content: BookContent,
    private readonly site: ExpectedSite,
    private readonly folder: OutputFolder,
    private readonly onProgress: Progress | undefined,
  ) {
    this.links = new LinkChecker(folder);
    this.leaks = new LeakFinder(content);
  }

  async compare(): Promise<Comparison> {
    const { book, content, folder, site, links, differences, compared, notCompared } = this;
    this.compareTopics();
    const hasScripts = this.visitContents();
    this.visitRest();
    this.addExcludedFiles();
    this.addUnread();
    if (site.contents !== undefined)
      differences.push(...(await missingFromContents(book, this.pageOf, links, hasScripts)));
    this.addDeadLinks();
    compared.links += links.checked;
    notCompared.links += links.skipped;
    const isRecognized =
      this.isRecognized || (content.topics.length === 0 && folder.has(site.contents ?? ""));
    return {
      output: folder.root,
      isRecognized,
      differences,
      compared,
      notCompared,
      exclusions: exclusionsIn(content),
    };
  }

  private compareTopics(): void {
    const { site, folder } = this;
    const contentOf = new Map(this.content.topics.map((topic) => [topic.part, topic]));
    const topicsOf = ({ parts }: ExpectedPage): TopicContent[] =>
      parts.flatMap((part) => contentOf.get(part) ?? []);
    const unsettled = new Map<TopicContent, ExpectedPage>();
    for (const [url, claims] of groupBy(site.pages, (page) => page.url)) {
      const page =
        claims.some(({ isDoubtful }) => !isDoubtful) && folder.has(url) ? folder.read(url) : undefined;
      // Where two topics would write the same file, it holds only one of them.
      const holder = page && claims.find((each) => topicsOf(each).some((topic) => holdsTopic(page, topic)));
      if (page && holder) this.visit(url, page, topicsOf(holder), !holder.isOptional && claims.length === 1);
      for (const claim of claims.filter((each) => each !== holder && !each.isOptional))
        for (const topic of topicsOf(claim)) unsettled.set(topic, claim);
    }
    if (unsettled.size > 0) this.compareUnsettled(unsettled);
  }

  /** The topics that are not on the pages which DITA-OT would give them. */
  private compareUnsettled(unsettled: Map<TopicContent, ExpectedPage>): void {
    const { site, folder } = this;
    const certain = site.pages.filter(({ isDoubtful, isOptional }) => !isDoubtful && !isOptional);
    const isRenamed = (this.isRenamed =
      2 * certain.filter(({ url }) => this.visited.has(url)).length < certain.length);
    const named = new Set([
      site.contents,
      ...site.pages.flatMap(({ url, isDoubtful }) => (isDoubtful ? [] : url)),
    ]);
    const mayHave = (topic: TopicContent, url: string): boolean => {
      const { url: own, isDoubtful } = unsettled.get(topic) as ExpectedPage;
      if (isDoubtful) return url !== site.contents;
      if (folder.sizeOf(own) === 0) return false;
      return isRenamed || (!folder.has(own) && (!named.has(url) || topic.part.chunk !== undefined));
    };
    const placed = placeByWords([...unsettled.keys()], folder, mayHave, this.onProgress);
    for (const [topic, { url, isDoubtful }] of unsettled)
      if (
        !placed.has(topic) &&
        !isDoubtful &&
        folder.has(url) &&
        !this.visited.has(url) &&
        url !== site.contents
      )
        placed.set(topic, url);
    for (const [url, topics] of groupBy(placed.keys(), (topic) => placed.get(topic) as string)) {
      const page = folder.read(url);
      if (page) this.visit(url, page, topics, false);
      else this.notCompared.topics += topics.length;
    }
    for (const [topic, { url, isDoubtful }] of unsettled) {
      if (placed.has(topic)) continue;
      const isUnsure = (isRenamed || isDoubtful) && !hasBody(topic);
      if (isUnsure) this.notCompared.topics++;
      else this.compared.topics++;
      if (!isUnsure && !folder.has(url)) this.explained.add(url);
      const { part } = topic;
      const page = isRenamed || isDoubtful ? undefined : url;
      const subject = path.basename(part.source.path);
      this.differences.push({
        kind: isUnsure ? "unplaced-topic" : "missing-topic",
        at: topicrefOf(part),
        subject,
        page,
      });
    }
  }

  /** With `isExact`, the page is known to have these topics once each, so words are counted. */
  private visit(url: string, page: HtmlPage, topics: readonly TopicContent[], isExact: boolean): void {
    this.onProgress?.(`Comparing ${this.visited.size} of ${this.folder.pages.length} pages`);
    if (!this.visited.has(url)) this.links.addPage(url, page, topics.length === 0 && this.isContents(url));
    this.visited.set(url, [...(this.visited.get(url) ?? []), ...topics]);
    if (topics.length > 0) this.compareWords(url, page, topics, isExact);
    this.addLeaks(url, page, topics, isExact);
  }

  private compareWords(url: string, page: HtmlPage, topics: readonly TopicContent[], isExact: boolean): void {
    const { differences, compared } = this;
    const passages = topics.flatMap((topic) => topic.passages);
    const isLabel = ({ role, letters }: Passage): boolean => role === "heading" && page.labels.has(letters);
    const missing = new Alignment(passages, page.text, isExact).missing.filter(
      (index) => !isLabel(passages[index] as Passage),
    );
    compared.topics += topics.length;
    compared.passages += passages.length;
    for (const topic of topics) this.pageOf.set(topic, url);
    if (missing.length < passages.length || passages.length === 0) this.isRecognized = true;
    else if (page.text.letters.slice(...page.main) === "") {
      this.explained.add(url);
      const { part } = topics[0] as TopicContent;
      return void differences.push({ kind: "empty-page", at: topOf(part), subject: url, page: url });
    }
    differences.push(...lossesOf(passages, missing, page.text, () => url));
    differences.push(...comparePictures(url, page, distinctFiles(topics), this.folder, this.explained));
    compared.pictures += topics.flatMap(({ pictures }) => pictures).filter(isRequired).length;
  }

  /** Returns whether there are any. */
  private addLeaks(
    url: string,
    { text, main }: HtmlPage,
    topics: readonly TopicContent[],
    isExact: boolean,
  ): boolean {
    if (this.site.copies.has(url)) return false;
    const leaks = this.leaks.leaksIn({ text, main, topics, isExact, hasBlocks: true });
    for (const leak of leaks.filter(({ passage }) => !this.leaked.has(passage.removal))) {
      this.leaked.add(leak.passage.removal);
      this.differences.push(differenceOf(leak, url));
    }
    return leaks.length > 0;
  }

  private isContents(url: string): boolean {
    return url === this.site.contents || (isNamedLikeContents(url) && !this.site.copies.has(url));
  }

  /** Returns whether a script or a theme may have a say in the contents. */
  private visitContents(): boolean {
    const { folder, site } = this;
    const urls = folder.pages.filter((url) => this.isContents(url) && !this.visited.has(url));
    const level = (url: string): number => url.split("/").length;
    const top = Math.min(...urls.map(level));
    let hasScripts = false;
    for (const url of urls.filter((each) => each === site.contents || level(each) === top)) {
      const page = folder.read(url);
      if (page) this.visit(url, page, [], false);
      hasScripts ||= page?.hasScripts !== false;
    }
    // Without any page of contents, a theme may have its own navigation. DITA-OT's own output has lost a page.
    const isOwnOutput =
      this.book.build.isMeasured &&
      [...this.pageOf].every(([, url]) => site.pages.some((page) => page.url === url));
    return hasScripts || !isOwnOutput;
  }

  /** The pages that are no topic's: those of a theme, which links lead to, and those that were left behind. */
  private visitRest(): void {
    const { folder, site, links, content } = this;
    const excluded = new Map(
      content.excludedTopics.map((topic) => [this.urlOfTopic(topic.part.source.path), topic]),
    );
    const read = (url: string): HtmlPage | undefined => {
      const [page, topic] = [folder.read(url), excluded.get(url)];
      if (!page || !topic || !holdsTopic(page, { ...topic, passages: topic.excluded })) return page;
      const { at, exclusion, topic: subject = "" } = topic.removal;
      if (!this.leaked.has(topic.removal))
        this.differences.push({ kind: "leaked-topic", at, exclusion, subject, page: url });
      this.leaked.add(topic.removal);
      this.visited.set(url, []);
      return undefined;
    };
    const pages = new Set(folder.pages);
    // The set grows while these pages are read.
    for (const url of links.linked) {
      const page = pages.has(url) && !this.visited.has(url) ? read(url) : undefined;
      if (page) this.visit(url, page, [], false);
    }
    const known = new Set(site.pages.map(({ url }) => url));
    for (const url of folder.pages.filter((each) => !this.visited.has(each))) {
      const page = read(url);
      if (
        page &&
        !this.addLeaks(url, page, [], false) &&
        !known.has(url) &&
        !site.copies.has(url) &&
        !links.linked.has(url)
      )
        this.differences.push({ kind: "unknown-page", at: rootOf(this.book), subject: url });
    }
  }

  private urlOfTopic(file: string): string {
    return this.site.urlOf(withExtension(file, outputExtensionOf(this.book.build)));
  }

  private addExcludedFiles(): void {
    const { folder, site } = this;
    const byName = groupBy(folder.urls(), (url) => path.posix.basename(url));
    for (const [file, { at, removal }] of excludedFilesOf(this.content, ["pictures", "links"])) {
      const own = site.urlOf(file);
      const subject = composed(path.basename(file));
      // A theme may move the file. Under another path it must have the same size too.
      const page = byName
        .get(subject)
        ?.find((url) => !site.copies.has(url) && (url === own || folder.sizeOf(url) === statOf(file)?.size));
      if (
        page !== undefined &&
        !site.copies.has(own) &&
        !this.explained.has(page) &&
        !this.visited.get(page)?.length
      )
        this.differences.push({
          kind: "leaked-file",
          at,
          subject,
          page,
          target: file,
          exclusion: removal.exclusion,
        });
    }
  }

  private addUnread(): void {
    const { book, folder, differences } = this;
    const stems = new Set(folder.pages.map(stemOf));
    for (const reference of unreadReferencesOf(book)) {
      const page = reference.isTopic ? this.urlOfTopic(reference.file) : undefined;
      const isLost = page !== undefined && !this.isRenamed && !stems.has(stemOf(page));
      if (isLost) this.explained.add(page).add(this.site.urlOf(reference.file));
      else if (page !== undefined) this.notCompared.topics++;
      const unverified = unverifiedReference(reference);
      differences.push(isLost ? { ...unverified, kind: "missing-topic", page } : unverified);
    }
    differences.push(...incompleteAmong(this.content.topics));
    for (const [subject, reason] of folder.unreadable)
      differences.push({ kind: "unreadable-page", at: rootOf(book), subject, reason });
  }

  private addDeadLinks(): void {
    const { folder, content } = this;
    const scopeOf = scopesOf(content);
    for (const link of this.links.deadLinks()) {
      const { url, href, use, page, pages } = link;
      const file = folder.fileAt(url);
      if (this.explained.has(file ?? url)) continue;
      const isForeign = scopeOf(url) === "foreign" || (folder.isOutside(url) && scopeOf(url) !== "local");
      if (file === undefined && isForeign) {
        this.compared.links -= pages;
        this.notCompared.links += pages;
        continue;
      }
      const topics = this.visited.get(page) ?? [];
      const origin =
        originOfLink(
          topics.flatMap((topic) => [...topic.links, ...topic.pictures]),
          link,
        ) ?? originOfLink(content.maps.links, link);
      const fallback = topics[0] && pages === 1 ? topOf(topics[0].part) : rootOf(this.book);
      this.differences.push({
        kind: use === "resource" ? "dead-resource" : file === undefined ? "dead-link" : "dead-anchor",
        at: origin?.at ?? fallback,
        subject: href,
        page,
        more: pages - 1,
        target: origin?.destination.wanted,
      });
    }
  }
}

/** `others` are the outputs of other deliverables. */
export async function compareHtml(
  book: ResolvedBook,
  root: string,
  others: string[],
  onProgress?: Progress,
): Promise<Comparison> {
  const inner = others.filter((other) => other !== root && isInside(root, other));
  const folder = new OutputFolder(root, inner, outputExtensionOf(book.build), book.workspace.settings.limits);
  const site = expectedSiteOf(book, folder);
  const content = await readBook(
    book,
    site.pages.flatMap(({ parts }) => parts),
    onProgress,
  );
  return new HtmlComparer(book, content, site, folder, onProgress).compare();
}
