import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import {
  assertRefused,
  check,
  cli,
  makeSet,
  map,
  places,
  PNG,
  recipe,
  refs,
  ROOT,
  SAMPLE_CATALOG,
  sampleCopy,
  scenario,
  topic,
} from "../helpers.ts";

const catalog = (entries) =>
  `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries}</catalog>`;
const SAMPLE = { paths: ["a.dita"], catalogs: [SAMPLE_CATALOG] };
const MEMO = '<memo id="a"><web href="site/x.dita"/>\n<see href="gone.dita"/>⟨file-missing⟩</memo>';

scenario(
  "each validity fault stands once, on what the writer must edit",
  {
    "a.dita": recipe(
      "a",
      `<p\n colour="red">⟨grammar-invalid⟩\n<xref href="gone.dita"/></p>⟨file-missing⟩
    <blink rate="2">⟨grammar-invalid⟩\n</blink>
    <p>\n<note/>⟨grammar-invalid⟩\n</p>
    <p><xref href="a.dita" scope="far"/></p>⟨grammar-invalid⟩`,
    ),
  },
  SAMPLE,
);

scenario(
  "an internal subset may add attributes, override parameter entities and supply defaults",
  {
    "a.dita": recipe(
      "a",
      '<p colour="red"><b>&name;</b> &deg;<xref href="elsewhere.dita"/></p>',
      ` [
    <!ENTITY name "x"><!ATTLIST p colour CDATA #IMPLIED><!ATTLIST xref scope CDATA "external">
    <!ENTITY % phrases "#PCDATA | b | xref"><!ELEMENT b (#PCDATA)>]`,
    ),
  },
  SAMPLE,
  ({ summary }) => assert.equal(summary.validated, 1),
);

scenario(
  "a DOCTYPE that no catalog has is reported once",
  {
    "a.dita": `⟨grammar-unresolved⟩${topic("a", '<xref href="b.dita"/>')}`,
    "b.dita": topic("b", '<xref href="gone.dita"/>⟨file-missing⟩'),
    "c.xml": catalog('<public publicId="-//OASIS//DTD DITA Map//EN" uri="map.dtd"/>'),
  },
  { ...SAMPLE, catalogs: ["c.xml"] },
  ({ summary }) => assert.equal(summary.skipped.notValidated, 2),
);

scenario(
  "a local DTD needs no catalog",
  {
    "a.dita": `<!DOCTYPE memo SYSTEM "dtd/memo.dtd">${MEMO}`,
    "dtd/memo.dtd": `<!ENTITY % on "INCLUDE"><![%on;[ <![IGNORE[ <!ELEMENT memo EMPTY> <![ nested ]]> ]]> <!ELEMENT memo ANY> ]]>
    <!ATTLIST memo id ID #IMPLIED class CDATA "- topic/topic m/memo "><!ENTITY % link 'href CDATA #IMPLIED class CDATA "- topic/xref "'>
    <!ELEMENT web EMPTY><!ATTLIST web %link; scope CDATA "external"><!ELEMENT see EMPTY><!ATTLIST see %link;>`,
  },
  { paths: ["a.dita"] },
);

scenario(
  "a RELAX NG shell gives classes and defaults, through catalogs, includes and overrides",
  {
    "a.dita": `<?xml-model href="https://example.org/x.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?><?xml-model href="urn:example:memo.rng"?>${MEMO}`,
    "g/catalog.xml": catalog(
      '<uri name="urn:example:memo.rng" uri="memo.rng"/><system systemId="urn:example:mod.rng" uri="parts/mod.rng"/>',
    ),
    "g/memo.rng": `<grammar xmlns="http://relaxng.org/ns/structure/1.0" xmlns:d="urn:a"><div><include href="urn:example:mod.rng">
    <define name="web.scope"><attribute name="scope" d:defaultValue="external"/></define></include></div>
    <define name="link" combine="interleave"><optional><attribute name="class" d:defaultValue="- topic/xref "/></optional></define></grammar>`,
    "g/parts/mod.rng": `<grammar xmlns="http://relaxng.org/ns/structure/1.0" xmlns:a="urn:a"><define name="link"><attribute name="href"/></define>
    <define name="web.scope"><attribute name="scope" a:defaultValue="local"/></define>
    <define name="memo"><element name="memo"><ref name="links"/><attribute name="class" a:defaultValue="- topic/topic m/memo "/></element></define>
    <define name="links"><element name="web"><ref name="link"/><ref name="web.scope"/></element><element name="see"><ref name="link"/></element></define></grammar>`,
  },
  { paths: ["a.dita"], catalogs: ["g/catalog.xml"] },
  ({ summary }) => assert.equal(summary.skipped.notValidated, 1),
);

