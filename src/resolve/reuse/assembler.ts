import type { Place } from "../model/place.js";
import type { Published, Structure } from "../model/published.js";
import { type Located, reuseLinkOf } from "../model/source.js";
import { membersOf } from "../model/trail.js";
import type { IdFinder } from "./ids.js";
import type { ReuseResolver } from "./reuse.js";

const MOST_STEPS = 50;

/** Puts a table or a list of steps together as it is published. */
export class Assembler {
  private varies = false;
  private isThinned = false;
  private isKnown = true;
  private size = 0;

  constructor(
    private readonly reuse: ReuseResolver,
    private readonly ids: IdFinder,
    private readonly place: Place,
    private readonly mostParts: number,
  ) {}

  /** Nothing where a conref cannot be followed, or a push has a say. `over` are the values of the element that pulls it. */
  assemble(at: Located, over: Published["values"] = {}): Structure | undefined {
    const whole = this.partAt(at, over, at);
    const { place, varies, isThinned, isKnown } = this;
    return isKnown ? { ...whole, place, varies, isThinned } : undefined;
  }

  private partAt(element: Located, over: Published["values"], at: Located): Published {
    const { role, values } = element.node.shape.details ?? {};
    const isLeaf =
      role === "cell" ||
      role === "step" ||
      role === "stepsection" ||
      role === "footnote" ||
      role === "index" ||
      !role;
    const parts = isLeaf
      ? []
      : element.source
          .childrenOf(element.node)
          .flatMap((node) => this.partsFor({ source: element.source, node }, role === "title"));
    return { at, role, values: { ...values, ...over }, parts };
  }

  /** What one child comes to: nothing, itself, or what it pulls. A finding about pulled parts stands on the conref. */
  private partsFor(
    child: Located,
    takesAny: boolean,
    at = child,
    over: Published["values"] = {},
    steps = 0,
  ): Published[] {
    const { source, node } = child;
    if (!takesAny && !node.shape.details?.role) return [];
    this.isKnown &&=
      ++this.size < this.mostParts &&
      steps < MOST_STEPS &&
      !this.ids.pushesInto(source)?.targets.has(node) &&
      !node.shape.properties.conaction;
    const link = reuseLinkOf(node);
    this.varies ||= link !== undefined || node.shape.conditions !== undefined;
    const isExcluded = this.place.context.filter.exclusionOf(node.shape, source.facts) !== undefined;
    this.isThinned ||= isExcluded;
    if (isExcluded || !this.isKnown) return [];
    if (!link || takesAny) return [this.partAt(child, over, at)];
    const { pulled } = this.reuse.pull(source, node, link, this.place);
    this.isKnown &&= pulled?.first.shape.details !== undefined;
    if (!pulled) return [];
    return membersOf(pulled).flatMap((each) =>
      this.partsFor(
        { source: pulled.source, node: each },
        false,
        at,
        each === pulled.first ? { ...node.shape.details?.values, ...over } : {},
        steps + 1,
      ),
    );
  }
}
