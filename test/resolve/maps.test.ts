import assert from "node:assert/strict";
import { excluding, map, refs, scenario, textKey, topic } from "../helpers.ts";

scenario("a branch by id brings only its own topics and keys", {
  "main.ditamap": map(`<mapref href="sub.ditamap#in"/><topicsetref href="sub.ditamap#in"/>${refs("a.dita")}`),
  "sub.ditamap": map(
    '<topicref id="in" href="b.dita" keys="b"/><topicref href="c.dita" keys="c"/><topicref href="gone.dita"/>',
  ),
  "a.dita": topic(
    "a",
    '<xref keyref="b"/>\n<xref keyref="c"/>⟨key-undefined⟩\n<xref href="c.dita"/>⟨target-unpublished⟩',
  ),
  "b.dita": topic("b"),
  "c.dita": topic("c"),
});

scenario("a map may use its own branch, and the same submap twice, but not its own ancestor", {
  "main.ditamap":
    map(`<topicgroup id="g">${refs("a.dita")}</topicgroup><mapref href="#g"/><mapref href="sub.ditamap"/><mapref href="sub.ditamap"/>
    <anchor id="here"/><anchorref href="#here"/>
    <topicgroup id="loop"><mapref href="#loop"/></topicgroup>⟨reference-cycle⟩`),
  "sub.ditamap": map(refs("a.dita")),
  "a.dita": topic("a"),
});

scenario("processing-role cascades into a submap and overrides its top, but not what a topicref says", {
  "main.ditamap": map(`<mapref href="sub.ditamap" processing-role="resource-only"/>${refs("a.dita")}`),
  "sub.ditamap": map(
    '<topicref href="b.dita"/><topicref href="c.dita" processing-role="normal"/>',
    'processing-role="normal"',
  ),
  "a.dita": topic("a", '<xref href="c.dita"/>\n<xref href="b.dita"/>⟨target-unpublished⟩'),
  "b.dita": topic(
    "b",
    '<xref keyref="unchecked"/><xref href="nowhere.dita"/>\n<xref href="gone.dita"/>⟨file-missing⟩',
  ),
  "c.dita": topic("c"),
  "nowhere.dita": topic("n"),
});

scenario("scope and format stay out of a submap, and the children of a map reference are not maps", {
  "main.ditamap":
    map(`<topicgroup scope="external" format="html"><mapref href="sub.ditamap" scope="local"/></topicgroup>
    <topicref href="sub.ditamap" format="ditamap">${refs("a.dita")}</topicref>`),
  "sub.ditamap": map('<topicref href="gone.dita"/>⟨file-missing⟩'),
  "a.dita": topic("a"),
});

scenario("a relationship table's column cascades, and its row outranks it", {
  "main.ditamap": map(`${refs("a.dita")}<reltable><title>Links</title>
    <relheader><relcolspec type="task"/><relcolspec scope="external" format="html"/></relheader>
    <relrow><relcell><topicref href="a.dita"/></relcell>⟨type-mismatch⟩
      <relcell><topicref href="site/page.html"/></relcell></relrow>
    <relrow><relcell type="topic"><topicref href="a.dita"/></relcell>
      <relcell scope="local"><topicref href="gone.html"/></relcell></relrow>⟨file-missing⟩
    </reltable>`),
  "a.dita": topic("a"),
});

scenario("type cascades from map to map", {
  "main.ditamap": map('<mapref href="sub.ditamap" type="task"/>'),
  "sub.ditamap": map('<topicref href="a.dita"/>⟨type-mismatch⟩'),
  "a.dita": topic("a"),
});

scenario("a conref between maps brings topics and keys, with addresses relative to their own map", {
  "main.ditamap":
    map(`<topicref conref="lib/parts.ditamap#part"/><topicref conref="lib/parts.ditamap#one" conrefend="lib/parts.ditamap#two"/>
    <keydef keys="more" href="lib/more.ditamap" format="ditamap"/><topicref conkeyref="more/late"/>${refs("a.dita")}`),
  "lib/parts.ditamap": map(`<topicref id="part" href="b.dita" keys="b">${textKey("k")}</topicref>
    <topicref id="one" href="b.dita"/><topicref href="c.dita"/><topicref id="two" href="gone.dita"/>⟨file-missing⟩
    <topicref href="never-pulled.dita"/>`),
  "lib/more.ditamap": map('<topicref id="late" href="d.dita"/>'),
  "a.dita": topic(
    "a",
    '<xref keyref="b"/><ph keyref="k"/><xref href="lib/c.dita"/><xref href="lib/d.dita"/>',
  ),
  ...Object.fromEntries(["b", "c", "d"].map((id) => [`lib/${id}.dita`, topic(id)])),
});

