import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { assertRefused, check, cli, makeSet, map, read, refs, topic, write } from "../helpers.ts";

const schema = (body, binding = "xslt2") =>
  `<schema xmlns="http://purl.oclc.org/dsdl/schematron" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" queryBinding="${binding}">\n${body}\n</schema>`;
const rule = (context, inside, id = "house") =>
  `<pattern id="${id}"><rule context="${context}">${inside}</rule></pattern>`;
const report = (test, words = "Spoke.") => `<report test="${test}">${words}</report>`;
const setWith = (rules, body, files = {}) =>
  makeSet({
    ".ditagaterc.yaml": "schematron: [{ schema: house.sch, files: ['*.dita'] }]",
    "house.sch": rules,
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", body),
    ...files,
  });
const run = (cwd, options = {}) => check({ cwd, paths: ["main.ditamap"], cache: false, ...options });
const said = async (...args) =>
  (await run(setWith(...args))).findings.map(({ line, message }) => `${line} ${message}`);

test("a finding has its node's place, its role's severity and the schema's words", async () => {
  const rules = schema(
    `${rule(
      "*[contains(@class, ' topic/p ')]/@outputclass",
      '<assert test=". = \'lead\'" role="warn" diagnostics="d"><name/> is <value-of select="."/>.</assert>',
    )}<diagnostics><diagnostic id="d">Use lead.</diagnostic></diagnostics>`,
  );
  const { findings } = await run(setWith(rules, '<p outputclass="x">A</p><p outputclass="lead">B</p>'));
  assert.deepEqual(
    findings.map(({ line, column, severity, message, pattern, details }) => [
      line,
      column,
      severity,
      message,
      pattern,
      details,
    ]),
    [[3, 4, "warning", "outputclass is x.", "house", ["Use lead."]]],
  );
});

test("a schema without files judges maps too, and counts the Markdown that it cannot judge", async () => {
  const cwd = setWith(schema(rule("/*", report("true()", "<name/>"))), "", {
    ".ditagaterc.yaml": "schematron: [{ schema: house.sch }]",
    "main.ditamap": map(`${refs("a.dita")}<topicref href="b.md" format="markdown"/>`),
    "b.md": "# B\n",
  });
  const { findings, summary } = await run(cwd);
  assert.deepEqual(findings.map(({ message }) => message).sort(), ["map", "topic"]);
  assert.equal(summary.skipped.notJudged, 1);
});

test("a rule takes a node from the later ones of its pattern, even where it is silent", async () => {
  const rules = `<pattern><rule context="p[@id]">${report("@rev")}</rule><rule context="p">${report("true()")}</rule></pattern>`;
  assert.deepEqual(await said(schema(rules), '<p id="x">A</p>\n<p>B</p>'), ["4 Spoke."]);
});

test("the shortcuts for contexts and tests find what XPath alone finds", async () => {
  const body = `<p id="x">Rye <b>and</b> <i/></p>\n<ul><li><p>It's</p><p rev="2"/></li>\n<li><ph>and</ph></li></ul>`;
  const contexts = [
    "*",
    "text()",
    "@id",
    "li/p",
    "ul//p",
    "p[2]",
    "li/*[1]",
    "ul/li/p | b",
    "*[contains(@class, ' topic/ph ')][not(@id)]",
    "*[@id or @rev]/node()",
  ];
  const tests = [
    "@id",
    "not(node())",
    "contains(., 'e and')",
    "contains(., 'It''s') or @rev",
    "matches(., '^a') and not(@id)",
    "(@id or *) and node()",
    "if (@id) then false() else true() or @rev",
    "not(@id and *)",
  ];
  const pairs = contexts.flatMap((context) => tests.map((test) => [context, test]));
  const findingsOf = (patternOf) => said(schema(pairs.map(patternOf).join("\n")), body);
  const both = (test, index) => `${report(test, `r${index}`)}<assert test="${test}">a${index}</assert>`;
  const plain = await findingsOf(([context, test], index) =>
    rule(`/(.//(${context}))`, both(`boolean(${test})`, index), `p${index}`),
  );
  const quick = await findingsOf(
    ([context, test], index) =>
      `${rule(context, report(test, `r${index}`), `r${index}`)}${rule(context, `<assert test="${test}">a${index}</assert>`, `a${index}`)}`,
  );
  assert.ok(plain.length > 200);
  assert.deepEqual(quick.sort(), plain.sort());
});

