import { append, getOrCreate } from "../../support/collections.js";
import { lazy } from "../../support/lazy.js";
import { localFile } from "../../support/paths.js";
import { attributeEntries, attributeOf, localName, type XmlElement } from "../scan.js";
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
  type AttributeRule,
  choice,
  elementPattern,
  type ElementRule,
  EMPTY,
  exactly,
  interleave,
  type NameClass,
  NEVER,
  oneOrMore,
  optional,
  type Particle,
  type Pattern,
  qualified,
  qualifiedAt,
  type Schema,
  sequence,
  TEXT,
} from "./patterns.js";
import { type ModuleLoader, SchemaPart } from "./schema-file.js";

const DATA = ["data", "value", "list"];

/** What a pattern allows, with its child elements and its attributes kept apart. */
type PatternContent = Omit<ElementRule, "attributes"> & { attributes: [string, AttributeRule][] };

const contentOf = (content: Pattern, isExact = true): PatternContent => ({
  content,
  attributes: [],
  wildcards: [],
  isExact,
});
const hasAttributes = ({ attributes, wildcards }: PatternContent): boolean =>
  attributes.length + wildcards.length > 0;

/** Stands in for a pattern that is missing. It allows anything, and the file then counts as not validated. */
const unknownContent = (): PatternContent => ({ ...contentOf(anything(), false), wildcards: [() => true] });

/** DITA brings in SVG and MathML through `externalRef`. Their grammars are large, and are not read. */
const isForeignGrammar = (part: SchemaPart): boolean =>
  part.kind === "externalRef" && /svg|mathml/i.test(part.get("href") ?? "");

function combined(combine: (patterns: Pattern[]) => Pattern, all: PatternContent[]): PatternContent {
  if (all.length === 1 && all[0]) return all[0];
  const merged: PatternContent = {
    content: combine(all.map(({ content }) => content)),
    attributes: all.flatMap(({ attributes }) => attributes),
    wildcards: all.flatMap(({ wildcards }) => wildcards),
    isExact: all.every(({ isExact }) => isExact),
  };
  // We do not track which attributes belong to which branch of a choice, so the result is not exact.
  return combine === choice && hasAttributes(merged)
    ? { ...withOptionalAttributes(merged), isExact: false }
    : merged;
}

function withOptionalAttributes(merged: PatternContent): PatternContent {
  return {
    ...merged,
    attributes: merged.attributes.map(([name, rule]) => [name, { ...rule, isRequired: false }]),
  };
}

function optionally(inner: PatternContent): PatternContent {
  const required = inner.attributes.filter(([, { isRequired }]) => isRequired).length;
  const isPlain = required === 0 || (inner.attributes.length === 1 && inner.content === EMPTY);
  return {
    ...withOptionalAttributes(inner),
    content: optional(inner.content),
    isExact: inner.isExact && isPlain,
  };
}

function nameClassOf(part: SchemaPart): NameClass {
  if (part.kind === "name") return exactly(qualifiedAt(part.element, part.text(), part.inherited("ns")));
  const inner = part.parts().map(nameClassOf);
  const isInner = (name: string): boolean => inner.some(({ matches }) => matches(name));
  if (part.kind === "anyName") return { matches: (name) => !isInner(name) };
  if (part.kind !== "nsName") return { matches: isInner };
  const namespace = part.inherited("ns");
  return { matches: (name) => name === qualified(namespace, name.replace(/^\{.*\}/, "")) && !isInner(name) };
}

/** The name of an element or attribute pattern, and the patterns inside it. */
function named(part: SchemaPart): [NameClass, SchemaPart[]] {
  const written = part.get("name");
  if (written)
    return [
      exactly(
        qualifiedAt(part.element, written, part.kind === "element" ? part.inherited("ns") : part.get("ns")),
      ),
      part.parts(),
    ];
  const [nameClass, ...inner] = part.parts();
  return [nameClass ? nameClassOf(nameClass) : exactly(""), inner];
}

const flattened = (container: SchemaPart): SchemaPart[] =>
  container.parts().flatMap((part) => (part.kind === "div" ? flattened(part) : part));
const defineNameOf = (part: SchemaPart): string | undefined =>
  part.kind === "start" ? "" : part.kind === "define" ? part.get("name") : undefined;

/** A RELAX NG shell in XML syntax. Rules are worked out on first use, since a set uses few of them. */
export class RelaxNg implements Schema {
  readonly root: Pattern;
  private readonly defines = new Map<string, SchemaPart[]>();
  private readonly contents = new Map<string, PatternContent>();
  private readonly particles = new Map<XmlElement, Particle>();
  private readonly declarations = new Map<string, SchemaPart>();

  /** The grammars that an `externalRef` or an inner `grammar` stands for. */
  private readonly inner = new Map<XmlElement, RelaxNg | undefined>();

  constructor(
    shell: SchemaPart,
    private readonly load: ModuleLoader,
    /** The external grammars by path. They are shared, because `load` gives each file only once. */
    private readonly externals = new Map<string, RelaxNg | undefined>(),
  ) {
    if (shell.kind === "grammar") this.read(shell, new Set());
    else this.defines.set("", [shell]);
    for (const { element, schema } of [...this.defines.values()].flat()) {
      for (const inner of schema.elements.slice(element.index, element.end)) {
        const name = localName(inner) === "element" && attributeOf(inner, "name");
        if (name && !this.declarations.has(name)) this.declarations.set(name, new SchemaPart(inner, schema));
        if (localName(inner) === "externalRef" || localName(inner) === "grammar")
          this.readInner(new SchemaPart(inner, schema));
      }
    }
    this.root = this.defined("").content;
  }

