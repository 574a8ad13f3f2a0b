// Content models of RELAX NG and XSD. Matching takes the pattern's derivative for each child, which works for
// ambiguous models too.
import { getOrCreate, oncePerKey } from "../../support/collections.js";
import { namespaceAt } from "../namespaces.js";
import type { XmlElement } from "../scan.js";

export interface AttributeRule {
  isRequired: boolean;
  isId: boolean;
  /** Gives undefined if the datatype is one that we cannot check. */
  allows: (value: string) => boolean | undefined;
  /** Describes the allowed values, for a message. */
  expected: string;
  defaultValue: string | undefined;
}

export interface ElementRule {
  content: Pattern;
  /** The keys are `{namespace}name`, or the plain name for an attribute in no namespace. */
  attributes: Map<string, AttributeRule>;
  /** Each of these tests allows further attributes by name. */
  wildcards: ((name: string) => boolean)[];
  /** False if the grammar has constraints on the element that this rule does not capture. */
  isExact: boolean;
}

export interface NameClass {
  /** Undefined for a wildcard. */
  name?: string | undefined;
  matches: (name: string) => boolean;
}

/** An element in a content model. */
export interface Particle extends NameClass {
  /**
   * `any` means that all content is allowed. `unchecked` means that the element belongs to a grammar that is not
   * read.
   */
  rule: () => ElementRule | "any" | "unchecked";
}

export interface Derivative {
  next: Pattern;
  particles: Particle[];
}

type Operator = "empty" | "never" | "text" | "element" | "choice" | "sequence" | "interleave" | "oneOrMore";

export const TEXT_NODE = "#text";
let patternCount = 0;

export class Pattern {
  readonly id = patternCount++;
  /** Whether the content may end here. */
  readonly isComplete: boolean;
  /** What is left to match after a child of that name, and the particles that the child may be. */
  readonly after = oncePerKey((name: string): Derivative => {
    const particles = new Set<Particle>();
    const next = this.derive((part) => {
      const step = part.after(name);
      for (const particle of step.particles) particles.add(particle);
      return step.next;
    }, name);
    return { next, particles: this.particle && next !== NEVER ? [this.particle] : [...particles] };
  });

  constructor(
    readonly operator: Operator,
    readonly parts: Pattern[] = [],
    readonly particle?: Particle,
  ) {
    this.isComplete =
      operator === "choice"
        ? parts.some((part) => part.isComplete)
        : operator !== "never" && operator !== "element" && parts.every((part) => part.isComplete);
  }

  particles(): Particle[] {
    const all = new Set<Pattern>([this]);
    for (const pattern of all) for (const part of pattern.parts) all.add(part);
    return [...all].flatMap(({ particle }) => particle ?? []);
  }

  private derive(after: (part: Pattern) => Pattern, name: string): Pattern {
    const [first = NEVER, second = NEVER] = this.parts;
    switch (this.operator) {
      case "text":
        return name === TEXT_NODE ? this : NEVER;
      case "element":
        return name !== TEXT_NODE && this.particle?.matches(name) ? EMPTY : NEVER;
      case "sequence":
        return choice([sequence([after(first), second]), first.isComplete ? after(second) : NEVER]);
      case "interleave":
        return choice([interleave([after(first), second]), interleave([first, after(second)])]);
      case "oneOrMore":
        return sequence([after(first), optional(this)]);
      case "choice":
      case "empty":
      case "never":
        return choice(this.parts.map(after));
    }
  }
}

export const EMPTY = new Pattern("empty");
export const NEVER = new Pattern("never");
export const TEXT = new Pattern("text");

// Equal patterns are one object, which keeps derivatives finite and lets them be remembered.
const interned = new Map<string, Pattern>();

function compound(operator: Operator, parts: Pattern[]): Pattern {
  const key = `${operator} ${parts.map(({ id }) => id).join()}`;
  return getOrCreate(interned, key, () => new Pattern(operator, parts));
}

export function choice(patterns: Pattern[]): Pattern {
  const branches = patterns.flatMap((each) => (each.operator === "choice" ? each.parts : each));
  const parts = [...new Set(branches)].filter((each) => each !== NEVER).sort((a, b) => a.id - b.id);
  return parts.length > 1 ? compound("choice", parts) : (parts[0] ?? NEVER);
}

function chain(operator: Operator, patterns: Pattern[]): Pattern {
  if (patterns.includes(NEVER)) return NEVER;
  return patterns.reduceRight(
    (rest, each) => (rest === EMPTY ? each : each === EMPTY ? rest : compound(operator, [each, rest])),
    EMPTY,
  );
}

export const sequence = (patterns: Pattern[]): Pattern => chain("sequence", patterns);
export const interleave = (patterns: Pattern[]): Pattern => chain("interleave", patterns);
export const optional = (pattern: Pattern): Pattern => choice([pattern, EMPTY]);
export const oneOrMore = (pattern: Pattern): Pattern =>
  pattern === NEVER || pattern === EMPTY ? pattern : compound("oneOrMore", [pattern]);
export const elementPattern = (particle: Particle): Pattern => new Pattern("element", [], particle);

export const exactly = (name: string): NameClass => ({ name, matches: (other) => other === name });
/** Any text and any elements, none of which are validated. */
export const anything = (): Pattern =>
  optional(oneOrMore(choice([TEXT, elementPattern({ matches: () => true, rule: () => "unchecked" })])));

/** Resolves the prefix of a name that is written on `element`. A name without one gets the namespace `otherwise`. */
export function qualifiedAt(element: XmlElement, written: string, otherwise: string | undefined): string {
  const colon = written.indexOf(":");
  const namespace = colon < 0 ? otherwise : namespaceAt(element, written.slice(0, colon));
  return qualified(namespace, written.slice(colon + 1));
}

export function qualified(namespace: string | undefined, name: string): string {
  return namespace ? `{${namespace}}${name}` : name;
}

/** A RELAX NG or XSD grammar, in the form that the validator uses. */
export interface Schema {
  root: Pattern;
  /**
   * The rule for an element regardless of its context. It supplies defaults, and lets validation go on inside a
   * misplaced element.
   */
  ruleOf: (name: string) => ElementRule | undefined;
}
