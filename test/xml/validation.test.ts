import assert from "node:assert/strict";
import {
  check,
  excluding,
  expectMarked,
  makeSet,
  map,
  places,
  refs,
  scenario,
  topic,
  TOPIC_DOCTYPE,
} from "../helpers.ts";
import { test } from "node:test";

const loading = (file) =>
  `${TOPIC_DOCTYPE} [<!ENTITY % e SYSTEM "${file}">%e;]>⟨xml-malformed⟩\n<topic id="a"/>`;
const MALFORMED = [
  '<!ENTITY a "99.9% uptime">',
  '<!ENTITY a "R&D">',
  "<!------ a ------>",
  "<![INCLUDE[",
  "<![MAYBE[]]>",
  "<!ELEMENT a (b,c|d)>",
  '<?xml version="1.0"?>',
  "<!ATTLIST a b WORD #IMPLIED>",
];

test("a malformed entity file makes each topic that loads it malformed", () =>
  expectMarked({
    "main.ditamap": map(refs(...MALFORMED.map((_, index) => `t${index}.dita`))),
    ...Object.fromEntries(
      MALFORMED.flatMap((text, index) => [
        [`t${index}.dita`, loading(`${index}.ent`)],
        [`${index}.ent`, text],
      ]),
    ),
  }));

scenario("a prefix must be bound by the file or its DTD, and an entity must not complete markup", {
  "main.ditamap": map(refs("a.dita", "b.dita", "c.dita", "d.dita")),
  "a.dita": topic("a", '<mathml><m:math/></mathml><foreign xmlns:x="urn:x"><x:y/></foreign>'),
  "b.dita": topic("b", '<p x:y="z"/>⟨xml-malformed⟩'),
  "c.dita": '<topic id="c" ditaarch:DITAArchVersion="1.3"/>⟨xml-malformed⟩',
  "d.dita": `${TOPIC_DOCTYPE} [<!ENTITY e "">]><topic id="d"/>\n&e;⟨xml-malformed⟩`,
});

const RELAX_NG = `<grammar xmlns="http://relaxng.org/ns/structure/1.0" xmlns:a="urn:a"><include href="mod.rng"><define name="inline"><text/></define></include>
  <define name="atts" combine="interleave"><optional><attribute name="tone"><choice><value>low</value><value>high</value></choice></attribute></optional></define></grammar>`;
const RELAX_NG_MODULE = `<grammar xmlns="http://relaxng.org/ns/structure/1.0" xmlns:a="urn:a"><start><element name="memo"><attribute name="id"><data type="ID"/></attribute>
  <optional><attribute name="class" a:defaultValue="- topic/topic m/memo "/></optional><ref name="to"/><optional><ref name="to"/></optional><zeroOrMore><ref name="line"/></zeroOrMore></element></start>
  <define name="to"><element name="to"><empty/></element></define><define name="line"><element name="line"><ref name="atts"/><ref name="inline"/></element></define>
  <define name="atts"><optional><attribute name="code"><data type="string"><param name="pattern">a+</param></data></attribute></optional></define>
  <define name="inline"><mixed><zeroOrMore><ref name="to"/></zeroOrMore></mixed></define></grammar>`;
const xsd = (content) => `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${content}</xs:schema>`;
const restricted = (name, facets) =>
  `<xs:attribute name="${name}"><xs:simpleType><xs:restriction base="xs:string">${facets}</xs:restriction></xs:simpleType></xs:attribute>`;
const XSD = xsd(`<xs:redefine schemaLocation="mod.xsd"><xs:group name="inline"><xs:sequence/></xs:group>
  <xs:attributeGroup name="atts"><xs:attributeGroup ref="atts"/>${restricted("tone", '<xs:enumeration value="low"/><xs:enumeration value="high"/>')}</xs:attributeGroup></xs:redefine>`);
const XSD_MODULE =
  xsd(`<xs:element name="memo"><xs:complexType><xs:sequence><xs:element ref="to" maxOccurs="2"/><xs:element ref="line" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>
  <xs:attribute name="id" type="xs:ID" use="required"/><xs:attribute name="class" default="- topic/topic m/memo "/></xs:complexType></xs:element>
  <xs:element name="to"><xs:complexType/></xs:element><xs:element name="line"><xs:complexType mixed="true"><xs:group ref="inline"/><xs:attributeGroup ref="atts"/></xs:complexType></xs:element>
  <xs:attributeGroup name="atts">${restricted("code", '<xs:pattern value="a+"/>')}</xs:attributeGroup><xs:group name="inline"><xs:sequence><xs:element ref="to" minOccurs="0"/></xs:sequence></xs:group>`);
