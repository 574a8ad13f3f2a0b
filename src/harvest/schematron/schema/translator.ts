import { pathToFileURL } from "node:url";
import { getOrCreate, oncePerKey } from "../../../support/collections.js";
import { ContentError } from "../../../support/errors.js";
import { quoted, shortened, singleSpaced } from "../../../support/words.js";
import {
  CLOCK_FUNCTIONS,
  CURRENT,
  evaluate,
  IMPORTS,
  reasonOf,
  registerModule,
  REWRITERS,
} from "../xpath/functions.js";
import {
  argumentsOf,
  flattened,
  isGroup,
  isSymbol,
  printOne,
  type Token,
  tokenize,
} from "../xpath/tokens.js";
import { DOCUMENT, TEXT, TreeNode } from "../xpath/tree.js";
import { inVersion1 } from "../xpath/version-1.js";
import type { AssembledSchema } from "./assemble.js";
import { ofKind, type SchemaElement } from "./schema-element.js";
import { checkXslt } from "./syntax.js";
import { stringOf, type Translate, valueOfFunction, valueOfVariable, variableName } from "./xslt.js";

type Variables = ReadonlyMap<string, SchemaElement>;

/**
 * The variables that an expression may use, by name. Global ones are evaluated at the root, and local ones at the
 * rule's node.
 */
export interface VariableScope {
  global: Variables;
  local: Variables;
}

const BINDINGS = /^(xslt[123]?|exslt|xpath(1|2|3|31)?)$/;
const RESERVED = ["", "xml", "xmlns", "dg", "dg-lib", "dg-own"];
let modules = 0;

/** Turns the expressions of one schema into queries that fontoxpath can run. */
export class Translator {
  readonly isVersion1: boolean;
  /** The literal XML that variables hold as their content. */
  readonly constants: TreeNode[] = [];
  usesClock = false;
  private readonly namespaces = new Map<string, string>();
  private readonly functions = new Map<string, SchemaElement>();
  /**
   * The functions that are called, with the XQuery name of each. Only these must compile, since Quick Fixes call Java
   * from others.
   */
  private readonly called = new Map<SchemaElement, string>();
  private readonly codeOf = oncePerKey((variable: SchemaElement) => this.translateVariable(variable));
  private readonly module = `urn:ditagate:schema:${modules++}`;
  private readonly pending: [at: SchemaElement, expression: string, query: string][] = [];

  constructor(
    { root, top }: AssembledSchema,
    private readonly globals: Variables,
  ) {
    const binding = (root.get("queryBinding") ?? "xslt").toLowerCase();
    if (!BINDINGS.test(binding)) root.fail(`The query binding ${quoted(binding)} cannot be run`);
    this.isVersion1 = !/[23]/.test(binding);
    const declarations = ofKind(top, "xsl:function", "xsl:key", "xsl:variable", "xsl:param");
    for (const { node } of [root, ...declarations])
      for (const [prefix, uri] of node.namespaces ?? []) this.namespaces.set(prefix, uri);
    for (const each of ofKind(top, "ns")) this.namespaces.set(each.required("prefix"), each.required("uri"));
    for (const each of ofKind(top, "xsl:function"))
      this.functions.set(
        this.keyOf(each.required("name"), ofKind(each.children(), "xsl:param").length, each),
        each,
      );
  }

  readonly translate: Translate = (expression, at) => {
    try {
      const tokens = tokenize(expression);
      if (tokens.length === 0) throw new ContentError("It is empty");
      return this.rewritten(this.isVersion1 ? tokenize(inVersion1(tokens)) : tokens, at);
    } catch (error) {
      if (!(error instanceof ContentError)) throw error;
      return at.fail(`${quoted(shortened(expression, 80))} cannot be compiled. ${error.message}`);
    }
  };

  /** The scope inside a pattern that declares these variables. */
  scopeOf(own: Variables): VariableScope {
    return { global: new Map([...this.globals, ...own]), local: new Map() };
  }

  /** Translates an expression, and notes it so that `finish` checks that it compiles in this scope. */
  checked(expression: string, at: SchemaElement, scope: VariableScope): string {
    const code = this.translate(expression, at);
    this.checkLater(code, expression, at, scope);
    return code;
  }

