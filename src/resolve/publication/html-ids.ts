// What becomes of an element's id in DITA-OT's HTML.
import type { Stylesheets } from "../../config/toolkits.js";
import type { Shape } from "../../harvest/facts.js";
import { hasClass } from "../model/source.js";

/** An id is written as `topic__id`, which links expect, or unchanged, or not at all. */
type IdForm = "joined" | "bare" | "dropped";

/** No output keeps the ids of these elements, not even a PDF. */
export const NEVER_WRITTEN: readonly string[] = [
  "topic/alt",
  "topic/foreign",
  "topic/colspec",
  "topic/param",
  "topic/related-links",
  "topic/linklist",
  "topic/linkpool",
  "topic/link",
];

const DROPPED = [
  "topic/abstract",
  "topic/shortdesc",
  "topic/q",
  "topic/text",
  "topic/tm",
  "topic/xref",
  "topic/dlhead",
  "topic/tgroup",
  "topic/unknown",
  "topic/linktext",
  "topic/linkinfo",
  "markup-d/markupname",
  "task/chhead",
];
const DROPPED_IN_XHTML = ["topic/thead", "topic/tbody", "task/choptionhd", "task/chdeschd"];
const BARE_IN_XHTML = ["topic/body", "task/choption", "task/chdesc"];

export function idFormOf(shape: Shape, output: Stylesheets): IdForm {
  const is = (...tokens: readonly string[]): boolean => tokens.some((token) => hasClass(shape, token));
  const isIn = (...tokens: string[]): boolean =>
    tokens.some((token) => hasClass({ class: shape.parentClass ?? "" }, token));
  if (is("topic/object", "topic/param")) return "bare";
  if (is(...NEVER_WRITTEN, ...DROPPED) || shape.name === "itemgroup") return "dropped";
  if (is("topic/title", "topic/desc"))
    return isIn("topic/topic") || (output === "html5" && isIn("topic/table")) ? "joined" : "dropped";
  if (output === "html5") return "joined";
  if (is(...DROPPED_IN_XHTML) || shape.name === "sthead") return "dropped";
  return is(...BARE_IN_XHTML) || isIn("topic/abstract", "topic/shortdesc") ? "bare" : "joined";
}
