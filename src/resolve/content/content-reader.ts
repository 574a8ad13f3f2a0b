import { isClassic } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import type { BookState } from "../links/book-state.js";
import type { Filter } from "../model/conditions.js";
import type { Content, ContentTree, Inclusion, ResolvedPull } from "../model/content.js";
import { type Edge, fail } from "../model/edge.js";
import { extendChain, loopClosedBy, stepsOf } from "../model/reference-chain.js";
import { LimitReached } from "../model/resolution.js";
import { type Located, reuseLinkOf, type Source } from "../model/source.js";
import type { Context, UseSite } from "../model/use-site.js";
import { isSeen } from "../publication/check-published.js";
import type { ReuseResolver } from "../reuse/reuse.js";

const NO_CHILDREN: readonly Content[] = [];

/**
 * Works out the content of a topic as it is published. It builds the tree one level at a time, so
 * a caller pays only for the part that it looks at.
 */
export class ContentReader implements ContentTree {
  constructor(
    readonly book: BookState,
    private readonly reuse: ReuseResolver,
  ) {}

  /** The elements at the top of `useSite.host`, those that the filter removes included. */
  read(useSite: UseSite): readonly Content[] {
    const { host } = useSite;
    return this.elementsIn(host, 0, host.nodes.length, ownContentAt(useSite), undefined);
  }

  elementAt({ source, node }: Located, useSite: UseSite): Content {
    return this.contentOf(source, node, ownContentAt(useSite), undefined);
  }

  pushedAt(target: FactNode, useSite: UseSite): Content[] {
    return (this.book.pushes.at(target) ?? []).map(({ source, node, filter }) => {
      const inclusion = {
        ...ownContentAt({ ...useSite, brought: { filter, by: { source, node } } }),
        range: { source, first: node, last: node },
        pushedAt: target,
      };
      return this.contentOf(source, node, inclusion, undefined);
    });
  }

  childrenOf(parent: Content): Content[] {
    return this.allChildrenOf(parent).filter(({ exclusion }) => !exclusion);
  }

  allChildrenOf(parent: Content): readonly Content[] {
    const { source, node, inclusion } = parent;
    const pull = this.pullOf(parent);
    if (pull) return this.pulledBy(parent, pull);
    if (node.end === node.index + 1 || node.shape.properties.conaction === "mark") return NO_CHILDREN;
    return this.elementsIn(source, node.index + 1, node.end, inclusion, parent);
  }

  pullOf(content: Content): ResolvedPull | undefined {
    const { source, node, useSite, inclusion, depth } = content;
    const link = reuseLinkOf(node);
    if (!link || content.pull || node.shape.properties.conaction !== undefined) return content.pull;
    const pull = (content.pull = this.reuse.pull(source, node, link, useSite));
    const members = pull.pulled && loopClosedBy(extendChain(inclusion.chain, content), pull.pulled);
    if (members) {
      fail(pull.edges[0], { kind: "cycle", of: "reuse", members });
      pull.stoppedBy = "loop";
    } else if (pull.pulled && depth >= this.book.workspace.settings.limits.depth) pull.stoppedBy = "limit";
    return pull;
  }

  /** Adds to the elements that a conref has pulled, and throws when its tree has grown past the limit. */
  countPulled(conref: Content, elements: number): void {
    const { expansion } = this.book.workspace.settings.limits;
    if ((conref.inclusion.count.pulled += elements) > expansion)
      throw limitAt(conref, `expand to more than ${expansion} elements (limits.expansion)`);
  }

  private pulledBy(conref: Content, { edges, pulled, stoppedBy }: ResolvedPull): readonly Content[] {
    if (!pulled || stoppedBy) return NO_CHILDREN;
    const { source, node, useSite, inclusion: outer } = conref;
    const reusedFrom = reuseOriginOf(edges[0], this.book);
    const inclusion = {
      useSite: {
        ...useSite,
        reusedFrom,
        brought: { filter: reusedFrom.filter, by: useSite.brought?.by ?? { source, node } },
      },
      range: pulled,
      conref,
      chain: extendChain(outer.chain, conref),
      pushedAt: undefined,
      count: outer.count,
    };
    this.countPulled(conref, pulled.last.end - pulled.first.index);
    return this.elementsIn(pulled.source, pulled.first.index, pulled.last.end, inclusion, conref);
  }

