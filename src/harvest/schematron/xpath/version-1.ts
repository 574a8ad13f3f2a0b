// XPath 1.0 takes the first of several nodes, and converts where later versions refuse. This writes those conversions out.
import { argumentsOf, isGroup, operatorsIn, print, printOne, type Token } from "./tokens.js";

/** What each argument is made: a string, a number, or its first node. The last letter goes for any further ones. */
const ARGUMENTS = new Map(
  Object.entries({
    s: "string concat starts-with contains substring-before substring-after string-length normalize-space translate lang",
    snn: "substring",
    n: "floor ceiling round",
    f: "name local-name namespace-uri generate-id number",
  }).flatMap(([kinds, names]) => names.split(" ").map((name) => [name, kinds] as const)),
);
const LEVELS = [[","], ["or"], ["and"], ["=", "!="], ["<", "<=", ">", ">="], ["+", "-"], ["*", "div", "mod"]];
const OF_VERSION_1 = [...LEVELS.flat(), "|", "/", "//", "::"];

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

/** Editors run later syntax under the first binding too. That is left as it is. */
export function inVersion1(tokens: Token[]): string {
  const operators = operatorsIn(tokens);
  if (tokens.some(({ text }, index) => operators[index] && !OF_VERSION_1.includes(text)))
    return operand(tokens);
  for (const level of LEVELS) {
    const at = tokens.findLastIndex(({ text }, index) => operators[index] && level.includes(text));
    if (at > 0)
      return operation(
        inVersion1(tokens.slice(0, at)),
        tokens[at]?.text ?? "",
        inVersion1(tokens.slice(at + 1)),
      );
  }
  return operand(tokens);
}
