import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import iconv from "iconv-lite";
import {
  assertRefused,
  check,
  cli,
  excluding,
  expectMarked,
  makeSet,
  map,
  places,
  refs,
  sampleCopy,
  scenario,
  topic,
  TOPIC_DOCTYPE,
} from "../helpers.ts";

/** Every kind of file has the word in it, and the verdict depends on each reading it alike. */
function setWith(word, save, declared) {
  const xml = (text) => save(`<?xml version="1.0" encoding="${declared}"?>\n${text}`);
  return {
    "p.xml": xml(
      `<project><deliverable id="d"><context><input href="${word}.ditamap"/><profile><ditaval href="f.ditaval"/></profile></context></deliverable></project>`,
    ),
    [`${word}.ditamap`]: xml(map(`${refs("a.dita")}\n<topicref href="${word}.dita" audience="${word}"/>`)),
    "a.dita": xml(topic("a", `<p>${word} <xref href="${word}.dita"/></p>`)),
    [`${word}.dita`]: xml(topic("b")),
    "f.ditaval": xml(excluding("audience", word)),
  };
}

const encoded =
  (encoding, addBOM = false) =>
  (text) =>
    iconv.encode(text, encoding, { addBOM });
for (const [name, word, save, declared] of [
  ["UTF-8 with a mark", "café", encoded("utf8", true), "utf-8"],
  ["UTF-16LE", "café", encoded("utf16le", true), "UTF-16"],
  ["UTF-16BE without a mark", "café", encoded("utf16be"), "UTF-16BE"],
  ["windows-1252", "cœur", encoded("cp1252"), "windows-1252"],
  ["windows-1251", "хлеб", encoded("cp1251"), "windows-1251"],
  ["KOI8-R", "хлеб", encoded("koi8-r"), "KOI8-R"],
  ["Shift_JIS", "表示", encoded("shiftjis"), "Shift_JIS"],
  ["EUC-JP", "表示", encoded("eucjp"), "EUC-JP"],
  ["GB2312", "面包", encoded("gbk"), "GB2312"],
  ["Big5", "麵包", encoded("big5"), "Big5"],
  ["CRLF", "café", (text) => text.replaceAll("\n", "\r\n"), "UTF-8"],
  ["CR", "café", (text) => text.replaceAll("\n", "\r"), "UTF-8"],
]) {
  test(`files saved as ${name} give the same finding at the same place`, async () => {
    const { findings } = await check({ cwd: makeSet(setWith(word, save, declared)), project: "p.xml" });
    assert.deepEqual(
      findings.map(({ rule, line, column }) => [rule, line, column]),
      [["target-filtered", 4, word.length + 11]],
    );
  });
}

test("a rules file may have a mark, UTF-16 or CR line ends", async () => {
  const yaml = "# é\nrules:\n  file-missing: info\n";
  for (const files of [
    { ".ditagaterc.yaml": encoded("utf16le", true)(yaml) },
    { ".ditagaterc.yaml": yaml.replaceAll("\n", "\r") },
    { ".ditagaterc.json": '\ufeff{"rules":{"file-missing":"info"}}' },
  ]) {
    assert.equal(
      (await check({ cwd: makeSet({ ...files, "main.ditamap": map(refs("gone.dita")) }), paths: ["."] }))
        .summary.infos,
      1,
    );
  }
});

test("an ambiguous file is refused with its cause", async () => {
  const declared = (name) => `<?xml version="1.0" encoding="${name}"?>\n${topic("é")}`;
  for (const [content, line, cause] of [
    [Buffer.from(declared("UTF-8"), "latin1"), 3, /contradict its declared encoding, UTF-8/],
    [Buffer.from(topic("é"), "latin1"), 2, /contradict UTF-8/],
    [declared("UTF-16"), 1, /says UTF-16 but is saved as UTF-8/],
    [encoded("utf16le", true)(declared("UTF-8")), 1, /says UTF-8 but is saved as UTF-16LE/],
    [declared("klingon"), 1, /"klingon", which is unknown/],
    [topic("a", "<<<<<<< HEAD\n<p/>\n=======\n>>>>>>> topic"), 3, /merge conflict/],
    ["version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", 1, /Git LFS pointer/],
    ["", 1, /empty/],
    [`${topic("a")}\0<more/>`, 6, /not well-formed/],
    [topic("a", "\0"), 3, /not well-formed/],
    [topic("a", "<p>&undeclared;</p>\n<b></i>"), 3, /&undeclared; is not declared/],
    [topic("a", "<b></i>\n&undeclared;"), 3, /tag mismatch/],
    [topic("a", "AT&T\n<b></i>"), 3, /not well-formed/],
  ]) {
    const { findings } = await check({ cwd: makeSet({ "a.dita": content }), paths: ["a.dita"] });
    assert.deepEqual(
      findings.map((each) => [each.rule, each.line]),
      [["xml-malformed", line]],
    );
    assert.match(findings[0].message, cause);
  }
  assertRefused(
    cli(makeSet({ ".ditagaterc.yaml": "<<<<<<< HEAD\n" }), []),
    /\.ditagaterc\.yaml:1: .*merge conflict/,
  );
});