const MEMOS = [
  'id="m"><to/><to/> <!-- c --> <line tone="low">Sound</line>',
  'id="m"><to/><line code="aa"/>',
  'id="m">⟨grammar-invalid⟩\n<line/>',
  'id="m">⟨grammar-invalid⟩\n<to/><to/><to/>',
  'id="m">⟨grammar-invalid⟩\n<to/>Text',
  'id="1">⟨grammar-invalid⟩\n<to/>',
  ">⟨grammar-invalid⟩\n<to/>",
  'id="m"><to/>\n<line tone="loud"/>⟨grammar-invalid⟩\n<line other=""/>⟨grammar-invalid⟩\n<line>\n<to/>⟨grammar-invalid⟩</line>',
];

for (const [language, start] of Object.entries({
  "RELAX NG": '<?xml-model href="shell.rng"?><memo',
  XSD: '<memo xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="shell.xsd"',
})) {
  scenario(
    `${language} validates with its constraints and domains, and does not count what it cannot judge`,
    {
      "shell.rng": RELAX_NG,
      "mod.rng": RELAX_NG_MODULE,
      "shell.xsd": XSD,
      "mod.xsd": XSD_MODULE,
      ...Object.fromEntries(MEMOS.map((rest, index) => [`m${index}.dita`, `${start} ${rest}</memo>`])),
    },
    { paths: ["*.dita"] },
    ({ summary }) =>
      assert.deepEqual([summary.validated, summary.skipped.notValidated], [MEMOS.length - 1, 1]),
  );
}

const table = (rows) =>
  `<table><tgroup cols="2"><colspec colname="a"/><colspec colname="b"/><tbody>${rows}</tbody></tgroup></table>`;
scenario(
  "cells must fit their table, unless only a filter could tell",
  {
    "a.dita": topic(
      "a",
      [
        table(
          '<row id="r"><entry morerows="1"/><entry/></row><row><entry/></row><row><entry namest="a" nameend="b"/></row><row><entry/></row>',
        ),
        table(
          '<row conref="#a/r"><entry/><entry/><entry/></row><row><entry audience="x"/><entry audience="y"/></row>',
        ),
        table('<row><entry morerows="1"/><entry/></row>\n<row><entry/><entry/></row>⟨table-invalid⟩'),
        table('<row><entry morerows="1"/></row>⟨table-invalid⟩'),
        table(
          '<row><entry namest="b" nameend="a"/></row>⟨table-invalid⟩\n<row><entry namest="a" nameend="c"/></row>⟨table-invalid⟩',
        ),
        table('<row><entry/><entry colname="a"/></row>⟨table-invalid⟩'),
        '<simpletable relcolwidth="1* 1*"><strow><stentry/></strow>\n<strow><stentry/><stentry/><stentry/></strow>⟨table-invalid⟩</simpletable>',
      ].join("\n"),
    ),
  },
  { paths: ["a.dita"] },
);

scenario(
  "a subject scheme controls values, for an attribute or for one element's",
  {
    "main.ditamap": map(`<mapref href="s.ditamap"/>${refs("a.dita")}`),
    "s.ditamap": `<subjectScheme><subjectdef keys="who"><subjectdef keys="staff"><subjectdef keys="admin"/></subjectdef></subjectdef><subjectdef keys="looks"><subjectdef keys="wide"/></subjectdef>
      <enumerationdef><attributedef name="audience"/><subjectdef keyref="who"/></enumerationdef>
      <enumerationdef><elementdef name="pre"/><attributedef name="outputclass"/><subjectdef keyref="looks"/></enumerationdef></subjectScheme>`,
    "a.dita": topic(
      "a",
      '<p audience="staff admn"/>⟨value-uncontrolled⟩\n<p audience="job(admin)" outputclass="any" product="any"/><pre outputclass="wide"/>\n<pre outputclass="outputclass-1"/>⟨value-uncontrolled⟩',
    ),
  },
  {},
  ({ findings }) => assert.equal(findings[0].suggestion, "staff admin"),
);

test("a project file's path is a URI, and a profile beside an idref counts for nothing", async () => {
  const cwd = makeSet({
    "a.dita": topic("a", '<image audience="x" href="gone.png"/>'),
    "my x.ditaval": excluding("audience", "x"),
    "p.json": JSON.stringify({
      publications: [{ id: "p", transtype: "html5" }],
      deliverables: [
        {
          id: "path",
          context: { input: "a.dita" },
          publication: { idref: "p", params: [{ name: "args.filter", path: "my%20x.ditaval" }] },
        },
        {
          id: "profile",
          context: { input: "a.dita" },
          publication: { idref: "p", profiles: { ditavals: ["my%20x.ditaval"] } },
        },
      ],
    }),
  });
  const report = await check({ cwd, project: "p.json" });
  assert.deepEqual(
    [places(report), report.findings[0].deliverables],
    [["a.dita:3 file-missing"], ["profile"]],
  );
});
