import type { FactNode, Link, Shape } from "../harvest/facts.js";
import { composed, tokensOf } from "../support/words.js";
import type { Destination } from "./destination.js";
import type { Exclusion } from "./filter.js";
import { type Context, type Edge, fail, type MapEntry, type Place, skip } from "./graph.js";
import { type IdFinder, isFound, type Lookup } from "./ids.js";
import { type Binding, bindingOf, splitKeyReference } from "./key-binding.js";
import type { Copy, Publication } from "./publication.js";
import { isSubjectScheme } from "./subject-scheme.js";
import { isReuse, type Located, type Source } from "./source.js";
import type { Workspace } from "./workspace.js";

/** How far a search for a fragment got. */
interface Search {
  lookup: Lookup;
  topic: Located | undefined;
  /** The id that it stopped at. */
  id: string;
  /** The id is part of a key definition's address. */
  reportedElsewhere: boolean;
}

/** The link goes through a key, and may name an element after it. */
interface KeyUse {
  id: string | undefined;
}

/** DITA 1.0 used `type` for what is now `scope`. */
const SCOPE_WORDS = ["external", "internal", "local"];
/** Fragments that a browser or a script handles without any id. */
const NOT_AN_ANCHOR = /^(top$|[/!]|:~:)/i;

export function newEdge(
  source: Source,
  node: FactNode,
  link: Link,
  place: Place,
  properties = node.shape.properties,
): Edge {
  return {
    source,
    node,
    link,
    place,
    properties,
    outcome: "checked",
    faults: undefined,
    destination: undefined,
    definitions: undefined,
    target: undefined,
    element: undefined,
  };
}

/** Resolves one link at one place. It changes nothing, so it can also be asked what a link would give. */
export class LinkResolver {
  private readonly bindings = new Map<MapEntry, Binding>();

  constructor(
    private readonly workspace: Workspace,
    private readonly ids: IdFinder,
    /** Absent without a map. */
    private readonly publication: Publication | undefined,
  ) {}

  /** For when the key spaces have changed. */
  forget(): void {
    this.bindings.clear();
    this.ids.forget();
  }

  resolve(source: Source, node: FactNode, link: Link, place: Place, properties?: Shape["properties"]): Edge {
    const edge = newEdge(source, node, link, place, properties);
    return link.key === undefined ? this.directly(edge) : this.throughKey(edge, link.key);
  }

  private directly(edge: Edge): Edge {
    const destination = this.workspace.destinationOf(edge.source, edge.node, edge.link, edge.properties);
    for (const fault of destination.faults) fail(edge, fault);
    return this.reach(edge, destination, destination.scope, undefined);
  }

  private throughKey(edge: Edge, reference: string): Edge {
    const { link, place, node } = edge;
    const { scope } = place.context;
    if (!scope) return skip(edge, place.use === "stored" ? "unusedContent" : "keysWithoutMap");
    const [key, id] = splitKeyReference(reference);
    const definition = scope.lookUp(key);
    if (!definition) {
      const excuse = scope.excuseFor(key);
      if (excuse === "unreadable")
        return skip(edge, this.workspace.settings.scopes.peer === "skip" ? "peer" : "blocked");
      if (excuse === "peer") return fail(edge, { kind: "peer", lacks: "key" });
      const fallback =
        link.href !== undefined
          ? "address"
          : link.origin.ownText && node.shape.hasContent
            ? "text"
            : undefined;
      fail(edge, { kind: "key", key, fallback });
      return fallback === "address" ? this.directly(edge) : edge;
    }

    let binding = this.bindings.get(definition);
    if (!binding) this.bindings.set(definition, (binding = bindingOf(definition)));
    const { definitions, end, loopsTo } = binding;
    edge.definitions = definitions;
    // Only a member of the loop finds itself at the end of the chain. Other uses of its keys stay quiet.
    if (
      loopsTo === definition &&
      definitions.at(-1)?.reference?.link === link &&
      !isSubjectScheme(edge.source)
    ) {
      return fail(edge, { kind: "cycle", of: "key", members: definitions });
    }
    const last = definitions.at(-1) ?? definition;
    if (end === "broken") return skip(edge, "blocked");
    if (end === "text" || !last.reference) {
      if (link.origin.kind === "reuse")
        return fail(edge, { kind: "reuse", reason: "no-target", other: last });
      return node.shape.part === "topicref" && link.href !== undefined ? this.directly(edge) : edge;
    }
    const { source, node: written, link: address } = last.reference;
    const destination = this.workspace.destinationOf(source, written, address, last.properties);
    const own = link.origin.kind === "reuse" ? undefined : edge.properties.scope;
    const isPeer = destination.scope === "local" && (last.inPeerBook || own === "peer");
    const reach = own === "external" ? own : isPeer ? "peer" : destination.scope;
    return this.reach(edge, destination, reach, { id: id ?? binding.elementId });
  }

