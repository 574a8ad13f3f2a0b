import type { Limits } from "../../config/settings.js";
import { sameItems } from "../../support/recall/cell.js";
import { addReading, type Readings, type Tour } from "../model/graph.js";
import type { Context, Place } from "../model/place.js";
import type { Source } from "../model/source.js";
import { LimitReached, Walk } from "../model/walk.js";
import type { Push } from "../reuse/reuse.js";
import type { Layout, Task } from "./layout.js";

/** Gives each walk of a book, by making it or by recalling it. */
export interface Walks {
  /** What laying out the maps met. */
  own: () => Walk;
  ofTask: (task: Task) => Walk;
  ofFile: (source: Source, context: Context, use: Place["use"]) => Walk;
  ofPush: (push: Push, context: Context) => Walk;
}

const sameSet = <T>(a: ReadonlySet<T>, b: ReadonlySet<T>): boolean => sameItems([...a], [...b]);

function sameReadings(a: Readings, b: Readings): boolean {
  if (!sameItems([...a.keys()], [...b.keys()])) return false;
  for (const [source, filters] of a) if (!sameItems(filters, b.get(source) ?? [])) return false;
  return true;
}

/** Follows the local links of a book to closure, and gives its graph the tour. */
export class Tourer {
  private readonly made: Walk[] = [];
  private readonly sources: Readings;
  private readonly unlisted: Set<string>;
  private readonly copied = new Set<Source>();
  /** The topics that only links publish, and the files to walk as they are stored. Both grow during the tour. */
  private readonly linked = new Map<Source, Context[]>();
  private readonly stored: Readings = new Map();
  private emptiness: Pick<Tour, "emptiedBy" | "isEmpty"> = { emptiedBy: undefined, isEmpty: false };
  private repeated = 0;

  constructor(
    private readonly layout: Layout,
    private readonly walks: Walks,
    private readonly limits: Limits,
  ) {
    this.sources = new Map(layout.graph.included);
    this.unlisted = new Set(layout.unlisted);
  }

  /** It yields between walks, so that its caller can give way to other work. */
  *run(): Generator<void> {
    const { graph, book, filter, isHalted } = this.layout;
    for (const source of [...book.resources, ...(book.unused ?? [])]) addReading(this.stored, source, filter);
    this.take(this.walks.own());
    try {
      if (!isHalted) yield* this.visitAll();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      const walk = new Walk();
      walk.halts.push(error.toHalt());
      this.take(walk);
    }
    const { made, sources, unlisted, copied } = this;
    const { tour: last } = graph;
    graph.tour = {
      walks: sameItems(last.walks, made) ? last.walks : made,
      sources: sameReadings(last.sources, sources) ? last.sources : sources,
      unlisted: sameSet(last.unlisted, unlisted) ? last.unlisted : unlisted,
      copied: sameSet(last.copied, copied) ? last.copied : copied,
      ...this.emptiness,
    };
  }

  private *visitAll(): Generator<void> {
    const { layout, walks } = this;
    const { graph, filter, published, contents } = layout;
    for (const task of layout.entryTasks) yield this.take(walks.ofTask(task));
    if (contents) this.emptiness = contents.emptinessOf(this.made.slice(1));
    for (const task of layout.contentTasks) yield this.take(walks.ofTask(task));
    for (const topics of [published, this.linked]) {
      for (const [source, contexts] of topics) {
        let isRepeat = false;
        for (const context of contexts) {
          const walk = this.visitFile(source, context, "rendered");
          if (isRepeat) this.countRepeat(source, walk?.faulty.length ?? 0);
          isRepeat = true;
          yield;
        }
      }
    }
    for (const push of graph.pushes) {
      const host = push.edge.element?.source;
      for (const context of (host && (published.get(host) ?? this.linked.get(host))) ?? [])
        yield this.take(walks.ofPush(push, context));
    }
    for (const [source] of this.stored) {
      // A walk may add to the filters of its own file.
      for (let index = 0; !this.isPublished(source); index++) {
        const each = this.stored.get(source)?.[index];
        if (!each) break;
        yield void this.visitFile(source, graph.context(undefined, each), "stored");
      }
    }
    // The images of DITAVAL flags, and the bitmaps in SVG images.
    const ditavals = [...this.sources.keys()].filter(({ syntax }) => syntax === "tree");
    for (const source of ditavals) this.visitFile(source, graph.context(undefined, filter), "stored");
    for (const source of this.copied)
      if (source.nodes.length > 0) this.visitFile(source, graph.context(undefined, filter), "stored");
  }

  private visitFile(source: Source, context: Context, use: Place["use"]): Walk | undefined {
    // A map of the tree has been checked there. Any other, which only a link leads to, is checked as it is stored.
    const isInTree = source.kind === "map" && this.sources.has(source);
    addReading(this.sources, source, context.filter);
    if (isInTree) return undefined;
    const walk = this.walks.ofFile(source, context, use);
    this.take(walk);
    return walk;
  }

  private take(walk: Walk): void {
    this.made.push(walk);
    for (const copy of walk.copied) this.copied.add(copy);
    for (const { target, as, context } of walk.onward) {
      if (this.isPublished(target)) continue;
      const own = this.layout.contextLike(context);
      if (as === "stored") addReading(this.stored, target, own.filter);
      else this.linked.set(target, [own]);
      if (as === "page" && !this.layout.graph.pages.has(target.real)) this.unlisted.add(target.real);
    }
  }

  private isPublished(source: Source): boolean {
    return this.layout.published.has(source) || this.linked.has(source);
  }

  /** A large topic in very many scopes multiplies too. A fault is kept, so it weighs more than an element. */
  private countRepeat(source: Source, faults: number): void {
    const [node] = source.nodes;
    this.repeated += source.nodes.length / 10 + faults * 2;
    if (this.repeated <= this.limits.expansion || !node) return;
    const message =
      "This topic is used in so many scopes and branches that they pass the limit (limits.expansion), so this deliverable was not checked whole.";
    throw new LimitReached(message, { source, node });
  }
}
