// Finds the nodes that a rule's context matches. XPath is slow, so the candidates are first narrowed by name and
// class.
import { getOrCreate, groupBy } from "../../support/collections.js";
import {
  flattened,
  isGroup,
  isSymbol,
  operatorsIn,
  print,
  splitAt,
  type Token,
  tokenize,
} from "./xpath/tokens.js";
import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, TEXT, TreeNode } from "./xpath/tree.js";

/** The nodes of one document by type, name and class. All rules share it. */
export class NodeIndex {
  readonly all: TreeNode[];
  private readonly byType: Map<number, TreeNode[]>;
  private readonly byName: Map<string, TreeNode[]>;
  private readonly byClass: Map<string | undefined, TreeNode[]>;

  constructor(readonly document: TreeNode) {
    this.all = document.descendants();
    this.byType = groupBy(this.all, ({ nodeType }) => nodeType);
    this.byName = groupBy(this.ofType(ELEMENT), ({ localName }) => localName);
    this.byClass = groupBy(this.ofType(ELEMENT), (element) => element.get("class"));
  }

  ofType(type: number): TreeNode[] {
    const attributes = (): TreeNode[] => this.ofType(ELEMENT).flatMap((element) => element.attributes);
    return getOrCreate(this.byType, type, () => (type === ATTRIBUTE ? attributes() : []));
  }

  named(localName: string): TreeNode[] {
    return this.byName.get(localName) ?? [];
  }

  /**
   * The elements whose `class` passes a test. `accepts` is called once for each distinct value, with a sample
   * element.
   */
  classed(accepts: (sample: TreeNode) => boolean): TreeNode[] {
    return [...this.byClass.values()].flatMap((elements) =>
      elements[0] && accepts(elements[0]) ? elements : [],
    );
  }
}

/** Evaluates a query at each node, and returns all the results. A node at which it fails adds none. */
export type Evaluator = (query: string, nodes: TreeNode[]) => unknown[];
export type Matcher = (
  index: NodeIndex,
  evaluateAt: Evaluator,
  isWanted: (node: TreeNode) => boolean,
) => TreeNode[];
/** Turns an XPath expression into a query that an `Evaluator` can run. */
type Compile = (expression: string) => string;

const KINDS: Record<string, number> = { text: TEXT, comment: COMMENT, "processing-instruction": INSTRUCTION };
const CLASS_FUNCTIONS = /^(contains(-token)?|(starts|ends)-with|matches|tokenize|not)$/;
const BOOLEAN_FUNCTIONS = ["not", "contains", "starts-with", "ends-with", "matches", "exists", "empty"];

/** Whether a predicate is a boolean that depends on nothing but the element's `class`. */
function isClassTest(tokens: Token[]): boolean {
  const isAllowed = ({ kind, text }: Token, index: number, all: Token[]): boolean => {
    if (kind !== "name") return kind === "string" || ["(", "@", ",", "=", "!="].includes(text);
    if (isSymbol(all[index - 1], "@")) return text === "class";
    return text === "and" || text === "or" || (CLASS_FUNCTIONS.test(text) && isGroup(all[index + 1], "("));
  };
  return isBoolean(tokens) && flattened(tokens).every(isAllowed);
}

/** Whether a predicate is certain to be a boolean that does not depend on the node's position. */
function isBoolean(tokens: Token[]): boolean {
  const [first, second] = tokens;
  if (flattened(tokens).some(({ kind, text }) => kind === "name" && /(^|:)(position|last)$/.test(text)))
    return false;
  if (tokens.some(({ kind, text }) => kind === "name" && /^(if|for|let)$/.test(text))) return false;
  if (splitAt(tokens, "and", "or", "=", "!=", "<", ">", "<=", ">=", "eq", "ne").length > 1) return true;
  return (
    isPath(tokens) ||
    (tokens.length === 2 && BOOLEAN_FUNCTIONS.includes(first?.text ?? "") && isGroup(second, "("))
  );
}

/** Whether an expression consists of axis steps alone, and so gives nodes. */
function isPath(tokens: Token[]): boolean {
  const operators = operatorsIn(tokens);
  return tokens.every(
    (token, index) =>
      isSymbol(token, "/", "//", "::", "@", "|") ||
      (!operators[index] && (token.kind === "name" || isSymbol(token, "*"))) ||
      isGroup(token, "["),
  );
}

function conjunctsOf(predicate: Token[]): Token[][] {
  const isConjunction = isBoolean(predicate) && splitAt(predicate, "or", "satisfies").length === 1;
  return isConjunction ? splitAt(predicate, "and") : [predicate];
}

interface LastStep {
  candidates: (index: NodeIndex) => TreeNode[];
  /** True if every candidate passes the step's node test, so that XPath need not repeat that test. */
  isExact: boolean;
  takesAnyElement: boolean;
  predicates: Token[][];
}

