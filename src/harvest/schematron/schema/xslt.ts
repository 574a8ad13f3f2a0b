// Translates the XSLT in functions, variables and messages into XQuery. An untyped string stands in for each text
// node.
import { CURRENT } from "../xpath/functions.js";
import { literal } from "../xpath/tokens.js";
import { ofKind, type SchemaElement } from "./schema-element.js";
import { checkXslt } from "./syntax.js";

/** Translates an XPath expression, written on the element `at`, into XQuery. */
export type Translate = (expression: string, at: SchemaElement) => string;

const asText = (items: string, separator = '""'): string =>
  `xs:untypedAtomic(string-join((${items}) ! string(.), ${separator}))`;

export const stringOf = (text: string): string => literal(text).replaceAll("&", "&amp;");

/** Translates a value template, in which braces hold expressions. */
function template(value: string, at: SchemaElement, translate: Translate): string {
  const parts = (value.match(/\{\{|\}\}|\{(?:'[^']*'|"[^"]*"|[^}])*\}|[^{}]+/g) ?? []).map((part) =>
    /^\{[^{]/.test(part)
      ? asText(translate(part.slice(1, -1), at), '" "')
      : stringOf(part.replace(/^([{}])\1$/, "$1")),
  );
  return `string-join((${parts.join()}), "")`;
}

/** Text that stands in `parent`. Under XSLT 3's `expand-text`, its braces hold expressions. */
function textIn(parent: SchemaElement, text: string, translate: Translate): string {
  const isTemplate = /^\s*(yes|true|1)\s*$/.test(parent.inherited("expand-text") ?? "");
  return asText(isTemplate ? template(text, parent, translate) : stringOf(text));
}

/** Where an atomic type is declared, untyped values are converted to it. */
function converted(code: string, type: string | undefined): string {
  const [, atomic] = /^\s*(xs:(?!anyAtomicType|numeric)\w+)[?*+]?\s*$/.exec(type ?? "") ?? [];
  return atomic ? `data((${code})) ! (if (. instance of xs:untypedAtomic) then ${atomic}(.) else .)` : code;
}

export function valueOfVariable(variable: SchemaElement, translate: Translate): string {
  const [select, type] = [variable.get("select") ?? variable.get("value"), variable.get("as")];
  if (select !== undefined) return converted(translate(select, variable), type);
  const content = sequenceOf(variable, translate);
  return type === undefined ? asText(content) : converted(content, type);
}

export function valueOfFunction(element: SchemaElement, translate: Translate): string {
  checkXslt(element);
  return converted(sequenceOf(element, translate), element.get("as"));
}

export function instructionOf(element: SchemaElement, translate: Translate): string {
  checkXslt(element);
  const xpath = (attribute: string, at = element): string => `(${translate(at.required(attribute), at)})`;
  const inside = (at: SchemaElement | undefined): string => (at ? sequenceOf(at, translate) : "()");
  const child = (kind: string): SchemaElement | undefined => ofKind(element.children(), kind)[0];
  const avt = (attribute: string, otherwise: string): string =>
    template(element.get(attribute) ?? otherwise, element, translate);
  switch (element.kind) {
    case "xsl:sequence":
    case "xsl:copy-of":
      return element.get("select") === undefined ? inside(element) : xpath("select");
    case "xsl:text": {
      const texts = element.content().filter((each) => typeof each === "string");
      return textIn(element, texts.join(""), translate);
    }
    case "value-of":
    case "xsl:value-of":
      return element.get("select") === undefined
        ? asText(inside(element), avt("separator", ""))
        : asText(xpath("select"), avt("separator", " "));
    case "xsl:if":
      return `if ${xpath("test")} then ${inside(element)} else ()`;
    case "xsl:choose": {
      const branches = ofKind(element.children(), "xsl:when").map(
        (when) => `if ${xpath("test", when)} then ${inside(when)} else `,
      );
      return branches.join("") + inside(child("xsl:otherwise"));
    }
    case "xsl:for-each":
      return `${xpath("select")} ! (let ${CURRENT} := . return ${inside(element)})`;
    case "xsl:analyze-string":
      return `dg:analyzed(${xpath("select")}, ${avt("regex", "")}, ${avt("flags", "")}) ! (let $dg-groups := . return $dg-groups(2) ! (let ${CURRENT} := . return
        if ($dg-groups(1)) then ${inside(child("xsl:matching-substring"))} else ${inside(child("xsl:non-matching-substring"))}))`;
    case "xsl:message":
      return /^(yes|true)$/.test(element.get("terminate") ?? "") ? "error()" : "()";
    default:
      return element.fail(`<${element.node.nodeName}> cannot be run here`);
  }
}

function sequenceOf(parent: SchemaElement, translate: Translate, content = parent.content()): string {
  const items: string[] = [];
  for (const [index, item] of content.entries()) {
    if (typeof item === "string") {
      if (/[^ \t\r\n]/.test(item)) items.push(textIn(parent, item, translate));
    } else if (item.kind === "xsl:variable") {
      checkXslt(item);
      const rest = sequenceOf(parent, translate, content.slice(index + 1));
      items.push(
        `let $${variableName(item.required("name"))} := (${valueOfVariable(item, translate)}) return ${rest}`,
      );
      break;
    } else if (item.kind !== "xsl:param") items.push(instructionOf(item, translate));
  }
  return `(${items.join(", ")})`;
}

/** fontoxpath does not accept a prefix in a variable's name, so the colon is replaced. */
export function variableName(name: string): string {
  return name.trim().replace(":", "..");
}
