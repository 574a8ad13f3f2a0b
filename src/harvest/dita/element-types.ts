import type { Origin } from "../../config/settings.js";
import { getOrCreate } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import type { AttributeDefaults, Grammar } from "../../xml/grammar/grammar.js";
import { type DitaVersion, standardDefaults } from "../../xml/grammar/vocabulary.js";
import { attributeOf, type XmlElement } from "../../xml/scan.js";
import type { Hiding, LabelPart, LinkOrigin, Part } from "../facts.js";
import { type Role, ROLES } from "./roles.js";

/** What is the same for every element of one name and class under one grammar. */
export interface ElementType {
  name: string;
  class: string;
  tokens: ReadonlySet<string>;
  part: Part;
  defaults: AttributeDefaults;
  /** The defaults other than `class`. Most elements have none. */
  defaulted: ReadonlyMap<string, string> | undefined;
  origins: { rule: Origin; origin: LinkOrigin }[];
  /** Its children may be SVG, MathML or any other vocabulary. */
  holdsForeign: boolean;
  /** It is `related-links`, `linkpool`, `linklist` or `link`. */
  inRelatedLinks: boolean;
  role: Role | undefined;
  /** It holds the coordinates of an image map's area. */
  hasCoordinates: boolean;
  hides: Hiding | undefined;

  labelPart: LabelPart | undefined;
  /** It is a cross-reference, a link or an image, which is useless without a target. */
  needsTarget: boolean;
  /** It needs no fact node unless it has attributes of its own. */
  inert: boolean;
}

const PARTS: [token: string, part: Part][] = [
  ["topic/topic", "topic"],
  ["map/map", "map"],
  ["ditavalref-d/ditavalref", "ditavalref"],
  ["map/topicref", "topicref"],
  ["map/reltable", "reltable"],
  ["map/relheader", "cell"],
  ["map/relcolspec", "cell"],
  ["map/relrow", "cell"],
  ["map/relcell", "cell"],
  ["subjectScheme/attributedef", "cell"],
  ["subjectScheme/elementdef", "cell"],
  ["topic/link", "link"],
];
const HIDINGS: [token: string, hiding: Hiding][] = [
  ["topic/draft-comment", "draft"],
  ["topic/required-cleanup", "draft"],
  ["topic/prolog", "metadata"],
  ["topic/titlealts", "metadata"],
  ["topic/data", "metadata"],
  ["topic/data-about", "metadata"],
  ["topic/indexterm", "index"],
];
const LABEL_PARTS: [token: string, part: LabelPart][] = [
  ["topic/title", "title"],
  ["topic/titlealts", "title"],
  ["topic/dt", "title"],
  ["topic/shortdesc", "description"],
  ["topic/abstract", "description"],
  ["topic/desc", "description"],
];
const NEEDS_TARGET = ["topic/xref", "topic/link", "topic/image"];
/** In a syntax diagram these may have only text. */
const TARGET_OPTIONAL = ["pr-d/fragref", "syntaxdiagram-d/fragref"];
const RELATED_LINKS = ["topic/related-links", "topic/linkpool", "topic/linklist", "topic/link"];
export const CONDITIONS: readonly string[] = [
  "audience",
  "platform",
  "product",
  "otherprops",
  "props",
  "deliveryTarget",
];

/** SVG and HTML have a `class` too, but theirs holds no `module/element` token. */
function ditaClass(element: XmlElement): string | undefined {
  const written = attributeOf(element, "class");
  return written?.includes("/") ? written : undefined;
}

/** Gives elements their class and defaults: from the file, then its grammar, then the built-in vocabulary. */
export class ElementTypes {
  private readonly types = new Map<string, ElementType>();

  constructor(
    private readonly origins: readonly Origin[],
    private readonly grammar: Grammar | undefined,
    private readonly ditaVersion: DitaVersion,
    private readonly inMap: boolean,
  ) {}

  of(element: XmlElement): ElementType {
    const written = ditaClass(element);
    const key = written === undefined ? element.name : `${element.name} ${written}`;
    return this.types.get(key) ?? getOrCreate(this.types, key, () => this.create(element.name, written));
  }

