// What stands in a file as it is published, told from the edges of its book.
import type { FactNode } from "../../../harvest/facts.js";
import { append, getOrCreate, groupBy } from "../../../support/collections.js";
import type { ResolvedBook } from "../../book/resolved-book.js";
import { resolveUnit } from "../../book/resolved-topic.js";
import type { Edge } from "../../model/edge.js";
import type { Context, MapEntry } from "../../model/place.js";
import { isPull, type Source } from "../../model/source.js";

/** The sibling elements from `first` to `last`, as a conref or a push brings them. */
export interface Stretch {
  source: Source;
  first: FactNode;
  last: FactNode;
}

export interface Pushed extends Stretch {
  target: FactNode;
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

export class Shown {
  private readonly runs = new Map<Source, Edge[][]>();
  private readonly pushed = new Map<Source, Pushed[]>();

  constructor(readonly graph: ResolvedBook) {
    for (const unit of graph.summaries.keys()) {
      const shown = resolveUnit(graph, unit).edges.filter(
        ({ place, entry }) => place.use !== "stored" && !entry,
      );
      for (const [host, edges] of groupBy(shown, ({ place }) => place.host)) append(this.runs, host, edges);
    }
    for (const { edge, content } of graph.writtenPushes)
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
    const own = all.filter(
      ([first]) =>
        first?.place.context.scope === context.scope && first?.place.context.filter === context.filter,
    );
    return own.length > 0 || entry ? own : all;
  }

  pushedInto(host: Source): readonly Pushed[] {
    return this.pushed.get(host) ?? [];
  }
}
