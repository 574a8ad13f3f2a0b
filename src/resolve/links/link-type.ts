import type { Shape } from "../../harvest/facts.js";
import { tokensOf } from "../../support/words.js";
import { type Edge, fail } from "../model/edge.js";
import { hasClass, type Source } from "../model/source.js";

/** DITA 1.0 used `type` for what is now `scope`. */
const SCOPE_WORDS = ["external", "internal", "local"];

/** On a map reference the type speaks of the map's topics. */
export function checkType(edge: Edge, target: Source, { name, class: tokens }: Shape): void {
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