for (const [expression, value, binding] of [
  ["matches('É', '^\\p{Lu}$'), matches('é', '\\W'), matches('_', '\\w')", "true false false"],
  ["matches('ABAB', '^(ab)\\1$', 'i'), matches('e', '[a-z-[aeiou]]')", "true false"],
  ["replace('a-b', '(\\w)-(\\w)', '$2\\$$1'), tokenize('a, b', ',\\s*')", "b$a a b"],
  ["format-number(1234.5, '#,##0.00')", "1,234.50"],
  ["tokenize(base-uri(), '/')[last()], doc-available('none.xml')", "a.dita false"],
  ["count(//p[@id = current()/@id]), key('by-id', 'y')", "1 B"],
  ["f:twice(string(.))", "AA"],
  ["document('words.xml')//word", "rye oat"],
  ["concat(//p, 1 + '2')", "A3", "xslt"],
])
  test(`${expression} is ${value}`, async () => {
    const rules = `<ns prefix="f" uri="urn:f"/><xsl:key name="by-id" match="p" use="@id"/>
      <xsl:function name="f:twice"><xsl:param name="text"/><xsl:sequence select="concat($text, $text)"/></xsl:function>
      ${rule("p[1]", report("true()", `<value-of select="${expression}"/>`))}`;
    const words = { "words.xml": "<words><word>rye</word><word>oat</word></words>" };
    assert.deepEqual(await said(schema(rules, binding), '<p id="x">A</p><p id="y">B</p>', words), [
      `3 ${value}`,
    ]);
  });

test("an included abstract pattern runs with its parameters, in the phase that is named", async () => {
  const use = (id, word) =>
    `<pattern id="${id}" is-a="avoid"><param name="word" value="'${word}'"/></pattern>`;
  const cwd = setWith(
    schema(
      `<include href="library.sch#avoid"/><phase id="draft"><active pattern="oat"/></phase>${use("rye", "rye")}${use("oat", "oat")}`,
    ),
    "<p>rye and oat</p>",
    {
      ".ditagaterc.yaml": "{}",
      "library.sch": schema(
        `<pattern id="avoid" abstract="true"><rule context="p">${report("contains(., $word)", 'No <value-of select="$word"/>.')}</rule></pattern>`,
      ),
    },
  );
  const messages = (flag) =>
    JSON.parse(cli(cwd, ["main.ditamap", "--format", "json", "--schematron", flag]).stdout)
      .findings.map(({ message }) => message)
      .sort();
  assert.deepEqual(messages("house.sch"), ["No oat.", "No rye."]);
  assert.deepEqual(messages("house.sch#draft"), ["No oat."]);
  assertRefused(cli(cwd, ["main.ditamap", "--schematron", "house.sch#final"]), /final/);
});

test("an xml-model instruction binds a schema, and a missing one does not pass", async () => {
  const bound = (href) => ({
    ".ditagaterc.yaml": "{}",
    "a.dita": `<?xml-model href="${href}" schematypens="http://purl.oclc.org/dsdl/schematron"?>${topic("a", "<p>A</p>")}`,
  });
  const rules = schema(rule("p", report("true()")));
  assert.deepEqual(await said(rules, "", bound("house.sch")), ["3 Spoke."]);
  assert.match((await said(rules, "", bound("gone.sch"))).join(), /There is no file "gone.sch"/);
});

test("what cannot be compiled is refused with its place, even in a rule that matches nothing", () => {
  for (const test of ["unknown(.)", "$unknown", "1 +", "j:exists(.)"]) {
    const cwd = setWith(
      schema(`<ns prefix="j" uri="java:java.io.File"/>\n${rule("none", report(test))}`),
      "",
    );
    assertRefused(cli(cwd, ["main.ditamap"]), /house\.sch:3:\d+: .* cannot be compiled/);
  }
});

