import path from "node:path";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { withExtension } from "../../resolve/publication/names.js";
import { outputExtensionOf, type Page, type PagePart, wholeFile } from "../../resolve/site/pages/page.js";
import { type Site, sitesOf } from "../../resolve/site/pages/site.js";
import { groupBy } from "../../support/collections.js";
import { commonFolder, relativePath } from "../../support/paths.js";
import { composed } from "../../support/words.js";
import { exclusionOfTopic } from "../source/read-book.js";
import type { OutputFolder } from "./folder.js";

/** A page that the book should have, under the name that DITA-OT gives it. */
export interface ExpectedPage {
  url: string;
  parts: PagePart[];
  /** No navigation leads to it, so a build may leave it out. */
  isOptional: boolean;
  /** A build may give it another name. */
  isDoubtful: boolean;
}

export interface ExpectedSite {
  pages: ExpectedPage[];
  /** The URL of the table of contents, if one is written. */
  contents: string | undefined;
  /** The URLs of the files that a build copies. */
  copies: ReadonlySet<string>;
  /** The URL that a file of the source has, or would have. */
  urlOf: (file: string) => string;
}

/** The same for all uses of one topic. */
export const keyOfPart = ({ source, topic }: PagePart): string => `${source.id} ${topic?.index}`;

/** Several uses of a topic may write the same page, which then has it once. */
function distinctParts({ parts }: Page): PagePart[] {
  return [...groupBy(parts, keyOfPart).values()].flatMap(([first]) => first ?? []);
}

/** DITA-OT writes a renamed topic under its own name too, without the branch's filter. The writer meant the filter to hold. */
function asItsCopy(part: PagePart, { topicUses, contexts }: ResolvedBook): PagePart {
  const [use] = topicUses.get(part.source.real) ?? [];
  return use ? { ...part, context: contexts.of(part.context.scope, use.entry.context.filter) } : part;
}

function withoutMap({ inputs, contexts, rootScope, filter, build }: ResolvedBook): ExpectedSite {
  const home = commonFolder(inputs.topics.map(({ folder }) => folder)) ?? "";
  const urlOf = (file: string): string => relativePath(home, file);
  const pages = inputs.topics.map((source) => ({
    url: urlOf(withExtension(source.path, outputExtensionOf(build))),
    parts: [wholeFile(source, contexts.of(rootScope, filter))],
    isOptional: false,
    isDoubtful: false,
  }));
  return { pages, contents: undefined, copies: new Set(), urlOf };
}

/** Of the ways in which the measured versions name the pages, it takes the one that fits the output best. */
export function expectedSiteOf(book: ResolvedBook, folder: OutputFolder): ExpectedSite {
  if (!book.rootMap) return withoutMap(book);
  const fitOf = ({ pages }: Site): number =>
    [...pages.keys()].reduce((sum, url) => sum + (folder.has(url) ? 1 : -1), 0);
  const site = sitesOf(book).reduce((best, each) => (fitOf(each) > fitOf(best) ? each : best));
  const urlOf = (file: string): string => composed(site.urlOf(file));
  const pages = site.allPages.flatMap((page): ExpectedPage[] => {
    const isUnlisted = page.parts.every(({ entry }) => !entry);
    if (page.parts.length === 0 || (isUnlisted && exclusionOfTopic(book, page.source))) return [];
    return [
      {
        url: urlOf(page.output),
        parts: page.isLeftover ? page.parts.map((part) => asItsCopy(part, book)) : distinctParts(page),
        isOptional: isUnlisted,
        isDoubtful: page.doubt !== undefined,
      },
    ];
  });
  const contents = site.allPages.find(({ source, parts }) => source === book.rootMap && parts.length === 0);
  return { pages, contents: contents && urlOf(contents.output), copies: site.assets, urlOf };
}

/** Whether a page is named as themes name a table of contents. */
export const isNamedLikeContents = (url: string): boolean =>
  /^(index|toc|nav|contents)\b[^/]*$/i.test(path.posix.basename(url));
