import assert from "node:assert/strict";
import { test } from "node:test";
import { treeOf } from "../../src/harvest/schematron/build-tree.ts";
import { assemble } from "../../src/harvest/schematron/schema/assemble.ts";
import { compile } from "../../src/harvest/schematron/schema/compile.ts";
import { ContentError } from "../../src/support/errors.ts";
import { scan } from "../../src/xml/scan.ts";
import { check, makeSet, topic } from "../helpers.ts";

const NAMESPACES =
  `xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:xi="http://www.w3.org/2001/XInclude" xmlns:sqf="http://www.schematron-quickfix.com/validator/process"
  xmlns:doc="urn:doc"`.replaceAll("\n", "");
const schema = (body) => `<schema ${NAMESPACES} queryBinding="xslt3">\n${body}\n</schema>`;
const fires = (words = "Fired.", attributes = "") => `<report test="true()" ${attributes}>${words}</report>`;
const rule = (inside = fires(), attributes = 'context="p"') => `<rule ${attributes}>${inside}</rule>`;
const pattern = (inside = rule(), attributes = "") => `<pattern ${attributes}>${inside}</pattern>`;
const inFile = (element) => element.replace(/^<\w+/, `$& ${NAMESPACES}`);

async function findingsOf(body, files = {}) {
  const cwd = makeSet({
    ".ditagaterc.yaml": "schematron: [{ schema: rules.sch }]",
    "rules.sch": schema(body),
    "a.dita": topic("a", "<p>A</p>"),
    ...files,
  });
  return (await check({ cwd, paths: ["a.dita"], cache: false })).findings;
}
const messagesOf = async (...args) => (await findingsOf(...args)).map(({ message }) => message).sort();

/** Compiles a schema of one file in this process, which is much faster than a whole run. */
function compileText(text) {
  const { elements } = scan(text, 0, Infinity);
  const document = { text, elements, root: elements[0], sourceOffset: (offset) => offset };
  const load = (address) => {
    throw new ContentError(`It needs "${address}", which is not there`);
  };
  return compile(
    assemble(
      treeOf(document, "/rules.sch", () => ({})),
      undefined,
      load,
    ),
  );
}

const ABSTRACT = pattern(rule(), 'id="base" abstract="true"');
const withFunction = (body) =>
  `<xsl:function name="doc:f">${body}</xsl:function>${pattern(rule('<assert test="doc:f()"/>'))}`;

for (const [what, body, cause] of [
  ["a misspelt element", pattern(rule('<asert test="@id"/>')), /<asert> is not known in <rule>.*"assert"/],
  ["a rule outside a pattern", rule(), /<rule> cannot stand in <schema>. Move it into a <pattern>/],
  ["an assertion in a message", pattern(rule(fires(`<doc:b>${fires()}</doc:b>`))), /would never run/],
  ["a misspelt part of a message", pattern(rule(fires('<valueof select="."/>'))), /"value-of"/],
  ["a misspelt attribute", pattern("", 'isa="base"'), /takes no attribute "isa".*"is-a"/],
  ["a rule in no namespace", pattern(rule("", 'xmlns="" context="p"')), /not in the Schematron namespace/],
  ["a rule in a foreign element", pattern(`<doc:part>${rule()}</doc:part>`), /stands in <doc:part>/],
  ["an assertion under xsl:if", pattern(rule(`<xsl:if test="1">${fires()}</xsl:if>`)), /<xsl:if> is not/],
  ["a rule in an instance", ABSTRACT + pattern(rule(), 'is-a="base"'), /takes only parameters/],
  ["a parameter without is-a", pattern('<param name="a" value="b"/>'), /has no "is-a"/],
  ["an abstract rule with a context", pattern(rule("", 'abstract="true" context="p"')), /never runs/],
  ["a rule among the abstract ones", `<rules>${rule()}</rules>`, /Only abstract rules/],
  ["visit-each", pattern(rule(fires(), 'context="p" visit-each="*"')), /not supported/],
  ["an xpointer that is no id", '<xi:include href="rules.sch" xpointer="element(/1/1)"/>', /Name an id/],
  ["a missing XInclude", '<xi:include href="gone.sch"/>', /"gone.sch", which is not there/],
  ["a condition for a context", pattern(rule(fires(), 'context="p or note"')), /Write "\|"/],
  ["a call for a context", pattern(rule(fires(), `context="contains(., 'A')"`)), /inside a predicate/],
  ["a misspelt XSLT branch", withFunction('<xsl:choose><xsl:wen test="1"/></xsl:choose>'), /"xsl:when"/],
  ["a misspelt XSLT attribute", withFunction('<xsl:sequence selct="1"/>'), /"select"/],
  ["xsl:strip-space", '<xsl:strip-space elements="*"/>', /<xsl:strip-space> is not known/],
])
  test(`${what} is refused`, () => assert.throws(() => compileText(schema(body)), cause));

