import { composed, splitAtSlash } from "../../support/words.js";
import { keylessOutcome } from "../keys/key-resolver.js";
import { type Edge, fail, skip } from "../model/edge.js";
import { isFound, type Lookup, type ResolvedFile, type ResolvedFragment } from "../model/link-steps.js";
import { isReuse, type Located, type Source } from "../model/source.js";
import type { Uri } from "../model/uri.js";
import type { Context, UseSite } from "../model/use-site.js";
import type { Publication } from "../publication/publication.js";
import type { IdFinder } from "../reuse/ids.js";
import { checkType } from "./link-type.js";

/** How far a search for a fragment got. */
interface Search {
  lookup: Lookup;
  topic: Located | undefined;
  /** The id that it stopped at. */
  id: string;
  /** The id is part of a key definition's address. */
  reportedElsewhere: boolean;
}

/** Fragments that a browser or a script handles without any id. */
const NOT_AN_ANCHOR = /^(top$|[/!]|:~:)/i;

/** The third step of a link: from a file to a topic or an element in it. */
export class FragmentResolver {
  constructor(
    private readonly ids: IdFinder,
    private readonly publication: Publication | undefined,
  ) {}

  find(edge: Edge, file: ResolvedFile): ResolvedFragment | undefined {
    const { target, destination, key } = file;
    const { anchors } = target.facts;
    if (anchors) {
      const { fragment: id } = destination.uri;
      if (!key && id && !NOT_AN_ANCHOR.test(id) && !anchors.includes(id))
        failAsMissing(edge, file, undefined, id);
      return undefined;
    }
    const { lookup, topic, id, reportedElsewhere } =
      this.pulledAlong(edge, file) ?? this.searchCopies(edge, file);
    if (lookup === "unknown")
      return void skip(edge, edge.useSite.context.scope ? "blocked" : keylessOutcome(edge.useSite));
    if (lookup === "missing")
      return void (reportedElsewhere ? skip(edge, "blocked") : failAsMissing(edge, file, topic, id));
    if (isFound(lookup)) {
      edge.element = this.lendsNoText(edge, lookup, topic) ? { ...lookup, isUnlabelled: true } : lookup;
      checkType(edge, target, lookup.node.shape);
    }
    return { found: lookup, topic };
  }

  private lendsNoText({ node, link, useSite }: Edge, element: Located, topic: Located | undefined): boolean {
    if (node.shape.label || link.origin.kind !== "link" || !topic) return false;
    // A topic that is not XML may have its title from its front matter or its name.
    if (element.node.shape.part === "topic" && element.source.syntax !== "xml") return false;
    return !this.ids.hasLabel(element, topic, useSite.context);
  }

  /** In reused content, DITA-OT points a link to an element of the same file at that element's copy, if it was pulled too. */
  private pulledAlong(
    { useSite, link }: Edge,
    { target, destination: { uri }, key }: ResolvedFile,
  ): Search | undefined {
    const { reusedFrom, topic, context } = useSite;
    if (!reusedFrom || !topic || key || uri.path !== "" || isReuse(link.origin.kind)) return undefined;
    const { topicId, elementId: id } = idsIn(uri, target);
    const lookup = id === undefined ? "missing" : this.ids.element(topic, id, context, false);
    const isCopy = isFound(lookup) && lookup.source === target && lookup.node.owner?.id === topicId;
    return isCopy ? { lookup, topic, id: id ?? "", reportedElsewhere: false } : undefined;
  }

  /** A topic may be published several times. The link is sound if it works in the copy it most likely means, or in any. */
  private searchCopies(edge: Edge, file: ResolvedFile): Search {
    let failure: Search | undefined;
    for (const context of this.likelyContexts(edge, file)) {
      const search = this.search(edge, file, context);
      if (isFound(search.lookup)) return search;
      failure ??= search;
    }
    return failure ?? this.search(edge, file, edge.useSite.context);
  }

  /** Empty where the link's own context decides. */
  private likelyContexts(
    { useSite, link, definitions }: Edge,
    { target, destination, key, copy }: ResolvedFile,
  ): Iterable<Context> {
    const own = useSite.context;
    if (isReuse(link.origin.kind) || (target === useSite.host && !key && !copy)) return [];
    if (!target.hasConditions() && !destination.uri.fragment && !key?.id) return [];
    const definition =
      key && definitions?.findLast(({ isResourceOnly, inPeerBook }) => !isResourceOnly || inPeerBook);
    if (definition) return [definition.context];
    const contexts = copy?.contexts ?? this.publication?.contextsOf(target);
    if (!contexts || contexts.has(own)) return [];
    const alike = own.filter.isActive ? [...contexts].filter(({ filter }) => filter === own.filter) : [];
    return alike.length > 0 ? alike : contexts;
  }

  private search(
    { link, useSite }: Edge,
    { target, destination: { uri }, key }: ResolvedFile,
    context: Context,
  ): Search {
    const forReuse = isReuse(link.origin.kind);
    const { topicId, elementId, isSameTopic } = idsIn(uri, target);
    const topic = isSameTopic
      ? this.ownTopic(useSite, target, context)
      : this.ids.topic(target, topicId, context, forReuse);
    const id = composed(key?.id) ?? elementId;
    const reportedElsewhere = key !== undefined;
    if (!isFound(topic)) return { lookup: topic, topic: undefined, id: topicId ?? "", reportedElsewhere };
    if (id === undefined) return { lookup: topic, topic, id: "", reportedElsewhere };
    const lookup = this.ids.element(topic, id, context, forReuse);
    return { lookup, topic, id, reportedElsewhere: reportedElsewhere && key.id === undefined };
  }

  /** What `#./` means. In content that is only stored, that is not known yet. */
  private ownTopic({ use, topic }: UseSite, file: Source, context: Context): Lookup {
    return use === "stored" ? "unknown" : (topic ?? this.ids.topic(file, undefined, context));
  }
}

/** A map's elements are addressed without a topic. */
function idsIn(
  { fragment, path }: Uri,
  target: Source,
): { topicId: string | undefined; elementId: string | undefined; isSameTopic: boolean } {
  const address = composed(fragment);
  const ids = address === undefined ? undefined : splitAtSlash(address);
  const topicId = ids?.[0];
  const isSameTopic = topicId === "." && path === "";
  return target.kind === "map" && !isSameTopic
    ? { topicId: undefined, elementId: address, isSameTopic }
    : { topicId, elementId: ids?.[1], isSameTopic };
}

function failAsMissing(
  edge: Edge,
  { scope, target }: ResolvedFile,
  topic: Located | undefined,
  id: string,
): Edge {
  return fail(
    edge,
    scope === "peer" ? { kind: "peer", lacks: "fragment" } : { kind: "fragment", target, topic, id },
  );
}