test("a test that fails at one node is unchecked there, and still judges the others", async () => {
  const rules = schema(rule("p", report("contains(text(), 'A')")));
  const { findings } = await run(setWith(rules, "<p>A<b>B</b>C</p>\n<p>A</p>"));
  assert.deepEqual(
    findings.map(({ line, rule }) => `${line} ${rule}`),
    ["3 schematron-unchecked", "4 schematron"],
  );
});

test("a baseline outlasts moved lines in topic and schema, and a pattern or a place can be switched off", () => {
  const rules = rule("p", report("true()"));
  const cwd = setWith(schema(rules), "<p>A</p>");
  const status = (...args) => cli(cwd, ["main.ditamap", ...args]).status;
  assert.equal(status(), 1);
  assert.equal(status("--baseline", "known.json", "--update-baseline"), 0);
  write(cwd, {
    "house.sch": schema(`${rule("none", report("true()"), "first")}\n${rules}`),
    "a.dita": topic("a", "\n\n<p>A</p>"),
  });
  assert.equal(status("--baseline", "known.json"), 0);
  write(cwd, { "a.dita": topic("a", "<p>A</p><p>B</p>") });
  assert.equal(status("--baseline", "known.json"), 1);
  write(cwd, { "a.dita": topic("a", "<!-- ditagate-ignore schematron --><p>A</p>") });
  assert.equal(status(), 0);
  write(cwd, { "a.dita": topic("a", "<p>A</p>") });
  fs.appendFileSync(path.join(cwd, ".ditagaterc.yaml"), "\nignore: { patterns: [house] }");
  assert.equal(status(), 0);
});

test("the cache spares unchanged files, and follows the schema and what it reads", () => {
  const rules = (test) => schema(rule("p", report(test)));
  const cwd = setWith(rules(". = document('words.xml')/word"), "<p>rye</p>", {
    "words.xml": "<word>oat</word>",
  });
  const gate = () => cli(cwd, ["main.ditamap", "--stats", "--cache-dir", path.join(cwd, ".cache")]);
  assert.equal(gate().status, 0);
  assert.match(gate().stderr, /Parsed 0 files/);
  write(cwd, { "words.xml": "<word>rye</word>" });
  assert.equal(gate().status, 1);
  write(cwd, { "house.sch": rules("false()") });
  assert.equal(gate().status, 0);
});

test("init takes Oxygen's bindings, and lists those that it cannot run", () => {
  const field = (name, value) => `<field name="${name}"><String>${value}</String></field>`;
  const unit = (uri) => `<validationUnitSchema>${field("uri", uri)}</validationUnitSchema>`;
  const type = (name, ...uris) =>
    `<documentTypeDescriptor>${field("name", name)}${uris.map(unit).join("")}</documentTypeDescriptor>`;
  const speaking = (words) => schema(rule("/*", report("true()", `${words} <name/>`)));
  const cwd = makeSet({
    "main.ditamap": map(refs("a.dita", "b.dita", "c.dita")),
    ...Object.fromEntries(["a", "b", "c"].map((id) => [`${id}.dita`, topic(id)])),
    "docs.xpr": `<project>${type("DITA", "${pdu}/topics.sch", "${framework}/resources/theirs.sch")}${type("DocBook 5", "${pdu}/other.sch")}</project>`,
    "topics.sch": speaking("project"),
    "other.sch": speaking("other"),
    "own/own.exf": '<script base="DITA Map"><addScenarios href="${framework}/scenarios.xml"/></script>',
    "own/scenarios.xml": `<serialized>${unit("${framework}/maps.sch")}</serialized>`,
    "own/maps.sch": speaking("framework"),
  });
  assert.equal(cli(cwd, ["init"]).status, 0);
  assert.match(read(cwd, ".ditagaterc.yaml"), /theirs\.sch, in docs\.xpr: lies in Oxygen's installation/);
  const { findings } = JSON.parse(cli(cwd, ["--format", "json"]).stdout);
  assert.deepEqual([...new Set(findings.map(({ message }) => message))].sort(), [
    "framework map",
    "project topic",
  ]);
});