test("a fault in an included file is refused with its place there", () =>
  assert.rejects(
    findingsOf('<include href="more.sch"/>', { "more.sch": inFile(pattern("\n<rul/>")) }),
    /more\.sch:2:1: .*<rul> is not known/,
  ));

test("documentation, Quick Fixes and other vocabularies are passed over", async () => {
  const fix = '<sqf:fix id="f"><let name="a" value="1"/><sqf:add><assert test="1"/></sqf:add></sqf:fix>';
  const body = `<title>T</title><p>See <code>this</code>.</p><doc:note><doc:rule id="1"/></doc:note>
    <xsl:template match="@class" mode="copy"><xsl:copy/></xsl:template>
    ${pattern(rule(`<p>Why.</p>${fires("<emph>Very</emph> <doc:b>bad</doc:b>.", 'sqf:fix="f" doc:by="me" see="x"')}${fix}`), 'name="Old style"')}`;
  assert.deepEqual(await messagesOf(body), ["Very bad."]);
});

test("every rule of a group sees a node, and a phase can name a group", async () => {
  const rules = rule(fires("first")) + rule(fires("second"));
  assert.deepEqual(await messagesOf(pattern(rules)), ["first"]);
  const body = `<phase id="one"><active pattern="g"/></phase><group id="g">${rules}</group>${pattern()}`;
  const settings = { ".ditagaterc.yaml": "schematron: [{ schema: rules.sch, phase: one }]" };
  assert.deepEqual(await messagesOf(body, settings), ["first", "second"]);
});

test("XInclude, an include of an include, a library and xml:base all lead to rules that run", async () => {
  const saying = (words, attributes) => pattern(rule(fires(words)), attributes);
  const body = `<xi:include href="one.sch"/><xi:include href="two.sch" xpointer="element(b)"/>
    <include href="hop.sch"/><pattern xml:base="sub/"><include href="rule.sch"/></pattern>`;
  const files = {
    "one.sch": inFile(saying("1")),
    "two.sch": schema(saying("not named", 'id="a"') + saying("2", 'id="b"')),
    "hop.sch": inFile('<include href="library.sch"/>'),
    "library.sch": inFile(`<library>${saying("3")}</library>`),
    "sub/rule.sch": inFile(rule(fires("4"))),
  };
  assert.deepEqual(await messagesOf(body, files), ["1", "2", "3", "4"]);
});

test("severity comes before role, an assertion before its rule, and either may be a variable", async () => {
  const assertions = [
    fires("a", 'severity="warning" role="error"'),
    fires("b", 'severity="fatal"'),
    fires("c"),
    fires("d", 'severity="$level"'),
  ];
  const body = `<param name="level" value="'warning'"/>${pattern(rule(assertions.join(""), 'context="p" role="info"'))}`;
  assert.deepEqual((await findingsOf(body)).map(({ message, severity }) => `${message} ${severity}`).sort(), [
    "a warning",
    "b error",
    "c info",
    "d warning",
  ]);
});

