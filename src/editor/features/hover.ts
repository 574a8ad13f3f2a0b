import type { Hover } from "vscode-languageserver";
import { titleOf } from "../../report/findings/wording.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { TextReader } from "../../resolve/content/text-reader.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Located } from "../../resolve/model/source.js";
import type { Context } from "../../resolve/model/use-site.js";
import { groupBy } from "../../support/collections.js";
import { relativePath } from "../../support/paths.js";
import { listed, shortened } from "../../support/words.js";
import { type FileView, fragmentOf, targetOfEdge } from "../file-view.js";
import { rangeIn } from "../protocol/conversions.js";

const MOST_LINES = 12;
const FAULTS: Record<string, string> = {
  filtered: "filtered out",
  unpublished: "not published",
  fragment: "no such id",
};

/** The title of a target as readers get it, or else its first words. */
function titleAt(target: Located, book: ResolvedBook | undefined, context?: Context): string | undefined {
  const written = target.node.parent ? undefined : target.source.facts.title;
  if (!book) return written;
  const reader = new TextReader(book);
  const where = context ?? book.contexts.of(book.rootScope, book.filter);
  const words = reader.titleOf(target, where) || (written ?? reader.lineOf(reader.elementAt(target, where)));
  return shortened(words, 100);
}

function described(
  target: Located | string,
  cwd: string,
  book: ResolvedBook | undefined,
  context?: Context,
): string {
  if (typeof target === "string") return relativePath(cwd, target);
  const title = titleAt(target, book, context);
  const { source, node } = target;
  const location = relativePath(cwd, source.path) + (node.parent && node.id ? `#${fragmentOf(node)}` : "");
  return title ? `${title} (${location})` : location;
}

function describedEnd(edge: Edge, cwd: string, book: ResolvedBook): string {
  const { destination, definitions, useSite, faults = [] } = edge;
  const target = targetOfEdge(edge);
  const outside = destination?.scope === "external" ? destination.wanted : "Leads nowhere";
  const where = target
    ? described(target, cwd, book, definitions?.at(-1)?.context ?? useSite.context)
    : outside;
  const fault = faults.map(({ kind }) => FAULTS[kind]).find(Boolean);
  return fault ? `${where}: ${fault}` : where;
}

/** The target's title, and where the link leads in each deliverable. It is plain text, so no title is read as markup. */
export function hoverAt(view: FileView, cursor: number): Hover | undefined {
  const link = view.linkAt(cursor);
  const { analysis, run } = view;
  if (!link || !analysis || !run) return undefined;
  const { cwd } = analysis.session;
  const ends = view.books.flatMap(({ name, resolved }) => {
    const title = view.books.length > 1 && name && titleOf(name, run.report.summary);
    const edges = view.edgesIn(resolved).filter((edge) => edge.link === link.link);
    return edges.map((edge) => {
      const scope = link.isKey && edge.useSite.context.scope?.path().join(".");
      const book = [title, scope && `scope ${scope}`].filter(Boolean).join(", ");
      return { end: describedEnd(edge, cwd, resolved), book };
    });
  });
  const lines = [...groupBy(ends, ({ end }) => end)].map(([end, same]) => {
    const books = listed([...new Set(same.map(({ book }) => book))].filter(Boolean));
    return books ? `${end}\n    in ${books}` : end;
  });
  if (lines.length === 0)
    lines.push(...view.targetsOf(link).map((target) => described(target, cwd, view.resolvedBooks[0])));
  if (lines.length === 0) return undefined;
  const value = lines.slice(0, MOST_LINES).join("\n");
  return { contents: { kind: "plaintext", value }, range: rangeIn(view.lines, link.start, link.end) };
}
