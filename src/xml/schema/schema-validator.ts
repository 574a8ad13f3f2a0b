import { listed, quoted, shortened } from "../../support/words.js";
import type { XmlDocument } from "../document.js";
import type { Invalidity } from "../grammar/validate.js";
import { namespaceAt } from "../namespaces.js";
import { attributeOf, childrenOf, type XmlElement } from "../scan.js";
import {
  type ElementRule,
  NEVER,
  type Particle,
  type Pattern,
  qualified,
  type Schema,
  TEXT_NODE,
} from "./patterns.js";

const SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}";
const NO_TEXT =
  /^(?:[ \t\r\n]+(?![ \t\r\n])|<!--[^]*?-->|<\?[^]*?\?>|<!\[CDATA\[\s*\]\]>|&#(?:x20|x9|xA|xD|32|9|10|13);)/i;

function holdsText(markup: string): boolean {
  let rest = markup;
  for (let blank = NO_TEXT.exec(rest); blank; blank = NO_TEXT.exec(rest)) rest = rest.slice(blank[0].length);
  return rest !== "";
}

function nameOf(element: XmlElement, written: string, otherwise: string | undefined): string {
  const colon = written.indexOf(":");
  return qualified(
    colon < 0 ? otherwise : namespaceAt(element, written.slice(0, colon)),
    written.slice(colon + 1),
  );
}

function expectedAt(state: Pattern): string {
  const names = new Set(
    state.particles().flatMap(({ name }) => (name && state.after(name).next !== NEVER ? name : [])),
  );
  return names.size > 0 ? `. Expected ${listed([...names].sort(), 8)}` : "";
}

/** Validates one document against a RELAX NG or XSD shell. */
export class SchemaValidator {
  readonly faults: Invalidity[] = [];
  /** False if any part of the document could not be judged. */
  isWhole = true;
  private readonly ids = new Set<string>();

  constructor(
    private readonly document: XmlDocument,
    private readonly schema: Schema,
  ) {
    const { root } = document;
    const namespace = attributeOf(root, "xmlns");
    const { particles } = schema.root.after(nameOf(root, root.name, namespace));
    if (particles.length === 0)
      this.report(root, `<${root.name}> cannot be the root element${expectedAt(schema.root)}`);
    this.judge(root, particles, namespace);
  }

  private report(element: XmlElement, message: string, attribute?: string): void {
    this.faults.push({ offset: this.document.sourceOffset(element.offset), attribute, message });
  }

  private judge(element: XmlElement, particles: Particle[], namespace: string | undefined): void {
    const rules =
      particles.length > 0
        ? particles.map((particle) => particle.rule())
        : [this.schema.ruleOf(element.name) ?? "any"];
    const [rule] = rules;
    if (rules.includes("any")) return;
    // Where rules compete, the content would have to pick one.
    if (typeof rule !== "object" || rules.some((other) => other !== rule)) {
      this.isWhole = false;
      return;
    }
    this.isWhole &&= rule.isExact;
    this.judgeAttributes(element, rule);
    this.judgeContent(element, rule, namespace);
  }

  private judgeAttributes(element: XmlElement, { attributes: rules, allowsAnyAttribute }: ElementRule): void {
    const { attributes } = element;
    const given: string[] = [];
    for (let index = 0; index < attributes.length; index += 2) {
      const [written = "", value = ""] = [attributes[index], attributes[index + 1]];
      const name = nameOf(element, written, undefined);
      if (written === "xmlns" || written.startsWith("xmlns:")) continue;
      given.push(name);
      const rule = rules.get(name);
      const isAllowed = rule ? rule.allows(value) : allowsAnyAttribute || name.startsWith(SCHEMA_INSTANCE);
      if (isAllowed === undefined) this.isWhole = false;
      else if (!isAllowed)
        this.report(
          element,
          rule
            ? `${quoted(value)} is no value for ${written}. Expected ${shortened(rule.expected, 200)}`
            : `<${element.name}> has no attribute ${written}`,
          written,
        );
      if (!rule?.isId) continue;
      if (this.ids.has(value)) this.report(element, `The ID ${quoted(value)} is used already`, written);
      this.ids.add(value);
    }
    for (const name of requiredBy(rules))
      if (!given.includes(name)) this.report(element, `<${element.name}> lacks the attribute ${name}`);
  }

  private judgeContent(element: XmlElement, { content }: ElementRule, outer: string | undefined): void {
    const { text, elements } = this.document;
    let state = content;
    const faults: [XmlElement, string][] = [];
    const passText = (from: number, to: number): void => {
      const { next } = state.after(TEXT_NODE);
      if (next === state || from >= to || !holdsText(text.slice(from, to))) return;
      if (next === NEVER)
        faults.push([element, `<${element.name}> cannot hold text here${expectedAt(state)}`]);
      else state = next;
    };
    let at = element.contentStart;
    for (const child of childrenOf(elements, element)) {
      passText(at, child.offset);
      const namespace = attributeOf(child, "xmlns") ?? outer;
      const name = nameOf(child, child.name, namespace);
      const { next, particles } = state.after(name);
      if (next !== NEVER) state = next;
      // A child that belongs elsewhere in its parent shows that the parent's order is wrong, or that something is missing.
      else if (content.particles().some(({ matches }) => matches(name)))
        faults.push([
          element,
          `<${element.name}> cannot hold <${child.name}> at that place${expectedAt(state)}`,
        ]);
      else faults.push([child, `<${child.name}> is not allowed in <${element.name}>`]);
      this.judge(child, particles, namespace);
      at =
        text[child.contentStart - 2] === "/" ? child.contentStart : text.indexOf(">", child.contentEnd) + 1;
    }
    passText(at, element.contentEnd);
    if (!state.isComplete && faults.length === 0)
      faults.push([element, `<${element.name}> is incomplete${expectedAt(state)}`]);
    const own = faults.find(([culprit]) => culprit === element);
    const strangers = faults.filter(([culprit]) => culprit !== element);
    for (const [culprit, message] of strangers.length > 0 || !own ? strangers : [own])
      this.report(culprit, message);
  }
}

const required = new WeakMap<ElementRule["attributes"], string[]>();

function requiredBy(rules: ElementRule["attributes"]): string[] {
  const names =
    required.get(rules) ?? [...rules].flatMap(([name, { isRequired }]) => (isRequired ? name : []));
  required.set(rules, names);
  return names;
}
