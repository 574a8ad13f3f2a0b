// Applies what each rule's message advises, builds the result with a real DITA-OT, and looks for the words.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { check, cli, makeSet } from "../../helpers.ts";
import {
  A,
  book,
  FILTERED,
  inTopic,
  LABEL,
  linking,
  map,
  mapOf,
  refs,
  svg,
  topic,
} from "./hazard-books/parts.ts";
import { buildAndRead } from "./output.ts";
import { NEEDS_TOOLKIT, startToolkit, VERSION } from "./toolkit.ts";

const toolkit = NEEDS_TOOLKIT.skip ? undefined : startToolkit();
after(() => toolkit?.stop());

const PDF = { transtype: "pdf" };
const B = { "b.dita": topic("b", '<p id="p">Kept1w</p>') };
const AB = { ...B, ...mapOf(refs("a.dita", "b.dita")) };
const table = (rows, cols = 2, first = "") =>
  inTopic(
    `<table><tgroup cols="${cols}"><colspec colname="a" ${first}/><colspec colname="b"/><tbody>${rows}</tbody></tgroup></table>`,
  );
const ROW = "<row><entry>Kept1w</entry><entry>Kept2w</entry></row>";
const RANGE = {
  "lib.dita": topic(
    "lib",
    '<p id="one">Kept1w</p><p id="two">Kept2w</p><p id="three" audience="x">Secret1w</p>',
  ),
};
const range = (first, last) => `<p conref="lib.dita#lib/${first}" conrefend="lib.dita#lib/${last}"/>`;
const SCOPED = mapOf(`${A}<topicref href="b.dita" keys="b" keyscope="s"/>`);
const OWN_KEY = (meta) => mapOf(`<topicref href="a.dita" keys="a">${meta}</topicref>`);
const withParams = (fix, params) => ({
  ...fix,
  fixed: { ...fix.fixed, options: { ...fix.fixed.options, params } },
});