test("XSLT in a message is run", async () => {
  const choice =
    '<xsl:choose><xsl:when test="@id">an id</xsl:when><xsl:otherwise expand-text="yes">{.}</xsl:otherwise></xsl:choose>';
  assert.deepEqual(await messagesOf(pattern(rule(fires(`It has ${choice}.`)))), ["It has A."]);
});

test("an instruction binds a schema of any name, and passes over the patterns in a grammar", async () => {
  const model = (href) => `<?xml-model href="${href}" schematypens="http://purl.oclc.org/dsdl/schematron"?>`;
  const files = {
    ".ditagaterc.yaml": "{}",
    "rules.xml": schema(pattern()),
    "a.dita": model("rules.xml") + model("topic.rng") + topic("a", "<p>A</p>"),
  };
  assert.deepEqual(await messagesOf("", files), ["Fired."]);
});

/** Runs each row as a pattern of one schema, and compares the messages of each with the last cell of its row. */
async function assertRows(rows, ruleOf, files) {
  const body = rows.map((row, index) => pattern(ruleOf(...row), `id="p${index}"`)).join("\n");
  const findings = await findingsOf(body, files);
  const actual = rows.map((row, index) => {
    const own = findings.filter((finding) => finding.pattern === `p${index}`);
    const words = own.map(({ rule, message }) => (rule === "schematron" ? message : "unchecked"));
    return [...row.slice(0, -1), words.sort().join(" ")];
  });
  assert.deepEqual(actual, rows);
}

// The expected values of the next two tests are those of Saxon-HE 9.9.
test("contexts match what they match in Saxon", () =>
  assertRows(
    [
      ["p except p[@id = 'x']", "y z"],
      ["body/* except p", "n"],
      ["p intersect body/*[2]", "y"],
      ["//p except note//p | note", "n x y"],
      ["p except body/p[1] except note/p", "y"],
      ["(* except body/*)[self::p]", "z"],
      ["(body/* except p)/p", "z"],
      ["document-node()", "none"],
      ["document-node()/topic", "a"],
      ["(p | note)[1]", "x z"],
      [".[. = 'y']", "none"],
    ],
    (context) => rule(fires(`<value-of select="(@id, 'none')[1]"/>`), `context="${context}"`),
    { "a.dita": topic("a", '<p id="x"/><p id="y"/><note id="n"><p id="z"/></note>') },
  ));

test("Java's regular expressions and Unicode blocks match what they match in Saxon", () =>
  assertRows(
    [
      ["a word", "\\bword\\b", ";j", "true"],
      ["éword", "\\bword", ";j", "false"],
      ["The the", "\\b(\\w+) \\1", "i;j", "true"],
      ["é", "\\w|\\p{Alpha}", ";j", "false"],
      ["AB", "(?i)(?&lt;=a)b", ";j", "true"],
      ["axb", "\\Qa.b\\E", ";j", "false"],
      ["e", "[a-z&amp;&amp;[^aeiou]]", ";j", "false"],
      ["-]", "[\\w-.][]a]", ";j", "true"],
      ["a&#10;", "a$", ";j", "true"],
      ["a&#10;", "a\\z", ";j", "false"],
      ["😀é→", "\\uD83D\\uDE00\\p{IsLatin}\\p{InArrows}", ";j", "true"],
      ["→😀α", "\\p{IsArrows}\\p{IsEmoticons}\\p{IsGreek}", "", "true"],
      ["a→", "^\\p{IsArrows}|\\P{IsArrows}$", "", "false"],
      // Saxon refuses the first two. The last has no equivalent in JavaScript.
      ["a", "\\p{IsNoBlock}", "", "unchecked"],
      ["a", "\\ba", "", "unchecked"],
      ["a", "a++", ";j", "unchecked"],
    ],
    (text, regex, flags) => rule(fires(`<value-of select="matches('${text}', '${regex}', '${flags}')"/>`)),
  ));