  /** With `key`, the address is a definition's: its faults are reported there, and here only the id counts. */
  private reach(
    edge: Edge,
    destination: Destination,
    scope: Destination["scope"],
    key: KeyUse | undefined,
  ): Edge {
    edge.destination = destination;
    if (scope === "external") return skip(edge, "external");
    const isPeer = scope === "peer";
    if (isPeer && this.workspace.settings.scopes.peer === "skip") {
      edge.faults = undefined;
      return skip(edge, "peer");
    }
    const { entry, uri, format } = destination;
    const copy = entry?.type === "file" ? undefined : this.publication?.copyNamed(destination.wanted);
    if (entry?.type !== "file" && !copy) {
      if (isPeer && (key || entry?.type === "folder")) return skip(edge, "peer");
      return key
        ? skip(edge, "blocked")
        : fail(edge, isPeer ? { kind: "peer", lacks: "file" } : { kind: "missing" });
    }
    const { kind } = edge.link.origin;
    if (
      kind === "resource" ||
      (isPeer && !uri.fragment && !key?.id && format !== "ditamap" && !isReuse(kind))
    )
      return edge;

    const target = (edge.target = copy?.source ?? this.workspace.targetOf(destination));
    if (!target)
      return isReuse(kind) && !destination.syntax ? fail(edge, { kind: "reuse", reason: "no-target" }) : edge;
    const { anchors, kind: holds } = target.facts;
    if (anchors) {
      const { fragment } = uri;
      if (key || !fragment || NOT_AN_ANCHOR.test(fragment) || anchors.includes(fragment)) return edge;
      return fail(
        edge,
        isPeer
          ? { kind: "peer", lacks: "fragment" }
          : { kind: "fragment", target, topic: undefined, id: fragment },
      );
    }
    if (holds === "tree") return edge;
    if (!target.isDita()) {
      if (isPeer && format === "ditamap" && !key) return fail(edge, { kind: "peer", lacks: "readable map" });
      return skip(edge, isPeer ? "peer" : "blocked");
    }
    if (
      !key &&
      kind === "link" &&
      target.syntax === "xml" &&
      uri.path !== "" &&
      format === (holds === "map" ? "dita" : "ditamap")
    ) {
      fail(edge, { kind: "format", actual: holds === "map" ? "ditamap" : "dita" });
    }
    return this.enter(edge, target, this.searchAll(edge, target, destination, key, copy), isPeer, copy);
  }

  private enter(edge: Edge, target: Source, search: Search, isPeer: boolean, copy: Copy | undefined): Edge {
    const { lookup, topic, id, reportedElsewhere } = search;
    const { context, use } = edge.place;
    if (lookup === "unknown")
      return skip(edge, context.scope ? "blocked" : use === "stored" ? "unusedContent" : "keysWithoutMap");
    if (lookup === "missing") {
      if (reportedElsewhere) return skip(edge, "blocked");
      return fail(
        edge,
        isPeer ? { kind: "peer", lacks: "fragment" } : { kind: "fragment", target, topic, id },
      );
    }
    if (isFound(lookup)) {
      edge.element = lookup;
      checkType(edge, target, lookup.node.shape);
    }
    const { kind } = edge.link.origin;
    const isLink =
      kind === "link" && !edge.definitions?.some(({ properties }) => properties.linking === "none");
    if (isPeer || use !== "rendered" || !(isLink || isReuse(kind))) return edge;

    const isOwnTopic = topic !== undefined && topic.node === edge.place.topic?.node;
    const isElsewhere =
      isLink &&
      target.facts.kind === "topic" &&
      (copy !== undefined || (target !== edge.place.host && !isOwnTopic));
    const standing = isElsewhere ? (copy?.exclusion ?? this.publication?.standingOf(target)) : undefined;
    if (typeof standing === "object") return filtered(edge, standing, "topicref");
    if (!isFound(lookup)) return filtered(edge, lookup, "content");
    if (standing === undefined || standing === "published" || this.publication?.isIncomplete) return edge;
    return fail(edge, { kind: "unpublished", isResourceOnly: standing === "resource-only" });
  }

