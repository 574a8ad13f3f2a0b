import type { FactNode, Link, Shape } from "../../harvest/facts.js";
import type { LinkResolver } from "../links/link-resolver.js";
import type { ResolvedPull } from "../model/content.js";
import { type Edge, fail, failAsFiltered, newEdge, type ReuseFault, skip } from "../model/edge.js";
import { isFound } from "../model/link-steps.js";
import { hasClass, type Located, reuseLinkOf, type Source } from "../model/source.js";
import { parseUri } from "../model/uri.js";
import type { UseSite } from "../model/use-site.js";
import type { IdFinder } from "./ids.js";

export interface Push {
  edge: Edge;
  /** What is pushed, if the push is sound. */
  content: FactNode[];
}

/** Whether an element of class `special` is allowed where one of class `general` is expected. */
function generalizes(special: string | undefined, general: string | undefined): boolean {
  if (!special || !general) return true;
  const token = general.slice(general.lastIndexOf(" ") + 1);
  // A few elements changed their module between versions of DITA, and kept their names.
  return hasClass({ class: special }, token) || special.endsWith(token.slice(token.indexOf("/")));
}

const fits = (special: Shape, general: Shape): boolean => generalizes(special.class, general.class);

/**
 * The specification asks the parents of every range to match, to keep the result valid. Elements that are all of
 * the referencing type are valid wherever it is, and real sets pull such ranges freely, so only a mixed one is held to it.
 */
const isMixed = (first: FactNode, last: FactNode): boolean =>
  first.run !== last.run && last.position - first.position > 1;

/** A push without a conref has no link to count, but its finding needs an edge. */
const missingLink = (): Link => ({ index: -1, origin: { kind: "reuse" }, href: undefined, key: undefined });

function invalid(edge: Edge, reason: ReuseFault, other?: Located): Edge {
  fail(edge, other ? { kind: "reuse", reason, other } : { kind: "reuse", reason });
  return edge;
}

function neighbour(source: Source, node: FactNode, step: number): FactNode | undefined {
  return source
    .childrenOf(node.parent)
    .find(
      ({ container, position, shape }) =>
        shape.properties.conaction && container === node.container && position === node.position + step,
    );
}

/** Resolves conrefs, ranges and pushes, and applies the specification's rules on what may replace what. */
export class ReuseResolver {
  constructor(
    private readonly links: LinkResolver,
    private readonly ids: IdFinder,
  ) {}

  pull(source: Source, node: FactNode, link: Link, useSite: UseSite): ResolvedPull {
    const start = this.links.resolve(newEdge(source, node, link, useSite));
    let first = start.element;
    // In Markdown, this element represents an include, which takes anything.
    const isInclude = source.syntax !== "xml" && node.shape.name === "required-cleanup";
    if (first && !isInclude && !fits(first.node.shape, node.shape)) {
      invalid(start, "type", first);
      first = undefined;
    }
    const single = first && { source: first.source, first: first.node, last: first.node };
    const endLink = node.links.find(({ origin }) => origin.kind === "range-end");
    if (!endLink) return { edges: [start], pulled: single };
    if (!first) {
      const end = newEdge(source, node, endLink, useSite);
      skip(end, start.outcome === "checked" ? "blocked" : start.outcome);
      return { edges: [start, end], pulled: undefined };
    }

    const end = start.definitions
      ? this.keyedEnd(start, first, endLink)
      : this.links.resolve(newEdge(source, node, endLink, useSite));
    const last = end.element;
    if (!last) return { edges: [start, end], pulled: single };
    const areSiblings = last.source === first.source && last.node.container === first.node.container;
    if (!areSiblings) invalid(end, "range-not-siblings");
    else if (last.node.position < first.node.position) invalid(end, "range-reversed");
    else if (!fits(last.node.shape, node.shape)) invalid(end, "type", last);
    else if (
      isMixed(first.node, last.node) &&
      !generalizes(first.node.shape.parentClass, node.shape.parentClass)
    )
      invalid(end, "range-parent", first);
    if (!areSiblings || last.node.index < first.node.index) return { edges: [start, end], pulled: single };
    return { edges: [start, end], pulled: { source: first.source, first: first.node, last: last.node } };
  }

  /** A conrefend that has no conref beside it. */
  strayEnd(source: Source, node: FactNode, link: Link, useSite: UseSite): Edge {
    return invalid(newEdge(source, node, link, useSite), "range-without-start");
  }

  /** For any element with a `conaction`. A sound `pushbefore` or `pushafter` gives nothing: it is resolved with its mark. */
  push(source: Source, node: FactNode, useSite: UseSite): Push | undefined {
    const action = node.shape.properties.conaction;
    const link = reuseLinkOf(node);
    const rejected = (reason: ReuseFault): Push => ({
      edge: invalid(newEdge(source, node, link ?? missingLink(), useSite), reason),
      content: [],
    });
    if (action === "pushbefore" || action === "pushafter") {
      const mark = neighbour(source, node, action === "pushbefore" ? 1 : -1);
      const isMarked = mark?.shape.properties.conaction === "mark" && mark.shape.class === node.shape.class;
      return isMarked ? undefined : rejected("push-without-mark");
    }
    // Where a grammar validated the file, it has reported the value already.
    if (action !== "pushreplace" && action !== "mark" && !source.facts.validated)
      return rejected("push-unknown");
    if (!link) return rejected("push-without-target");
    if (node.links.some(({ origin }) => origin.kind === "range-end")) return rejected("push-range");

    const edge = this.links.resolve(newEdge(source, node, link, useSite));
    const target = edge.element;
    const beside = (step: number, wanted: string): FactNode[] =>
      [neighbour(source, node, step) ?? []]
        .flat()
        .filter(({ shape }) => shape.properties.conaction === wanted);
    const content = action === "mark" ? [...beside(-1, "pushbefore"), ...beside(1, "pushafter")] : [node];
    if (!target) return { edge, content: [] };
    if (content.length === 0) invalid(edge, "mark-without-push");
    else if (!fits(node.shape, target.node.shape)) invalid(edge, "type", target);
    else if (action === "mark" && !generalizes(node.shape.parentClass, target.node.shape.parentClass))
      invalid(edge, "push-parent", target);
    else return { edge, content };
    return { edge, content: [] };
  }

  /** Beside a conkeyref, only the last id of the conrefend counts. It is looked up where the key leads. */
  private keyedEnd(start: Edge, first: Located, link: Link): Edge {
    const end = newEdge(start.source, start.node, link, start.useSite);
    const { fragment, path } = parseUri(link.href ?? "");
    const id = (fragment ?? path).replace(/.*\//, "");
    const { source, node } = first;
    const isTopic = node.shape.part === "topic";
    const topic = isTopic ? undefined : { source, node: node.owner ?? node };
    const { context, use } = start.useSite;
    const lookup = topic
      ? this.ids.element(topic, id, context, true)
      : this.ids.topic(source, id, context, true);
    Object.assign(end, { target: source, destination: start.destination, definitions: start.definitions });
    if (isFound(lookup)) end.element = lookup;
    else if (lookup === "missing") fail(end, { kind: "fragment", target: source, topic, id });
    else if (lookup !== "unknown" && use === "rendered") failAsFiltered(end, lookup, "content");
    else skip(end, "blocked");
    return end;
  }
}
