// A tokenizer for XPath that is just enough to rename functions and split an expression at its top level. fontoxpath
// does the parsing.
import { ContentError } from "../../../support/errors.js";

export interface Token {
  kind: "string" | "number" | "name" | "variable" | "symbol" | "group";
  /** For a group, this is its opening bracket. */
  text: string;
  /** The white space before it. */
  space: string;
  inside: Token[];
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}._·-]*`;
const QNAME = String.raw`(?:Q\{[^{}]*\}(?:${NAME}|\*)|\*:${NAME}|${NAME}(?::(?:${NAME}|\*))?)`;
const TOKEN = new RegExp(
  String.raw`(\s*)(?:((?:"[^"]*")+|(?:'[^']*')+)|((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(${QNAME})|\$\s*(${QNAME})|(\(:|::|//|\.\.|:=|[!<>]=|<<|>>|=>|\|\||\S))`,
  "uy",
);
/** The kinds that `TOKEN` captures after the white space, in order. Its last group is any other symbol. */
const KINDS = ["string", "number", "name", "variable"] as const;
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

function endOfComment(text: string, start: number): number {
  let depth = 1;
  for (const { 0: mark, index } of text.slice(start).matchAll(/\(:|:\)/g))
    if ((depth += mark === "(:" ? 1 : -1) === 0) return start + index + 2;
  throw new ContentError("A comment is never closed");
}

export function tokenize(text: string): Token[] {
  const top: Token[] = [];
  const open: Token[] = [];
  let afterComment = "";
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [, space = "", ...parts] = match;
    const symbol = parts[KINDS.length] ?? "";
    if (symbol === "(:") {
      [TOKEN.lastIndex, afterComment] = [endOfComment(text, TOKEN.lastIndex), " "];
    } else if (/^[)\]}]$/.test(symbol)) {
      if (CLOSERS[open.pop()?.text ?? ""] !== symbol) throw new ContentError(`A "${symbol}" closes nothing`);
    } else {
      const found = parts.findIndex(Boolean);
      const kind = KINDS[found] ?? (symbol in CLOSERS ? "group" : "symbol");
      const token: Token = { kind, text: parts[found] ?? symbol, space: space || afterComment, inside: [] };
      (open.at(-1)?.inside ?? top).push(token);
      if (kind === "group") open.push(token);
      afterComment = "";
    }
  }
  if (open[0]) throw new ContentError(`A "${open[0].text}" is never closed`);
  return top;
}

export function print(tokens: Token[], each: (token: Token) => string = printOne): string {
  return tokens.map((token) => token.space + each(token)).join("");
}

export function printOne(
  { kind, text, inside }: Token,
  printInside: (tokens: Token[]) => string = print,
): string {
  if (kind === "group") return text + printInside(inside) + (CLOSERS[text] ?? "");
  return kind === "variable" ? `$${text}` : text;
}

export const isSymbol = (token: Token | undefined, ...texts: string[]): boolean =>
  token?.kind === "symbol" && texts.includes(token.text);

export const isGroup = (token: Token | undefined, bracket: string): token is Token =>
  token?.kind === "group" && token.text === bracket;

/** The tokens together with those inside their groups, at any depth. */
export function flattened(tokens: Token[]): Token[] {
  return tokens.flatMap((token) => [token, ...flattened(token.inside)]);
}

/** For each token at the top level, whether it is an operator. `div` and `*` are operators only after an operand. */
export function operatorsIn(tokens: Token[]): boolean[] {
  let isAfterOperand = false;
  return tokens.map(({ kind, text }) => {
    const isStep = text === "." || text === ".." || (text === "*" && !isAfterOperand);
    const isOperator = kind === "symbol" ? !isStep : kind === "name" && isAfterOperand;
    const isBinary = isOperator && isAfterOperand;
    isAfterOperand = !isOperator;
    return isBinary || text === "," || text === "|";
  });
}

/** The operands of the named operators at the top level. */
export function splitAt(tokens: Token[], ...operators: string[]): Token[][] {
  const parts: Token[][] = [[]];
  operatorsIn(tokens).forEach((isOperator, index) => {
    const token = tokens[index] as Token;
    if (isOperator && operators.includes(token.text)) parts.push([]);
    else parts.at(-1)?.push(token);
  });
  return parts;
}

export const argumentsOf = ({ inside }: Token): Token[][] =>
  inside.length === 0 ? [] : splitAt(inside, ",");

/** Quotes text as an XPath string literal. */
export const literal = (text: string): string => `"${text.replaceAll('"', '""')}"`;
