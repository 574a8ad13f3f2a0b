import { append } from "../../../support/collections.js";
import { digest } from "../../../support/files.js";
import { lazy } from "../../../support/lazy.js";
import { quoted, singleSpaced, tokensOf } from "../../../support/words.js";
import { type Matcher, matcherOf, whyNoPattern } from "../contexts.js";
import { prefilterOf } from "../prefilter.js";
import type { TreeNode } from "../xpath/tree.js";
import type { AssembledPattern, AssembledRule, AssembledSchema } from "./assemble.js";
import { isQuickFix, ofKind, type SchemaElement } from "./schema-element.js";
import { checkXslt } from "./syntax.js";
import { Translator, type VariableScope } from "./translator.js";
import { instructionOf, valueOfVariable, variableName } from "./xslt.js";

/** Literal text, mixed with queries whose values are filled in at each node. */
export type MessageTemplate = (string | { query: () => string })[];

export interface Assertion {
  /** The assertion's id, or else a digest of its context and test, so that moving it in the schema changes nothing. */
  identity: string;
  /** The assertion's `severity`, or else its `role`. Either may be the value of a variable. */
  level: MessageTemplate;
  test: string;
  /** A query that gives the node's number, `$dg-at`, if the assertion fires there, and nothing otherwise. */
  query: () => string;
  subject: (() => string) | undefined;
  message: MessageTemplate;
  diagnostics: MessageTemplate[];
}

export interface CompiledRule {
  context: string;
  matches: Matcher;
  mayFireAt: (node: TreeNode) => boolean;
  /**
   * A query for all the assertions at once. For each that fires, it gives the node's number and then the assertion's
   * index.
   */
  query: string;
  assertions: Assertion[];
}

export interface CompiledPattern {
  name: string;
  isGroup: boolean;
  documents: string | undefined;
  rules: CompiledRule[];
}

export interface CompiledSchema {
  patterns: CompiledPattern[];
  keys: Map<string, { matches: Matcher; use: string }[]>;
  constants: TreeNode[];
  usesClock: boolean;
}

const shortDigest = (...texts: string[]): string =>
  Buffer.from(digest(texts.map(singleSpaced).join("\n")), "base64url").toString("hex", 0, 4);

function variablesOf(declarations: SchemaElement[]): Map<string, SchemaElement> {
  const variables = new Map<string, SchemaElement>();
  for (const each of declarations) {
    const name = variableName(each.required("name"));
    // A file that is included twice repeats the same declaration, which is no conflict.
    if (variables.has(name) && variables.get(name)?.node !== each.node)
      each.fail(`The variable ${name} is defined already`);
    variables.set(name, each);
  }
  return variables;
}

class SchemaCompiler {
  readonly translator: Translator;
  private readonly identities = new Map<string, number>();

  constructor(private readonly schema: AssembledSchema) {
    const { top, phaseLets, patterns } = schema;
    const ofSchema = variablesOf(ofKind(top, "let", "param", "xsl:variable", "xsl:param"));
    // Other patterns can see a pattern's variables. Where names clash, `scopeOf` lets a pattern's own win.
    const ofPatterns = patterns.flatMap(({ lets }) => [...variablesOf(lets)]);
    const globals = new Map([...ofPatterns, ...ofSchema, ...variablesOf(phaseLets)]);
    this.translator = new Translator(schema, globals);
  }

  pattern({ element, isGroup, documents, lets, rules }: AssembledPattern): CompiledPattern {
    const { translator } = this;
    const scope = translator.scopeOf(variablesOf(lets));
    const compiled = rules.map((rule) => this.rule(rule, scope));
    const texts = compiled.flatMap(({ context, assertions }) => [
      context,
      ...assertions.map(({ test }) => test),
    ]);
    return {
      name: element.get("id") ?? `${element.get("is-a") ?? "pattern"}-${shortDigest(...texts)}`,
      isGroup,
      documents:
        documents && this.query(`(${documents.required("documents")}) ! string(.)`, documents, scope)(),
      rules: compiled,
    };
  }

  key(element: SchemaElement): { matches: Matcher; use: string } {
    const { translator } = this;
    const scope = translator.scopeOf(new Map());
    checkXslt(element);
    const use = element.get("use");
    const code =
      use === undefined
        ? valueOfVariable(element, translator.translate)
        : translator.checked(use, element, scope);
    return {
      matches: this.matcher(element.required("match"), element, scope),
      use: translator.atEachNode(`(${code}) ! ($dg-at, string(.))`, scope),
    };
  }

  private matcher(context: string, at: SchemaElement, scope: VariableScope): Matcher {
    const { translator } = this;
    translator.checked(context, at, scope);
    const cause = whyNoPattern(context);
    if (cause) at.fail(`${quoted(singleSpaced(context))} can match no node. ${cause}`);
    return matcherOf(context, (expression) =>
      translator.atEachNode(translator.translate(expression, at), scope),
    );
  }

