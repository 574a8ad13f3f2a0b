import { isComplete, type ResolvedBook } from "../resolve/book/resolved-book.js";
import { TextReader } from "../resolve/content/text-reader.js";
import { anchorsOn } from "../resolve/site/content/anchors.js";
import { titleOfPage } from "../resolve/site/content/titles.js";
import type { Page } from "../resolve/site/pages/page.js";
import { hasSite, type Site, sitesOf } from "../resolve/site/pages/site.js";
import { compareText } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { relativePath } from "../support/paths.js";
import { withChecker } from "./check/check.js";
import type { Plan } from "./options/plan.js";

interface ListedPage {
  address: string;
  /** Relative to the working directory. */
  source: string;
  title: string;
  /** Why a build may not write it under this address. */
  doubt?: "made-up" | "shuffled" | "version";
  /** It is left over from the making of a copy, and no navigation leads to it. */
  spare?: true;
  anchors?: string[];
}

/** What `pages --format json` prints. */
export interface PagesReport {
  version: 1;
  /** One that is not `complete` has a map that cannot be read. */
  deliverables: { name: string; complete: boolean; pages: ListedPage[] }[];
}

function doubtOf(address: string, { doubt }: Page, sites: Site[]): ListedPage["doubt"] {
  const isLacking = ({ pages }: Site): boolean =>
    !pages.has(address) || pages.get(address)?.doubt === "made-up";
  return doubt ?? (sites.some(isLacking) ? "version" : undefined);
}

async function pagesOf(book: ResolvedBook, withAnchors: boolean, cwd: string): Promise<ListedPage[]> {
  const sites = sitesOf(book);
  const [site] = sites;
  const pages = [...site.pages].sort(([a], [b]) => compareText(a, b));
  const titles = await book.workspace.library.withLoaded(() => {
    const reader = new TextReader(book);
    return pages.map(([, page]) => titleOfPage(page, book, reader));
  });
  return pages.map(([address, page], index) => {
    const doubt = doubtOf(address, page, sites);
    return {
      address,
      source: relativePath(cwd, page.source.path),
      title: titles[index] ?? "",
      ...(doubt && { doubt }),
      ...(page.isLeftover && { spare: true }),
      ...(withAnchors && { anchors: anchorsOn(page, book, site.profiles[0].stylesheets) }),
    };
  });
}

export function runPages(plan: Plan, withAnchors: boolean): Promise<PagesReport> {
  return withChecker(plan, async (checker) => {
    const { analyses } = await checker.run();
    const books = analyses.flatMap((analysis) => analysis.books).filter(({ resolved }) => hasSite(resolved));
    if (books.length === 0)
      throw new DitagateError("No deliverable of this run is a map that is built as HTML.");
    const deliverables: PagesReport["deliverables"] = [];
    for (const { name = "", resolved } of books) {
      const pages = await pagesOf(resolved, withAnchors, plan.cwd);
      deliverables.push({ name, complete: isComplete(resolved), pages });
    }
    return { version: 1, deliverables };
  });
}