scenario(
  "an XSD shell gives classes and defaults",
  {
    "a.dita": MEMO.replace(
      "<memo",
      '<memo xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="memo.xsd"',
    ),
    "memo.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:include schemaLocation="mod.xsd"/>
    <xs:element name="memo"><xs:complexType mixed="true"><xs:all><xs:element ref="see"/><xs:element ref="web"/></xs:all><xs:attribute name="id"/><xs:attribute ref="class" default="- topic/topic m/memo "/></xs:complexType></xs:element></xs:schema>`,
    "mod.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:attributeGroup name="g"><xs:attribute name="href"/><xs:attribute name="class" default="- topic/xref "/></xs:attributeGroup>
    <xs:complexType name="link"><xs:attributeGroup ref="g"/></xs:complexType><xs:element name="see" type="link"/>
    <xs:element name="web"><xs:complexType><xs:complexContent><xs:extension base="link"><xs:attribute name="scope" fixed="external"/></xs:extension></xs:complexContent></xs:complexType></xs:element></xs:schema>`,
  },
  { paths: ["a.dita"] },
);

scenario("what has no known class is never passed in silence", {
  "main.ditamap": map(refs("a.dita", "b.dita", "c.dita")),
  "a.dita": topic(
    "a",
    '<api-link href="gone.dita"/>⟨element-unknown⟩\n<api-link href="gone.dita"/>\n<api-link conref="gone.dita#x/y"/>⟨file-missing⟩',
  ),
  "b.dita": "<dita><topic id='t'/>\n<memo id='m'/>⟨vocabulary-unknown⟩</dita>",
  "c.dita": "<p>Only a paragraph</p>⟨vocabulary-unknown⟩",
});

scenario("DITA 2.0 and XDITA are known without a catalog", {
  "main.ditamap": `<!DOCTYPE map PUBLIC "-//OASIS//DTD DITA 2.0 Map//EN" "map.dtd"><map><mapresources><topicref href="b.dita"/></mapresources>
    <topicref href="a.dita" subjectrefs="none"/>⟨key-undefined⟩</map>`,
  "a.dita": `<!DOCTYPE topic PUBLIC "-//OASIS//DTD LIGHTWEIGHT DITA Topic//EN" "lw-topic.dtd"><topic id="a"><title/><body>
    <audio><media-source href="gone.mp3"/></audio>⟨file-missing⟩
    <p><xref href="b.dita"/></p></body></topic>⟨target-unpublished⟩`,
  "b.dita": topic("b", "&nbsp;"),
});

test("catalogs come from DITA_HOME, the PATH and XML_CATALOG_FILES, and the API leaves the environment alone", async () => {
  const cwd = makeSet({
    "a.dita": recipe("a", ""),
    "ot/plugins/org.dita.base/catalog-dita.xml": catalog(
      `<nextCatalog catalog="${pathToFileURL(SAMPLE_CATALOG)}"/>`,
    ),
    "ot/bin/dita": "",
  });
  assert.match(cli(cwd, ["a.dita"]).stdout, /vocabulary-unknown[^]*--catalog/);
  for (const env of [
    { DITA_HOME: "ot" },
    { PATH: path.join(cwd, "ot/bin") },
    { XML_CATALOG_FILES: SAMPLE_CATALOG },
  ]) {
    assert.match(cli(cwd, ["a.dita"], env).stdout, /Passed[^]*validated 1 file/);
  }
  const before = { ...process.env };
  assert.equal((await check({ cwd, ...SAMPLE })).summary.validated, 1);
  assert.equal((await check({ cwd, paths: ["a.dita"] })).summary.validated, 0);
  assert.deepEqual({ ...process.env }, before);
});

