import { append, getOrCreate } from "../../support/collections.js";
import { lazy } from "../../support/lazy.js";
import { tokensOf } from "../../support/words.js";
import { attributeOf, type XmlElement } from "../scan.js";
import {
  builtInType,
  type Datatype,
  narrowedType,
  UNCHECKED_TYPE,
  unionType,
  valueType,
} from "./datatypes.js";
import {
  anything,
  choice,
  elementPattern,
  type ElementRule,
  EMPTY,
  exactly,
  interleave,
  oneOrMore,
  optional,
  type Particle,
  type Pattern,
  qualifiedAt,
  type Schema,
  sequence,
  TEXT,
} from "./patterns.js";
import type { ModuleLoader, SchemaPart } from "./schema-file.js";

const XSD_TYPE = /^\{http:\/\/www\.w3\.org\/2001\/XMLSchema\}(.*)/;
const MAX_OCCURS = 50;
const MAX_DEPTH = 200;

const openRule = (content: Pattern, isExact: boolean): ElementRule => ({
  content,
  attributes: new Map(),
  wildcards: isExact ? [] : [() => true],
  isExact,
});

/** An XSD shell without a target namespace, as DITA's are. What it imports, such as SVG, is not read. */
export class Xsd implements Schema {
  readonly root: Pattern;
  /** The top-level definitions by kind and name. A redefinition comes before the definition that it replaces. */
  private readonly globals = new Map<string, SchemaPart[]>();
  private readonly particles = new Map<XmlElement, Particle>();
  private readonly groups = new Map<SchemaPart, ElementRule>();
  private depth = 0;

  constructor(
    shell: SchemaPart,
    private readonly load: ModuleLoader,
  ) {
    const redefinitions: SchemaPart[] = [];
    const originals: SchemaPart[] = [];
    this.read(shell, originals, redefinitions);
    for (const part of [...redefinitions, ...originals]) {
      append(this.globals, `${part.kind} ${part.get("name") ?? ""}`, part);
      if (part.get("substitutionGroup"))
        append(this.globals, `substitute ${part.get("substitutionGroup") ?? ""}`, part);
    }
    const roots = originals.filter(({ kind }) => kind === "element");
    this.root = shell.get("targetNamespace")
      ? anything()
      : choice(roots.map((part) => elementPattern(this.particleOf(part))));
  }

  ruleOf(name: string): ElementRule | undefined {
    const declaration = this.globals.get(`element ${name}`)?.[0];
    const rule = declaration && this.particleOf(declaration).rule();
    return typeof rule === "object" ? rule : undefined;
  }

  private read(schema: SchemaPart, originals: SchemaPart[], redefinitions: SchemaPart[]): void {
    for (const part of schema.parts()) {
      if (part.get("name")) originals.push(part);
      if (!["include", "redefine", "override"].includes(part.kind)) continue;
      redefinitions.push(...part.parts());
      const module = this.load(part.get("schemaLocation") ?? "", part);
      if (module) this.read(module, originals, redefinitions);
    }
  }

  /** Looks up a top-level definition. Inside a redefinition, its own name refers to the definition that it replaces. */
  private global(
    kind: string,
    name: string | undefined,
    { element, schema }: SchemaPart,
  ): SchemaPart | undefined {
    const all = this.globals.get(`${kind} ${name ?? ""}`) ?? [];
    const isAround = (part: SchemaPart): boolean =>
      part.schema === schema && part.element.index < element.index && element.index < part.element.end;
    return all[kind === "element" ? 0 : all.findIndex(isAround) + 1];
  }

  private particleOf(declaration: SchemaPart): Particle {
    return getOrCreate(this.particles, declaration.element, () => {
      const name = declaration.get("name") ?? "";

      const buildRule = (): ElementRule | "any" => {
        const type =
          declaration.parts().find(({ kind }) => kind === "complexType") ??
          this.global("complexType", declaration.get("type"), declaration);
        if (!type)
          return declaration.get("type") || declaration.parts().length > 0
            ? openRule(anything(), false)
            : "any";
        const own = this.gather(type);
        return this.isMixed(type) ? { ...own, content: interleave([own.content, TEXT]) } : own;
      };
      return { ...exactly(name), rule: lazy(buildRule) };
    });
  }

