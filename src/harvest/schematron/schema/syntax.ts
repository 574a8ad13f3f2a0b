// What a schema may hold. Anything else is refused, because a rule that is passed over would let a broken book pass.
import { NearMisses } from "../../../support/near-miss.js";
import { quoted, tokensOf } from "../../../support/words.js";
import { ELEMENT, type TreeNode } from "../xpath/tree.js";
import { isQuickFix, type SchemaElement } from "./schema-element.js";

/** These describe an element and do not change what is checked, so any Schematron element may have them. */
const DESCRIPTIVE = "id name class icon see fpi flag role";
const STANDARD_XSLT = "version exclude-result-prefixes extension-element-prefixes expand-text";
/** A stylesheet that is included for its functions may hold these too. Only a template would use them. */
const INERT_XSLT =
  "xsl:template xsl:output xsl:mode xsl:attribute-set xsl:character-map xsl:namespace-alias xsl:accumulator xsl:preserve-space";
const DECLARATIONS = `let xsl:variable xsl:param xsl:function xsl:key ${INERT_XSLT}`;
const MESSAGE = "name value-of emph dir span p";

/** For each element, its attributes and its children. This is ISO Schematron with the liberties that editors take. */
const SCHEMATRON: Record<string, [attributes: string, children?: string]> = {
  schema: [
    "queryBinding defaultPhase schemaVersion schematronEdition version",
    `title p ns param phase rules pattern group diagnostics properties ${DECLARATIONS}`,
  ],
  ns: ["prefix uri", ""],
  param: ["value as", ""],
  let: ["value select as"],
  phase: ["when from", "title p let active"],
  active: ["pattern", MESSAGE],
  pattern: ["abstract is-a documents", `title p param rule ${DECLARATIONS}`],
  group: ["abstract is-a documents", `title p param rule ${DECLARATIONS}`],
  rules: ["", "title p rule"],
  rule: ["abstract context subject severity visit-each", "title p let xsl:variable extends assert report"],
  extends: ["rule href", ""],
  include: ["href", ""],
  assert: ["test subject severity diagnostics properties", MESSAGE],
  report: ["test subject severity diagnostics properties", MESSAGE],
  diagnostics: ["", "title p diagnostic"],
  diagnostic: ["", MESSAGE],
  properties: ["", "title p property"],
  property: ["scheme", MESSAGE],
  name: ["path", ""],
  "value-of": ["select", ""],
  emph: ["", MESSAGE],
  dir: ["value", MESSAGE],
  span: ["", MESSAGE],
  title: [""],
  p: [""],
};

/** The XSLT and XInclude elements that can be run. `xslt.ts` refuses any other where it meets one. */
const OTHERS: Record<string, [attributes: string, children?: string]> = {
  "xi:include": ["href xpointer parse", "xi:fallback"],
  "xsl:include": ["href", ""],
  "xsl:import": ["href", ""],
  "xsl:key": ["name match use"],
  "xsl:function": ["name as override override-extension-function visibility cache new-each-time"],
  "xsl:variable": ["name select as static visibility"],
  "xsl:param": ["name select as static required"],
  "xsl:sequence": ["select"],
  "xsl:copy-of": ["select copy-namespaces"],
  "xsl:text": ["disable-output-escaping", ""],
  "xsl:value-of": ["select separator disable-output-escaping"],
  "xsl:if": ["test"],
  "xsl:choose": ["", "xsl:when xsl:otherwise"],
  "xsl:when": ["test"],
  "xsl:otherwise": [""],
  "xsl:for-each": ["select"],
  "xsl:analyze-string": [
    "select regex flags",
    "xsl:matching-substring xsl:non-matching-substring xsl:fallback",
  ],
  "xsl:matching-substring": [""],
  "xsl:non-matching-substring": [""],
  "xsl:message": ["select terminate error-code"],
};

/** `children` is absent where the content is not Schematron's to define: data, documentation or XSLT instructions. */
const SYNTAX = new Map(
  Object.entries({ ...SCHEMATRON, ...OTHERS }).map(([kind, [own, inside]]) => {
    const attributes = tokensOf(`${own} ${kind.includes(":") ? STANDARD_XSLT : DESCRIPTIVE}`);
    return [kind, { attributes, children: inside === undefined ? undefined : tokensOf(inside) }];
  }),
);

function suggestion(wrong: string, candidates: Iterable<string>): string {
  const nearest = new NearMisses(candidates).nearest(wrong, 2);
  return nearest === undefined ? "" : `. Correct it, perhaps to ${quoted(nearest)}`;
}

/** Attributes of other namespaces, such as `sqf:fix`, are for other tools. */
export function checkAttributes(element: SchemaElement): void {
  const { node, kind } = element;
  const allowed = SYNTAX.get(kind)?.attributes;
  if (!allowed) return;
  for (const { nodeName, localName, namespaceURI } of node.attributes) {
    if (namespaceURI ? namespaceURI !== node.namespaceURI : allowed.includes(nodeName)) continue;
    const advice = suggestion(localName, allowed) || ". Remove it, or put it in a namespace of your own";
    element.fail(`<${node.nodeName}> takes no attribute ${quoted(nodeName)}${advice}`);
  }
}

