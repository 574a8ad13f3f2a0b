import { append } from "../../../support/collections.js";
import { digest } from "../../../support/files.js";
import { quoted, tokensOf } from "../../../support/words.js";
import { type Matcher, matcherOf, whyNoPattern } from "../contexts.js";
import { sieveOf } from "../sieve.js";
import type { TreeNode } from "../xpath/tree.js";
import type { Assembled, AssembledPattern, AssembledRule } from "./assemble.js";
import { isQuickFix, ofKind, type SchemaElement } from "./parts.js";
import { checkXslt } from "./syntax.js";
import { type Scope, Translator } from "./translator.js";
import { instructionOf, valueOfVariable, variableName } from "./xslt.js";

/** Words, and the queries of the values between them. */
export type Wording = (string | { query: () => string })[];

export interface Assertion {
  /** Its id, or else a digest of its context and its test, so that it is the same wherever it stands. */
  identity: string;
  /** Its `severity`, or else its `role`. Either may be the value of a variable. */
  level: Wording;
  test: string;
  /** Gives `$dg-at` where it speaks. */
  query: () => string;
  subject: (() => string) | undefined;
  message: Wording;
  diagnostics: Wording[];
}

export interface CompiledRule {
  context: string;
  matches: Matcher;
  maySpeakAt: (node: TreeNode) => boolean;
  /** For each assertion that speaks, `$dg-at` and its own number. */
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

const spaced = (text: string): string => text.replace(/\s+/g, " ").trim();
const shortDigest = (...texts: string[]): string =>
  Buffer.from(digest(texts.map(spaced).join("\n")), "base64url").toString("hex", 0, 4);

function variablesOf(declarations: SchemaElement[]): Map<string, SchemaElement> {
  const variables = new Map<string, SchemaElement>();
  for (const each of declarations) {
    const name = variableName(each.need("name"));
    // A file that is included twice declares nothing anew.
    if (variables.has(name) && variables.get(name)?.node !== each.node)
      each.fail(`The variable ${name} is defined already`);
    variables.set(name, each);
  }
  return variables;
}

class Compiler {
  readonly translator: Translator;
  private readonly identities = new Map<string, number>();

  constructor(private readonly schema: Assembled) {
    const { top, phaseLets, patterns } = schema;
    const ofSchema = variablesOf(ofKind(top, "let", "param", "xsl:variable", "xsl:param"));
    // A pattern's variables are global, and its own come first for its rules.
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
      documents: documents && this.query(`(${documents.need("documents")}) ! string(.)`, documents, scope)(),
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
      matches: this.matcher(element.need("match"), element, scope),
      use: translator.atEachNode(translator.withVariables(`(${code}) ! ($dg-at, string(.))`, scope)),
    };
  }

  private matcher(context: string, at: SchemaElement, scope: Scope): Matcher {
    const { translator } = this;
    translator.checked(context, at, scope);
    const cause = whyNoPattern(context);
    if (cause) at.fail(`${quoted(spaced(context))} can match no node. ${cause}`);
    return matcherOf(context, (expression) =>
      translator.atEachNode(translator.withVariables(translator.translate(expression, at), scope)),
    );
  }

  /** Few are ever run, so each is put together on first use. */
  private query(
    expression: string,
    at: SchemaElement,
    scope: Scope,
    around = (code: string): string => code,
  ): () => string {
    return this.lazyQuery(around(this.translator.checked(expression, at, scope)), scope);
  }

  private lazyQuery(code: string, scope: Scope): () => string {
    const { translator } = this;
    let query: string | undefined;
    return () => (query ??= translator.atEachNode(translator.withVariables(code, scope)));
  }

