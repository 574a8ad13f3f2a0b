import assert from "node:assert/strict";
import { test } from "node:test";
import { check, makeSet, map, refs, scenario } from "../helpers.ts";

const catalog = (entries, attributes = "") =>
  `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog" ${attributes}>${entries}</catalog>`;
const MEMO_DTD =
  '<!ELEMENT memo EMPTY><!ATTLIST memo id ID #REQUIRED class CDATA "- topic/topic memo/memo ">';
const PUBLIC = "-//Cafe//DTD Memo//EN";
const SYSTEM = "http://example.org/my dtd/memo.dtd";
const toGood = (base = "") => `<public publicId="${PUBLIC}" uri="${base}good dtd/memo.dtd"/>`;
const TO_BAD = `<public publicId="${PUBLIC}" uri="bad.dtd"/>`;

/** In each, the identifiers lead to the good DTD. */
const LAYOUTS = {
  "a raw space": { "c.xml": catalog(toGood()) },
  "xml:base on a group": {
    "c.xml": catalog(`<group xml:base="good dtd/"><public publicId="${PUBLIC}" uri="memo.dtd"/></group>`),
  },
  "a legacy encoding": {
    "c.xml": Buffer.from(
      `<?xml version="1.0" encoding="windows-1252"?><!-- é -->${catalog(toGood())}`,
      "latin1",
    ),
  },
  "UTF-16": { "c.xml": Buffer.from(`\ufeff${catalog(toGood())}`, "utf16le") },
  "an identifier over two lines": { "c.xml": catalog(toGood().replace("DTD Memo", "DTD\n  Memo")) },
  "system before public": {
    "c.xml": catalog(`${TO_BAD}<system systemId="${SYSTEM}" uri="good%20dtd/memo.dtd"/>`),
  },
  "a uri entry": { "c.xml": catalog(`<uri name="${SYSTEM.replace(" ", "%20")}" uri="good dtd/memo.dtd"/>`) },
  "prefer system": {
    "c.xml": catalog(`${TO_BAD}<group prefer="public">${toGood()}</group>`, 'prefer="system"'),
  },
  "the longest rewrite": {
    "c.xml": catalog(
      '<rewriteSystem systemIdStartString="http://example.org/" rewritePrefix="x/"/><rewriteSystem systemIdStartString="http://example.org/my dtd/" rewritePrefix="good dtd/"/>',
    ),
  },
  "a suffix": {
    "c.xml": catalog(`${TO_BAD}<systemSuffix systemIdSuffix="/memo.dtd" uri="good dtd/memo.dtd"/>`),
  },
  "a delegate": {
    "c.xml": catalog('<delegatePublic publicIdStartString="-//Cafe" catalog="a b/d.xml"/>'),
    "a b/d.xml": catalog(toGood("../")),
  },
  "next catalogs, one missing, in a circle": {
    "c.xml": catalog('<nextCatalog catalog="gone.xml"/><nextCatalog catalog="a b/d.xml"/>'),
    "a b/d.xml": catalog('<nextCatalog catalog="../c.xml"/><nextCatalog catalog="e.xml"/>'),
    "a b/e.xml": catalog(toGood("../")),
  },
  "own entries before a next catalog's": {
    "c.xml": catalog(`<nextCatalog catalog="d.xml"/>${toGood()}`),
    "d.xml": catalog(`<system systemId="${SYSTEM}" uri="bad.dtd"/>`),
  },
  "odd entries": {
    "c.xml": catalog(`<public uri="x"/><system systemId="a" uri="http://["/><other/>${toGood()}`),
  },
  "a module with only a comment, and a stale one beside the shell": {
    "c.xml": catalog(
      `${toGood()}<public publicId="-//X//A" uri="a.mod"/><public publicId="-//X//B" uri="b.mod"/>`,
    ),
    "good dtd/memo.dtd": '<!ENTITY % a PUBLIC "-//X//A" "a.mod">%a;<!ENTITY % b PUBLIC "-//X//B" "b.mod">%b;',
    "good dtd/b.mod": "",
    "a.mod": "<!-- nothing -->",
    "b.mod": MEMO_DTD,
  },
};

for (const [name, files] of Object.entries(LAYOUTS)) {
  test(`a catalog with ${name}`, async () => {
    const cwd = makeSet({
      "a.dita": `<!DOCTYPE memo PUBLIC "${PUBLIC}" "${SYSTEM}"><memo id="m"/>`,
      "good dtd/memo.dtd": MEMO_DTD,
      "bad.dtd": "",
      ...files,
    });
    const { findings, summary } = await check({ cwd, paths: ["a.dita"], catalogs: ["c.xml"], cache: false });
    assert.deepEqual([findings, summary.validated], [[], 1]);
  });
}

const MODULE = (
  version,
) => `<!ENTITY % base PUBLIC "-//OASIS//ELEMENTS DITA ${version}Topic//EN" "topic.mod">%base;
  <!ELEMENT memo (%title;, %body;?)><!ATTLIST memo %global-atts; domains CDATA "&included-domains;" class CDATA "- topic/topic memo/memo ">
  <!ATTLIST see %global-atts; class CDATA "+ topic/xref memo/see ">`;
const USING = (name) =>
  `<!DOCTYPE memo SYSTEM "${name}">\n<memo id="m"><title>&nbsp;</title><body><p><see href="gone.dita">x</see></p></body></memo>⟨file-missing⟩`;

scenario(
  "the built-in vocabulary stands in for the OASIS modules of a specialization",
  {
    "main.ditamap": map(refs("a.dita", "b.dita", "c.dita")),
    "a.dita": USING("a.dtd"),
    "a.dtd": MODULE(""),
    "b.dita": USING("b.dtd"),
    "b.dtd": MODULE("1.1 "),
    "c.dita": '<?xml-model href="c.rng"?><memo id="m"><image href="gone.png"/></memo>⟨file-missing⟩',
    "c.rng": `<grammar xmlns="http://relaxng.org/ns/structure/1.0" xmlns:a="urn:a"><include href="urn:oasis:names:tc:dita:rng:topicMod.rng:1.3"/>
      <define name="m"><element name="memo"><ref name="global-atts"/><attribute name="class" a:defaultValue="- topic/topic m/memo "/></element></define></grammar>`,
    "c.xml": catalog(""),
  },
  { catalogs: ["c.xml"] },
  ({ summary }) => assert.equal(summary.skipped.notValidated, 4),
);

scenario(
  "a module that is truly missing is named",
  {
    "a.dita": '<!DOCTYPE topic SYSTEM "a.dtd">⟨grammar-unresolved⟩\n<topic id="a"/>',
    "a.dtd": '<!ENTITY % m PUBLIC "-//X//Mine" "m.mod">%m;',
  },
  { paths: ["a.dita"] },
  ({ findings }) => assert.match(findings[0].message, /-\/\/X\/\/Mine/),
);
