import type { Limits } from "../../config/settings.js";
import { sameItems } from "../../support/recall/cell.js";
import { addReading, type Readings, type Tour } from "../model/graph.js";
import type { Context, Place } from "../model/place.js";
import { Source } from "../model/source.js";
import { LimitReached, type Onward, Walk } from "../model/walk.js";
import type { Layout } from "./layout.js";
import type { Step, Steps } from "./steps.js";

const sameSet = <T>(a: ReadonlySet<T>, b: ReadonlySet<T>): boolean => sameItems([...a], [...b]);

/** Follows the local links of a book to closure, and gives its graph the tour. */
export class Tourer<V> {
  private readonly layout: Layout;
  private readonly taken: Step<V>[] = [];
  private readonly walks: Walk[] = [];
  private readonly unlisted: Set<string>;
  private readonly copied = new Set<Source>();
  /** The topics that only links publish, and the files to walk as they are stored. Both grow during the tour. */
  private readonly linked = new Map<Source, Context>();
  private readonly stored: Readings = new Map();
  private readonly visitedMaps = new Set<Source>();
  private emptiness: Pick<Tour, "emptiedBy" | "isEmpty"> = { emptiedBy: undefined, isEmpty: false };
  private repeated = 0;

  constructor(
    private readonly steps: Steps<V>,
    /** Gives a step's walk, by making it or by recalling it. */
    private readonly walkOf: (step: Step<V>) => Walk,
    private readonly limits: Limits,
  ) {
    this.layout = steps.layout;
    this.unlisted = new Set(this.layout.unlisted);
  }

  /** It yields between walks, so that its caller can give way to other work. */
  *run(): Generator<void> {
    const { steps, taken, walks, unlisted, copied } = this;
    const { graph, book, filter, isHalted } = this.layout;
    for (const source of [...book.resources, ...(book.unused ?? [])]) addReading(this.stored, source, filter);
    this.take(steps.own);
    try {
      if (!isHalted) yield* this.visitPublished();
      if (!isHalted) yield* this.visitStored();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      const walk = new Walk();
      walk.halts.push(error.toHalt());
      walks.push(walk);
    }
    const { tour: last } = graph;
    graph.tour = {
      walks: sameItems(last.walks, walks) ? last.walks : walks,
      sources: sameItems(steps.taken, taken) ? last.sources : this.sources(),
      unlisted: sameSet(last.unlisted, unlisted) ? last.unlisted : unlisted,
      copied: sameSet(last.copied, copied) ? last.copied : copied,
      ...this.emptiness,
    };
    steps.taken = taken;
  }

  private *visitPublished(): Generator<void> {
    const { layout, steps } = this;
    for (const step of steps.entries) yield void this.take(step);
    if (layout.contents) this.emptiness = layout.contents.emptinessOf(this.walks.slice(1));
    for (const step of steps.content) yield void this.take(step);
    let last: Step<V>["work"] | undefined;
    for (const step of steps.topics) {
      const { faulty } = this.take(step);
      if (step.work === last && last instanceof Source) this.countRepeat(last, faulty.length);
      last = step.work;
      yield;
    }
    for (const [source, context] of this.linked) yield this.visitFile(source, context, "rendered");
    for (const push of layout.graph.pushes) {
      const host = push.edge.element?.source;
      for (const context of (host && (layout.published.get(host) ?? [this.linked.get(host) ?? []].flat())) ??
        [])
        yield void this.take(steps.ofPush(push, context));
    }
  }

  private *visitStored(): Generator<void> {
    const { graph, filter } = this.layout;
    for (const [source, filters] of this.stored)
      for (const each of this.isPublished(source) ? [] : filters)
        yield this.visitFile(source, graph.context(undefined, each), "stored");
    // The images of DITAVAL flags, and the bitmaps in SVG images.
    const ditavals = [...new Set([...graph.included.keys(), ...this.stored.keys()])].filter(
      ({ syntax }) => syntax === "tree",
    );
    for (const source of ditavals) this.visitFile(source, graph.context(undefined, filter), "stored");
    for (const source of this.copied)
      if (source.nodes.length > 0) this.visitFile(source, graph.context(undefined, filter), "stored");
  }

  /** A map of the tree has been checked there. Any other, which only a link leads to, is checked once. */
  private visitFile(source: Source, context: Context, use: Place["use"]): void {
    if (source.kind === "map") {
      if (this.layout.graph.included.has(source) || this.visitedMaps.has(source)) return;
      this.visitedMaps.add(source);
    }
    this.take(this.steps.ofFile(source, context, use));
  }

  private take(step: Step<V>): Walk {
    const walk = this.walkOf(step);
    this.taken.push(step);
    this.walks.push(walk);
    if (walk.copied.length > 0) for (const copy of walk.copied) this.copied.add(copy);
    if (step.onward.length > 0) for (const each of step.onward) this.follow(each);
    return walk;
  }

  private follow({ target, as, context }: Onward): void {
    if (this.linked.has(target)) return;
    if (as === "stored") addReading(this.stored, target, context.filter);
    else this.linked.set(target, context);
    if (as === "page" && !this.layout.graph.pages.has(target.real)) this.unlisted.add(target.real);
  }

  private isPublished(source: Source): boolean {
    return this.layout.published.has(source) || this.linked.has(source);
  }

  private sources(): Readings {
    const sources = new Map(this.layout.graph.included);
    for (const { work, context } of this.taken)
      if (work instanceof Source) addReading(sources, work, context.filter);
    return sources;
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