  private isMixed(type: SchemaPart, depth = 0): boolean {
    const content = type.parts().find(({ kind }) => kind.endsWith("Content"));
    const [derivation] = content?.parts() ?? [];
    const base =
      derivation?.kind === "extension" && depth < MAX_DEPTH
        ? this.global("complexType", derivation.get("base"), derivation)
        : undefined;
    return (
      content?.kind === "simpleContent" ||
      ["true", "1"].includes(content?.get("mixed") ?? type.get("mixed") ?? "") ||
      (base !== undefined && this.isMixed(base, depth + 1))
    );
  }

  /** The content and attributes of a type or a group. */
  private gather(part: SchemaPart | undefined): ElementRule {
    if (!part || this.depth > MAX_DEPTH) return openRule(anything(), false);
    return getOrCreate(this.groups, part, () => {
      this.groups.set(part, openRule(anything(), false));
      this.depth++;
      const rule = openRule(EMPTY, true);
      rule.content = sequence(part.parts().map((inner) => this.add(inner, rule)));
      this.depth--;
      return rule;
    });
  }

  /** Adds the attributes of `part` to `rule`, and returns its content. */
  private add(part: SchemaPart, rule: ElementRule): Pattern {
    const inner = (): Pattern[] => part.parts().map((each) => this.add(each, rule));
    const taken = (other: ElementRule): Pattern => {
      for (const [name, attribute] of other.attributes) rule.attributes.set(name, attribute);
      rule.wildcards = [...new Set([...rule.wildcards, ...other.wildcards])];
      rule.isExact &&= other.isExact;
      return other.content;
    };
    switch (part.kind) {
      case "attribute":
        this.addAttribute(part, rule);
        return EMPTY;
      case "anyAttribute":
        rule.wildcards.push(namesAllowedBy(part));
        rule.isExact &&= !part.get("namespace");
        return EMPTY;
      case "attributeGroup":
        taken(this.gather(this.global(part.kind, part.get("ref"), part)));
        return EMPTY;
      case "extension":
      case "restriction": {
        const type = this.global("complexType", part.get("base"), part);
        const builtIn = XSD_TYPE.exec(
          qualifiedAt(part.element, part.get("base") ?? "", part.inherited("xmlns")),
        )?.[1];
        const base =
          !type && (builtIn === "string" || (builtIn === "anyType" && part.kind === "restriction"))
            ? EMPTY
            : taken(this.gather(type));
        return sequence([part.kind === "extension" ? base : EMPTY, ...inner()]);
      }
      case "group":
        return occurring(part, taken(this.gather(this.global("group", part.get("ref"), part))), rule);
      case "element":
        return occurring(part, this.elementOf(part), rule);
      case "any":
        return occurring(part, wildcardOf(part), rule);
      case "choice":
        return occurring(part, choice(inner()), rule);
      default:
        return occurring(part, (part.kind === "all" ? interleave : sequence)(inner()), rule);
    }
  }

  private elementOf(part: SchemaPart): Pattern {
    const reference = part.get("ref");
    const declaration = reference ? this.global("element", reference, part) : part;
    if (!declaration) {
      const name = qualifiedAt(part.element, reference ?? "", undefined);
      return elementPattern({ ...exactly(name), rule: () => "unchecked" });
    }
    const members = new Set([declaration]);
    for (const member of reference ? members : [])
      for (const substitute of this.globals.get(`substitute ${member.get("name") ?? ""}`) ?? [])
        members.add(substitute);
    return choice(
      [...members]
        .filter((member) => member.get("abstract") !== "true")
        .map((member) => elementPattern(this.particleOf(member))),
    );
  }

