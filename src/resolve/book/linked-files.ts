import { isOn } from "../../config/build.js";
import type { Workspace } from "../files/workspace.js";
import type { BookInputs } from "../model/book.js";
import { isLinkedByKey } from "../model/edge-kinds.js";
import { type Edge, fail, isLocal } from "../model/edge.js";
import type { LinkedFile, Resolution } from "../model/resolution.js";
import type { Source } from "../model/source.js";
import type { Context } from "../model/use-site.js";
import type { Publication } from "../publication/publication.js";

/** Tells how the file behind each local link gets its turn. Without a map, whatever a link leads to is published with it. */
export class LinkedFileFinder {
  constructor(
    private readonly workspace: Workspace,
    private readonly book: BookInputs,
    private readonly publication: Publication | undefined,
    private readonly rootContext: Context,
  ) {}

  readonly follow = (edge: Edge, resolution: Resolution): void => {
    const { target, useSite, link, faults, destination, definitions } = edge;
    if (!destination || !isLocal(edge)) return;
    const copy =
      !target?.isDita() && useSite.use !== "stored" ? this.workspace.copyAt(destination) : undefined;
    if (copy) resolution.copied.push(copy);
    if (!target || this.book.covered?.has(target) || this.publication?.usesOf(target)?.[0]?.topic === target)
      return;
    if (target.syntax === "page" && target.kind === "page") return;
    if (faults?.some((fault) => fault.kind === "filtered" && fault.removed === "topicref")) return;
    const isLinked = !this.book.map && useSite.use === "rendered" && link.origin.kind === "link";
    if (isLinked && !this.isLeftOutOfPrint(target))
      return add(resolution, target, "published", useSite.context);
    if (isLinked && !faults) resolution.faulty.push(fail(edge, { kind: "unpublished", because: "alone" }));
    if (isLinked || !this.getsAPage(edge)) add(resolution, target, "stored", useSite.context);
    else add(resolution, target, "page", definitions?.at(-1)?.context ?? this.rootContext);
  };

  /** A PDF that is built from one topic holds no other. */
  private isLeftOutOfPrint(target: Source): boolean {
    const { build, topics } = this.book;
    const isAlone = build.family === "print" && build.processor === "dita-ot" && topics.length === 1;
    return isAlone && target.kind === "topic" && target !== topics[0];
  }

  /** HTML output has a page for a topic that a key or a link leads to, unless the link names a resource-only topic. */
  private getsAPage(edge: Edge): boolean {
    const { build } = this.book;
    const { useSite, target, link, definitions, destination, faults } = edge;
    if (build.family !== "html" || build.processor !== "dita-ot") return false;
    if (useSite.use !== "rendered" || target?.kind !== "topic" || destination?.isCopiedTopic) return false;
    if (link.origin.kind !== "link") return isLinkedByKey(edge);
    if (!faults?.some(({ kind }) => kind === "unpublished")) return false;
    // A key that goes on to an element brings no page.
    if (definitions) return !link.key?.includes("/");
    return !isOn(build, "onlytopic.in.map") && !this.publication?.firstContextOf(target);
  }
}

function add({ linkedFiles }: Resolution, target: Source, as: LinkedFile["as"], context: Context): void {
  const last = linkedFiles.at(-1);
  if (last?.target !== target || last.as !== as || last.context !== context)
    linkedFiles.push({ target, as, context });
}