test("a catalog that cannot be used stops the run", () => {
  const cwd = makeSet({
    "a.dita": topic("a"),
    "bad.xml": catalog("\n<public>"),
    "next.xml": catalog('<nextCatalog catalog="bad.xml"/>'),
  });
  assertRefused(cli(cwd, ["a.dita", "--catalog", "gone.xml"]), /gone\.xml is not there/);
  assertRefused(cli(cwd, ["a.dita", "--catalog", "next.xml"]), /bad\.xml:2: This catalog is malformed/);
  assertRefused(cli(cwd, ["a.dita", "--catalog", "a.dita"]), /not an OASIS catalog/);
});

test("batched validation faults the same files as libxml2 does one by one with the real DTD", async () => {
  const flaws = fc.constantFrom(
    ...[
      "<p/>",
      '<p id="x"/>',
      "<p>&deg;<keyword/></p>",
      "<!-- </method> -->",
      '<image href="a.png"/>',
      "<p><![CDATA[<a>\n]]></p>",
      "\n\n",
    ],
    ...[
      "text",
      "<title/>",
      '<p id="a b"/>',
      "<image>x</image>",
      "<p><p/></p>",
      '<p x="1"/>',
      "<nope/>",
      '<p xmlns="urn:x"/>',
      "<image> </image>",
    ],
  );
  const documents = fc.sample(
    fc.tuple(
      fc.array(flaws, { maxLength: 2 }),
      fc.constantFrom("same", "same", "same", "same", "é", "1st"),
      fc.nat(15),
    ),
    { seed: 7, numRuns: 200 },
  );
  const files = Object.fromEntries(
    documents.map(([parts, id, luck], index) => [
      `t${index}.dita`,
      recipe(id, parts.join("\n")).replace("DOCTYPE recipe", luck ? "$&" : "DOCTYPE method"),
    ]),
  );
  const cwd = makeSet({ ...files, "a.png": PNG });
  const oracle = `const x = require("libxmljs2"), fs = require("fs");
    console.log(JSON.stringify(process.argv.slice(2).filter((name) => x.parseXml(fs.readFileSync(process.argv[1] + "/" + name), { dtdvalid: true, noent: true, nonet: true }).errors.some((e) => e.level > 1))))`;
  const env = { ...process.env, XML_CATALOG_FILES: pathToFileURL(SAMPLE_CATALOG).href };
  const expected = JSON.parse(
    spawnSync(process.execPath, ["-e", oracle, cwd, ...Object.keys(files)], {
      cwd: ROOT,
      env,
      encoding: "utf8",
    }).stdout,
  );
  assert.ok(expected.length > 50 && expected.length < 170);

  const together = await check({ cwd, paths: ["."], catalogs: [SAMPLE_CATALOG] });
  assert.deepEqual([...new Set(together.findings.map(({ file }) => file))].sort(), expected.sort());
  for (const name of expected.slice(0, 8)) {
    const alone = await check({ cwd, paths: [name], catalogs: [SAMPLE_CATALOG], cache: false });
    assert.deepEqual(
      places(alone),
      places(together).filter((place) => place.startsWith(`${name}:`)),
    );
  }
});

test("without the native binding the portable engine stands in, and asking for it says how to build it", () => {
  const cwd = sampleCopy();
  const hook = makeSet({
    "hide.cjs":
      'require.extensions[".node"] = () => { throw new Error("was compiled against a different Node.js version"); };',
  });
  const run = (DITAGATE_ENGINE) =>
    cli(cwd, ["sound", "--no-cache", "--stats"], {
      NODE_OPTIONS: `--require "${hook}/hide.cjs"`,
      DITAGATE_ENGINE,
    });
  const { status, stderr } = run("");
  assert.deepEqual([status, /XML engine: (.*)\./.exec(stderr)[1]], [0, "libxml2-wasm"]);
  assertRefused(run("expat"), /must be libxmljs2 or libxml2-wasm/);
  assertRefused(run("libxmljs2"), /npm rebuild libxmljs2/);
});
