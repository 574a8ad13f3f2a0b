import assert from "node:assert/strict";
import { map, PNG, refs, scenario, textKey, topic } from "../helpers.ts";

const withLibrary = (body, library, others = {}) => ({
  "main.ditamap": map(`<keydef keys="lib" href="lib.dita"/>${refs("a.dita")}`),
  "a.dita": topic("a", body),
  "lib.dita": topic("lib", library),
  ...others,
});

scenario(
  "an element may reuse a specialization of itself, and not the reverse",
  withLibrary(
    `<ph conkeyref="lib/bold"/><ol><li conkeyref="lib/item"/></ol>\n<b conkeyref="lib/phrase"/>⟨conref-invalid⟩\n<p conkeyref="lib"/>⟨conref-invalid⟩\n<p conref="x.png"/>⟨conref-invalid⟩`,
    '<b id="bold"/><ph id="phrase"/><ul><li id="item"/></ul>',
    { "x.png": PNG },
  ),
);

scenario(
  "ids arrive through chains, but not that of the pulled element, nor those of a placeholder",
  withLibrary(
    `<div id="mine" conkeyref="lib/outer"><p id="placeholder"><xref href="gone.dita"/></p></div>
  <xref href="#./mine"/><xref href="#./deep"/><p conref="#a/deep"/>
  <xref href="#./outer"/>⟨fragment-missing⟩
  <xref href="#./placeholder"/>⟨fragment-missing⟩`,
    '<div id="outer" conref="#lib/middle"/><div id="middle"><div conref="#lib/inner"/></div><div id="inner"><p id="deep"/></div>',
  ),
);

scenario("a whole topic may be reused, with its nested topics", {
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": '<topic id="a" conref="lib.dita"><title/></topic>',
  "b.dita": topic(
    "b",
    '<xref href="a.dita#a/p"/><xref href="a.dita#sub/q"/>\n<xref href="a.dita#a/q"/>⟨fragment-missing⟩',
  ),
  "lib.dita": topic(
    "lib",
    '<p id="p"><xref href="#./p"/></p>',
    '<topic id="sub"><title/><body><p id="q"><xref href="#./q"/></p></body></topic>',
  ),
});

scenario(
  "a range runs forward between siblings, and keeps the ids inside it",
  withLibrary(
    `<ol><li conkeyref="lib/one" conrefend="placeholder.dita#any/three"/></ol><xref href="#./two"/>
  <ul><li conkeyref="lib/one" conrefend="none"/></ul>⟨fragment-missing⟩
  <ul><li conref="lib.dita#lib/one" conrefend="lib.dita#lib/apart"/></ul>⟨conref-invalid⟩
  <ul><li conref="gone.dita#x/a" conrefend="gone.dita#x/b"/></ul>⟨file-missing⟩
  <ul><li conrefend="lib.dita#lib/two"/></ul>⟨conref-invalid⟩
  <p conref="lib.dita#lib/p1" conrefend="lib.dita#lib/p2"/>
  <p conref="lib.dita#lib/p1" conrefend="lib.dita#lib/list"/>⟨conref-invalid⟩
  <note><p conref="lib.dita#lib/p1" conrefend="lib.dita#lib/p2"/></note>⟨conref-invalid⟩`,
    '<ul><li id="one"/><li id="two"><ph keyref="none"/></li><li id="three"/></ul>⟨key-undefined⟩\n<p id="p1"/><ul id="list"><li id="apart"/></ul><p id="p2"/>',
  ),
);

scenario("a loop of conrefs is one finding, however many topics enter it", {
  "main.ditamap": map(refs("a.dita", "b.dita", "c.dita")),
  "a.dita": topic("a", '<p id="p" conref="b.dita#b/p"/>'),
  "b.dita": topic("b", '<p id="p" conref="a.dita#a/p"/>⟨reference-cycle⟩'),
  "c.dita": topic("c", '<p conref="b.dita#b/p"/><xref href="a.dita#a/p"/>'),
});

scenario(
  "keys and #./id resolve where content lands, other addresses where it is written",
  {
    "main.ditamap": map(
      `<topicgroup keyscope="one">${textKey("k")}${refs("a.dita")}</topicgroup><topicgroup keyscope="two">${refs("b.dita")}</topicgroup>`,
    ),
    "a.dita": topic("a", '<p id="own"/><p conref="lib/lib.dita#lib/p"/>'),
    "b.dita": topic("b", '<p conref="lib/lib.dita#lib/p"/>'),
    "lib/lib.dita": topic(
      "lib",
      `<p id="p"><xref href="../a.dita"/>
    <ph keyref="k"/>⟨key-undefined⟩
    <xref href="#./own"/>⟨fragment-missing⟩
    <xref href="#lib/p"/>⟨target-unpublished⟩
    </p><p><ph keyref="unused"/><xref href="#./unused"/></p>`,
    ),
  },
  {},
  ({ findings, summary }) => {
    assert.match(findings[0].message, /Key scope: two\. Reused in: b\.dita\./);
    assert.equal(summary.skipped.unusedContent, 2);
  },
);

