// What stands in a file as it is published, told from the edges of its book.
import type { FactNode } from "../../../harvest/facts.js";
import { append, getOrCreate, groupBy } from "../../../support/collections.js";
import { splitAtSlash } from "../../../support/words.js";
import { bindingOf } from "../../keys/key-binding.js";
import type { Filter } from "../../model/conditions.js";
import type { Edge } from "../../model/edge.js";
import type { Graph } from "../../model/graph.js";
import type { Context, KeyScope, MapEntry } from "../../model/place.js";
import { isPull, type Source } from "../../model/source.js";
import type { Walk } from "../../model/walk.js";

/** The sibling elements from `first` to `last`, as a conref or a push brings them. */
export interface Stretch {
  source: Source;
  first: FactNode;
  last: FactNode;
}

export interface Pushed extends Stretch {
  target: FactNode;
}

const byHost = new WeakMap<Walk, Map<Source, Edge[]>>();

/** Topicrefs' own addresses are left out: they make pages, and stand on none. */
function edgesByHost(walk: Walk): Map<Source, Edge[]> {
  return getOrCreate(byHost, walk, () =>
    groupBy(
      walk.edges.filter(({ place, entry }) => place.use !== "stored" && !entry),
      ({ place }) => place.host,
    ),
  );
}

/** The end of a range follows its start among the edges. */
export function pulledBy(edges: readonly Edge[], index: number): Stretch | undefined {
  const [edge, next] = [edges[index], edges[index + 1]];
  if (edge?.link.origin.kind !== "reuse" || !edge.element || !isPull(edge.node)) return undefined;
  const { source, node: first } = edge.element;
  const end = next?.link.origin.kind === "range-end" && next.node === edge.node ? next.element : undefined;
  return { source, first, last: end?.source === source ? end.node : first };
}

const seats = new WeakMap<readonly Edge[], Map<FactNode | undefined, number[]>>();

/** The places of a run's edges, by the element of their host that brings them there. What is pushed there has none. */
export function seatsIn(edges: readonly Edge[]): Map<FactNode | undefined, number[]> {
  return getOrCreate(seats, edges, () =>
    groupBy(edges.keys(), (index) => {
      const edge = edges[index] as Edge;
      const { source, node } = edge.place.brought?.by ?? edge;
      return source === edge.place.host ? node : undefined;
    }),
  );
}

const isLike = (a: Context, b: Context): boolean =>
  a.filter.address === b.filter.address && a.scope?.address() === b.scope?.address();

export class Shown {
  private readonly runs = new Map<Source, Edge[][]>();
  private readonly pushed = new Map<Source, Pushed[]>();

  /** By their addresses. A walk may have been made in another book, or before an edit, and has theirs. */
  private readonly scopes = new Map<string | undefined, KeyScope | undefined>();
  private readonly filters = new Map<string, Filter>();

  constructor(readonly graph: Graph) {
    for (const [scope, byFilter] of graph.contexts) {
      this.scopes.set(scope?.address(), scope);
      for (const filter of byFilter.keys()) this.filters.set(filter.address, filter);
    }
    for (const walk of graph.walks)
      for (const [host, edges] of edgesByHost(walk)) append(this.runs, host, edges);
    for (const { edge, content } of graph.pushes)
      for (const node of content)
        if (edge.element)
          append(this.pushed, edge.element.source, {
            source: edge.source,
            first: node,
            last: node,
            target: edge.element.node,
          });
  }

  /** The links that stand in a file, reused ones too, in one list for each walk. A list outlasts the book. */
  runsIn(host: Source): readonly (readonly Edge[])[] {
    return this.runs.get(host) ?? [];
  }

  /** Those of one context. What no entry names may have been walked only in another, which must then do. */
  runsUnder(
    host: Source,
    { context, entry }: { context: Context; entry?: MapEntry | undefined },
  ): readonly (readonly Edge[])[] {
    const all = this.runsIn(host);
    const own = all.filter(([first]) => first && isLike(first.place.context, context));
    return own.length > 0 || entry ? own : all;
  }

  filterAt({ place: { context } }: Edge): Filter {
    return this.filters.get(context.filter.address) ?? context.filter;
  }

  /** This book's own definitions of an edge's key. */
  definitionsAt({ definitions, link, place }: Edge): MapEntry[] {
    if (!definitions) return [];
    const [key] = splitAtSlash(link.key ?? "");
    const lookUp = (scope: KeyScope | undefined): MapEntry | undefined =>
      this.scopes.get(scope?.address())?.lookUp(key);
    const definition = lookUp(place.context.scope) ?? lookUp(place.lender?.scope);
    return definition ? bindingOf(definition).definitions : [];
  }

  pushedInto(host: Source): readonly Pushed[] {
    return this.pushed.get(host) ?? [];
  }
}
