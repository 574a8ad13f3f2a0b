import type { Origin } from "../../config/settings.js";
import { tokensOf } from "../../support/words.js";
import { attributeEntries, attributeOf, localName, type XmlElement } from "../../xml/scan.js";
import type { XPathMatch } from "../../xml/xpath.js";
import type { Link, LinkOrigin, Shape } from "../facts.js";
import { type ElementType, valueOf } from "./element-types.js";

export type NewLink = Omit<Link, "index">;

const NONE: NewLink[] = [];

function applies({ when }: Origin, element: XmlElement, type: ElementType): boolean {
  return !when || Object.entries(when).every(([name, value]) => valueOf(element, type, name) === value);
}

function isTaken(links: NewLink[], attribute: string): boolean {
  return links.some(({ origin }) => origin.attribute === attribute || origin.keyAttribute === attribute);
}

/** The links that start at an element. Each attribute belongs to the first origin that matches it. */
export function linksOf(element: XmlElement, type: ElementType): NewLink[] {
  let links = NONE;
  for (const { rule, origin } of type.origins) {
    const { attribute, keyAttribute } = origin;
    let href = attribute === undefined ? undefined : valueOf(element, type, attribute);
    let key = keyAttribute === undefined ? undefined : valueOf(element, type, keyAttribute);
    if (href === undefined && key === undefined) continue;
    // Space around an href is a fault of its own, so it is kept.
    if (attribute && href) href = attributeOf(element, attribute) ?? href;
    if (links !== NONE) {
      if (attribute && isTaken(links, attribute)) href = undefined;
      if (keyAttribute && isTaken(links, keyAttribute)) key = undefined;
    }
    if ((href === undefined && key === undefined) || !applies(rule, element, type)) continue;

    const base = rule.base && valueOf(element, type, rule.base);
    // A base that comes through a key is nearly always a URL, and cannot be known from this file.
    const keyedBase = rule.base && valueOf(element, type, `${rule.base}keyref`);
    const own = keyedBase ? { ...origin, scope: "external" } : base ? { ...origin, base } : origin;
    const found: NewLink[] = !rule.list
      ? [{ origin: own, href, key }]
      : key === undefined
        ? tokensOf(href?.replaceAll(",", " ")).map((item) => ({ origin: own, href: item, key: undefined }))
        : tokensOf(key).map((item) => ({ origin: own, href: undefined, key: item }));
    links = links === NONE ? found : [...links, ...found];
  }
  return links;
}

/** Adds what XPath origins found. Where a class origin has the same link already, that link is kept, since it has more details. */
export function withXPathMatches(links: NewLink[], matches: XPathMatch[], element: XmlElement): NewLink[] {
  const all = [...links];
  for (const { origin: rule, value } of matches) {
    const href = value.trim();
    if (href === "" || href === "-dita-use-conref-target") continue;
    const { kind, format, scope, fromCsv } = rule;
    const index = all.findIndex((link) => link.href?.trim() === href);
    const same = all[index];
    if (same) {
      const stated = { ...(kind && { kind }), ...(format && { format }), ...(scope && { scope }) };
      all[index] = {
        ...same,
        origin: { ...same.origin, fromCsv: same.origin.fromCsv ?? fromCsv, ...stated },
      };
      continue;
    }
    const attribute = attributeEntries(element).find(([, written]) => written.trim() === href)?.[0];
    all.push({ origin: { kind: kind ?? "link", attribute, format, scope, fromCsv }, href, key: undefined });
  }
  return all;
}

const isBlank = (element: XmlElement, name: string): boolean => attributeOf(element, name)?.trim() === "";

/** What is empty or absent in a link. An element that reuses another gets its target from there. */
export function lackOf(element: XmlElement, type: ElementType, links: NewLink[]): Shape["lacks"] {
  if (isBlank(element, "keyref")) return "keyref";
  if (!type.needsTarget && type.part !== "topicref") return undefined;
  if (links.some(({ origin }) => origin.kind === "reuse")) return undefined;
  if (isBlank(element, "href")) return "href";
  return type.needsTarget && links.length === 0 ? "address" : undefined;
}

const BITMAP_ORIGINS = ["xlink:href", "href"].map((attribute): LinkOrigin => ({
  kind: "resource",
  attribute,
}));

/** The file that an SVG `image` element draws. */
export function bitmapLinksOf(element: XmlElement): NewLink[] {
  if (localName(element) !== "image") return NONE;
  return BITMAP_ORIGINS.flatMap((origin) => {
    const href = attributeOf(element, origin.attribute ?? "")?.trim();
    return href && !/^(data:|#)/i.test(href) ? [{ origin, href, key: undefined }] : [];
  }).slice(0, 1);
}
