import { oncePerKey } from "../../support/collections.js";
import { quoted, shortened } from "../../support/words.js";
import type { XmlDocument } from "../document.js";
import type { ValidityError } from "../grammar/grammar.js";
import type { Validity } from "../grammar/validate.js";
import { attributeOf, type XmlElement } from "../scan.js";
import { expectedAt, faultsOfContent } from "./content.js";
import { type ElementRule, type Particle, qualifiedAt, type Schema } from "./patterns.js";

const SCHEMA_INSTANCE = "{http://www.w3.org/2001/XMLSchema-instance}";

/** Validates one document against a RELAX NG or XSD shell. */
export class SchemaValidator implements Validity {
  readonly faults: ValidityError[] = [];
  isComplete = true;
  private readonly ids = new Set<string>();

  constructor(
    private readonly document: XmlDocument,
    private readonly schema: Schema,
  ) {
    const { root } = document;
    const namespace = attributeOf(root, "xmlns");
    const { particles } = schema.root.after(qualifiedAt(root, root.name, namespace));
    if (particles.length === 0)
      this.report(root, `<${root.name}> cannot be the root element${expectedAt(schema.root)}`);
    this.validateElement(root, particles, namespace);
  }

  private report(element: XmlElement, message: string, attribute?: string): void {
    this.faults.push({ offset: this.document.sourceOffset(element.offset), attribute, message });
  }

  private validateElement(element: XmlElement, particles: Particle[], namespace: string | undefined): void {
    const rules =
      particles.length > 0
        ? particles.map((particle) => particle.rule())
        : [this.schema.ruleOf(element.name) ?? "any"];
    const [rule] = rules;
    if (rules.includes("any")) return;
    // If several rules match the element, only its content could decide between them, which we do not attempt.
    if (typeof rule !== "object" || rules.some((other) => other !== rule)) {
      this.isComplete = false;
      return;
    }
    this.isComplete &&= rule.isExact;
    this.validateAttributes(element, rule);
    this.validateContent(element, rule, namespace);
  }

  private validateAttributes(element: XmlElement, { attributes: rules, wildcards }: ElementRule): void {
    const { attributes } = element;
    const given: string[] = [];
    for (let index = 0; index < attributes.length; index += 2) {
      const [written = "", value = ""] = [attributes[index], attributes[index + 1]];
      const name = qualifiedAt(element, written, undefined);
      if (written === "xmlns" || written.startsWith("xmlns:")) continue;
      given.push(name);
      const rule = rules.get(name);
      const isAllowed = rule
        ? rule.allows(value)
        : wildcards.some((matches) => matches(name)) || name.startsWith(SCHEMA_INSTANCE);
      if (isAllowed === undefined) this.isComplete = false;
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

  private validateContent(element: XmlElement, { content }: ElementRule, outer: string | undefined): void {
    const namespaceOf = (child: XmlElement): string | undefined => attributeOf(child, "xmlns") ?? outer;
    const faults = faultsOfContent(
      this.document,
      element,
      content,
      (child) => qualifiedAt(child, child.name, namespaceOf(child)),
      (child, particles) => this.validateElement(child, particles, namespaceOf(child)),
    );
    for (const [culprit, message] of faults) this.report(culprit, message);
  }
}

const requiredBy = oncePerKey(
  (rules: ElementRule["attributes"]) =>
    [...rules].flatMap(([name, { isRequired }]) => (isRequired ? name : [])),
  new WeakMap(),
);
