import { type Build, isOn } from "../../config/build.js";
import type { FactNode, Hiding } from "../../harvest/facts.js";
import type { LinkSettings } from "../links/book-state.js";
import { isLinkedByKey } from "../model/edge-kinds.js";
import { type Edge, fail, failAsFiltered } from "../model/edge.js";
import {
  isFound,
  type ResolvedFile,
  type ResolvedFragment,
  type TargetElement,
} from "../model/link-steps.js";
import { hasClass, isReuse, type Located } from "../model/source.js";
import { newNameOf } from "./names.js";
import type { PublicationStatus } from "./publication.js";

/** Whether this build shows content that is inside an element such as a draft comment or a prolog. */
export function isSeen(hiddenIn: Hiding | undefined, build: Build): boolean {
  return hiddenIn === undefined || (hiddenIn === "draft" && isOn(build, "args.draft"));
}

/** The last step in resolving a link. It checks that the target is in the book that a reader gets. */
export function checkPublished(
  edge: Edge,
  file: ResolvedFile,
  fragment: ResolvedFragment,
  book: LinkSettings,
): void {
  const { use } = edge.useSite;
  if (file.scope === "peer") return;
  if (use === "contents") checkContentsEntry(edge, file, fragment);
  if (use !== "rendered") return;
  if (isFollowedByReaders(edge, file, book)) checkLink(edge, file, fragment, book);
  else if (!isFound(fragment.found) && (isReuse(edge.link.origin.kind) || isLinkedByKey(edge)))
    failAsFiltered(edge, fragment.found, "content");
}

/** HTML output writes a page for whatever a key leads to. A PDF holds only the topics of the contents. */
function isFollowedByReaders(edge: Edge, { destination }: ResolvedFile, book: LinkSettings): boolean {
  const { link, definitions } = edge;
  if (destination.isCopiedTopic) return false;
  if (book.build.family === "print") return link.origin.kind === "link" || isLinkedByKey(edge);
  return link.origin.kind === "link" && !definitions?.some(({ properties }) => properties.linking === "none");
}

function checkLink(
  edge: Edge,
  file: ResolvedFile,
  { found, topic }: ResolvedFragment,
  book: LinkSettings,
): void {
  const status = statusOf(edge, file, topic, book);
  if (typeof status === "object") failAsFiltered(edge, status, "topicref");
  else if (!isFound(found)) failAsFiltered(edge, found, "content");
  else if (status !== "published") fail(edge, { kind: "unpublished", because: status });
  else if (topic) checkRendered(edge, found, topic, book);
}

function statusOf(
  { useSite, node, definitions }: Edge,
  { target, copy, destination }: ResolvedFile,
  topic: Located | undefined,
  book: LinkSettings,
): PublicationStatus {
  const { publication } = book;
  // DITA-OT expands a map that a relationship table names, and has no page for one that a link names.
  if (target.kind === "map") return node.shape.part === "topicref" ? "published" : "map";
  const isOwnFile =
    !copy && (target === useSite.host || (topic !== undefined && topic.node === useSite.topic?.node));
  if (publication && topic && target === useSite.host && publication.drops(topic)) return "unselected";
  if (!publication || (isOwnFile && destination.uri.path === "")) return "published";
  if (copy?.exclusion) return copy.exclusion;
  const definition = definitions?.at(-1);
  const name = copy ? destination.wanted : definition && newNameOf(definition, target.path);
  const filter = definition?.context.filter.global ? definition.context.filter : useSite.context.filter;
  const status = publication.statusOf({ file: target, topic: topic?.node, name, filter, definitions });
  // In a renamed copy, a link that names its own file leads to the original, so that must be published too.
  if (isOwnFile && (status !== "renamed" || definitions)) return "published";
  return publication.isIncomplete && typeof status === "string" ? "published" : status;
}

function checkRendered(
  edge: Edge,
  { node, reused }: TargetElement,
  topic: Located,
  book: LinkSettings,
): void {
  const { hiddenIn } = reused ?? node.shape;
  if (hiddenIn && !isSeen(hiddenIn, book.build)) fail(edge, { kind: "unrendered", within: hiddenIn });
  else if (isUnshownFootnote(edge, node, topic, book)) fail(edge, { kind: "unrendered", within: "footnote" });
}

/** A footnote with an id appears only where a link names it. A PDF repeats it at any link, but HTML needs such a link on the footnote's own page. */
function isUnshownFootnote(
  { useSite }: Edge,
  { shape, id = "" }: FactNode,
  topic: Located,
  book: LinkSettings,
): boolean {
  if (topic.source === useSite.host || book.build.family === "print" || !hasClass(shape, "topic/fn"))
    return false;
  return !book.ids.isLinkedFrom(topic, id, useSite.context);
}

function checkContentsEntry(edge: Edge, { target }: ResolvedFile, { found }: ResolvedFragment): void {
  if (target.kind !== "topic") return;
  if (!isFound(found)) failAsFiltered(edge, found, "content");
  else if (found.node.shape.part !== "topic")
    fail(edge, { kind: "misdirected", wanted: "topic", actual: found.node.shape.name });
}
