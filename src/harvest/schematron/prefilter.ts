// Most assertions fire at few nodes, and for simple tests that can be seen without XPath. This rules such nodes out,
// to save time. Every diagnostic still comes from fontoxpath.
import { orUndefined } from "../../support/errors.js";
import { matchesPattern } from "./xpath/regex.js";
import { argumentsOf, isGroup, isSymbol, splitAt, type Token, tokenize } from "./xpath/tokens.js";
import { DOCUMENT, ELEMENT, TEXT, type TreeNode } from "./xpath/tree.js";

/** Gives a test's value at a node, or undefined if the test is too complex to tell without XPath. */
type Prediction = (node: TreeNode) => boolean | undefined;

const UNKNOWN: Prediction = () => undefined;

function textOf(node: TreeNode): string {
  if (node.nodeType !== ELEMENT && node.nodeType !== DOCUMENT) return node.data;
  return node.descendants().reduce((text, each) => (each.nodeType === TEXT ? text + each.data : text), "");
}

function ofCall(name: string, [first, second, ...rest]: Token[][]): Prediction {
  if (!first) return name === "node" ? ({ children }) => children.length > 0 : UNKNOWN;
  if (name === "not" && !second) {
    const inner = predictionOf(first);
    return (node) => {
      const value = inner(node);
      return value === undefined ? undefined : !value;
    };
  }
  const literal = second?.length === 1 && second[0]?.kind === "string" ? second[0].text : undefined;
  if (!literal || rest.length > 0 || first.length > 1 || !isSymbol(first[0], ".")) return UNKNOWN;
  const sought = literal.slice(1, -1).replaceAll(literal.charAt(0).repeat(2), literal.charAt(0));
  if (name === "contains") return (node) => textOf(node).includes(sought);
  if (name !== "matches") return UNKNOWN;
  return (node) => orUndefined(() => matchesPattern(textOf(node), sought));
}

function predictionOf(tokens: Token[]): Prediction {
  // These operators bind more loosely than "and" and "or", so splitting at those would be wrong.
  const isLoose = (token: Token): boolean =>
    isSymbol(token, ",") || (token.kind === "name" && /^(then|return|satisfies)$/.test(token.text));
  if (tokens.some(isLoose)) return UNKNOWN;
  for (const [operator, decisive] of [
    ["or", true],
    ["and", false],
  ] as const) {
    const operands = splitAt(tokens, operator);
    if (operands.length === 1) continue;
    const predictions = operands.map(predictionOf).filter((each) => each !== UNKNOWN);
    return (node) => {
      const values = predictions.map((each) => each(node));
      if (values.includes(decisive)) return decisive;
      return values.length < operands.length || values.includes(undefined) ? undefined : !decisive;
    };
  }
  const [first, second, third] = tokens;
  if (third) return UNKNOWN;
  if (!second) return isGroup(first, "(") ? predictionOf(first.inside) : UNKNOWN;
  if (isSymbol(first, "@") && second.kind === "name" && !/[:{]/.test(second.text))
    return (node) => node.get(second.text) !== undefined;
  return first?.kind === "name" && isGroup(second, "(") ? ofCall(first.text, argumentsOf(second)) : UNKNOWN;
}

/** Gives a function that is false only for nodes at which none of a rule's assertions can fire. */
export function prefilterOf(tests: { test: string; firesIf: boolean }[]): (node: TreeNode) => boolean {
  const predictions = tests.map(({ test, firesIf }) => ({ at: predictionOf(tokenize(test)), firesIf }));
  return (node) => predictions.some(({ at, firesIf }) => at(node) !== !firesIf);
}
