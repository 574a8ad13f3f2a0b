// Finds the nodes that a rule's context matches. XPath is asked about as few of them as their names and classes allow.
import { getOrCreate, groupBy } from "../../support/collections.js";
import { flattened, isGroup, isSymbol, print, splitAt, type Token, tokenize } from "./xpath/tokens.js";
import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, TEXT, TreeNode } from "./xpath/tree.js";

/** One document's nodes, sorted for the contexts of every rule. */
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

  /** `accepts` is shown one element of each class. */
  classed(accepts: (sample: TreeNode) => boolean): TreeNode[] {
    return [...this.byClass.values()].flatMap((elements) =>
      elements[0] && accepts(elements[0]) ? elements : [],
    );
  }
}

/** Runs a query at each node, and returns all that it gives. A node at which it fails gives nothing. */
export type Asker = (query: string, nodes: TreeNode[]) => unknown[];
export type Matcher = (index: NodeIndex, ask: Asker, isWanted: (node: TreeNode) => boolean) => TreeNode[];
/** Gives the query for an expression. */
export type Compile = (expression: string) => string;

const KINDS: Record<string, number> = { text: TEXT, comment: COMMENT, "processing-instruction": INSTRUCTION };
const OF_CLASS = [
  "class",
  "contains",
  "contains-token",
  "starts-with",
  "ends-with",
  "matches",
  "tokenize",
  "not",
  "and",
  "or",
];
const TRUTHS = ["not", "contains", "starts-with", "ends-with", "matches", "exists", "empty"];

/** Whether it is true or false by the element's `class` alone. */
function isOfClass(tokens: Token[]): boolean {
  const all = flattened(tokens);
  return (
    isTruth(tokens) &&
    all.every(({ kind, text }, index) => {
      if (kind === "name")
        return (
          OF_CLASS.includes(text) &&
          (text === "class"
            ? isSymbol(all[index - 1], "@")
            : !isSymbol(all[index - 1], "@") &&
              (text === "and" || text === "or" || isGroup(all[index + 1], "(")))
        );
      return (
        kind === "string" ||
        (kind === "group" && text === "(") ||
        (kind === "symbol" && ["@", ",", "=", "!="].includes(text))
      );
    })
  );
}

/** Whether a predicate is surely a condition, and no position. */
function isTruth(tokens: Token[]): boolean {
  const [first, second] = tokens;
  if (flattened(tokens).some(({ kind, text }) => kind === "name" && /(^|:)(position|last)$/.test(text)))
    return false;
  if (tokens.some(({ kind, text }) => kind === "name" && /^(if|for|let)$/.test(text))) return false;
  if (splitAt(tokens, "and", "or", "=", "!=", "<", ">", "<=", ">=", "eq", "ne").length > 1) return true;
  return (
    tokens.length === 2 &&
    (isSymbol(first, "@") || (TRUTHS.includes(first?.text ?? "") && isGroup(second, "(")))
  );
}

function conjunctsOf(predicate: Token[]): Token[][] {
  const isConjunction = isTruth(predicate) && splitAt(predicate, "or", "satisfies").length === 1;
  return isConjunction ? splitAt(predicate, "and") : [predicate];
}

interface LastStep {
  candidates: (index: NodeIndex) => TreeNode[];
  /** Whether each candidate passes the step's test of names and kinds. */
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

/** It may return nodes that are not wanted. */
function branchMatcher(written: Token[], compile: Compile): Matcher {
  const tokens = isSymbol(written[0], "//") ? written.slice(1) : written;
  const path = print(tokens);
  if (path.trim() === "/") return ({ document }) => [document];
  const isRooted =
    isSymbol(tokens[0], "/") || tokens[0]?.kind === "variable" || /^\s*(id|key|doc|root)\s*\(/.test(path);
  const slashes = tokens.filter((token) => isSymbol(token, "/", "//"));
  const step = isRooted
    ? undefined
    : lastStepOf(tokens.slice(tokens.findLastIndex((token) => slashes.includes(token)) + 1));
  const nodesOf = (results: unknown[]): TreeNode[] => results.filter((each) => each instanceof TreeNode);
  if (flattened(tokens).some(({ kind, text }) => kind === "name" && text === "current")) {
    const query = compile(`.[ancestor-or-self::node()[(${path})[. is current()]]]`);
    return (index, ask) =>
      nodesOf(ask(query, step?.candidates(index) ?? [...index.all, ...index.ofType(ATTRIBUTE)]));
  }
  if (!step) {
    const query = compile(path);
    return (index, ask) => nodesOf(ask(query, isRooted ? [index.document] : index.all));
  }
  const conjuncts = step.predicates.flatMap(conjunctsOf);
  const ofClass = step.takesAnyElement ? conjuncts.filter(isOfClass) : [];
  const filter = (predicates: Token[][]): string =>
    compile(`.${predicates.map((each) => `[boolean((${print(each)}))]`).join("")}`);
  const classQuery = ofClass.length > 0 ? filter(ofClass) : undefined;
  const verdicts = new Map<string | undefined, boolean>();
  const ofStep = (index: NodeIndex, ask: Asker): TreeNode[] =>
    classQuery
      ? index.classed((sample) =>
          getOrCreate(verdicts, sample.get("class"), () => ask(classQuery, [sample]).length > 0),
        )
      : step.candidates(index);
  if (slashes.length === 0 && step.isExact && step.predicates.every(isTruth)) {
    const rest = conjuncts.filter((each) => !ofClass.includes(each));
    if (rest.length === 0) return ofStep;
    const query = filter(rest);
    return (index, ask, isWanted) => nodesOf(ask(query, ofStep(index, ask).filter(isWanted)));
  }
  // A position counts among siblings, so the path is followed down from where it would start.
  const isFixed = !tokens.some(
    (token) => isSymbol(token, "//", "::", ".") || (isGroup(token, "(") && token.inside.length > 0),
  );
  const query = compile(path);
  const first = slashes[0] && lastStepOf(tokens.slice(0, tokens.indexOf(slashes[0])));
  return (index, ask, isWanted) => {
    const starts = ancestorsOf(ofStep(index, ask).filter(isWanted), isFixed ? slashes.length + 1 : undefined);
    const parents =
      first && starts.length > 0 && new Set(first.candidates(index).map(({ parent }) => parent));
    return nodesOf(ask(query, parents ? starts.filter((node) => parents.has(node)) : starts));
  };
}

export function matcherOf(context: string, compile: Compile): Matcher {
  const branches = splitAt(tokenize(context), "|", "union").map((branch) => branchMatcher(branch, compile));
  return (index, ask, isWanted) =>
    [...new Set(branches.flatMap((branch) => branch(index, ask, isWanted)))].filter(isWanted);
}
