// The XPath and XSLT functions that fontoxpath lacks, or implements differently from the specification.
import { pathToFileURL } from "node:url";
import fontoxpath from "fontoxpath";
import { causeOf, ContentError } from "../../../support/errors.js";
import { quoted, shortened, tokensOf } from "../../../support/words.js";
import { OutsideError } from "../../../xml/file-access.js";
import { analyzed, matchesPattern, replaced, tokenized } from "./regex.js";
import { FACADE, type TreeNode } from "./tree.js";

/** What functions need to know of the evaluation under way. */
export interface DynamicContext {
  document: TreeNode;
  /** `treeAt` and `textAt` give undefined for a file that does not exist, and throw for one that may not be read. */
  treeAt: (address: string, base: string) => TreeNode | undefined;
  textAt: (address: string, base: string) => string | undefined;
  keyed: (name: string, values: string[], document: TreeNode) => TreeNode[];
  constants: TreeNode[];
}

const FUNCTIONS_NAMESPACE = "urn:ditagate:functions";
const LIBRARY_NAMESPACE = "urn:ditagate:library";
export const IMPORTS = `declare namespace dg = "${FUNCTIONS_NAMESPACE}"; import module namespace dg-lib = "${LIBRARY_NAMESPACE}";`;

function formatNumber(number: number | null, picture: string): string {
  const [positive = "", negative] = picture.split(";");
  const isNegative = number !== null && number < 0;
  const [, prefix = "", whole = "", fraction = "", suffix = ""] =
    /^([^#\d,.]*)([#\d,]*)\.?([#\d]*)(.*)$/.exec((isNegative && negative) || positive) ?? [];
  if (number === null || Number.isNaN(number)) return "NaN";
  const size = Math.abs(number) * (/%/.test(prefix + suffix) ? 100 : 1);
  const required = (digits: string): number => digits.replace(/\D/g, "").length;
  const options = {
    useGrouping: false,
    minimumFractionDigits: required(fraction),
    maximumFractionDigits: fraction.length,
    roundingMode: "halfEven" as const,
  };
  const [units = "", decimals] = size.toLocaleString("en", options).split(".");
  const padded = (decimals ? units.replace(/^0/, "") : units).padStart(required(whole), "0");
  const group = whole.includes(",") ? whole.length - whole.lastIndexOf(",") - 1 : 0;
  const grouped = group ? padded.replace(new RegExp(`\\B(?=(\\d{${group}})+$)`, "g"), ",") : padded;
  const digits = Number.isFinite(size) ? grouped + (decimals ? `.${decimals}` : "") : "Infinity";
  return (isNegative && !negative ? "-" : "") + prefix + digits + suffix;
}

function needed<T>(found: T | undefined, address: string): T {
  if (found === undefined) throw new Error(`FODC0002: There is no file ${quoted(address)}`);
  return found;
}

const normalized = (text: string | null): string => tokensOf(text ?? "").join(" ");

/** Registers a function with fontoxpath. `optional` is how many of its last parameters may be left out. */
function define<A extends unknown[]>(
  localName: string,
  signature: string,
  optional: number,
  body: (context: DynamicContext, ...args: A) => unknown,
): void {
  const [parameters = "", result = ""] = signature.replaceAll("string", "xs:string").split(" → ");
  const types = tokensOf(parameters);
  for (let arity = types.length - optional; arity <= types.length; arity++)
    fontoxpath.registerCustomXPathFunction(
      { namespaceURI: FUNCTIONS_NAMESPACE, localName },
      types.slice(0, arity),
      result,
      ({ currentContext }, ...args) => body(currentContext as DynamicContext, ...(args as A)),
    );
}

type Text = string | null;

define("matches", "string? string string → xs:boolean", 1, (_, text: Text, pattern: string, flags?: string) =>
  matchesPattern(text ?? "", pattern, flags),
);
define(
  "replace",
  "string? string string string → string",
  1,
  (_, text: Text, pattern: string, by: string, flags?: string) => replaced(text ?? "", pattern, by, flags),
);
define("tokenize", "string? string string → string*", 2, (_, text: Text, pattern?: string, flags?: string) =>
  pattern === undefined ? tokensOf(text ?? "") : tokenized(text ?? "", pattern, flags),
);
define("analyzed", "string? string string → array(*)*", 0, (_, text: Text, pattern: string, flags: string) =>
  analyzed(text ?? "", pattern, flags).flatMap((part) =>
    part === "" ? [] : [typeof part === "string" ? [false, part] : [true, ...part]],
  ),
);
define("normalize-space", "string? → string", 0, (_, text: Text) => normalized(text));
define("normalize-unicode", "string? string → string", 1, (_, text: Text, form?: string) =>
  (text ?? "").normalize(form?.trim().toUpperCase()),
);
define("contains-token", "string* string → xs:boolean", 0, (_, texts: string[], token: string) =>
  texts.some((text) => tokensOf(text).includes(normalized(token))),
);
define("format-number", "xs:double? string → string", 0, (_, number: number | null, picture: string) =>
  formatNumber(number, picture),
);
define("resolve-uri", "string? string → string?", 0, (_, address: Text, base: string) =>
  address === null ? null : new URL(address, base).href,
);
define("uri", "node() → string?", 0, (_, { file }: TreeNode) => (file ? pathToFileURL(file).href : null));
define("prefixes", "element() → string*", 0, (_, { namespaces }: TreeNode) => [
  ...(namespaces?.keys() ?? []),
]);
define(
  "namespace-uri-for-prefix",
  "string? element() → string?",
  0,
  (_, prefix: Text, { namespaces }: TreeNode) => namespaces?.get(prefix ?? "") || null,
);
define("doc", "string? string → node()?", 0, ({ treeAt }, address: Text, base: string) =>
  address === null ? null : needed(treeAt(address, base), address),
);
define("doc-available", "string? string → xs:boolean", 0, ({ treeAt }, address: Text, base: string) => {
  try {
    return address !== null && treeAt(address, base) !== undefined;
  } catch (error) {
    if (error instanceof ContentError && !(error instanceof OutsideError)) return false;
    throw error;
  }
});
define("unparsed-text", "string? string → string?", 0, ({ textAt }, address: Text, base: string) =>
  address === null ? null : needed(textAt(address, base), address),
);
define(
  "unparsed-text-available",
  "string? string → xs:boolean",
  0,
  ({ textAt }, address: Text, base: string) => address !== null && textAt(address, base) !== undefined,
);
define(
  "keyed",
  "string string* node() → node()*",
  0,
  ({ keyed }, name: string, values: string[], document: TreeNode) => keyed(name, values, document),
);
define("root", " → node()", 0, ({ document }) => document);
define("constant", "xs:integer → node()", 0, ({ constants }, index: number) => constants[index]);

// fontoxpath cannot pass an attribute node to a JavaScript function, so these wrappers pass the node's root instead.
fontoxpath.registerXQueryModule(`module namespace dg-lib = "${LIBRARY_NAMESPACE}"; declare namespace dg = "${FUNCTIONS_NAMESPACE}";
declare function dg-lib:base-uri($node) { $node ! dg:uri(root(.)) };
declare function dg-lib:document-uri($node) { $node[. instance of document-node()] ! dg:uri(.) };
declare function dg-lib:document($addresses, $base) {
  (for $each in $addresses
   return dg:doc(string($each), if ($each instance of node()) then dg-lib:base-uri($each) else $base))/.
};
declare function dg-lib:key($name, $values, $top) {
  let $found := dg:keyed($name, $values ! string(.), root($top))
  return if ($top is root($top)) then $found else $found[ancestor-or-self::node()[. is $top]]
};
declare function dg-lib:sort($items) { for $each in $items order by data($each) return $each };
declare function dg-lib:equal($left, $right, $is) {
  let $as := if ($left instance of xs:boolean or $right instance of xs:boolean) then 1
    else if ($left instance of xs:numeric or $right instance of xs:numeric) then 2 else 3
  let $these := if ($as = 1) then boolean($left) else if ($as = 2) then $left ! number(.) else $left ! string(.)
  let $those := if ($as = 1) then boolean($right) else if ($as = 2) then $right ! number(.) else $right ! string(.)
  return if ($is) then $these = $those else $these != $those
};`);

export const CURRENT = "$dg-current";

type CallRewriter = (args: string[], base: string) => string | undefined;

const renamed = (name: string): [string, CallRewriter] => [name, (args) => `dg:${name}(${args.join()})`];
const withBase = (name: string): [string, CallRewriter] => [
  name,
  ([address = ""], base) => `dg:${name}(${address}, ${base})`,
];

/** Rewrites calls of standard functions to ours. `base` is the base URI of the expression, as a string literal. */
export const REWRITERS: ReadonlyMap<string, CallRewriter> = new Map([
  ...[
    "matches",
    "replace",
    "tokenize",
    "normalize-unicode",
    "contains-token",
    "format-number",
    "namespace-uri-for-prefix",
  ].map(renamed),
  ...["doc", "doc-available", "unparsed-text", "unparsed-text-available"].map(withBase),
  [
    "unparsed-text-lines",
    ([address = ""], base) =>
      `dg:tokenize(dg:replace(dg:unparsed-text(${address}, ${base}), "\\r?\\n$", ""), "\\r?\\n")`,
  ],
  ["normalize-space", ([text = "string(.)"]) => `dg:normalize-space(${text})`],
  ["in-scope-prefixes", (args) => `dg:prefixes(${args.join()})`],
  ["base-uri", ([node = "."]) => `dg-lib:base-uri(${node})`],
  ["document-uri", ([node = "."]) => `dg-lib:document-uri(${node})`],
  ["static-base-uri", (_, base) => `(${base})`],
  ["resolve-uri", ([address = "", from], base) => `dg:resolve-uri(${address}, ${from ?? base})`],
  [
    "document",
    ([addresses = "", node], base) =>
      node
        ? `dg-lib:document((${addresses}) ! string(.), dg-lib:base-uri((${node})[1]))`
        : `dg-lib:document(${addresses}, ${base})`,
  ],
  ["key", ([name = "", values = "", top = "root(.)"]) => `dg-lib:key(${name}, ${values}, ${top})`],
  ["current", () => CURRENT],
  ["sort", (args) => (args.length === 1 ? `dg-lib:sort(${args.join()})` : undefined)],
  ["regex-group", ([number = ""]) => `string(($dg-groups?*)[(${number}) + 2])`],
]);

/** The results of these functions change with time, so a schema that calls one is never cached. */
export const CLOCK_FUNCTIONS: readonly string[] = ["current-date", "current-time", "current-dateTime"];

/** Evaluates a query, with `nodes` bound to the variable `$dg-nodes` as an array. */
export function evaluate(query: string, context: DynamicContext | undefined, nodes: TreeNode[]): unknown[] {
  const { evaluateXPath, Language } = fontoxpath;
  const options = { language: Language.XQUERY_3_1_LANGUAGE, currentContext: context };
  const variables = { "dg-nodes": nodes };
  return evaluateXPath(query, context?.document, FACADE, variables, evaluateXPath.ALL_RESULTS_TYPE, options);
}

export function registerModule(source: string): void {
  fontoxpath.registerXQueryModule(source);
  fontoxpath.finalizeModuleRegistration();
}

/** Picks the line that says what is wrong out of one of fontoxpath's long error messages. */
export function reasonOf(error: unknown): string {
  const message = causeOf(error);
  if (message.includes("XPST0003")) return "It is not XPath";
  const inner = /raised:\s*(.*)/.exec(message)?.[1];
  return shortened(
    (inner ?? message)
      .replace(/\s*(\n|No similar functions|Did you mean)[^]*/, "")
      .replace(/Q\{[^}]*\}/g, "")
      .replace(/\.$/, ""),
    300,
  );
}
