// Pages that get one name. Each book here was built with DITA-OT 4.4, as html5 and as xhtml.
import assert from "node:assert/strict";
import { test } from "node:test";
import { check, excluding, makeSet, map, refs, topic } from "../helpers.ts";

const ref = (href, attributes = "", children = "") =>
  `<topicref href="${href}" ${attributes}>${children}</topicref>`;
const heading = (attributes, children) =>
  `<topichead ${attributes}><topicmeta><navtitle>H</navtitle></topicmeta>${children}</topichead>`;
const nested = (id, inner) => topic(id, "<p>x</p>", `<topic id="${inner}"><title>Inner</title></topic>`);
const linking = (href, attributes = "") => topic("l", `<p><xref href="${href}" ${attributes}>x</xref></p>`);
const inScope = (name) =>
  `<topicgroup keyscope="${name}"><keydef keys="k" href="c.dita"/>${refs("keyed.dita")}</topicgroup>`;
const [SPLIT, COMBINE] = ['chunk="by-topic"', 'chunk="to-content"'];
const OLD_CHUNKER = ref("c.dita", 'chunk="by-document"');

const FILES = {
  ...Object.fromEntries(
    "a.dita a.xml b.dita c.dita n_b.dita a-1.dita a_2.dita keyed-1.dita Chunk1.dita index.dita"
      .split(" ")
      .map((name) => [name, topic("t")]),
  ),
  "n.dita": nested("n", "b"),
  "m.dita": topic("index"),
  "sub.ditamap": map(heading(`${COMBINE} id="h"`, refs("b.dita"))),
  "keyed.dita": topic("keyed", '<p><xref keyref="k"/></p>'),
  "x.ditaval": excluding("audience", "x"),
  "y.ditaval": excluding("audience", "y"),
  "index.html": "<p>x</p>",
  "n_b.html": "<p>x</p>",
  "to-index.dita": linking("index.dita"),
  "to-xml.dita": linking("a.xml"),
  "to-index-html.dita": linking("index.html", 'format="html"'),
  "to-html.dita": linking("n_b.html", 'format="html"'),
};

/** Each has its map, and the finding in html5. A third item is the finding in xhtml, where that differs. */
const BOOKS = {
  "a split topic and a file": [ref("n.dita", SPLIT) + refs("n_b.dita"), "error n_b.dita"],
  "a split topic and an HTML file": [ref("n.dita", SPLIT) + refs("to-html.dita"), "error n.dita"],
  "a split topic that the old chunker renames": [ref("n.dita", SPLIT) + refs("b.dita") + OLD_CHUNKER, ""],
  "a split topic with the id index": [ref("m.dita", SPLIT) + OLD_CHUNKER, "error m.dita"],
  "a file called index that is split": [ref("index.dita", SPLIT) + OLD_CHUNKER, ""],
  "a numbered heading and a file": [
    heading(COMBINE, refs("a.dita")) + refs("Chunk1.dita"),
    "error Chunk1.dita",
    "",
  ],
  "a heading's id and a file": [
    heading(`${COMBINE} id="b"`, refs("a.dita")) + refs("b.dita") + OLD_CHUNKER,
    "error b.dita",
  ],
  "two headings with one id": [
    `<mapref href="sub.ditamap"/>${heading(`${COMBINE} id="h"`, refs("a.dita"))}${OLD_CHUNKER}`,
    "",
  ],
  "a selected topic and a file": [
    ref("n.dita#b", 'chunk="to-content select-topic"') + refs("b.dita"),
    "error b.dita",
    "",
  ],
  "a chunk whose copy-to is ignored": [
    ref("index.dita", `${COMBINE} copy-to="home.dita"`, refs("b.dita")),
    "error home.dita",
  ],
  "two chunks of one topic": [
    ref("a.dita", COMBINE, refs("b.dita")) + ref("a.dita", COMBINE, refs("c.dita")),
    "warning a.dita",
  ],
  "one chunk twice": [ref("a.dita", COMBINE, refs("b.dita")).repeat(2), ""],
  "a numbered branch and a file": [
    ref("a.dita", "", '<ditavalref href="x.ditaval"/><ditavalref href="y.ditaval"/>') + refs("a-1.dita"),
    "error a-1.dita",
  ],
  "a scope's copy and a file": [inScope("s") + inScope("t") + refs("keyed-1.dita"), "error keyed-1.dita"],
  "a repeat that force-unique numbers again": [refs("a.dita", "a.dita", "a_2.dita"), ""],
  "the original of a copy and a file": [refs("a.dita") + ref("a.xml", 'copy-to="z.dita"'), "warning a.dita"],
  "the original of a copy and the contents": [ref("index.dita", 'copy-to="z.dita"'), ""],
  "a linked topic and the contents": [refs("to-index.dita"), "error index.html"],
  "a linked topic and a file": [refs("to-xml.dita", "a.dita"), "error a.dita"],
  "an HTML file and the contents": [refs("to-index-html.dita"), "warning index.html"],
};

async function clashesIn(files, options) {
  const paths = Object.keys(files).filter((name) => name.endsWith(".ditamap"));
  const { findings } = await check({
    cwd: makeSet({ ...FILES, ...files }),
    paths,
    toolkit: "4.4",
    ...options,
  });
  return findings.filter(({ rule }) => rule === "output-clash");
}
const inShort = (findings) => findings.map(({ severity, subject }) => `${severity} ${subject}`).join();

for (const [name, [body, html5, xhtml = html5]] of Object.entries(BOOKS))
  test(`output-clash with ${name}`, async () => {
    const params = { "force-unique": name.includes("force-unique") };
    for (const [transtype, expected] of Object.entries({ html5, xhtml, pdf: "" }))
      assert.equal(
        inShort(await clashesIn({ "main.ditamap": map(body) }, { transtype, params })),
        expected,
        transtype,
      );
  });

test("a combined map clashes with the contents, and the message names the transtype's parameter", async () => {
  const [finding] = await clashesIn(
    { "index.ditamap": map(refs("a.dita"), COMBINE) },
    { transtype: "xhtml" },
  );
  assert.equal(finding.severity, "error");
  assert.match(finding.message, /The chunk at index\.ditamap:\d+ makes a page .* args\.xhtml\.toc/);
});

test("a clash that only some versions have is a warning without a toolkit, and is silent in the others", async () => {
  const files = { "main.ditamap": map(BOOKS["a split topic and a file"][0]) };
  assert.equal(
    inShort(await clashesIn(files, { transtype: "html5", toolkit: undefined })),
    "warning n_b.dita",
  );
  assert.equal(inShort(await clashesIn(files, { transtype: "html5", toolkit: "3.7" })), "");
});