scenario("upper-case extensions, either Unicode form, and odd characters in names are ordinary", {
  "main.ditamap": map(refs("SUB.DITAMAP", "café.dita", "the\u0301.dita", "a+b%20%23%25.dita")),
  "SUB.DITAMAP": map(refs("A.DITA", "B.XML")),
  "A.DITA": topic(
    "a",
    '<xref href="B.XML#b"/><xref href="cafe\u0301.dita#e\u0301"/>\n<xref href="gone.dita"/>⟨file-missing⟩',
  ),
  "B.XML": topic("b"),
  "cafe\u0301.dita": topic("é"),
  "thé.dita": topic("t"),
  "a+b #%.dita": topic("c"),
});

test("the checkout's and the catalog's own paths may hold any character", async () => {
  const top = path.join(makeSet(), "a b%20#c+é%");
  fs.renameSync(sampleCopy(), top);
  const report = await check({ cwd: `${top}/broken` });
  assert.deepEqual([report.summary.errors, report.summary.validated], [5, 5]);
});

test("file: URIs and symbolic links are followed, and their loops end", async () => {
  const cwd = makeSet({
    "real/b.dita": topic("b"),
    "a.dita": topic(
      "a",
      '<xref href="here/here/a.dita"/><xref href="real/b.dita"/>\n<xref href="knot.dita"/>',
    ),
  });
  fs.writeFileSync(`${cwd}/main.ditamap`, map(refs(`${pathToFileURL(cwd)}/a.dita`, "linked/b.dita")));
  for (const [target, name] of [
    ["real", "linked"],
    [".", "here"],
    ["knot.dita", "knot.dita"],
  ])
    fs.symlinkSync(target, `${cwd}/${name}`);
  for (const paths of [["main.ditamap"], ["."]])
    assert.deepEqual(places(await check({ cwd, paths })), ["a.dita:4 file-missing"]);
});

scenario(
  "entities may come from shared files and hold links, and lines stay true after them",
  {
    "maps/main.ditamap": map(refs("../topics/a.dita")),
    "topics/a.dita": `${TOPIC_DOCTYPE} [<!-- it's ] here --><!ENTITY % shared SYSTEM "../shared/all%20names.ent">%shared;<!ENTITY q '"'>]>
    <topic id="a"><title outputclass="&q;">&name;&nbsp;&#x41;</title><body>
    &block;⟨file-missing⟩
    <xref href="#&id;/in"/><!-- &undeclared; --><![CDATA[&undeclared;]]>
    <xref href="gone.dita"/>⟨file-missing⟩
    </body></topic>`,
    "shared/all names.ent":
      '<?xml version="1.0" encoding="UTF-8"?><!ENTITY name "R&amp;D\n\n<b>x</b>"><!ENTITY id "a"><!ENTITY block SYSTEM "block.xml">',
    "shared/block.xml":
      '<?xml version="1.0" encoding="UTF-8"?>\n<p id="in">&name;\n<xref href="gone2.dita"/></p>',
  },
  { paths: ["maps/main.ditamap"] },
);

scenario("editors' instructions, and inline SVG and MathML, hold no links but bitmaps", {
  "main.ditamap": `<?xml version="1.0"?><?Pub Inc?>\n${map(refs("a.dita"))}<?Pub Caret -1?>`,
  "a.dita": topic(
    "a",
    `<?oxy_delete content="&lt;xref href='gone.dita'/>" <xref href="gone.dita"/> ?>
    <svg-container><svg xmlns="http://www.w3.org/2000/svg" id="x"><title id="x"/><image href="#x" class="a/b c"/><a href="gone"><text/></a></svg></svg-container>
    <svg-container><s:svg xmlns:s="http://www.w3.org/2000/svg"><s:image href="gone.png"/></s:svg></svg-container>⟨file-missing⟩
    <mathml><m:math xmlns:m="http://www.w3.org/1998/Math/MathML"><m:mi href="gone" id="x"/></m:math><mathmlref href="gone.mml"/></mathml>⟨file-missing⟩`,
  ),
});

test("very long files, in lines or in columns, keep their places", async () => {
  await expectMarked({
    "main.ditamap": map(refs("a.dita", "b.dita")),
    "a.dita": topic("a", `${"<p/>\n".repeat(70_000)}<xref href="gone.dita"/>⟨file-missing⟩`),
    "b.dita": topic("b", `${"<p/>\n".repeat(70_000)}<p></b>⟨xml-malformed⟩`),
  });
  const {
    findings: [{ line, column, excerpt }],
  } = await check({
    cwd: makeSet({ "a.dita": `<topic id="a">${"<p/>".repeat(50_000)}<xref href="gone"/></topic>` }),
    paths: ["a.dita"],
  });
  assert.deepEqual(
    [
      line,
      column,
      excerpt.text.length <= 200,
      excerpt.text.slice(column - excerpt.column, column - excerpt.column + 4),
    ],
    [1, 200_021, true, "href"],
  );
});