function lastStepOf(tokens: Token[]): LastStep | undefined {
  const end = tokens.findLastIndex((token) => !isGroup(token, "[")) + 1;
  const predicates = tokens.slice(end).map(({ inside }) => inside);
  const test = print(tokens.slice(0, end))
    .replace(/\s+/g, "")
    .replace(/^child::/, "")
    .replace(/^attribute::/, "@");
  const step = (candidates: LastStep["candidates"], isExact = true): LastStep => ({
    candidates,
    isExact,
    predicates,
    takesAnyElement: test === "*",
  });
  const [, kind = "", argument] = /^([a-z-]+)\((.*)\)$/.exec(test) ?? [];
  if (Object.hasOwn(KINDS, kind)) return step((index) => index.ofType(KINDS[kind] ?? 0), argument === "");
  if (test === "node()") return step((index) => index.all.slice(1));
  const [, at, prefix, name] = /^(@?)(?:([^\s:(){}$@]+):)?(\*|[\p{L}_][^\s:(){}]*)$/u.exec(test) ?? [];
  if (name === undefined) return undefined;
  const fits = (node: TreeNode): boolean =>
    name === "*" || (node.localName === name && (prefix !== undefined || !node.namespaceURI));
  const among = (index: NodeIndex): TreeNode[] =>
    at ? index.ofType(ATTRIBUTE) : name === "*" ? index.ofType(ELEMENT) : index.named(name);
  return step((index) => among(index).filter(fits), prefix === undefined);
}

function ancestorsOf(nodes: TreeNode[], levels: number | undefined): TreeNode[] {
  const found = new Set<TreeNode>();
  for (const node of nodes)
    for (
      let [above, level] = [node.parent, 1];
      above && level <= (levels ?? Infinity);
      [above, level] = [above.parent, level + 1]
    )
      if (level === (levels ?? level)) found.add(above);
  return [...found];
}

const nodesOf = (results: unknown[]): TreeNode[] => results.filter((each) => each instanceof TreeNode);
const usesCurrent = (tokens: Token[]): boolean =>
  flattened(tokens).some(({ kind, text }) => kind === "name" && text === "current");