scenario("conrefs between maps may not loop", {
  "main.ditamap": map('<topicgroup id="a"><topicref conref="sub.ditamap#b"/></topicgroup>'),
  "sub.ditamap": map('<topicref id="b"><topicref conref="main.ditamap#a"/></topicref>⟨reference-cycle⟩'),
});

scenario("a copy is a target for links and keys, and is checked in its own scope", {
  "main.ditamap": map(
    `<keydef keys="copy" href="out/b2.dita"/><topicgroup keyscope="s"><topicref href="b.dita" copy-to="out/b2.dita"/></topicgroup>${refs("a.dita")}`,
  ),
  "a.dita": topic(
    "a",
    '<xref keyref="copy/p"/><xref href="out/b2.dita#b/p"/>\n<xref href="b2.dita"/>⟨file-missing⟩',
  ),
  "b.dita": topic("b", '<p id="p"><ph keyref="none"/></p>⟨key-undefined⟩'),
});

scenario("a bookmap's generated lists and metadata are sound", {
  "main.ditamap": `<!DOCTYPE bookmap PUBLIC "-//OASIS//DTD DITA BookMap//EN" "bookmap.dtd">
    <bookmap><booktitle><mainbooktitle><ph conref="a.dita#a/name"/></mainbooktitle></booktitle>
    <frontmatter><booklists><toc/></booklists><notices href="gone.dita"/></frontmatter>⟨file-missing⟩
    <part><chapter href="sub.ditamap" format="ditamap"/></part></bookmap>`,
  "sub.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", '<ph id="name">Name</ph>'),
});

scenario("a subject scheme causes no finding, and its keys yield to the content's", {
  "main.ditamap": map(`<mapref href="scheme.ditamap" type="subjectScheme"/><mapref href="sub.ditamap"/>`),
  "scheme.ditamap": `<subjectScheme><schemeref href="base.ditamap"/><subjectdef keys="os" keyref="os"><subjectdef keys="linux" href="about.dita"/></subjectdef>
    <enumerationdef><attributedef name="platform"/><defaultSubject keyref="linux"/><subjectdef keyref="os"/></enumerationdef></subjectScheme>`,
  "base.ditamap": '<subjectScheme><subjectdef keys="os"/></subjectScheme>',
  "sub.ditamap": map('<topicref href="a.dita" keys="linux"/>'),
  "a.dita": topic("a", '<p id="p"><xref keyref="linux/p"/></p>'),
  "about.dita": topic("about"),
});

scenario("a missing branch is one fault, whatever keys it should have brought", {
  "main.ditamap": map(`<mapref href="sub.ditamap#none"/>⟨fragment-missing⟩\n${refs("a.dita")}`),
  "sub.ditamap": map(textKey("k")),
  "a.dita": topic("a", '<ph keyref="k"/>'),
});

scenario("a map that only a link leads to has its addresses checked", {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", '<xref href="other.ditamap"/>⟨target-unpublished⟩'),
  "other.ditamap": map('<topicref keyref="unknown"/>\n<topicref href="gone.dita"/>⟨file-missing⟩'),
});

const unusedBranch = (marker) => ({
  "main.ditamap": map('<mapref href="sub.ditamap#in"/>'),
  "sub.ditamap": map('<topicref id="in" href="a.dita"/><topicref href="b.dita"/>'),
  "a.dita": topic("a"),
  "b.dita": topic("b", `<xref keyref="unknown"/>\n<xref href="gone.dita"/>${marker}`),
});
scenario("a topic in an unused branch is no part of the book", unusedBranch(""));
for (const paths of [["main.ditamap", "b.dita"], ["."], ["*.dita*"]]) {
  scenario(
    `a topic in an unused branch is checked when it is an input: ${paths.join(" ")}`,
    unusedBranch("⟨file-missing⟩"),
    { paths },
    ({ summary }) => assert.equal(summary.skipped.unusedContent, 1),
  );
}

const filteredTopic = (marker, branchFilter = "") => ({
  "main.ditamap": map(
    `<topicgroup>${branchFilter}<topicref href="b.dita" audience="x"/></topicgroup>${refs("a.dita")}`,
  ),
  "a.dita": topic("a"),
  "no-x.ditaval": excluding("audience", "x"),
  "b.dita": topic("b", `<p id="p" audience="x"/><xref href="#b/p"/>\n<xref href="gone.dita"/>${marker}`),
});
scenario("a folder's topic that a filter removes is not judged", filteredTopic(""), {
  paths: ["."],
  filters: ["no-x.ditaval"],
});
scenario(
  "a folder's topic that a branch filter removes is not judged",
  filteredTopic("", '<ditavalref href="no-x.ditaval"/>'),
  { paths: ["."] },
);
scenario("a named topic that a filter removes has its addresses checked", filteredTopic("⟨file-missing⟩"), {
  paths: ["main.ditamap", "b.dita"],
  filters: ["no-x.ditaval"],
});
