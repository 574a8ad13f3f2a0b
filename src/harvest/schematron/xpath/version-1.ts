// XPath 1.0 takes the first of several nodes, and converts types where later versions raise an error. fontoxpath runs
// only later versions, so this writes those conversions out.
import { argumentsOf, isGroup, operatorsIn, print, printOne, type Token } from "./tokens.js";

/**
 * How each function converts its arguments: to a string (s), a number (n) or the first node (f). The last letter
 * repeats.
 */
const ARGUMENTS = new Map(
  Object.entries({
    s: "string concat starts-with contains substring-before substring-after string-length normalize-space translate lang",
    snn: "substring",
    n: "floor ceiling round",
    f: "name local-name namespace-uri generate-id number",
  }).flatMap(([kinds, names]) => names.split(" ").map((name) => [name, kinds] as const)),
);
const LEVELS = [[","], ["or"], ["and"], ["=", "!="], ["<", "<=", ">", ">="], ["+", "-"], ["*", "div", "mod"]];
const VERSION_1_OPERATORS = [...LEVELS.flat(), "|", "/", "//", "::"];

const first = (text: string): string => `(${text})[1]`;
const asNumber = (text: string): string => `number(${first(text)})`;
const CONVERSIONS: Record<string, (text: string) => string> = {
  s: (text) => `string(${first(text)})`,
  n: asNumber,
  f: first,
};

function operation(left: string, operator: string, right: string): string {
  if (operator === "=" || operator === "!=")
    return `dg-lib:equal((${left}), (${right}), ${operator === "="}())`;
  if (/^[<>]/.test(operator)) return `((${left}) ! number(.)) ${operator} ((${right}) ! number(.))`;
  if (/^(,|and|or)$/.test(operator)) return `${left} ${operator} ${right}`;
  return `(${asNumber(left)} ${operator} ${asNumber(right)})`;
}

function operand(tokens: Token[]): string {
  return print(tokens, (token) => {
    const before = tokens[tokens.indexOf(token) - 1];
    const kinds = isGroup(token, "(") && before?.kind === "name" ? ARGUMENTS.get(before.text) : undefined;
    if (!kinds) return printOne(token, inVersion1);
    const converted = argumentsOf(token).map((each, index) =>
      CONVERSIONS[kinds[index] ?? kinds.slice(-1)]?.(inVersion1(each)),
    );
    return `(${converted.join(", ")})`;
  });
}

/** Editors accept XPath 2.0 even under the binding `xslt`, so operators of later versions are left as they are. */
export function inVersion1(tokens: Token[]): string {
  const operators = operatorsIn(tokens);
  if (tokens.some(({ text }, index) => operators[index] && !VERSION_1_OPERATORS.includes(text)))
    return operand(tokens);
  for (const level of LEVELS) {
    const at = tokens.findLastIndex(({ text }, index) => operators[index] && level.includes(text));
    const operator = at > 0 && tokens[at]?.text;
    if (operator)
      return operation(inVersion1(tokens.slice(0, at)), operator, inVersion1(tokens.slice(at + 1)));
  }
  return operand(tokens);
}