/** Refuses a child that its parent's syntax does not list. Elements of other vocabularies may stand anywhere. */
function checkPlace(child: SchemaElement, parent: SchemaElement): void {
  const allowed = SYNTAX.get(parent.kind)?.children;
  if (!child.kind || !allowed || allowed.includes(child.kind)) return;
  const [name, parentName] = [child.node.nodeName, parent.node.nodeName];
  const homes = Object.keys(SCHEMATRON).filter((kind) => SYNTAX.get(kind)?.children?.includes(child.kind));
  if (homes[0]) child.fail(`<${name}> cannot stand in <${parentName}>. Move it into a <${homes[0]}>`);
  child.fail(`<${name}> is not known in <${parentName}>${suggestion(child.kind, allowed)}`);
}

/** Checks an XSLT element that is about to be run, and the places of its children. */
export function checkXslt(element: SchemaElement): void {
  checkAttributes(element);
  for (const child of element.children()) checkPlace(child, element);
  for (const attribute of ["xpath-default-namespace", "default-collation"])
    if (element.inherited(attribute))
      element.fail(`Its stylesheet sets ${attribute}, which is not supported`);
}

/** Whether an element was evidently written to be run, whatever namespace it has ended up in. */
function isMeantToRun(node: TreeNode): boolean {
  const { localName } = node;
  const has = (attribute: string): boolean => node.get(attribute) !== undefined;
  if (localName === "assert" || localName === "report") return has("test");
  if (localName === "rule") return has("context");
  if (localName === "include" || localName === "extends") return has("href") || has("rule");
  if (localName === "active") return has("pattern");
  return localName === "pattern" ? has("is-a") : !node.namespaceURI && (has("test") || has("context"));
}

/** Documentation and other vocabularies are passed over, so no rule may be hidden in them. */
function checkPassedOver(element: SchemaElement): void {
  if (isQuickFix(element.node)) return;
  // Documentation may take its text from another file.
  const hidden = element.node
    .descendants()
    .find(
      (node) => node.nodeType === ELEMENT && isMeantToRun(node) && element.wrap(node).kind !== "xi:include",
    );
  if (!hidden) return;
  const found = element.wrap(hidden);
  found.fail(
    found.kind
      ? `<${hidden.nodeName}> would never run, because it stands in <${element.node.nodeName}>`
      : `<${hidden.nodeName}> would never run, because it is not in the Schematron namespace`,
  );
}

/** Refuses what is in its place and still would not run, because of how it is combined with other things. */
function checkCombinations(element: SchemaElement, parent: SchemaElement): void {
  const { kind } = element;
  const has = (attribute: string): boolean => element.get(attribute) !== undefined;
  if (!/^(true|false)$/.test(element.get("abstract")?.trim() ?? "false"))
    element.fail('The attribute "abstract" must be true or false');
  if (has("visit-each")) element.fail('The attribute "visit-each" is not supported');
  if (element.isAbstract() && (has("context") || has("is-a")))
    element.fail(`An abstract <${element.node.nodeName}> never runs, so it takes no "context" or "is-a"`);
  if (kind === "rule" && parent.kind === "rules" && !element.isAbstract())
    element.fail(
      `Only abstract rules can stand in <${parent.node.nodeName}>. Move this one into a <pattern>`,
    );
  const isInstance = parent.get("is-a") !== undefined;
  if (isInstance && ["rule", "let", "xsl:variable"].includes(kind))
    element.fail(
      `<${element.node.nodeName}> would never run, because a pattern with "is-a" takes only parameters`,
    );
  if (kind === "param" && parent.kind !== "schema" && !isInstance && !parent.isAbstract())
    element.fail(`This parameter is never used, because its <${parent.node.nodeName}> has no "is-a"`);
}

/** Markup of other vocabularies in a message is read for its text, so its children count as those of `parent`. */
function checkMessage(parent: SchemaElement, children = parent.children()): void {
  for (const child of children) {
    // XSLT instructions are checked when they are translated.
    if (child.kind.startsWith("xsl:") || isQuickFix(child.node)) continue;
    checkPlace(child, parent);
    checkAttributes(child);
    if (!child.kind) checkPassedOver(child);
    checkMessage(parent, child.children());
  }
}

/** Throws a `SchemaError` for the first thing below `parent` that would neither run nor be documentation. */
export function checkSyntax(
  parent: SchemaElement,
  childrenOf: (element: SchemaElement) => SchemaElement[],
): void {
  checkAttributes(parent);
  const allowed = SYNTAX.get(parent.kind)?.children;
  if (allowed?.includes("value-of")) return checkMessage(parent);
  for (const child of childrenOf(parent)) {
    checkPlace(child, parent);
    // Only the XSLT that is called must be runnable, since Quick Fixes often call Java from the rest.
    if (child.kind.startsWith("xsl:")) continue;
    if (child.kind) checkCombinations(child, parent);
    if (SYNTAX.get(child.kind)?.children) checkSyntax(child, childrenOf);
    else if (child.kind === "let") checkAttributes(child);
    else checkPassedOver(child);
  }
}
