// Turns the files of a schema into the patterns of one phase, with inclusions resolved and abstract parts
// instantiated.
import { ContentError } from "../../../support/errors.js";
import { listed, quoted } from "../../../support/words.js";
import type { TreeNode } from "../xpath/tree.js";
import { ofKind, SchemaElement } from "./schema-element.js";
import { checkAttributes, checkSyntax } from "./syntax.js";

export interface AssembledRule {
  element: SchemaElement;
  /** The rule's variables and assertions, with those of the rules that it extends. */
  parts: SchemaElement[];
}

export interface AssembledPattern {
  element: SchemaElement;
  isGroup: boolean;
  documents: SchemaElement | undefined;
  lets: SchemaElement[];
  rules: AssembledRule[];
}

export interface AssembledSchema {
  root: SchemaElement;
  /** The children of the schema, and the declarations of the stylesheets that it includes. */
  top: SchemaElement[];
  phaseLets: SchemaElement[];
  patterns: AssembledPattern[];
  diagnostics: SchemaElement[];
}

/** Loads the file at an address. Throws a `ContentError` if it is missing or cannot be read. */
export type TreeLoader = (address: string, from: string) => TreeNode;

const MAX_ELEMENTS = 200_000;

class SchemaAssembler {
  private parts = 0;

  constructor(private readonly load: TreeLoader) {}

  /**
   * The children with inclusions resolved: `include` is replaced by the element that it names, `extends` by that
   * element's children.
   */
  childrenOf(parent: SchemaElement, chain: TreeNode[] = [parent.node]): SchemaElement[] {
    return parent.children().flatMap((child) => {
      if (++this.parts > MAX_ELEMENTS) child.fail(`The schema expands to more than ${MAX_ELEMENTS} elements`);
      return this.resolved(child, chain);
    });
  }

  private resolved(element: SchemaElement, chain: TreeNode[]): SchemaElement[] {
    const address = includedAddressOf(element);
    if (address === undefined) return [element];
    const target = this.targetOf(element, address);
    if (chain.includes(target.node)) element.fail(`${quoted(address)} includes itself`);
    // Editors let an include name a whole schema, where the standard asks for one of its parts.
    const isSchema = ["schema", "library"].includes(target.kind);
    return ["include", "xi:include"].includes(element.kind) && !isSchema
      ? this.resolved(target, [...chain, target.node])
      : this.childrenOf(target, [...chain, target.node]);
  }

  patternOf(element: SchemaElement, top: SchemaElement[]): AssembledPattern {
    const body = this.bodyOf(element, top);
    const children = this.childrenOf(body);
    const shared = ofKind(top, "rules").flatMap((rules) => this.childrenOf(rules));
    const others = patternsIn(top).filter(({ node }) => node !== body.node);
    const abstractRule = (id: string): SchemaElement | undefined => {
      const among = (rules: SchemaElement[]): SchemaElement | undefined =>
        ofKind(rules, "rule").find((rule) => rule.isAbstract() && rule.get("id") === id);
      // Real schemas keep their abstract rules in a pattern of their own, which editors allow.
      return among([...children, ...shared]) ?? among(others.flatMap((other) => this.childrenOf(other)));
    };
    const partsOf = (rule: SchemaElement, chain: TreeNode[]): SchemaElement[] =>
      this.childrenOf(rule).flatMap((part) => {
        if (part.kind !== "extends") return part;
        const base =
          abstractRule(part.required("rule")) ??
          part.fail(`There is no abstract rule ${quoted(part.required("rule"))}`);
        if (chain.includes(base.node)) part.fail("This rule extends itself");
        return partsOf(base, [...chain, base.node]);
      });
    return {
      element,
      isGroup: body.kind === "group",
      documents: [element, body].find((each) => each.get("documents") !== undefined),
      lets: ofKind(children, "let", "xsl:variable"),
      rules: ofKind(children, "rule").flatMap((rule) =>
        rule.isAbstract() ? [] : { element: rule, parts: partsOf(rule, []) },
      ),
    };
  }

