import { collectorFor, type ExpandedMap } from "../book/expanded-map.js";
import type { ResolvedBook } from "../book/resolved-book.js";
import { resolveUnit } from "../book/resolved-topic.js";
import type { Unit } from "../book/units.js";
import type { Edge } from "../model/edge.js";
import { Resolution } from "../model/resolution.js";
import type { Located, Source } from "../model/source.js";
import { type KeyScope, type UseSite, useSiteIn } from "../model/use-site.js";

/** The units of a checked book that met links of a file, whether in that file or reused in another. */
function unitsWith(source: Source, { summaries }: ResolvedBook): Unit[] {
  return [...summaries].flatMap(([unit, { outcomes }]) =>
    unit.file === source || outcomes.has(source) ? unit : [],
  );
}

/** The distinct use sites at which the book publishes or stores the content of a topic file. */
function useSitesOf(source: Source, book: ResolvedBook): UseSite[] {
  const useSites: UseSite[] = [];
  for (const unit of unitsWith(source, book)) {
    const { context } = unit;
    const use = unit.use === "stored" ? "stored" : "rendered";
    if (!useSites.some((each) => each.context === context && each.use === use))
      useSites.push(useSiteIn(source, context, use));
  }
  return useSites;
}

/** The links of one file as it is now, resolved in a book as it was last expanded. It need not wait for a check. */
export function edgesOfFile(source: Source, book: ResolvedBook): Edge[] {
  if (!book.sources.has(source)) return [];
  if (source.kind !== "map") return edgesAt(useSitesOf(source, book), book);
  const isCurrent = ({ source: map, node }: Located): boolean => map.nodes[node.index] === node;
  if (book.included.has(source) && book.entries.every(isCurrent))
    return unitsWith(source, book).flatMap((unit) =>
      resolveUnit(book, unit).edges.filter((edge) => edge.source === source),
    );
  return edgesAt([useSiteIn(source, book.rootContext, "structure")], book);
}

/** The links that are written in the host of each use site. */
export function edgesAt(useSites: UseSite[], map: ExpandedMap): Edge[] {
  return useSites.flatMap((useSite) => {
    const collector = collectorFor(map, new Resolution());
    collector.collect(useSite);
    return collector.resolution.edges.filter((edge) => edge.source === useSite.host);
  });
}

/** The key scopes in which a book resolves the keys at an offset in a file. */
export function scopesOfFile(source: Source, offset: number, book: ResolvedBook): KeyScope[] {
  if (!book.sources.has(source)) return [];
  const contexts =
    source.kind === "map"
      ? [book.entries.findLast((entry) => entry.source === source && entry.node.offset <= offset)?.context]
      : [book.publication?.firstContextOf(source), ...useSitesOf(source, book).map(({ context }) => context)];
  const scopes = contexts.flatMap((context) => context?.scope ?? []);
  return scopes.length > 0 ? scopes : [book.rootScope ?? []].flat();
}
