import type { Shape } from "../../harvest/facts.js";
import { composed, splitAtSlash, tokensOf } from "../../support/words.js";
import { keylessOutcome } from "../keys/key-resolver.js";
import { type Edge, fail, skip } from "../model/edge.js";
import { isFound, type Lookup, type ResolvedFile, type ResolvedFragment } from "../model/link-steps.js";
import { hasClass, isReuse, type Located, type Source } from "../model/source.js";
import type { Uri } from "../model/uri.js";
import type { Context, UseSite } from "../model/use-site.js";
import type { LinkSettings } from "./book-state.js";

/** How far a search for a fragment got. */
interface Search {
  lookup: Lookup;
  topic: Located | undefined;
  /** The id that it stopped at. */
  id: string;
  /** Whether the id is part of a key definition's href. */
  reportedElsewhere: boolean;
}

/** Fragments that a browser or a script handles without any id. */
const NOT_AN_ANCHOR = /^(top$|[/!]|:~:)/i;

/** The third step of a link: from a file to a topic or an element in it. */
export function resolveFragment(
  edge: Edge,
  file: ResolvedFile,
  book: LinkSettings,
): ResolvedFragment | undefined {
  const { target, destination, key } = file;
  const { anchors } = target.facts;
  if (anchors) {
    const { fragment: id } = destination.uri;
    if (!key && id && !NOT_AN_ANCHOR.test(id) && !anchors.includes(id))
      failAsMissing(edge, file, undefined, id);
    return undefined;
  }
  const { lookup, topic, id, reportedElsewhere } =
    pulledAlong(edge, file, book) ?? searchCopies(edge, file, book);
  if (lookup === "unknown")
    return skip(edge, edge.useSite.context.scope ? "blocked" : keylessOutcome(edge.useSite));
  if (lookup === "missing")
    return reportedElsewhere ? skip(edge, "blocked") : failAsMissing(edge, file, topic, id);
  if (isFound(lookup)) {
    edge.element = givesNoLinkText(edge, lookup, topic, book) ? { ...lookup, isUnlabelled: true } : lookup;
    checkType(edge, target, lookup.node.shape);
  }
  return { found: lookup, topic };
}

function givesNoLinkText(
  { node, link, useSite }: Edge,
  element: Located,
  topic: Located | undefined,
  book: LinkSettings,
): boolean {
  if (node.shape.label || link.origin.kind !== "link" || !topic) return false;
  // A topic that is not XML may have its title from its front matter or its name.
  if (element.node.shape.part === "topic" && element.source.syntax !== "xml") return false;
  return !book.ids.hasLabel(element, topic, useSite.context);
}

/** In reused content, DITA-OT points a link to an element of the same file at that element's copy, if it was pulled too. */
function pulledAlong(
  { useSite, link }: Edge,
  { target, destination: { uri }, key }: ResolvedFile,
  book: LinkSettings,
): Search | undefined {
  const { reusedFrom, topic, context } = useSite;
  if (!reusedFrom || !topic || key || uri.path !== "" || isReuse(link.origin.kind)) return undefined;
  const { topicId, elementId: id } = idsIn(uri, target);
  const lookup = id === undefined ? "missing" : book.ids.element(topic, id, context, false);
  const isCopy = isFound(lookup) && lookup.source === target && lookup.node.owner?.id === topicId;
  return isCopy ? { lookup, topic, id: id ?? "", reportedElsewhere: false } : undefined;
}

/** A topic may be published several times. The link is sound if it works in the copy it most likely means, or in any. */
function searchCopies(edge: Edge, file: ResolvedFile, book: LinkSettings): Search {
  let failure: Search | undefined;
  for (const context of likelyContexts(edge, file, book)) {
    const search = searchIn(edge, file, context, book);
    if (isFound(search.lookup)) return search;
    failure ??= search;
  }
  return failure ?? searchIn(edge, file, edge.useSite.context, book);
}

