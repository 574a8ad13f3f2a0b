// How builds treat the elements of DITA, as far as their words go.
import { getOrCreate } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import type { Passage } from "./content.js";

export interface ElementKind {
  /** Its text runs on with the text round it. */
  isInline: boolean;
  /** Some builds show its text, and others do not. */
  isOptional: boolean;
  role: Passage["role"] | undefined;
  /** Each of its lines is a passage, since a build may number them. */
  keepsLines: boolean;
  isLink: boolean;
  isPicture: boolean;
  /** The classes from one of its children down to a row. Without a row, a build drops it with its title and head. */
  rows: string[] | undefined;
}

const INLINE = ["topic/ph", "topic/keyword", "topic/term", "topic/q", "topic/cite", "topic/text"];
const OPTIONAL = [
  ...["topic/foreign", "topic/unknown", "topic/alt", "topic/related-links", "topic/object", "topic/fallback"],
  ...[
    "topic/audio",
    "topic/video",
    "topic/index-base",
    "topic/navtitle",
    "topic/titlealt",
    "topic/longdescref",
  ],
  ...["ut-d/area", "pr-d/syntaxdiagram", "syntaxdiagram-d/syntaxdiagram", "abbrev-d/abbreviated-form"],
  ...["glossentry/glossBody", "reference/prophead", "learningInteractionBase-d/lcInteractionBase"],
  "learningInteractionBase2-d/lcInteractionBase2",
];
const HEADINGS = ["topic/title", "topic/thead", "topic/sthead", "topic/dlhead", "topic/dt", "topic/navtitle"];
const DESCRIPTIONS = ["topic/shortdesc", "topic/abstract", "topic/desc", "topic/fn"];
const ROWS: [token: string, path: string[]][] = [
  ["topic/table", ["topic/tgroup", "topic/tbody", "topic/row"]],
  ["topic/tgroup", ["topic/tbody", "topic/row"]],
  ["topic/simpletable", ["topic/strow"]],
  ["topic/dl", ["topic/dlentry"]],
  ["task/steps", ["task/step"]],
  ["task/steps-unordered", ["task/step"]],
  ["ut-d/imagemap", ["topic/image"]],
];

const kinds = new Map<string, ElementKind>();

export function elementKindOf(classes: string): ElementKind {
  return getOrCreate(kinds, classes, () => {
    const tokens = new Set(tokensOf(classes));
    const isAny = (wanted: string[]): boolean => wanted.some((token) => tokens.has(token));
    return {
      isInline: isAny(INLINE),
      isOptional: isAny(OPTIONAL),
      role: isAny(HEADINGS) ? "heading" : isAny(DESCRIPTIONS) ? "description" : undefined,
      keepsLines: isAny(["topic/pre", "topic/lines"]),
      isLink: isAny(["topic/xref", "topic/link"]) && !tokens.has("pr-d/coderef"),
      isPicture: tokens.has("topic/image"),
      rows: ROWS.find(([token]) => tokens.has(token))?.[1],
    };
  });
}