  private addAttribute(use: SchemaPart, { attributes }: ElementRule): void {
    const reference = use.get("ref");
    const name = qualifiedAt(use.element, reference ?? use.get("name") ?? "", undefined);
    if (use.get("use") === "prohibited") {
      attributes.delete(name);
      return;
    }
    const declaration = reference ? this.global("attribute", reference, use) : use;
    const valueOf = (attribute: string): string | undefined =>
      attributeOf(use.element, attribute) ?? (declaration && attributeOf(declaration.element, attribute));
    const fixed = valueOf("fixed");
    // `xml:lang` and DITA's version are imported, and are taken as text.
    const type =
      fixed !== undefined
        ? valueType(fixed, false)
        : declaration
          ? this.typeNamed(declaration.get("type"), declaration)
          : builtInType("string");
    attributes.set(name, {
      ...type,
      isRequired: use.get("use") === "required",
      defaultValue: valueOf("default") ?? fixed,
    });
  }

  /** The named simple type, or else the one written inside `part`. */
  private typeNamed(name: string | undefined, part: SchemaPart, depth = 0): Datatype {
    const builtIn = name && XSD_TYPE.exec(qualifiedAt(part.element, name, part.inherited("xmlns")))?.[1];
    const type = name
      ? this.global("simpleType", name, part)
      : part.parts().find(({ kind }) => kind === "simpleType");
    if (!type) return name && !builtIn ? UNCHECKED_TYPE : builtInType(builtIn ?? "string");
    return depth < MAX_DEPTH ? this.simpleType(type, depth + 1) : UNCHECKED_TYPE;
  }

  private simpleType(type: SchemaPart, depth: number): Datatype {
    const [form] = type.parts();
    if (form?.kind === "union")
      return unionType([
        ...tokensOf(form.get("memberTypes")).map((name) => this.typeNamed(name, form, depth)),
        ...form.parts().map((each) => this.simpleType(each, depth)),
      ]);
    if (form?.kind !== "restriction") return UNCHECKED_TYPE;
    const base = this.typeNamed(form.get("base"), form, depth);
    const facets = form.parts().filter(({ kind }) => kind !== "simpleType");
    if (facets.length === 0) return base;
    if (facets.some(({ kind }) => kind !== "enumeration")) return narrowedType(base);
    return unionType(
      facets.map(({ element }) =>
        valueType(attributeOf(element, "value") ?? "", base === builtInType("string")),
      ),
    );
  }
}

function namesAllowedBy(wildcard: SchemaPart): (name: string) => boolean {
  const allowed = tokensOf(wildcard.get("namespace") ?? "##any");
  return (name) => {
    const namespace = /^\{(.*)\}/.exec(name)?.[1];
    return ["##any", ...(namespace ? ["##other", namespace] : ["##local", "##targetNamespace"])].some(
      (each) => allowed.includes(each),
    );
  };
}

function wildcardOf(any: SchemaPart): Pattern {
  const rule = any.get("processContents") === "skip" ? "any" : "unchecked";
  return elementPattern({ matches: namesAllowedBy(any), rule: () => rule });
}

/** Applies `minOccurs` and `maxOccurs`. */
function occurring(part: SchemaPart, pattern: Pattern, rule: ElementRule): Pattern {
  const least = Number(part.get("minOccurs") ?? 1);
  const most = part.get("maxOccurs") === "unbounded" ? Infinity : Number(part.get("maxOccurs") ?? 1);
  rule.isExact &&= least <= MAX_OCCURS && (most === Infinity || most <= MAX_OCCURS);
  const times = (count: number, each: Pattern): Pattern[] =>
    Array.from({ length: Math.min(count, MAX_OCCURS) }, () => each);
  return sequence([
    ...times(least, pattern),
    ...(most > MAX_OCCURS ? [optional(oneOrMore(pattern))] : times(most - least, optional(pattern))),
  ]);
}
