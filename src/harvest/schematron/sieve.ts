// Most tests are silent at most nodes, for a plain reason. Those nodes are not shown to fontoxpath, which decides every finding.
import { matchesPattern } from "./xpath/regex.js";
import { argumentsOf, isGroup, isSymbol, splitAt, type Token, tokenize } from "./xpath/tokens.js";
import { DOCUMENT, ELEMENT, TEXT, type TreeNode } from "./xpath/tree.js";

/** A test's value at a node, or nothing where only XPath can tell. */
type Forecast = (node: TreeNode) => boolean | undefined;

const UNKNOWN: Forecast = () => undefined;

function textOf(node: TreeNode): string {
  if (node.nodeType !== ELEMENT && node.nodeType !== DOCUMENT) return node.data;
  return node.descendants().reduce((text, each) => (each.nodeType === TEXT ? text + each.data : text), "");
}

function ofCall(name: string, [first, second, ...rest]: Token[][]): Forecast {
  if (!first) return name === "node" ? ({ children }) => children.length > 0 : UNKNOWN;
  if (name === "not" && !second) {
    const inner = forecastOf(first);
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
  return (node) => {
    try {
      return matchesPattern(textOf(node), sought);
    } catch {
      return undefined;
    }
  };
}

function forecastOf(tokens: Token[]): Forecast {
  // These bind more loosely than "and" and "or".
  const isLoose = (token: Token): boolean =>
    isSymbol(token, ",") || (token.kind === "name" && /^(then|return|satisfies)$/.test(token.text));
  if (tokens.some(isLoose)) return UNKNOWN;
  for (const [operator, decisive] of [
    ["or", true],
    ["and", false],
  ] as const) {
    const operands = splitAt(tokens, operator);
    if (operands.length === 1) continue;
    const forecasts = operands.map(forecastOf).filter((each) => each !== UNKNOWN);
    return (node) => {
      const values = forecasts.map((each) => each(node));
      if (values.includes(decisive)) return decisive;
      return values.length < operands.length || values.includes(undefined) ? undefined : !decisive;
    };
  }
  const [first, second, third] = tokens;
  if (third) return UNKNOWN;
  if (!second) return isGroup(first, "(") ? forecastOf(first.inside) : UNKNOWN;
  if (isSymbol(first, "@") && second.kind === "name" && !/[:{]/.test(second.text))
    return (node) => node.get(second.text) !== undefined;
  return first?.kind === "name" && isGroup(second, "(") ? ofCall(first.text, argumentsOf(second)) : UNKNOWN;
}

/** Whether any of a rule's tests may speak at a node. */
export function sieveOf(tests: { test: string; speaksIf: boolean }[]): (node: TreeNode) => boolean {
  const forecasts = tests.map(({ test, speaksIf }) => ({ at: forecastOf(tokenize(test)), speaksIf }));
  return (node) => forecasts.some(({ at, speaksIf }) => at(node) !== !speaksIf);
}