  /** Whether the element has any of these class tokens. */
  isAny(element: XmlElement, wanted: string[]): boolean {
    const { tokens } = this.of(element);
    return wanted.some((token) => tokens.has(token));
  }

  /** An element of another vocabulary has no class, though DITA may have one of the same name. */
  foreign({ name }: XmlElement): ElementType {
    return getOrCreate(this.types, `${name} `, () => this.create(name, ""));
  }

  private defaultsFor(name: string, written: string | undefined): AttributeDefaults {
    const own = this.grammar?.defaultsOf(name);
    if (own?.class) return own;
    // A written class names the element's ancestry, and its nearest standard ancestor supplies its defaults.
    const standard = (element: string): AttributeDefaults | undefined =>
      standardDefaults(element, this.ditaVersion, this.inMap);
    for (const token of tokensOf(written).slice(1).reverse()) {
      const defaults = standard(token.replace(/.*\//, ""));
      if (tokensOf(defaults?.class).includes(token)) return { ...defaults, ...own };
    }
    return { ...(written === undefined && standard(name)), ...own };
  }

  private create(name: string, written: string | undefined): ElementType {
    const defaults = this.defaultsFor(name, written);
    const classTokens = tokensOf(written ?? defaults.class);
    const tokens = new Set(classTokens);
    const firstIn = <T>(table: readonly (readonly [token: string, value: T])[]): T | undefined =>
      table.find(([token]) => tokens.has(token))?.[1];
    const part = firstIn(PARTS) ?? "content";
    const origins = this.origins
      .filter((rule) => [rule.class ?? []].flat().some((token) => token === "*" || tokens.has(token)))
      .map((rule) => {
        const { kind = "link", attribute, keyAttribute, format, scope, ownText, typed } = rule;
        return { rule, origin: { kind, attribute, keyAttribute, format, scope, ownText, typed } };
      });
    const others = Object.entries(defaults).filter(([attribute]) => attribute !== "class");
    const isAny = (wanted: string[]): boolean => wanted.some((token) => tokens.has(token));
    const inRelatedLinks = isAny(RELATED_LINKS);
    const needsTarget = isAny(NEEDS_TARGET) && !isAny(TARGET_OPTIONAL);
    const linkAttributes = origins.flatMap(({ rule }) => [rule.attribute, rule.keyAttribute]);
    const hasRelevantDefault = [...CONDITIONS, "id", "conaction", ...linkAttributes].some(
      (attribute) => attribute && attribute in defaults,
    );
    return {
      name,
      class: classTokens.join(" "),
      tokens,
      part,
      defaults,
      defaulted: others.length > 0 ? new Map(others) : undefined,
      origins,
      holdsForeign: tokens.has("topic/foreign") || tokens.has("topic/unknown"),
      inRelatedLinks,
      role: firstIn(ROLES),
      hasCoordinates: tokens.has("ut-d/coords"),
      hides: firstIn(HIDINGS),

      // DITA 2.0 has a topic's navigation title in its prolog.
      labelPart: this.ditaVersion === "2.0" && tokens.has("topic/prolog") ? "title" : firstIn(LABEL_PARTS),
      needsTarget,
      inert: !needsTarget && part === "content" && !inRelatedLinks && !hasRelevantDefault,
    };
  }
}

/** The part that an element plays in the label of its parent, if a link can lead to that parent. */
export function labelPartOf(
  { parent }: XmlElement,
  type: ElementType,
  types: ElementTypes,
): LabelPart | undefined {
  if (!type.labelPart || !parent) return undefined;
  return types.of(parent).part === "topic" || attributeOf(parent, "id") ? type.labelPart : undefined;
}

/** An attribute as written or defaulted. An empty value, and `-dita-use-conref-target`, count as none. */
export function valueOf(element: XmlElement, type: ElementType, name: string): string | undefined {
  const value = attributeOf(element, name) ?? type.defaulted?.get(name);
  if (value === undefined) return undefined;
  const trimmed = value.trim();
  return trimmed === "" || trimmed === "-dita-use-conref-target" ? undefined : trimmed;
}