/** Empty where the link's own context decides. */
function likelyContexts(
  { useSite, link, definitions }: Edge,
  { target, destination, key, copy }: ResolvedFile,
  book: LinkSettings,
): Iterable<Context> {
  const own = useSite.context;
  if (isReuse(link.origin.kind) || (target === useSite.host && !key && !copy)) return [];
  if (!target.facts.hasConditions && !destination.uri.fragment && !key?.id) return [];
  const definition =
    key && definitions?.findLast(({ isResourceOnly, inPeerBook }) => !isResourceOnly || inPeerBook);
  if (definition) return [definition.context];
  const contexts = copy?.contexts ?? book.publication?.recordOf(target.real)?.contexts;
  if (!contexts || contexts.has(own)) return [];
  const alike = own.filter.isActive ? [...contexts].filter(({ filter }) => filter === own.filter) : [];
  return alike.length > 0 ? alike : contexts;
}

function searchIn(
  { link, useSite }: Edge,
  { target, destination: { uri }, key }: ResolvedFile,
  context: Context,
  book: LinkSettings,
): Search {
  const forReuse = isReuse(link.origin.kind);
  const { topicId, elementId, isSameTopic } = idsIn(uri, target);
  const topic = isSameTopic
    ? ownTopic(useSite, target, context, book)
    : book.ids.topic(target, topicId, context, forReuse);
  const id = composed(key?.id) ?? elementId;
  const reportedElsewhere = key !== undefined;
  if (!isFound(topic)) return { lookup: topic, topic: undefined, id: topicId ?? "", reportedElsewhere };
  if (id === undefined) return { lookup: topic, topic, id: "", reportedElsewhere };
  const lookup = book.ids.element(topic, id, context, forReuse);
  return { lookup, topic, id, reportedElsewhere: reportedElsewhere && key.id === undefined };
}

/** What `#./` means. In content that is only stored, that is not known yet. */
function ownTopic({ use, topic }: UseSite, file: Source, context: Context, book: LinkSettings): Lookup {
  return use === "stored" ? "unknown" : (topic ?? book.ids.topic(file, undefined, context));
}

/** A map's elements are addressed without a topic. */
function idsIn(
  { fragment, path }: Uri,
  target: Source,
): { topicId: string | undefined; elementId: string | undefined; isSameTopic: boolean } {
  const normalized = composed(fragment);
  const ids = normalized === undefined ? undefined : splitAtSlash(normalized);
  const topicId = ids?.[0];
  const isSameTopic = topicId === "." && path === "";
  return target.kind === "map" && !isSameTopic
    ? { topicId: undefined, elementId: normalized, isSameTopic }
    : { topicId, elementId: ids?.[1], isSameTopic };
}

function failAsMissing(
  edge: Edge,
  { scope, target }: ResolvedFile,
  topic: Located | undefined,
  id: string,
): undefined {
  return fail(
    edge,
    scope === "peer" ? { kind: "peer", lacks: "fragment" } : { kind: "fragment", target, topic, id },
  );
}

/** DITA 1.0 used `type` for what is now `scope`. */
const SCOPE_WORDS = ["external", "internal", "local"];

/** On a map reference the type describes the map's topics. */
function checkType(edge: Edge, target: Source, { name, class: tokens }: Shape): void {
  const isAbbreviation =
    edge.link.origin.kind === "mention" && hasClass(edge.node.shape, "abbrev-d/abbreviated-form");
  if (isAbbreviation && !hasClass({ class: tokens }, "glossentry/glossentry"))
    fail(edge, { kind: "misdirected", wanted: "glossary entry", actual: name });
  const { type } = edge.properties;
  if (type === undefined || type === name || !edge.link.origin.typed || !tokens || target.kind === "map")
    return;
  const isAncestor = tokensOf(tokens).some((token) => token === type || token.endsWith(`/${type}`));
  if (!isAncestor && !SCOPE_WORDS.includes(type)) fail(edge, { kind: "type", type, actual: name });
}
