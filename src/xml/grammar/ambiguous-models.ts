// libxml2 does not validate an element whose content model is ambiguous. DITA-OT's parser does, so we validate those
// here.
import { oncePerKey } from "../../support/collections.js";
import type { XmlDocument } from "../document.js";
import { childrenOf, type XmlElement } from "../scan.js";
import { faultsOfContent } from "../schema/content.js";
import {
  choice,
  elementPattern,
  exactly,
  oneOrMore,
  optional,
  type Pattern,
  sequence,
} from "../schema/patterns.js";
import type { Dtd } from "./dtd.js";
import type { ValidityError } from "./grammar.js";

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
  const pattern = name === "(" ? combine(parts) : elementPattern({ ...exactly(name), rule: () => "any" });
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

const patternsOf = oncePerKey(
  (dtd: Dtd) => oncePerKey((name: string) => patternIfAmbiguous(dtd.contentModels.get(name) ?? "")),
  new WeakMap(),
);

/**
 * `known` are the faults that libxml2 found. An element is skipped if it or one of its children has one, to avoid a
 * second report.
 */
export function faultsOfAmbiguousModels(
  document: XmlDocument,
  dtd: Dtd,
  known: ValidityError[],
): ValidityError[] {
  const patternOf = patternsOf(dtd);
  const { elements, sourceOffset } = document;
  const taken = new Set(known.map(({ offset }) => offset));
  const isTaken = (element: XmlElement): boolean => taken.has(sourceOffset(element.offset));
  const faults: ValidityError[] = [];
  for (const element of elements) {
    const pattern = patternOf(element.name);
    if (!pattern || isTaken(element) || childrenOf(elements, element).some(isTaken)) continue;
    for (const [culprit, message] of faultsOfContent(document, element, pattern, ({ name }) => name))
      faults.push({ offset: sourceOffset(culprit.offset), message });
  }
  return faults;
}