  /** Most of these queries only run when an assertion fires, so each is put together on first use. */
  private query(
    expression: string,
    at: SchemaElement,
    scope: VariableScope,
    around = (code: string): string => code,
  ): () => string {
    return this.lazyQuery(around(this.translator.checked(expression, at, scope)), scope);
  }

  private lazyQuery(code: string, scope: VariableScope): () => string {
    return lazy(() => this.translator.atEachNode(code, scope));
  }

  /** An assertion's own attributes come first, then those of the rule that it is written in, then those of `rule`. */
  private level(assertion: SchemaElement, rule: SchemaElement, scope: VariableScope): MessageTemplate {
    const holders = [assertion, assertion.wrap(assertion.node.parent ?? assertion.node), rule];
    const [level = ""] = holders.flatMap((each) => each.get("severity") ?? each.get("role") ?? []);
    const name = level.trim().startsWith("$") ? variableName(level).slice(1) : "";
    const isVariable = scope.local.has(name) || scope.global.has(name);
    return [isVariable ? { query: this.query(`string(${level})`, assertion, scope) } : level];
  }

  private rule({ element, parts }: AssembledRule, outer: VariableScope): CompiledRule {
    const { translator } = this;
    const context = element.required("context");
    const matches = this.matcher(context, element, outer);
    const scope = { ...outer, local: variablesOf(ofKind(parts, "let", "xsl:variable")) };
    for (const variable of scope.local.values()) translator.checkVariable(variable, scope);
    const elements = ofKind(parts, "assert", "report");
    const ifFires = (at: SchemaElement, code: string, answer: string): string =>
      `if (${code}) then ${at.kind === "assert" ? `() else ${answer}` : `${answer} else ()`}`;
    const assertions = elements.map((at): Assertion => {
      const [test, subject] = [at.required("test"), at.get("subject") ?? element.get("subject")];
      return {
        identity: this.unique(at.get("id") ?? shortDigest(context, at.kind, test)),
        level: this.level(at, element, scope),
        test: singleSpaced(test),
        query: this.query(test, at, scope, (code) => ifFires(at, code, "$dg-at")),
        subject: subject === undefined ? undefined : this.query(subject, at, scope),
        message: this.template(at, scope),
        diagnostics: tokensOf(at.get("diagnostics")).map((id) => {
          const diagnostic = this.schema.diagnostics.find((each) => each.get("id") === id);
          if (!diagnostic) return at.fail(`There is no diagnostic ${quoted(id)}`);
          return this.template(at.wrap(diagnostic.node), scope);
        }),
      };
    });
    const all = elements.map((at, index) =>
      ifFires(at, translator.translate(at.required("test"), at), `($dg-at, ${index})`),
    );
    return {
      context: singleSpaced(context),
      matches,
      mayFireAt: prefilterOf(
        elements.map((at) => ({ test: at.required("test"), firesIf: at.kind === "report" })),
      ),
      query: translator.atEachNode(all.join(), scope),
      assertions,
    };
  }

  private template(element: SchemaElement, scope: VariableScope): MessageTemplate {
    const asString = (code: string): string =>
      `string-join((${code})${this.translator.isVersion1 ? "[1]" : ""} ! string(.), " ")`;
    return element.content().flatMap((part): MessageTemplate => {
      if (typeof part === "string") return [part];
      if (part.kind === "name")
        return [{ query: this.query(part.get("path") ?? "name(.)", part, scope, asString) }];
      if (/value-of|copy-of/.test(part.kind))
        return [{ query: this.query(part.required("select"), part, scope, asString) }];
      if (part.kind.startsWith("xsl:")) {
        const code = `(${instructionOf(part, this.translator.translate)}) ! string(.)`;
        this.translator.checkLater(code, `<${part.node.nodeName}>`, part, scope);
        return [{ query: this.lazyQuery(code, scope) }];
      }
      return isQuickFix(part.node) ? [] : this.template(part, scope);
    });
  }

  private unique(identity: string): string {
    const count = (this.identities.get(identity) ?? 0) + 1;
    this.identities.set(identity, count);
    return count === 1 ? identity : `${identity}-${count}`;
  }
}

/** Throws a `SchemaError` unless every expression that the phase may run compiles. */
export function compile(schema: AssembledSchema): CompiledSchema {
  const compiler = new SchemaCompiler(schema);
  const { translator } = compiler;
  const patterns = schema.patterns.map((pattern) => compiler.pattern(pattern));
  const keys: CompiledSchema["keys"] = new Map();
  for (const key of ofKind(schema.top, "xsl:key"))
    append(keys, key.required("name").trim(), compiler.key(key));
  translator.finish();
  return { patterns, keys, constants: translator.constants, usesClock: translator.usesClock };
}
