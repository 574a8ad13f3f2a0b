// libxml2 does not validate an element whose content model is ambiguous. DITA-OT's parser does, so we validate those
// here.
import { getOrCreate } from "../../support/collections.js";
import type { XmlDocument } from "../document.js";
import { childrenOf, type XmlElement } from "../scan.js";
import { faultsOfContent } from "../schema/content.js";
import { choice, elementPattern, oneOrMore, optional, type Pattern, sequence } from "../schema/patterns.js";
import type { Dtd } from "./dtd.js";

const TOKEN = /[()|,?*+]|[^\s()|,?*+]+/g;
const REPEATS = new Map<string | undefined, (pattern: Pattern) => Pattern>([
  ["?", optional],
  ["+", oneOrMore],
  ["*", (pattern) => optional(oneOrMore(pattern))],
]);

/** Takes one name or group, with its repetition, off the end of `tokens`, which are in reverse. */
function takePattern(tokens: string[]): Pattern {
  const name = tokens.pop() ?? "";
  const parts: Pattern[] = [];
  let separator = name === "(" ? "," : undefined;
  let combine = sequence;
  for (; separator === "," || separator === "|"; separator = tokens.pop()) {
    if (separator === "|") combine = choice;
    parts.push(takePattern(tokens));
  }
  const pattern =
    name === "("
      ? combine(parts)
      : elementPattern({ name, matches: (other) => other === name, rule: () => "any" });
  const repeat = REPEATS.get(tokens.at(-1));
  if (repeat) tokens.pop();
  return repeat?.(pattern) ?? pattern;
}

/** Only a model of elements that has some name twice can be ambiguous. */
function patternIfAmbiguous(model: string): Pattern | undefined {
  const tokens: string[] = model.match(TOKEN) ?? [];
  const names = tokens.filter((token) => !"()|,?*+".includes(token));
  return names.includes("#PCDATA") || new Set(names).size === names.length
    ? undefined
    : takePattern(tokens.reverse());
}

const patterns = new WeakMap<Dtd, Map<string, Pattern | undefined>>();

/**
 * `known` are the faults that libxml2 found. An element is skipped if it or one of its children has one, to avoid a
 * second report.
 */
export function faultsOfAmbiguousModels(
  document: XmlDocument,
  dtd: Dtd,
  known: { offset: number }[],
): { offset: number; message: string }[] {
  const byName = patterns.get(dtd) ?? new Map<string, Pattern | undefined>();
  patterns.set(dtd, byName);
  const { elements, sourceOffset } = document;
  const taken = new Set(known.map(({ offset }) => offset));
  const isTaken = (element: XmlElement): boolean => taken.has(sourceOffset(element.offset));
  const faults: { offset: number; message: string }[] = [];
  for (const element of elements) {
    const pattern = getOrCreate(byName, element.name, () =>
      patternIfAmbiguous(dtd.contentModels.get(element.name) ?? ""),
    );
    if (!pattern || isTaken(element) || childrenOf(elements, element).some(isTaken)) continue;
    for (const [culprit, message] of faultsOfContent(document, element, pattern, ({ name }) => name))
      faults.push({ offset: sourceOffset(culprit.offset), message });
  }
  return faults;
}