scenario(
  "an address on the pulling element replaces the pulled one, and takes its scope",
  withLibrary(
    '<xref conkeyref="lib/keyed" href="a.dita"/><xref conkeyref="lib/web" href="site/page.html"/>',
    '<xref id="keyed" keyref="none"/><xref id="web" href="site/other.html" scope="external" format="html"/>',
  ),
);

scenario("a push brings ids and keys to its target, and removes what it replaces", {
  "main.ditamap": map(
    `<topicref href="push.dita" processing-role="resource-only"/><topicgroup keyscope="s">${textKey("k")}${refs("a.dita")}</topicgroup>`,
  ),
  "a.dita": topic(
    "a",
    `<p id="old"><ph id="inside"/><xref href="gone.dita"/></p><p id="mark"/>
    <xref href="#./old"/><xref href="#./before"/><xref href="#./after"/>
    <xref href="#./inside"/>⟨fragment-missing⟩`,
  ),
  "push.dita": topic(
    "push",
    `<p conaction="pushreplace" conref="a.dita#a/old"><ph keyref="k"/><xref href="#./mark"/></p>
    <p conaction="pushbefore" id="before"/><p conaction="mark" conref="a.dita#a/mark"/>
    <p conaction="pushafter" id="after"><ph keyref="none"/></p>⟨key-undefined⟩`,
  ),
});

scenario("a bad push is told", {
  "main.ditamap": map(refs("a.dita", "push.dita")),
  "a.dita": topic("a", '<p id="p"/><p id="q"/><b id="b"/><fig><p id="in-fig"/></fig>'),
  "push.dita": topic(
    "push",
    `<p conaction="pushreplace" conref="a.dita#a/p"/>
    <p conaction="pushreplace" conref="a.dita#a/p"/>⟨conref-invalid⟩
    <ph conaction="pushreplace" conref="a.dita#a/b"/>⟨conref-invalid⟩
    <p conaction="pushreplace"/>⟨conref-invalid⟩
    <p conaction="pushreplace" conref="a.dita#a/q" conrefend="a.dita#a/q"/>⟨conref-invalid⟩
    <p conaction="pushbefore"/><p/>⟨conref-invalid⟩
    <p conaction="mark" conref="a.dita#a/q"/><p/>⟨conref-invalid⟩
    <p conaction="pushbefore"/><p conaction="mark" conref="a.dita#a/in-fig"/>⟨conref-invalid⟩`,
  ),
});

scenario(
  "without a map, an id that may arrive by key is not reported",
  { "a.dita": topic("a", '<div conkeyref="lib/d"/><xref href="#./inner"/>') },
  { paths: ["a.dita"] },
  ({ summary }) => assert.equal(summary.skipped.keysWithoutMap, 2),
);

scenario("a link that is sound in a pulled nested topic is still judged where it leaves the book", {
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": topic("a", "", '<topic id="x" conref="lib.dita#lib"><title/></topic>'),
  "b.dita": topic("b", '<p conref="lib.dita#inner/p"/>'),
  "lib.dita": topic(
    "lib",
    "",
    '<topic id="inner"><title/><body><p id="p"><xref href="lib.dita#inner"/></p></body></topic>⟨target-unpublished⟩',
  ),
});

scenario("a misspelt conaction is a bad push, with no grammar to say so", {
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": topic("a", '<p id="p"/>'),
  "b.dita": topic(
    "b",
    `<p conaction="pushreplac" conref="a.dita#a/p"/>⟨conref-invalid⟩
    <p conaction="-dita-use-conref-target" conref="a.dita#a/p"/>`,
  ),
});

scenario("a topicref to a topic whose conref passes the limit gets a finding at that conref", {
  ".ditagaterc.yaml": "limits: { expansion: 20 }",
  "main.ditamap": map(refs("a.dita#x")),
  "a.dita": topic("a", "", '<topic id="x" conref="lib.dita#lib"><title/></topic>⟨xml-malformed⟩'),
  "lib.dita": topic("lib", Array.from({ length: 30 }, (_, n) => `<p id="p${n}"/>`).join("")),
});
