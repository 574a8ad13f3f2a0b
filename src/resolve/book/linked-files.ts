import { isOn } from "../../config/build.js";
import type { BookState } from "../links/book-state.js";
import type { BookInputs } from "../model/book.js";
import { isLinkedByKey } from "../model/edge-kinds.js";
import { type Edge, fail, isLocal } from "../model/edge.js";
import type { LinkedFile, Resolution } from "../model/resolution.js";
import type { Source } from "../model/source.js";
import type { Context } from "../model/use-site.js";

type LinkingBook = BookState & { inputs: BookInputs; rootContext: Context };

/** Notes the file behind a local link, and how to check it. Without a map, a topic is published with those that link to it. */
export function noteLinkedFile(edge: Edge, resolution: Resolution, book: LinkingBook): void {
  const { workspace, inputs, publication } = book;
  const { target, useSite, link, faults, destination, definitions } = edge;
  if (!destination || !isLocal(edge)) return;
  const copy = !target?.isDita() && useSite.use !== "stored" ? workspace.copyAt(destination) : undefined;
  if (copy) resolution.copied.push(copy);
  if (!target || inputs.covered?.has(target) || publication?.usesOf(target)?.[0]?.topic === target) return;
  if (target.syntax === "page" && target.kind === "page") return;
  if (faults?.some((fault) => fault.kind === "filtered" && fault.removed === "topicref")) return;
  const isLinked = !inputs.map && useSite.use === "rendered" && link.origin.kind === "link";
  if (isLinked && !isLeftOutOfPrint(target, inputs))
    return add(resolution, target, "published", useSite.context);
  if (isLinked && !faults) {
    fail(edge, { kind: "unpublished", because: "alone" });
    resolution.faulty.push(edge);
  }
  if (isLinked || !getsAPage(edge, book)) add(resolution, target, "stored", useSite.context);
  else add(resolution, target, "page", definitions?.at(-1)?.context ?? book.rootContext);
}

/** A PDF that is built from one topic holds no other. */
function isLeftOutOfPrint(target: Source, { build, topics }: BookInputs): boolean {
  const isAlone = build.family === "print" && build.processor === "dita-ot" && topics.length === 1;
  return isAlone && target.kind === "topic" && target !== topics[0];
}

/** HTML output has a page for a topic that a key or a link leads to, unless the link names a resource-only topic. */
function getsAPage(edge: Edge, { inputs: { build }, publication }: LinkingBook): boolean {
  const { useSite, target, link, definitions, destination, faults } = edge;
  if (build.family !== "html" || build.processor !== "dita-ot") return false;
  if (useSite.use !== "rendered" || target?.kind !== "topic" || destination?.isCopiedTopic) return false;
  if (link.origin.kind !== "link") return isLinkedByKey(edge);
  if (!faults?.some(({ kind }) => kind === "unpublished")) return false;
  // A key that goes on to an element brings no page.
  if (definitions) return !link.key?.includes("/");
  return !isOn(build, "onlytopic.in.map") && !publication?.firstContextOf(target);
}

function add({ linkedFiles }: Resolution, target: Source, as: LinkedFile["as"], context: Context): void {
  const last = linkedFiles.at(-1);
  if (last?.target !== target || last.as !== as || last.context !== context)
    linkedFiles.push({ target, as, context });
}
