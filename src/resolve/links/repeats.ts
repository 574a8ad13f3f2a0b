import type { FactNode, Link } from "../../harvest/facts.js";
import type { Destination } from "../model/destination.js";
import type { Edge } from "../model/edge.js";
import type { Graph } from "../model/graph.js";
import type { Context, Place } from "../model/place.js";
import { hasClass, type Source } from "../model/source.js";

/** Most addresses of a set repeat. A plain link that has proved sound in a context needs no second look there. */
export class Repeats {
  private readonly sound = new Map<Destination, { context: Context; type: string | undefined }>();

  constructor(private readonly graph: Graph) {}

  isSettled(source: Source, node: FactNode, link: Link, place: Place): boolean {
    const destination = source.destinations[link.index];
    const known = destination && this.sound.get(destination);
    return (
      known?.context === place.context &&
      known.type === node.shape.properties.type &&
      isBare(node, link, place)
    );
  }

  remember(edge: Edge): void {
    const { node, link, place, destination } = edge;
    if (
      !this.graph.keepsEveryEdge &&
      destination &&
      isBare(node, link, place) &&
      this.holdsElsewhere(edge, destination)
    )
      this.sound.set(destination, { context: place.context, type: node.shape.properties.type });
  }

  /** Whether no rule could say anything about the same address in another topic. */
  private holdsElsewhere(
    { outcome, faults, target, element, place, link }: Edge,
    { uri, lacksFormat }: Destination,
  ): boolean {
    if (
      outcome !== "checked" ||
      faults ||
      !target ||
      !element ||
      lacksFormat ||
      !link.origin.typed ||
      !uri.isPlain ||
      uri.path === ""
    )
      return false;
    const { shape } = element.node;
    if (!shape.label || element.arrival || (shape.part !== "topic" && !hasClass(shape, "topic/section")))
      return false;
    // Where a topic is merged into a page or published twice, it matters where a link starts.
    const pages = this.graph.pages.get(target.real) ?? [];
    const isPlain = pages.length < 2 && !pages[0]?.entry.combinedBy;
    return target !== place.host && target !== place.topic?.source && isPlain;
  }
}

function isBare({ shape }: FactNode, { key }: Link, { use }: Place): boolean {
  return key === undefined && use === "rendered" && shape.part === "content";
}
