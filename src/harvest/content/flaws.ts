import { attributeOf, type ScannedText, textOf, type XmlElement } from "../../xml/scan.js";
import type { ElementType, ElementTypes } from "../dita/element-types.js";
import type { Flaw } from "../facts.js";

const LENGTH = /^(\d*\.?\d*)([a-z%]*)$/i;
const UNITS = ["", "px", "pt", "pc", "in", "cm", "mm", "em", "%"];
/** Elements for which a build looks up words of its own, such as "Note". */
const HAS_GENERATED_TEXT = ["topic/topic", "map/map", "topic/note", "topic/fig"];

/** A length that makes a picture invisible. Every build ignores words such as "auto". */
function isUnusableLength(value: string): boolean {
  const [, number, unit = ""] = LENGTH.exec(value) ?? [];
  return (
    /^-\d/.test(value) || (Boolean(number) && (Number(number) === 0 || !UNITS.includes(unit.toLowerCase())))
  );
}

/** The values of one element that the grammar allows and DITA-OT does not. */
export function flawsOf(
  element: XmlElement,
  type: ElementType,
  { text, elements }: ScannedText,
  types: ElementTypes,
): Flaw[] | undefined {
  let flaws: Flaw[] | undefined;
  const add = (kind: Flaw["kind"], attribute: string, value: string): number =>
    (flaws ??= []).push({ kind, attribute, value });
  const { attributes } = element;
  for (let index = 0; index < attributes.length; index += 2) {
    const [name = "", value = ""] = [attributes[index], attributes[index + 1]];
    if (name === "xml:lang") {
      const needsWords = (): boolean =>
        elements.slice(element.index, element.end).some((each) => types.isAny(each, HAS_GENERATED_TEXT));
      if (value.includes("_")) add("language", name, value);
      else if (value === "" && needsWords()) add("no-language", name, value);
    } else if (name === "keycol") {
      if (!/^\s*(\d+|-dita-use-conref-target)\s*$/.test(value)) add("keycol", name, value);
    } else if ((name === "width" || name === "height") && type.tokens.has("topic/image")) {
      if (isUnusableLength(value.trim())) add("size", name, value);
    } else if (name === "scale" && type.tokens.has("topic/image")) {
      const hasSize = attributeOf(element, "width") || attributeOf(element, "height");
      if (value.trim() !== "" && Number(value) < 1 && !hasSize) add("scale", name, value);
    }
  }
  if (type.hasCoordinates && attributes.length === 0 && textOf(text, element) === "") {
    const shape = elements[element.index - 1];
    if (shape && !["", "default"].includes(textOf(text, shape))) add("coords", "", "");
  }
  return flaws;
}
