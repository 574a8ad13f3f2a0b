// For each hazard, a book that shows it and the same book after the cure. `⟨toolkit-hazard⟩` marks the finding.
import { excluding, map, refs, topic } from "../helpers.ts";

const MARK = "⟨toolkit-hazard⟩";
const A = refs("a.dita");
const SVG =
  '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"><image xlink:href="dot.png"/></svg>';
const BRANCH =
  '<ditavalref href="x.ditaval"><ditavalmeta><dvrResourceSuffix>-x</dvrResourceSuffix></ditavalmeta></ditavalref>';
const NESTING = topic("b", '<p id="p">p</p>', '<topic id="inner"><title>Inner</title></topic>');
const COMMON = {
  "a.dita": topic("a"),
  "b.dita": topic("b"),
  "c.dita": topic("c", '<p id="p">p</p>'),
  "x.ditaval": excluding("audience", "x"),
  "dot.png": "dot",
};

const linking = (attributes, mark = "") => ({
  "a.dita": topic("a", `<p><xref ${attributes}>see</xref></p>${mark}`),
});
const mapOf = (body, attributes) => ({ "main.ditamap": map(body, attributes) });
const resource = (href, format) =>
  `<topicref href="${href}" format="${format}" processing-role="resource-only"/>`;
const scoped = (body) => `<topicgroup keyscope="s">${body}<topicref href="c.dita" keys="c"/></topicgroup>`;
const reltable = (second) =>
  `<reltable><relrow><relcell>${A}</relcell><relcell>${second}</relcell></relrow></reltable>`;
const keyedLibrary = (mark) => topic("lib", `<p id="p"><xref keyref="c"/></p>${mark}`);

/** `cure` replaces files of the broken book. */
function book(name, broken, cure, transtype = "html5") {
  const files = { ...COMMON, ...mapOf(A), ...broken };
  const unmarked = Object.entries(files).map(([file, text]) => [file, text.replaceAll(MARK, "")]);
  return { name, transtype, broken: files, cured: { ...Object.fromEntries(unmarked), ...cure } };
}

const combined = (chunk, mark = "") =>
  mapOf(`${A}<topicref href="b.dita" chunk="${chunk}">${refs("c.dita")}</topicref>${mark}`);