const FIXES = [
  book("file-missing", { ...AB, ...linking('href="bb.dita"') }, linking('href="b.dita"')),
  book("path-case-mismatch", { ...AB, ...linking('href="B.dita"') }, linking('href="b.dita"')),
  book("fragment-missing", { ...AB, ...linking('href="b.dita#p"') }, linking('href="b.dita#b/p"')),
  book("uri-invalid", { "b c.dita": B["b.dita"], ...mapOf(refs("b c.dita")) }, mapOf(refs("b%20c.dita"))),
  book(
    "scope-mismatch",
    linking('href="https://example.org/" format="html" scope="local"'),
    linking('href="https://example.org/" format="html" scope="external"'),
  ),
  book("type-mismatch", { ...AB, ...mapOf(refs("a.dita", "b.dita#b/p")) }, AB),
  book(
    "duplicate-id",
    inTopic('<p id="p">Kept1w</p><p id="p">Kept2w</p>'),
    inTopic('<p id="p">Kept1w</p><p id="q">Kept2w</p>'),
  ),
  book("key-undefined", { ...B, ...SCOPED, ...linking('keyref="b"') }, linking('keyref="s.b"')),
  book(
    "conref-invalid",
    { ...FILTERED, ...RANGE, ...inTopic(range("two", "one")) },
    inTopic(range("one", "two")),
  ),
  book(
    "target-filtered",
    { ...FILTERED, ...RANGE, ...inTopic(range("one", "three")) },
    inTopic(`${range("one", "two")}<p conref="lib.dita#lib/three" audience="x"/>`),
  ),
  book(
    "target-filtered",
    {
      ...FILTERED,
      ...mapOf(`${A}<topicref href="b.dita" audience="x"/>`),
      "b.dita": topic("b", "<p>Secret1w</p>"),
      ...linking('href="b.dita"'),
    },
    linking('href="b.dita" audience="x"'),
  ),
  book(
    "target-filtered",
    { ...B, ...mapOf(`${A}<topicref href="b.dita" print="no"/>`), ...linking('href="b.dita"') },
    mapOf(`${A}<topicref href="b.dita" print="yes"/>`),
    PDF,
  ),
  book("target-unpublished", { ...B, ...linking('href="b.dita"') }, AB, PDF),
  book(
    "target-unpublished",
    {
      ...B,
      ...mapOf(`${A}<topicref href="b.dita" keys="b" copy-to="n.dita"/>`),
      ...linking('href="b.dita"'),
    },
    linking('keyref="b"'),
    PDF,
  ),
  book(
    "target-unrendered",
    {
      ...AB,
      "b.dita": topic("b", '<p><fn id="f">Kept1w</fn></p>'),
      ...linking('href="b.dita#b/f" type="fn"'),
    },
    inTopic('<p><fn id="f" conref="b.dita#b/f"/><xref href="#a/f" type="fn"/></p>'),
  ),
  book("deliverable-empty", { ...B, ...mapOf('<keydef keys="b" href="b.dita"/>') }, AB, PDF),
  book(
    "link-empty",
    { ...OWN_KEY(""), "a.dita": topic("a").replace("Title1a", '<keyword keyref="a"/>') },
    OWN_KEY("<topicmeta><keywords><keyword>Kept1w</keyword></keywords></topicmeta>"),
  ),
  book(
    "link-text-missing",
    { ...AB, ...inTopic('<p><xref href="b.dita#b/p"/></p>') },
    linking('href="b.dita#b/p"'),
  ),
  book(
    "format-missing",
    { ...B, ...mapOf(A + refs("sub.ditamap")), "sub.ditamap": map(refs("b.dita")) },
    mapOf(`${A}<topicref href="sub.ditamap" format="ditamap"/>`),
  ),
  withParams(
    book("outside-map-folder", { ...mapOf(refs("a.dita", "../b.dita")), "../b.dita": B["b.dita"] }, {}),
    { "generate.copy.outer": "3" },
  ),
  withParams(book("output-clash", { ...mapOf(refs("index.dita")), "index.dita": B["b.dita"] }, {}), {
    "args.html5.toc": "contents",
  }),
  book("grammar-unresolved", { ...AB, "b.dita": B["b.dita"].replace(/^.*\n/, "") }, B),
  book("table-invalid", table(ROW, 1), table(ROW), PDF),
  book("table-invalid", table(ROW, 2, 'colwidth="1,5*"'), table(ROW, 2, 'colwidth="1.5*"')),
  book(
    "table-invalid",
    table('<row><entry colname="b">Kept1w</entry></row>'),
    table('<row><entry/><entry colname="b">Kept1w</entry></row>'),
    PDF,
  ),
  book(
    "table-invalid",
    {
      ...FILTERED,
      ...table(
        '<row><entry morerows="1">Kept1w</entry><entry/></row><row audience="x"><entry>Secret1w</entry></row>',
      ),
    },
    table(
      '<row audience="y"><entry>Kept1w</entry><entry/></row><row audience="x"><entry morerows="1">Kept1w</entry><entry/></row><row audience="x"><entry>Secret1w</entry></row>',
    ),
    PDF,
  ),
  book(
    "image-unusable",
    { ...inTopic('<image href="i.svg"/>'), "i.svg": `<svg width="99" height="30">${LABEL}</svg>` },
    { "i.svg": svg(LABEL) },
    PDF,
  ),
  book(
    "value-invalid",
    { ...inTopic('<image href="i.svg" width="9xp"/>'), "i.svg": svg(LABEL) },
    inTopic('<image href="i.svg" width="99px"/>'),
    PDF,
  ),
  book(
    "index-invalid",
    inTopic("<p>t<indexterm>Ant<index-see>Kept1w</index-see></indexterm></p>"),
    inTopic("<p>t<indexterm>Ant<index-see>Kept1w</index-see></indexterm><indexterm>Kept1w</indexterm></p>"),
    PDF,
  ),
];

/** What `verify` finds lost, leaked or dead in a book's output. */
function differencesIn(folder, { paths, filters, params }, transtype) {
  const { stdout, stderr, status } = cli(folder, [
    ...[
      "verify",
      "--built=out",
      "--format=json",
      `--transtype=${transtype}`,
      `--toolkit=${VERSION}`,
      ...paths,
    ],
    ...filters.map((filter) => `--filter=${filter}`),
    ...Object.entries(params).map((param) => `--param=${param.join("=")}`),
  ]);
  assert.notEqual(status, 2, stderr);
  return JSON.parse(stdout).findings.map(({ message }) => message);
}

for (const [index, { name, transtype, broken, fixed }] of FIXES.entries())
  test(`the fix of ${name} (${index}) passes the gate, and the book is whole`, NEEDS_TOOLKIT, async () => {
    const rulesIn = async (cwd, { options }) =>
      (await check({ cwd, ...options, transtype, toolkit: VERSION })).findings.map(({ rule }) => rule);
    assert.ok((await rulesIn(makeSet(broken.files), broken)).includes(name));
    const folder = makeSet(fixed.files);
    assert.deepEqual(await rulesIn(folder, fixed), []);
    const { faults, messages, text } = await buildAndRead(toolkit, folder, transtype, fixed.options.params);
    // verify does not read index terms or drawings, where some of these words stand.
    const lost = (
      Object.values(fixed.files)
        .join(" ")
        .match(/Kept\d+w/g) ?? []
    ).filter((word) => !text.includes(word));
    assert.deepEqual(
      { faults, messages, lost, differences: differencesIn(folder, fixed.options, transtype) },
      { faults: [], messages: [], lost: [], differences: [] },
    );
  });