  ruleOf(name: string): ElementRule | undefined {
    const declaration = this.declarations.get(name);
    const rule = declaration
      ? this.particleOf(declaration).rule()
      : [...this.inner.values()].map((each) => each?.ruleOf(name)).find(Boolean);
    return typeof rule === "object" ? rule : undefined;
  }

  private read(container: SchemaPart, overridden: ReadonlySet<string | undefined>): void {
    for (const part of flattened(container)) {
      const name = defineNameOf(part);
      if (name !== undefined && !overridden.has(name)) append(this.defines, name, part);
      if (part.kind !== "include") continue;
      this.read(part, overridden);
      const module = this.load(part.get("href") ?? "", part);
      if (module) this.read(module, new Set([...overridden, ...flattened(part).map(defineNameOf)]));
    }
  }

  /**
   * Reads a nested or external grammar. One that would inherit a namespace is not read, and its content goes
   * unchecked.
   */
  private readInner(part: SchemaPart): void {
    const href = part.get("href") ?? "";
    if (part.kind === "grammar") this.inner.set(part.element, new RelaxNg(part, this.load, this.externals));
    else if (!isForeignGrammar(part) && !part.inherited("ns"))
      this.inner.set(
        part.element,
        getOrCreate(this.externals, localFile(href, part.schema.file) ?? href, () => {
          const pattern = this.load(href, part);
          return pattern && new RelaxNg(pattern, this.load, this.externals);
        }),
      );
  }

  private defined(name: string): PatternContent {
    return getOrCreate(this.contents, name, () => {
      const unknown = unknownContent();
      const parts = this.defines.get(name);
      if (!parts) return unknown;
      // This placeholder ends the recursion if a define refers to itself outside any element.
      this.contents.set(name, unknown);
      const isChoice = parts.some((part) => part.get("combine") === "choice");
      return this.compileAll(isChoice ? choice : interleave, parts);
    });
  }

  private compileAll(combine: typeof choice, parts: SchemaPart[]): PatternContent {
    const contents = parts.map((part) => this.compile(part));
    return combined(combine, contents);
  }

  private compile(part: SchemaPart): PatternContent {
    const all = (combine = sequence): PatternContent => this.compileAll(combine, part.parts());
    const repeated = (inner = all()): PatternContent => ({ ...inner, content: oneOrMore(inner.content) });
    switch (part.kind) {
      case "ref":
        return this.defined(part.get("name") ?? "");
      case "element":
        return contentOf(elementPattern(this.particleOf(part)));
      case "attribute":
        return this.attributeOf(part);
      case "choice":
        return all(choice);
      case "interleave":
        return all(interleave);
      case "mixed":
        return combined(interleave, [all(), contentOf(TEXT)]);
      case "optional":
        return optionally(all());
      case "oneOrMore":
        return repeated();
      case "zeroOrMore":
        return optionally(repeated());
      case "text":
        return contentOf(TEXT);
      case "notAllowed":
        return contentOf(NEVER);
      case "parentRef":
        return unknownContent();
      case "externalRef":
      case "grammar":
        if (!isForeignGrammar(part)) return this.inner.get(part.element)?.defined("") ?? unknownContent();
        return contentOf(
          elementPattern({
            matches: (name) => name.startsWith("{") || !this.declarations.has(name),
            rule: () => "unchecked",
          }),
        );
      default:
        return DATA.includes(part.kind) ? contentOf(TEXT, false) : all();
    }
  }

  private particleOf(part: SchemaPart): Particle {
    return getOrCreate(this.particles, part.element, () => {
      const [nameClass, inner] = named(part);

      const buildRule = (): ElementRule => {
        const merged = this.compileAll(sequence, inner);
        const attributes = new Map<string, AttributeRule>();
        for (const [name, each] of merged.attributes) {
          const first = attributes.get(name);
          attributes.set(name, first ? { ...first, ...unionType([first, each]) } : each);
        }
        return { ...merged, attributes };
      };
      return { ...nameClass, rule: lazy(buildRule) };
    });
  }

  private attributeOf(part: SchemaPart): PatternContent {
    const [{ name, matches }, [value]] = named(part);
    if (name === undefined)
      return { ...contentOf(EMPTY, !value || value.kind === "text"), wildcards: [matches] };
    const defaultValue = attributeEntries(part.element).find(([key]) => key.endsWith(":defaultValue"))?.[1];
    return {
      ...contentOf(EMPTY),
      attributes: [
        [name, { ...this.typeOf(value, 0), isRequired: defaultValue === undefined, defaultValue }],
      ],
    };
  }

  private typeOf(part: SchemaPart | undefined, depth: number): Datatype {
    if (!part || part.kind === "text") return builtInType("string");
    if (part.kind === "empty") return valueType("", false);
    if (part.kind === "value") return valueType(part.text(), part.get("type") === "string");
    if (part.kind === "data")
      return (part.parts().length > 0 ? narrowedType : (type: Datatype): Datatype => type)(
        builtInType(part.get("type") ?? ""),
      );
    const inner = part.kind === "ref" ? this.defines.get(part.get("name") ?? "") : part.parts();
    const isUnion =
      ["ref", "choice"].includes(part.kind) ||
      (["define", "group"].includes(part.kind) && inner?.length === 1);
    return isUnion && inner && depth < 50
      ? unionType(inner.map((each) => this.typeOf(each, depth + 1)))
      : UNCHECKED_TYPE;
  }
}