/** Matches one path. It uses `isWanted` only to save work, so the caller must still filter the result. */
function pathMatcher(written: Token[], compile: Compile): Matcher {
  const tokens = isSymbol(written[0], "//") ? written.slice(1) : written;
  const path = print(tokens);
  if (path.trim() === "/") return ({ document }) => [document];
  if (path.trim() === ".") return (index) => [...index.all, ...index.ofType(ATTRIBUTE)];
  // In a pattern, unlike in an expression, this step selects the document itself and not a child.
  if (tokens[0]?.text === "document-node" && isGroup(tokens[1], "("))
    return pathMatcher(tokenize(`/self::${path.trim()}`), compile);
  const isRooted =
    isSymbol(tokens[0], "/") || tokens[0]?.kind === "variable" || /^\s*(id|key|doc|root)\s*\(/.test(path);
  const slashes = tokens.filter((token) => isSymbol(token, "/", "//"));
  const step = isRooted
    ? undefined
    : lastStepOf(tokens.slice(tokens.findLastIndex((token) => slashes.includes(token)) + 1));
  if (usesCurrent(tokens)) {
    const query = compile(`.[ancestor-or-self::node()[(${path})[. is current()]]]`);
    return (index, evaluateAt) =>
      nodesOf(evaluateAt(query, step?.candidates(index) ?? [...index.all, ...index.ofType(ATTRIBUTE)]));
  }
  if (!step) {
    const query = compile(path);
    // A rooted path can lead into another document, whose nodes are not being validated.
    if (isRooted)
      return ({ document }, evaluateAt) =>
        nodesOf(evaluateAt(query, [document])).filter((node) => node.root() === document);
    // A pattern such as ".[predicate]" matches nodes of every kind, attributes included.
    const matchesAttributes = isSymbol(tokens[0], ".");
    return (index, evaluateAt) =>
      nodesOf(evaluateAt(query, matchesAttributes ? [...index.all, ...index.ofType(ATTRIBUTE)] : index.all));
  }
  const conjuncts = step.predicates.flatMap(conjunctsOf);
  const classTests = step.takesAnyElement ? conjuncts.filter(isClassTest) : [];
  const filter = (predicates: Token[][]): string =>
    compile(`.${predicates.map((each) => `[boolean((${print(each)}))]`).join("")}`);
  const classQuery = classTests.length > 0 ? filter(classTests) : undefined;
  const resultsByClass = new Map<string | undefined, boolean>();
  const ofStep = (index: NodeIndex, evaluateAt: Evaluator): TreeNode[] =>
    classQuery
      ? index.classed((sample) =>
          getOrCreate(resultsByClass, sample.get("class"), () => evaluateAt(classQuery, [sample]).length > 0),
        )
      : step.candidates(index);
  if (slashes.length === 0 && step.isExact && step.predicates.every(isBoolean)) {
    const rest = conjuncts.filter((each) => !classTests.includes(each));
    if (rest.length === 0) return ofStep;
    const query = filter(rest);
    return (index, evaluateAt, isWanted) =>
      nodesOf(evaluateAt(query, ofStep(index, evaluateAt).filter(isWanted)));
  }
  // A positional predicate counts siblings, so the whole path is evaluated from the ancestors at which it could
  // start.
  const isFixed = !tokens.some(
    (token) => isSymbol(token, "//", "::", ".") || (isGroup(token, "(") && token.inside.length > 0),
  );
  const query = compile(path);
  const first = slashes[0] && lastStepOf(tokens.slice(0, tokens.indexOf(slashes[0])));
  return (index, evaluateAt, isWanted) => {
    const starts = ancestorsOf(
      ofStep(index, evaluateAt).filter(isWanted),
      isFixed ? slashes.length + 1 : undefined,
    );
    const parents =
      first && starts.length > 0 && new Set(first.candidates(index).map(({ parent }) => parent));
    return nodesOf(evaluateAt(query, parents ? starts.filter((node) => parents.has(node)) : starts));
  };
}

/**
 * The operands of `union`, `intersect` and `except` are patterns of their own, as in Saxon. So `body/* except p`
 * matches each child of a body that `p` does not match, which the expression of the same words would not select.
 */
function patternMatcher(tokens: Token[], compile: Compile): Matcher {
  const branches = splitAt(tokens, "|", "union");
  if (branches.length > 1) {
    const matchers = branches.map((branch) => patternMatcher(branch, compile));
    return (...args) => matchers.flatMap((matcher) => matcher(...args));
  }
  const operators = operatorsIn(tokens);
  const at = tokens.findLastIndex(({ text }, index) => operators[index] && /^(intersect|except)$/.test(text));
  if (at > 0) {
    const left = patternMatcher(tokens.slice(0, at), compile);
    const right = patternMatcher(tokens.slice(at + 1), compile);
    const isIntersection = tokens[at]?.text === "intersect";
    return (index, evaluateAt, isWanted) => {
      const candidates = new Set(left(index, evaluateAt, isWanted));
      const inBoth = new Set(right(index, evaluateAt, (node) => candidates.has(node)));
      return [...candidates].filter((node) => inBoth.has(node) === isIntersection);
    };
  }
  const [first, ...rest] = tokens;
  const firstSlash = rest.findIndex((token) => !isGroup(token, "["));
  const predicates = firstSlash < 0 ? rest : rest.slice(0, firstSlash);
  const startsWithPattern =
    isGroup(first, "(") &&
    first.inside.length > 0 &&
    (firstSlash < 0 || isSymbol(rest[firstSlash], "/", "//")) &&
    predicates.every(({ inside }) => isBoolean(inside)) &&
    !usesCurrent(rest);
  if (!startsWithPattern) return pathMatcher(tokens, compile);
  const start = patternMatcher(first.inside, compile);
  if (rest.length === 0) return start;
  const query = compile(`.${print(rest)}`);
  return (index, evaluateAt) =>
    nodesOf(evaluateAt(query, [...new Set(start(index, evaluateAt, () => true))]));
}

export function matcherOf(context: string, compile: Compile): Matcher {
  const matcher = patternMatcher(tokenize(context), compile);
  return (index, evaluateAt, isWanted) => [...new Set(matcher(index, evaluateAt, isWanted))].filter(isWanted);
}

const VALUE_OPERATORS = /^(or|and|[!<>]?=|[<>+*-]|eq|ne|lt|le|gt|ge|is|div|idiv|mod|to|\|\|)$/;
const VALUE_FUNCTIONS =
  /^(not|true|false|boolean|exists|empty|count|string|name|local-name|normalize-space|matches|contains(-token)?|(starts|ends)-with)$/;

/** Why a context gives a value instead of nodes, as `p or note` does. Its rule would never run. */
export function whyNoPattern(context: string): string | undefined {
  const causeIn = (tokens: Token[]): string | undefined => {
    const operators = operatorsIn(tokens);
    const isConditional = tokens.some(({ text }, index) => operators[index] && /^(then|return)$/.test(text));
    if (isConditional) return undefined;
    for (const [index, token] of tokens.entries()) {
      const { kind, text, inside } = token;
      if (operators[index] && VALUE_OPERATORS.test(text))
        return text === "or" ? 'Write "|" instead of "or"' : `Put the "${text}" inside square brackets`;
      if (kind === "string" || kind === "number") return `${text} is a value`;
      if (kind === "name" && VALUE_FUNCTIONS.test(text) && isGroup(tokens[index + 1], "("))
        return `Put the call of ${text}() inside a predicate, as in *[${text}(…)]`;
      const isCall = tokens[index - 1]?.kind === "name" && !operators[index - 1];
      const cause = isGroup(token, "(") && !isCall ? causeIn(inside) : undefined;
      if (cause) return cause;
    }
    return undefined;
  };
  return causeIn(tokenize(context));
}