  /** The outermost nodes from the index `start` up to `end`. */
  private elementsIn(
    source: Source,
    start: number,
    end: number,
    inclusion: Inclusion,
    parent: Content | undefined,
  ): Content[] {
    const { nodes } = source;
    const elements: Content[] = [];
    for (let node = nodes[start]; node && node.index < end; node = nodes[node.end]) {
      const element = this.contentOf(source, node, inclusion, parent);
      if (inclusion.range || element.exclusion || !this.book.pushes.at(node)) elements.push(element);
      else elements.push(...this.withPushed(element));
    }
    return elements;
  }

  /** An element, or what replaces it, with what is pushed before and after it. */
  withPushed(target: Content): Content[] {
    const pushed = this.pushedAt(target.node, target.useSite);
    const doing = (action: string): Content[] =>
      pushed.filter(({ node }) => node.shape.properties.conaction === action);
    const [replacement = target] = doing("pushreplace");
    return [...doing("pushbefore"), replacement, ...doing("pushafter")];
  }

  private contentOf(
    source: Source,
    node: FactNode,
    inclusion: Inclusion,
    parent: Content | undefined,
  ): Content {
    const { shape } = node;
    const { range, conref } = inclusion;
    const hiddenIn = conref?.hiddenIn ?? (range?.first.shape.hiddenIn ? undefined : shape.hiddenIn);
    let useSite = parent && parent !== conref ? parent.useSite : inclusion.useSite;
    // A topic that a conref names keeps the identity of the topic that pulls it.
    if (shape.part === "topic" && node !== range?.first)
      useSite = this.useSiteOfTopic({ source, node }, inclusion);
    // Links in a draft comment must be sound, but need not lead to anything that is published.
    if (hiddenIn === "draft" && useSite.use === "rendered" && !isSeen(hiddenIn, this.book.build))
      useSite = { ...useSite, use: "structure" };
    const isConditional = shape.conditions ?? shape.mergedConditions;
    const exclusion =
      parent?.exclusion ?? (isConditional && useSite.context.filter.exclusionOf(shape, source.facts));
    const depth = conref && parent ? parent.depth + 1 : 0;
    return { source, node, useSite, hiddenIn, exclusion, inclusion, depth, pull: undefined };
  }

  /** Where every topicref of its file selects other topics, a topic is only stored. */
  private useSiteOfTopic(topic: Located, { useSite, range }: Inclusion): UseSite {
    const { publication, contexts } = this.book;
    if (range || useSite.use !== "rendered" || !publication?.drops(topic)) return { ...useSite, topic };
    return { ...useSite, topic, use: "stored", context: contexts.of(undefined, useSite.context.filter) };
  }
}

function ownContentAt(useSite: UseSite): Inclusion {
  return {
    useSite,
    range: undefined,
    conref: undefined,
    chain: undefined,
    pushedAt: undefined,
    count: { pulled: 0 },
  };
}

/** The error is located at the outermost of the conrefs that lead to this one. */
export function limitAt(conref: Content, what: string): LimitReached {
  return new LimitReached(
    `The conrefs that start here ${what}, so the rest of this file was not checked.`,
    stepsOf(conref.inclusion.chain).at(-1) ?? conref,
  );
}

/** The filter that DITA-OT applies to a file which a map names under `filter`. */
export function filterOfFile(file: Source, filter: Filter, { build, publication }: BookState): Filter {
  // The classic preprocessing applies a branch's filter only to the topics of the contents.
  return filter.global && isClassic(build) && !publication?.usesOf(file) ? filter.global : filter;
}

/** DITA-OT filters each file and resolves its keys before it moves any content, so reused content keeps its own file's context. */
function reuseOriginOf(conref: Edge, book: BookState): Context {
  const { publication } = book;
  const { definitions, target, useSite } = conref;
  const isOwnFile = target === useSite.host;
  const home =
    definitions?.at(-1)?.context ??
    (isOwnFile ? useSite.context : target && publication?.firstContextOf(target));
  const root = useSite.context.scope?.root();
  const { filter } = useSite.context;
  const ofOwnFile = target === conref.source ? (useSite.brought?.filter ?? filter) : undefined;
  const origin = definitions ? home : target && publication?.conrefContextOf(target, filter);
  return {
    // A file that no map names is read in the root scope, unless that has a name.
    scope: home?.scope ?? (root?.names.length ? undefined : root),
    filter:
      ofOwnFile ?? (target && origin ? filterOfFile(target, origin.filter, book) : (filter.global ?? filter)),
  };
}