  /** Notes code that `finish` must compile. `written` is what an error message quotes. */
  checkLater(code: string, written: string, at: SchemaElement, scope: VariableScope): void {
    this.pending.push([at, written, this.atEachNode(code, scope)]);
  }

  checkVariable(variable: SchemaElement, { global, local }: VariableScope): void {
    const written = variable.get("value") ?? variable.get("select") ?? "";
    this.checkLater(this.codeOf(variable), written, variable, { global, local: before(variable, local) });
  }

  /** Binds the variables that the code needs, and no others, since fontoxpath evaluates even those that go unused. */
  withVariables(code: string, { global, local }: VariableScope, bound: string[] = []): string {
    const lets = new Map<SchemaElement, string>();
    const bind = (user: string, visible: Variables, chain: SchemaElement[]): void => {
      for (const name of variablesIn(user).filter((each) => !bound.includes(each))) {
        const variable = visible.get(name) ?? global.get(name);
        if (!variable || lets.has(variable) || variable === chain.at(-1)) continue;
        if (chain.includes(variable)) variable.fail(`The variable ${name} is defined by itself`);
        const isGlobal = !visible.has(name);
        const value = this.codeOf(variable);
        bind(value, isGlobal ? new Map() : before(variable, visible), [...chain, variable]);
        lets.set(
          variable,
          `let $${name} := ${isGlobal ? `dg:root() ! (let ${CURRENT} := . return (${value}))` : `(${value})`} return `,
        );
      }
    };
    bind(code, local, []);
    return `${[...lets.values()].join("")}(${code})`;
  }

  /** A query that evaluates the code at each of `$dg-nodes`, whose number is `$dg-at`. */
  atEachNode(code: string, scope: VariableScope): string {
    const body = `for ${CURRENT} at $dg-at in $dg-nodes?* return ${CURRENT} ! (${this.withVariables(code, scope)})`;
    return `import module namespace dg-own = "${this.module}"; ${this.prolog()} ${body}`;
  }