  private bodyOf(pattern: SchemaElement, top: SchemaElement[]): SchemaElement {
    const id = pattern.get("is-a");
    if (id === undefined) return pattern;
    const body =
      patternsIn(top).find((each) => each.isAbstract() && each.get("id") === id) ??
      pattern.fail(`There is no abstract pattern ${quoted(id)}`);
    const given = [
      ...ofKind(body.children(), "param").filter((each) => each.get("value") !== undefined),
      ...ofKind(this.childrenOf(pattern), "param"),
    ];
    return new SchemaElement(
      body.node,
      new Map(given.map((each) => [each.required("name").trim(), each.required("value")])),
    );
  }

  private targetOf(reference: SchemaElement, href: string): SchemaElement {
    const [address = "", id] = href.split("#");
    let tree: TreeNode;
    try {
      tree = this.load(address, address === "" ? reference.node.root().file : reference.baseFile());
    } catch (error) {
      if (!(error instanceof ContentError)) throw error;
      reference.fail(error.message);
    }
    const node = id
      ? tree.descendants().find((each) => (each.get("id") ?? each.get("xml:id")) === id)
      : tree.elements()[0];
    return reference.wrap(
      node ?? reference.fail(`${quoted(address)} has no element with the id ${quoted(id ?? "")}`),
    );
  }
}

/** A group is a pattern in which every rule sees every node that it matches. */
const patternsIn = (elements: SchemaElement[]): SchemaElement[] => ofKind(elements, "pattern", "group");

/** The address, perhaps with an id after a "#", of what an element includes. Undefined for other elements. */
function includedAddressOf(element: SchemaElement): string | undefined {
  const { kind } = element;
  const isInclusion =
    kind === "extends"
      ? element.get("href") !== undefined
      : ["include", "xi:include", "xsl:include", "xsl:import"].includes(kind);
  if (!isInclusion) return undefined;
  checkAttributes(element);
  if (element.get("rule") !== undefined) element.fail('It takes either "rule" or "href", and has both');
  if (kind !== "xi:include") return element.required("href");
  if ((element.get("parse") ?? "xml") !== "xml") element.fail("Only XML can be included here");
  const pointer = element.get("xpointer");
  if (pointer === undefined) return element.required("href");
  const [, id] = /^\s*(?:element\()?([^\s()/]+)\)?\s*$/.exec(pointer) ?? [];
  if (id === undefined) element.fail(`The xpointer ${quoted(pointer)} is not supported. Name an id instead`);
  return `${element.get("href") ?? ""}#${id}`;
}

export function assemble(tree: TreeNode, wanted: string | undefined, load: TreeLoader): AssembledSchema {
  const root = new SchemaElement(tree.elements()[0] ?? tree);
  if (root.kind !== "schema") root.fail("It is no Schematron schema");
  const assembler = new SchemaAssembler(load);
  checkSyntax(root, (element) => assembler.childrenOf(element));
  const top = assembler.childrenOf(root);
  const all = patternsIn(top);
  const given = wanted?.replace(/^#?(ALL|DEFAULT)$/, "#$1") ?? "#DEFAULT";
  const name = given === "#DEFAULT" ? (root.get("defaultPhase") ?? "#ALL") : given;
  const phases = ofKind(top, "phase");
  const phase = phases.find((each) => each.get("id") === name);
  if (!phase && name !== "#ALL")
    root.fail(
      `It has no phase ${quoted(name)}, but ${listed(phases.map((each) => quoted(each.required("id")))) || "none"}`,
    );
  if (phase?.get("from") !== undefined) phase.fail('The attribute "from" is not supported');
  const inPhase = phase ? assembler.childrenOf(phase) : [];
  const active = ofKind(inPhase, "active").map((each) => {
    const id = each.required("pattern");
    const named = all.filter((pattern) => pattern.get("id") === id);
    if (named.length === 0) each.fail(`There is no pattern ${quoted(id)}`);
    if (named.every((pattern) => pattern.isAbstract()))
      each.fail(`The pattern ${quoted(id)} is abstract and never runs. Name a pattern that has it as "is-a"`);
    return id;
  });
  return {
    root,
    top,
    phaseLets: ofKind(inPhase, "let"),
    patterns: all
      .filter((pattern) => !pattern.isAbstract() && (!phase || active.includes(pattern.get("id") ?? "")))
      .map((pattern) => assembler.patternOf(pattern, top)),
    diagnostics: ofKind(top, "diagnostics").flatMap((each) => assembler.childrenOf(each)),
  };
}
