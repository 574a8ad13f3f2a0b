import { ContentError } from "../support/errors.js";
import type { ExternalId } from "./catalog/catalog.js";
import { locateAttribute } from "./locate.js";
import { unescapeXml } from "./scan.js";

export interface Doctype extends ExternalId {
  name: string;
  offset: number;
  /** The internal subset, without its square brackets. */
  subset?: { text: string; offset: number };
}

export interface Prolog {
  doctype?: Doctype;
  /** The first `xml-model` that names a RELAX NG or XSD grammar. */
  model?: { href: string; offset: number };
  /** Every `xml-model` that names a Schematron schema. */
  schematronModels?: { href: string; phase: string | undefined; offset: number }[];
  /** Where the root element should start. */
  end: number;
  /** The offset after the DOCTYPE, or 0 if there is none. */
  doctypeEnd: number;
}

const DOCTYPE = /<!DOCTYPE\s+([^\s[>]+)\s*(?:PUBLIC\s*("[^"]*"|'[^']*')\s*|SYSTEM\s*)?("[^"]*"|'[^']*')?\s*/y;
const SUBSET_TOKEN = /<!--|<\?|["'\]]/g;
const CLOSERS: Record<string, string> = { "<!--": "-->", "<?": "?>" };

export function normalizePublicId(literal: string | undefined): string | undefined {
  return literal?.slice(1, -1).replace(/\s+/g, " ").trim();
}

function subsetEnd(text: string, from: number): number {
  SUBSET_TOKEN.lastIndex = from;
  for (let match = SUBSET_TOKEN.exec(text); match; match = SUBSET_TOKEN.exec(text)) {
    if (match[0] === "]") return match.index;
    const closer = CLOSERS[match[0]] ?? match[0];
    const close = text.indexOf(closer, SUBSET_TOKEN.lastIndex);
    if (close < 0) break;
    SUBSET_TOKEN.lastIndex = close + closer.length;
  }
  throw new ContentError(
    "The DOCTYPE's internal subset is never closed. Look for a missing quote or ]",
    from - 1,
  );
}

function readDoctype(text: string, offset: number): { doctype: Doctype; end: number } {
  DOCTYPE.lastIndex = offset;
  const match = DOCTYPE.exec(text);
  if (!match?.[1]) throw new ContentError("The DOCTYPE has no name", offset);
  const [publicId, systemId] = [normalizePublicId(match[2]), match[3]?.slice(1, -1)];
  const doctype: Doctype = { name: match[1], offset, publicId, systemId };
  let at = DOCTYPE.lastIndex;
  if (text[at] === "[") {
    const close = subsetEnd(text, at + 1);
    doctype.subset = { text: text.slice(at + 1, close), offset: at + 1 };
    at = skipSpace(text, close + 1);
  }
  if (text[at] !== ">") throw new ContentError('The DOCTYPE is not closed with ">"', at);
  return { doctype, end: at + 1 };
}

function skipSpace(text: string, from: number): number {
  let at = from;
  while (text.charCodeAt(at) <= 32) at++;
  return at;
}

/** Whether a file or a URN is named like a RELAX NG or XSD grammar. */
export function isGrammarName(name: string): boolean {
  return /\.(rng|rnc|xsd)\b[^\\/]*$/i.test(name);
}

function addModel(prolog: Prolog, instruction: string, offset: number): void {
  const valueOf = (name: string): string | undefined => {
    const span = locateAttribute(instruction, 0, [name]);
    return span && unescapeXml(instruction.slice(span.valueStart, span.valueEnd));
  };
  const [href = "", language] = [valueOf("href"), valueOf("schematypens")];
  const isGrammar = language ? /relaxng|XMLSchema/.test(language) : isGrammarName(href);
  const isSchematron = /\.sch$/i.test(href) || (/schematron/.test(language ?? "") && !isGrammarName(href));
  if (isGrammar && href) prolog.model ??= { href, offset };
  else if (isSchematron && href)
    (prolog.schematronModels ??= []).push({ href, phase: valueOf("phase"), offset });
}

/** Reads what stands before the root element, without following anything that it names. */
export function readProlog(text: string): Prolog {
  const prolog: Prolog = { end: 0, doctypeEnd: 0 };
  for (;;) {
    const at = (prolog.end = skipSpace(text, prolog.end));
    const opener = ["<!--", "<?"].find((candidate) => text.startsWith(candidate, at));
    if (opener) {
      const closer = CLOSERS[opener] ?? "";
      const close = text.indexOf(closer, at + opener.length);
      if (close < 0) throw new ContentError(`"${opener}" is never closed with "${closer}"`, at);
      prolog.end = close + closer.length;
      if (text.startsWith("<?xml-model", at)) addModel(prolog, text.slice(at, close), at);
    } else if (!prolog.doctype && text.startsWith("<!DOCTYPE", at)) {
      ({ doctype: prolog.doctype, end: prolog.end } = readDoctype(text, at));
      prolog.doctypeEnd = prolog.end;
    } else {
      return prolog;
    }
  }
}
