import { getOrCreate, innerMap, oncePerKey } from "../../support/collections.js";
import { isStandardAttribute } from "../../xml/grammar/vocabulary.js";
import { childrenOf, type ScannedText, textOf, type XmlElement } from "../../xml/scan.js";
import type { Conditions, Shape } from "../facts.js";
import { cascadeConditions, conditionBasesIn } from "./conditions.js";
import { CONDITIONS, type ElementType, type ElementTypes, valueOf } from "./element-types.js";
import { Labels } from "./labels.js";
import {
  DOWN_MAPS,
  DOWN_RELATED_LINKS,
  IN_CONTENT,
  IN_MAPS,
  IN_RELATED_LINKS,
  type Property,
  RENAMINGS,
} from "./properties.js";

/** An element from which its descendants inherit attributes. */
export interface Ancestor {
  shape: Shape;
  offset: number;
  /** It has a link of its own. A `ditamap` format then describes that link, and is not inherited. */
  hasLinks: boolean;
}

/** What the extractor has found out about an element. */
interface ShapeInputs extends Pick<Shape, "conditions" | "hiddenIn" | "labelPart" | "lacks" | "details"> {
  /** It has an id, a conref or a conaction. */
  reusable: boolean;
  /** The elements that it inherits from, nearest first. */
  above: Ancestor[];
}

const basesIn = oncePerKey((declaration: string) => Object.entries(conditionBasesIn(declaration)));

export function isStructural({ part }: Pick<Shape, "part">): boolean {
  return part !== "content" && part !== "topic" && part !== "link";
}

/** Works out the shapes of one file's elements, with what cascades inside the file. */
export class Shapes {
  readonly conditionBases: Record<string, string[]> = {};
  readonly presumedConditions = new Set<string>();
  private readonly conditionNames = new Set(CONDITIONS);
  private readonly labels: Labels;
  private readonly known = new Map<ElementType, Map<string, Shape>>();

  constructor(
    private readonly source: ScannedText,
    private readonly types: ElementTypes,
    private readonly hasOwnGrammar: boolean,
  ) {
    this.labels = new Labels(source, types);
  }

  /** A topic or map declares which attributes specialize `props`. */
  learnConditions(element: XmlElement, type: ElementType): void {
    const declaration = ["domains", "specializations"]
      .map((name) => valueOf(element, type, name) ?? "")
      .join(" ");
    for (const [name, bases] of basesIn(declaration)) {
      if (CONDITIONS.includes(name)) continue;
      this.conditionNames.add(name);
      this.conditionBases[name] = bases;
    }
  }

  conditionsOf(element: XmlElement, type: ElementType): Conditions | undefined {
    let conditions: Record<string, string> | undefined;
    const { attributes } = element;
    for (let index = 0; index < attributes.length; index += 2) {
      const name = attributes[index] ?? "";
      if (!this.conditionNames.has(name)) {
        if (this.hasOwnGrammar || isStandardAttribute(name) || /:|^xmlns$/.test(name)) continue;
        this.presumedConditions.add(name);
      }
      const value = valueOf(element, type, name);
      if (value) (conditions ??= {})[name] = value;
    }
    const print = isStructural(type) ? valueOf(element, type, "print") : undefined;
    if (print === "no" || print === "printonly") (conditions ??= {}).print = print;
    if (type.inert || !type.defaulted) return conditions;
    for (const name of this.conditionNames) {
      const value = valueOf(element, type, name);
      if (value) (conditions ??= {})[name] = value;
    }
    return conditions;
  }

  of(element: XmlElement, type: ElementType, inputs: ShapeInputs): Shape {
    const { conditions, reusable, hiddenIn, labelPart, lacks, details, above } = inputs;
    const structural = isStructural(type);
    const names: readonly Property[] = structural
      ? IN_MAPS
      : type.inRelatedLinks
        ? IN_RELATED_LINKS
        : IN_CONTENT;
    const hasContent = this.labels.hasContent(element);
    const label =
      reusable || type.needsTarget || type.part !== "content" ? this.labels.of(element, type) : undefined;
    const parentClass = reusable && element.parent ? this.types.of(element.parent).class : undefined;

    // Most elements inherit nothing, and are told apart by this short key alone.
    let key = label ? "=" : "-";
    if (hasContent) key += "+";
    if (labelPart) key += labelPart;
    const { attributes } = element;
    for (let index = 0; index < attributes.length; index += 2) {
      const at = names.indexOf(attributes[index] as Property);
      if (at >= 0) key += `\0${at}=${attributes[index + 1] ?? ""}`;
    }
    if (parentClass !== undefined) key += `\0${parentClass}`;
    const known = this.known.get(type) ?? innerMap(this.known, type);
    const isSimple = !conditions && !hiddenIn && !lacks && !details && above.length === 0 && !structural;
    const simple = isSimple ? known.get(key) : undefined;
    if (simple) return simple;

    const properties: Shape["properties"] = {};
    for (const name of names) {
      const value = valueOf(element, type, name);
      if (value !== undefined) properties[name] = value;
    }
    const shape: Shape = { name: type.name, class: type.class, part: type.part, properties, hasContent };
    Object.assign(shape, { parentClass, conditions, label, hiddenIn, labelPart, lacks, details });

    if (type.part === "ditavalref") this.addRenamings(element, shape);
    else for (const ancestor of above) inherit(shape, ancestor, structural);
    return getOrCreate(known, isSimple ? key : JSON.stringify(shape), () => shape);
  }

  private addRenamings(ditavalref: XmlElement, shape: Shape): void {
    const { elements, text } = this.source;
    for (const child of childrenOf(elements, ditavalref).flatMap((meta) => childrenOf(elements, meta))) {
      const name = RENAMINGS.find((renaming) => this.types.of(child).tokens.has(`ditavalref-d/${renaming}`));
      if (name) shape.properties[name] = textOf(text, child);
    }
  }
}

function inherit(shape: Shape, { shape: from, offset, hasLinks }: Ancestor, inMap: boolean): void {
  const ownRole = shape.properties.role;
  for (const name of inMap ? DOWN_MAPS : DOWN_RELATED_LINKS) {
    const value = from.properties[name];
    if (value === undefined || shape.properties[name] !== undefined) continue;
    // The children of a map reference are not maps, and a link with a role of its own leaves `otherrole` behind.
    if (hasLinks && from.properties.format === "ditamap" && (name === "format" || name === "type")) continue;
    if (name === "otherrole" && ownRole !== undefined && ownRole !== "other") continue;
    shape.properties[name] = value;
    (shape.inheritedFrom ??= {})[name] = from.inheritedFrom?.[name] ?? offset;
  }
  // In maps, conditions cascade across files too, so that is left to the map tree. A column is not in that tree.
  const isColumn = from.class.split(" ").includes("map/relcolspec") && shape.part === "cell";
  if (inMap && !isColumn) return;
  const passed = from.mergedConditions ?? from.conditions;
  const merged = passed && cascadeConditions(passed, shape.conditions, shape.properties.cascade);
  if (merged) shape.mergedConditions = merged;
  if (isColumn && from.properties["processing-role"]) {
    shape.properties["processing-role"] ??= from.properties["processing-role"];
  }
}