  /** A topic may be published several times. The link is sound if it works in the copy it most likely means, or in any. */
  private searchAll(
    edge: Edge,
    target: Source,
    { uri }: Destination,
    key: KeyUse | undefined,
    copy: Copy | undefined,
  ): Search {
    const own = edge.place.context;
    const attempt = (context: Context): Search =>
      this.search(edge, target, uri.fragment, uri.path === "", key, context);
    const { kind } = edge.link.origin;
    const isWithinHost = target === edge.place.host && !key && !copy;
    if (isReuse(kind) || isWithinHost) return attempt(own);
    if (!target.hasConditions() && !uri.fragment && !key?.id) return attempt(own);

    const definition =
      key && edge.definitions?.findLast(({ isResourceOnly, inPeerBook }) => !isResourceOnly || inPeerBook);
    const contexts = definition
      ? new Set([definition.context])
      : (copy?.contexts ?? this.publication?.contextsOf(target));
    if (!contexts?.size || contexts.has(own)) return attempt(own);
    const alike = own.filter.isActive ? [...contexts].filter(({ filter }) => filter === own.filter) : [];
    let failure: Search | undefined;
    for (const context of alike.length > 0 ? alike : contexts) {
      const search = attempt(context);
      if (isFound(search.lookup)) return search;
      failure ??= search;
    }
    return failure ?? attempt(own);
  }

  private search(
    edge: Edge,
    target: Source,
    fragment: string | undefined,
    isSameFile: boolean,
    key: KeyUse | undefined,
    context: Context,
  ): Search {
    const { kind } = edge.link.origin;
    const forReuse = isReuse(kind);
    const address = composed(fragment);
    const slash = address?.indexOf("/") ?? -1;
    let topicId = slash < 0 ? address : address?.slice(0, slash);
    let elementId = slash < 0 ? undefined : address?.slice(slash + 1) || undefined;
    const isSameTopic = topicId === "." && isSameFile;
    if (target.facts.kind === "map" && !isSameTopic) [topicId, elementId] = [undefined, address];

    let topic: Lookup;
    if (!isSameTopic) topic = this.ids.topic(target, topicId, context, forReuse);
    else if (edge.place.use === "stored") topic = "unknown";
    else topic = edge.place.topic ?? this.ids.topic(target, undefined, context);
    const id = composed(key?.id) ?? elementId;
    if (!isFound(topic))
      return { lookup: topic, topic: undefined, id: topicId ?? "", reportedElsewhere: key !== undefined };
    if (id === undefined) return { lookup: topic, topic, id: "", reportedElsewhere: key !== undefined };
    return {
      lookup: this.ids.element(topic, id, context, forReuse),
      topic,
      id,
      reportedElsewhere: key !== undefined && key.id === undefined,
    };
  }
}

/** On a map reference the type speaks of the map's topics. */
function checkType(edge: Edge, target: Source, { name, class: tokens }: Shape): void {
  const { type } = edge.properties;
  if (
    type === undefined ||
    type === name ||
    !edge.link.origin.typed ||
    !tokens ||
    target.facts.kind === "map"
  )
    return;
  const isAncestor = tokensOf(tokens).some((token) => token === type || token.endsWith(`/${type}`));
  if (!isAncestor && !SCOPE_WORDS.includes(type)) fail(edge, { kind: "type", type, actual: name });
}

function filtered(edge: Edge, exclusion: Exclusion, removed: "topicref" | "content"): Edge {
  return exclusion.rule ? fail(edge, { kind: "filtered", exclusion, removed }) : skip(edge, "blocked");
}
