import { type Build, isOn } from "../../config/build.js";
import type { FactNode, Hiding } from "../../harvest/facts.js";
import { isLinkedByKey } from "../model/edge-kinds.js";
import { type Edge, fail, failAsFiltered } from "../model/edge.js";
import {
  isFound,
  type ResolvedFile,
  type ResolvedFragment,
  type TargetElement,
} from "../model/link-steps.js";
import { hasClass, isReuse, type Located } from "../model/source.js";
import type { IdFinder } from "../reuse/ids.js";
import { newNameOf } from "./names.js";
import type { Publication, PublicationStatus } from "./publication.js";

/** Whether this build shows content that is inside an element such as a draft comment or a prolog. */
export function isSeen(hiddenIn: Hiding | undefined, build: Build): boolean {
  return hiddenIn === undefined || (hiddenIn === "draft" && isOn(build, "args.draft"));
}

/** The last step in resolving a link. It checks that the target is in the book that a reader gets. */
export class PublicationCheck {
  constructor(
    private readonly build: Build,
    private readonly ids: IdFinder,
    /** Absent without a map. */
    private readonly publication: Publication | undefined,
  ) {}

  check(edge: Edge, file: ResolvedFile, fragment: ResolvedFragment): void {
    const { use } = edge.useSite;
    if (file.scope === "peer") return;
    if (use === "contents") checkContentsEntry(edge, file, fragment);
    if (use !== "rendered") return;
    if (this.isFollowedByReaders(edge, file)) this.checkLink(edge, file, fragment);
    else if (!isFound(fragment.found) && (isReuse(edge.link.origin.kind) || isLinkedByKey(edge)))
      failAsFiltered(edge, fragment.found, "content");
  }

  /** HTML output writes a page for whatever a key leads to. A PDF holds only the topics of the contents. */
  private isFollowedByReaders(edge: Edge, { destination }: ResolvedFile): boolean {
    const { link, definitions } = edge;
    if (destination.isCopiedTopic) return false;
    if (this.build.family === "print") return link.origin.kind === "link" || isLinkedByKey(edge);
    return (
      link.origin.kind === "link" && !definitions?.some(({ properties }) => properties.linking === "none")
    );
  }

  private checkLink(edge: Edge, file: ResolvedFile, { found, topic }: ResolvedFragment): void {
    const status = this.statusOf(edge, file, topic);
    if (typeof status === "object") failAsFiltered(edge, status, "topicref");
    else if (!isFound(found)) failAsFiltered(edge, found, "content");
    else if (status !== "published") fail(edge, { kind: "unpublished", because: status });
    else if (topic) this.checkRendered(edge, found, topic);
  }

  private statusOf(
    { useSite, node, definitions }: Edge,
    { target, copy, destination }: ResolvedFile,
    topic: Located | undefined,
  ): PublicationStatus {
    const { publication } = this;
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

  private checkRendered(edge: Edge, { node, reused }: TargetElement, topic: Located): void {
    const { hiddenIn } = reused ?? node.shape;
    if (hiddenIn && !isSeen(hiddenIn, this.build)) fail(edge, { kind: "unrendered", within: hiddenIn });
    else if (this.isUnshownFootnote(edge, node, topic))
      fail(edge, { kind: "unrendered", within: "footnote" });
  }

  /** A footnote with an id appears only where a link names it. A PDF repeats it at any link, but HTML needs such a link on the footnote's own page. */
  private isUnshownFootnote({ useSite }: Edge, { shape, id = "" }: FactNode, topic: Located): boolean {
    if (topic.source === useSite.host || this.build.family === "print" || !hasClass(shape, "topic/fn"))
      return false;
    return !this.ids.isLinkedFrom(topic, id, useSite.context);
  }
}

function checkContentsEntry(edge: Edge, { target }: ResolvedFile, { found }: ResolvedFragment): void {
  if (target.kind !== "topic") return;
  if (!isFound(found)) failAsFiltered(edge, found, "content");
  else if (found.node.shape.part !== "topic")
    fail(edge, { kind: "misdirected", wanted: "topic", actual: found.node.shape.name });
}
