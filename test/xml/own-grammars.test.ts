import assert from "node:assert/strict";
import { test } from "node:test";
import { cli, makeSet, map, refs, scenario, topic, TOPIC_DOCTYPE } from "../helpers.ts";

const MAIN = { "main.ditamap": map(refs("a.dita", "b.dita")) };
const declared = (name, model) =>
  `<!ELEMENT ${name} ${model}><!ATTLIST ${name} id ID #IMPLIED class CDATA "- topic/${name} ">`;

scenario(
  "an ambiguous content model is judged",
  {
    ...MAIN,
    "own.dtd":
      declared("topic", "((title, body) | (title, shortdesc+, body?))") +
      ["title", "shortdesc", "body"].map((name) => declared(name, "(#PCDATA)")).join(""),
    "a.dita": '<!DOCTYPE topic SYSTEM "own.dtd"><topic id="a"><title/><shortdesc/><shortdesc/></topic>',
    "b.dita": '<!DOCTYPE topic SYSTEM "own.dtd">\n<topic id="b">⟨grammar-invalid⟩\n<title/></topic>',
  },
  {},
  ({ summary }) => assert.equal(summary.validated, 2),
);

scenario("a fixed value keeps its spaces", {
  ...MAIN,
  "own.dtd": `${declared("topic", "EMPTY")}<!ATTLIST topic note CDATA #FIXED "a  b\u00a0c">`,
  "a.dita": '<!DOCTYPE topic SYSTEM "own.dtd"><topic id="a" note="a  b\u00a0c"/>',
  "b.dita": '<!DOCTYPE topic SYSTEM "own.dtd"><topic id="a" note="a b c"/>⟨grammar-invalid⟩',
});

scenario("a specialization may name the base elements of a module that is not at hand", {
  ...MAIN,
  "own.dtd": `<!ENTITY % base PUBLIC "-//OASIS//DTD DITA Topic//EN" "topic.dtd">%base;
    <!ENTITY % faq.content "((%title;), (%body;)?)"><!ENTITY % faq.attributes "id ID #REQUIRED %univ-atts; size %size.type; #IMPLIED">
    <!ELEMENT faq %faq.content;><!ATTLIST faq %faq.attributes;><!ATTLIST faq %global-atts; class CDATA "- topic/topic faq/faq ">`,
  "a.dita":
    '<!DOCTYPE faq SYSTEM "own.dtd"><faq id="a"><title>A</title><body><image href="no.png"/>⟨file-missing⟩</body></faq>',
  "b.dita": topic("b"),
});

const RNG =
  'xmlns="http://relaxng.org/ns/structure/1.0" xmlns:a="http://relaxng.org/ns/compatibility/annotations/1.0"';
const shell = (inner) =>
  `<grammar ${RNG}><start><element name="topic"><attribute name="id"/><optional><attribute name="class" a:defaultValue="- topic/topic "/></optional>${inner}</element></start></grammar>`;
const modelled = (attributes, content = "") =>
  `<?xml-model href="own.rng"?><topic id="a" ${attributes}>${content}</topic>`;

scenario(
  "an externalRef stands for any pattern",
  {
    ...MAIN,
    "own.rng": shell(
      '<externalRef href="owner.rng"/><externalRef href="notes.rng"/><externalRef href="notes.rng"/>',
    ),
    "owner.rng": `<optional ${RNG}><attribute name="owner"/></optional>`,
    "notes.rng": `<grammar ${RNG}><start><optional><ref name="n"/></optional></start><define name="n"><element name="memo"><text/></element></define></grammar>`,
    "a.dita": modelled('owner="docs"', "<memo>x</memo>"),
    "b.dita": modelled('ownr="docs"', "⟨grammar-invalid⟩"),
  },
  {},
  ({ summary }) => assert.equal(summary.validated, 2),
);

scenario("a wildcard for other namespaces allows no plain attribute", {
  ...MAIN,
  "own.rng": shell(
    '<zeroOrMore><attribute><anyName><except><nsName ns=""/></except></anyName></attribute></zeroOrMore>',
  ),
  "a.dita": modelled('xmlns:x="urn:x" x:y="1"'),
  "b.dita": modelled('audeince="x"', "⟨grammar-invalid⟩"),
});

test("with an XPath origin, the portable engine reads prefixes that only a DTD binds", () => {
  const cwd = makeSet({
    ...MAIN,
    "a.dita": topic(
      "a",
      '<p><mathml><m:math><m:mi>x</m:mi></m:math></mathml><ph outputclass="check">gone.txt</ph></p>',
    ),
    "b.dita": `${TOPIC_DOCTYPE.replace("OASIS", "ACME")}><topic id="b"><title own:x="1">B</title></topic>`,
    ".ditagaterc.yaml": "origins: [{ select: \"@outputclass = 'check'\", target: ., kind: resource }]",
  });
  const { findings } = JSON.parse(cli(cwd, ["--format", "json"], { DITAGATE_ENGINE: "libxml2-wasm" }).stdout);
  assert.deepEqual(
    findings.map(({ rule, subject }) => [rule, subject]),
    [["file-missing", "gone.txt"]],
  );
});