  /**
   * Compiles the called functions and then every expression, so that a static error is found even in a rule that
   * matches nothing.
   */
  finish(): void {
    const declared: [SchemaElement, string][] = [];
    // Translating a body may add further functions to `called`, which this loop then visits too.
    for (const [element, name] of this.called) declared.push([element, this.declarationOf(element, name)]);

    // Each function is first compiled with stubs for the others, so that an error can be traced to its element.
    for (const [element, text] of declared) {
      const stubs = declared.map(([other, each]) =>
        other === element ? text : each.replace(/\{[^]*/, "{ error() };"),
      );
      const query = `${this.prolog()} declare namespace dg-own = "http://www.w3.org/2005/xquery-local-functions"; ${stubs.join("\n")} ()`;
      this.compile(query, element, `The function ${element.required("name")}`);
    }
    const texts = ["declare function dg-own:none() { () };", ...declared.map(([, text]) => text)];
    registerModule(`module namespace dg-own = "${this.module}"; ${this.prolog()} ${texts.join("\n")}`);
    for (const [at, expression, query] of this.pending)
      this.compile(query, at, quoted(shortened(singleSpaced(expression), 80)));
  }

  private compile(query: string, at: SchemaElement, what: string): void {
    try {
      evaluate(query, undefined, []);
    } catch (error) {
      at.fail(`${what} cannot be compiled. ${reasonOf(error)}`);
    }
  }

  private prolog(): string {
    const namespaces = [...this.namespaces].filter(([prefix, uri]) => uri && !RESERVED.includes(prefix));
    return `${IMPORTS} ${namespaces.map(([prefix, uri]) => `declare namespace ${prefix} = ${stringOf(uri)};`).join(" ")}`;
  }

  private declarationOf(element: SchemaElement, name: string): string {
    const typed = (at: SchemaElement): string => (at.get("as") ? ` as ${at.required("as")}` : "");
    const parameters = ofKind(element.children(), "xsl:param");
    const names = parameters.map((each) => variableName(each.required("name")));
    const body = this.withVariables(valueOfFunction(element, this.translate), this.scopeOf(new Map()), names);
    return `declare function ${name}(${parameters.map((each, index) => `$${names[index] ?? ""}${typed(each)}`).join()}) { ${body} };`;
  }

  private translateVariable(variable: SchemaElement): string {
    const inside = variable.node.descendants().slice(1);
    const isTree = variable.children().length > 0 && inside.every((node) => !variable.wrap(node).kind);
    if (variable.kind.startsWith("xsl:")) checkXslt(variable);
    if (!isTree) return valueOfVariable(variable, this.translate);
    const tree = new TreeNode(DOCUMENT, "", 0, null);
    const copy = (node: TreeNode, parent: TreeNode): TreeNode => {
      const { nodeType, nodeName, namespaceURI, data } = node;
      const clone = Object.assign(new TreeNode(nodeType, nodeName, 0, parent), { namespaceURI, data });
      clone.attributes = node.attributes.map((each) => copy(each, clone));
      copyChildren(node, clone);
      return clone;
    };
    const copyChildren = ({ children }: TreeNode, parent: TreeNode): void => {
      for (const child of children)
        if (child.nodeType !== TEXT || child.data.trim() !== "") copy(child, parent);
    };
    copyChildren(variable.node, tree);
    return `dg:constant(${this.constants.push(tree) - 1})${variable.get("as") ? "/node()" : ""}`;
  }

  private keyOf(name: string, arity: number, at: SchemaElement): string {
    const [local = "", prefix] = name.trim().split(":").reverse();
    const uri = at.kind.startsWith("xsl:") ? at.node.namespaces?.get(prefix ?? "") : undefined;
    return `${prefix === undefined ? "" : (uri ?? this.namespaces.get(prefix) ?? prefix)} ${local} ${arity}`;
  }

  private rewritten(tokens: Token[], at: SchemaElement): string {
    let code = "";
    for (let index = 0; index < tokens.length; index++) {
      const [token, next] = [tokens[index] as Token, tokens[index + 1]];
      const isArrow = isSymbol(tokens[index - 1], "=>");
      const call =
        token.kind === "name" && isGroup(next, "(") ? this.call(token.text, next, isArrow, at) : undefined;
      if (call) index++;
      let { text } = token;
      if (token.kind === "string") text = text.replaceAll("&", "&amp;");
      if (token.kind === "variable") text = variableName(text);
      code += token.space + (call ?? printOne({ ...token, text }, (inside) => this.rewritten(inside, at)));
    }
    return code;
  }

  /**
   * Rewrites a function call, or gives undefined if it can stay. After the operator `=>`, its first argument is not
   * in `group`.
   */
  private call(name: string, group: Token, isArrow: boolean, at: SchemaElement): string | undefined {
    const given = argumentsOf(group);
    const args = (): string[] => given.map((each) => this.rewritten(each, at));
    const key = this.keyOf(name, given.length + Number(isArrow), at);
    const own = this.functions.get(key);
    if (own) return `${getOrCreate(this.called, own, () => `dg-own:f${this.called.size}`)}(${args().join()})`;
    const [uri = "", local = ""] = key.split(" ");
    if (/^java:|^http:\/\/xml\.apache\.org\/(xalan|xslt)\/java/.test(uri))
      throw new ContentError(`${name}() is a call to Java, which cannot be run here`);
    const isStandard = ["", "fn", "http://www.w3.org/2005/xpath-functions"].includes(uri);
    this.usesClock ||= isStandard && CLOCK_FUNCTIONS.includes(local);
    const rewriter = isStandard ? REWRITERS.get(local) : undefined;
    const base = stringOf(pathToFileURL(at.baseFile()).href);
    if (!rewriter || !isArrow) return rewriter?.(args(), base);
    const code = rewriter(["$dg-piped", ...args()], base);
    return code && `(function($dg-piped) { ${code} })()`;
  }
}

function variablesIn(code: string): string[] {
  return flattened(tokenize(code)).flatMap(({ kind, text }) => (kind === "variable" ? text : []));
}

/** The variables that are declared before `variable`. */
function before(variable: SchemaElement, variables: Variables): Variables {
  const entries = [...variables];
  const end = entries.findIndex(([, each]) => each === variable);
  return new Map(entries.slice(0, end));
}