export const HAZARD_BOOKS = [
  book(
    "chunk-combine",
    { ...combined("to-content", MARK), ...linking('href="c.dita"') },
    combined("to-content by-document"),
  ),
  book(
    "chunk-combine",
    { ...combined("to-content", MARK), "b.dita": topic("b", '<p><xref href="c.dita#c/p">see</xref></p>') },
    combined("to-content by-document"),
  ),
  book(
    "chunk-combine",
    mapOf(`<topichead navtitle="H" chunk="to-content">${A}</topichead>${MARK}`),
    mapOf(`<topichead navtitle="H" chunk="to-content by-document">${A}</topichead>`),
  ),
  book(
    "chunk-split",
    {
      ...mapOf(`${A}<topicref href="b.dita" chunk="by-topic"/>${MARK}`),
      "b.dita": NESTING,
      ...linking('href="b.dita#inner"'),
    },
    mapOf(refs("a.dita", "b.dita")),
  ),
  book(
    "chunk-with-fragment",
    { ...mapOf(`<topicref href="b.dita#b" chunk="to-content by-document"/>${MARK}`) },
    mapOf('<topicref href="b.dita" chunk="to-content by-document"/>'),
  ),
  book(
    "children-of-map-reference",
    {
      ...mapOf(
        `<topicref href="sub.ditamap" format="ditamap"><topicref href="b.dita" format="dita"/></topicref>${MARK}`,
      ),
      "sub.ditamap": map(A),
    },
    mapOf('<mapref href="sub.ditamap"/><topicref href="b.dita"/>'),
  ),
  book(
    "copy-to-by-key",
    mapOf(`<keydef keys="a" href="a.dita"/><topicref keyref="a" copy-to="n.dita"/>${MARK}`),
    mapOf('<topicref href="a.dita" copy-to="n.dita"/>'),
  ),
  book(
    "branch-renames-resource",
    {
      ...mapOf(
        `<topicref href="a.dita">${BRANCH}<keydef keys="i" href="dot.png" format="png"/></topicref>${MARK}`,
      ),
      "a.dita": topic("a", '<image keyref="i"/>'),
    },
    mapOf(`<topicref href="a.dita">${BRANCH}</topicref><keydef keys="i" href="dot.png" format="png"/>`),
  ),
  book(
    "branch-leaves-original",
    {
      ...mapOf(
        `<topicref href="a.dita" keyscope="s">${BRANCH}<topicref href="c.dita" keys="c"/></topicref>${MARK}`,
      ),
      ...linking('keyref="c"'),
    },
    mapOf(
      `<keydef keys="c" keyref="s.c"/><topicref href="a.dita" keyscope="s">${BRANCH}<topicref href="c.dita" keys="c"/></topicref>`,
    ),
  ),
  ...["html5", "pdf"].map((transtype) =>
    book(
      "second-copy-in-other-scope",
      {
        ...mapOf(A + scoped(refs("b.dita")) + reltable(refs("b.dita")) + MARK),
        "b.dita": topic("b", '<p><xref keyref="c"/></p>'),
      },
      mapOf(A + scoped(refs("b.dita")) + reltable('<topicref href="b.dita" keyscope="s"/>')),
      transtype,
    ),
  ),
  book(
    "nested-topic-in-print",
    { ...mapOf(`${A}<topicref href="b.dita#inner"/>${MARK}`), "b.dita": NESTING },
    mapOf(refs("a.dita", "b.dita")),
    "pdf",
  ),
  book(
    "object-in-conref",
    {
      "a.dita": topic("a", '<div conref="x/lib.dita#lib/d"/>'),
      "x/lib.dita": topic("lib", `<div id="d"><object data="v.mp4"/></div>${MARK}`),
      "x/v.mp4": "v",
    },
    {
      ...mapOf(`${A}<keydef keys="v" href="x/v.mp4" format="mp4"/>`),
      "x/lib.dita": topic("lib", '<div id="d"><object datakeyref="v"/></div>'),
    },
  ),
  book(
    "range-middle-id",
    {
      ...mapOf(refs("a.dita", "b.dita")),
      ...linking('href="b.dita#b/middle"', MARK),
      "b.dita": topic("b", '<p conref="lib.dita#lib/first" conrefend="lib.dita#lib/last"/>'),
      "lib.dita": topic(
        "lib",
        '<p id="first">1</p><p id="middle"><ph id="inside">2</ph></p><p id="last">3</p>',
      ),
    },
    linking('href="b.dita#b/inside"'),
  ),
  book(
    "scoped-key-in-conref",
    {
      ...mapOf(scoped(A)),
      "a.dita": topic("a", '<p conref="lib.dita#lib/p"/>'),
      "lib.dita": keyedLibrary(MARK),
    },
    mapOf(scoped(resource("lib.dita", "dita") + A)),
  ),
  book(
    "scoped-key-in-conref",
    {
      ...mapOf(`${A}<topicref href="c.dita" keys="c"/>`, 'keyscope="root"'),
      "a.dita": topic("a", '<p conref="lib.dita#lib/p"/>'),
      "lib.dita": keyedLibrary(MARK),
    },
    mapOf(`${A}<topicref href="c.dita" keys="c"/>${resource("lib.dita", "dita")}`, 'keyscope="root"'),
  ),
  book(
    "peer-key",
    {
      ...mapOf(`${A}<mapref href="other.ditamap" scope="peer" keyscope="o"/>`),
      "other.ditamap": map('<topicref href="b.dita" keys="b"/>'),
      ...linking('keyref="o.b"', MARK),
    },
    linking('keyref="o.b" href="https://example.org/b" scope="external" format="html"'),
  ),
  book("plus-in-name", { ...mapOf(refs("c++.dita") + MARK), "c++.dita": topic("c") }, mapOf(refs("c.dita"))),
  book(
    "query-string",
    { ...linking('href="p.html?x=1" format="html"', MARK), "p.html": "<p>p</p>" },
    {
      ...linking('href="p.html?x=1" format="html" scope="external"'),
      ...mapOf(A + resource("p.html", "html")),
    },
  ),
  book(
    "unicode-form",
    { ...mapOf(refs("caf\u00e9.dita") + MARK), "cafe\u0301.dita": topic("c") },
    { "caf\u00e9.dita": topic("c") },
  ),
  book(
    "id-not-written",
    {
      ...mapOf(refs("a.dita", "b.dita")),
      ...linking('href="b.dita#b/q"', MARK),
      "b.dita": topic("b", '<p id="p"><q id="q">q</q></p>'),
    },
    linking('href="b.dita#b/p"'),
  ),
  book(
    "uncopied-need",
    { ...linking('href="p.html" format="html"'), "p.html": `<img src="dot.png">${MARK}` },
    mapOf(A + resource("dot.png", "png")),
  ),
  book(
    "uncopied-need",
    { "a.dita": topic("a", '<image href="i.svg"/>'), "i.svg": SVG + MARK },
    mapOf(A + resource("dot.png", "png")),
  ),
  book(
    "bitmap-in-inline-svg",
    {
      "a.dita": topic(
        "a",
        `<svg-container>${SVG.replace(/<(\/?)/g, "<$1svg:")
          .replace("xmlns=", "xmlns:svg=")
          .replace("/>", ' width="9" height="9"/>')}</svg-container>${MARK}`,
      ),
    },
    { "a.dita": topic("a", '<image href="i.svg"/>'), "i.svg": SVG, ...mapOf(A + resource("dot.png", "png")) },
  ),
];