  /** An assertion's own attributes come first, then those of the rule that it is written in, then those of `rule`. */
  private level(assertion: SchemaElement, rule: SchemaElement, scope: Scope): Wording {
    const holders = [assertion, assertion.beside(assertion.node.parent ?? assertion.node), rule];
    const [level = ""] = holders.flatMap((each) => each.get("severity") ?? each.get("role") ?? []);
    const name = level.trim().startsWith("$") ? variableName(level).slice(1) : "";
    const isVariable = scope.local.has(name) || scope.global.has(name);
    return [isVariable ? { query: this.query(`string(${level})`, assertion, scope) } : level];
  }

  private rule({ element, parts }: AssembledRule, outer: Scope): CompiledRule {
    const { translator } = this;
    const context = element.need("context");
    const matches = this.matcher(context, element, outer);
    const scope = { ...outer, local: variablesOf(ofKind(parts, "let", "xsl:variable")) };
    for (const variable of scope.local.values()) translator.checkVariable(variable, scope);
    const elements = ofKind(parts, "assert", "report");
    const speaks = (at: SchemaElement, code: string, answer: string): string =>
      `if (${code}) then ${at.kind === "assert" ? `() else ${answer}` : `${answer} else ()`}`;
    const assertions = elements.map((at): Assertion => {
      const [test, subject] = [at.need("test"), at.get("subject") ?? element.get("subject")];
      return {
        identity: this.unique(at.get("id") ?? shortDigest(context, at.kind, test)),
        level: this.level(at, element, scope),
        test: spaced(test),
        query: this.query(test, at, scope, (code) => speaks(at, code, "$dg-at")),
        subject: subject === undefined ? undefined : this.query(subject, at, scope),
        message: this.wording(at, scope),
        diagnostics: tokensOf(at.get("diagnostics")).map((id) => {
          const diagnostic = this.schema.diagnostics.find((each) => each.get("id") === id);
          return this.wording(
            at.beside((diagnostic ?? at.fail(`There is no diagnostic ${quoted(id)}`)).node),
            scope,
          );
        }),
      };
    });
    const all = elements.map((at, index) =>
      speaks(at, translator.translate(at.need("test"), at), `($dg-at, ${index})`),
    );
    return {
      context: spaced(context),
      matches,
      maySpeakAt: sieveOf(elements.map((at) => ({ test: at.need("test"), speaksIf: at.kind === "report" }))),
      query: translator.atEachNode(translator.withVariables(all.join(), scope)),
      assertions,
    };
  }

  private wording(element: SchemaElement, scope: Scope): Wording {
    const asString = (code: string): string =>
      `string-join((${code})${this.translator.isVersion1 ? "[1]" : ""} ! string(.), " ")`;
    return element.content().flatMap((part): Wording => {
      if (typeof part === "string") return [part];
      if (part.kind === "name")
        return [{ query: this.query(part.get("path") ?? "name(.)", part, scope, asString) }];
      if (/value-of|copy-of/.test(part.kind))
        return [{ query: this.query(part.need("select"), part, scope, asString) }];
      if (part.kind.startsWith("xsl:")) {
        const code = `(${instructionOf(part, this.translator.translate)}) ! string(.)`;
        this.translator.checkLater(code, `<${part.node.nodeName}>`, part, scope);
        return [{ query: this.lazyQuery(code, scope) }];
      }
      return isQuickFix(part.node) ? [] : this.wording(part, scope);
    });
  }

  private unique(identity: string): string {
    const count = (this.identities.get(identity) ?? 0) + 1;
    this.identities.set(identity, count);
    return count === 1 ? identity : `${identity}-${count}`;
  }
}

/** Throws a `SchemaError` unless every expression that the phase may run compiles. */
export function compile(schema: Assembled): CompiledSchema {
  const compiler = new Compiler(schema);
  const { translator } = compiler;
  const patterns = schema.patterns.map((pattern) => compiler.pattern(pattern));
  const keys: CompiledSchema["keys"] = new Map();
  for (const key of ofKind(schema.top, "xsl:key")) append(keys, key.need("name").trim(), compiler.key(key));
  translator.finish();
  return { patterns, keys, constants: translator.constants, usesClock: translator.usesClock };
}
