import {
  A,
  book,
  including,
  inTopic,
  LABEL,
  linking,
  mapOf,
  MARK,
  resource,
  SVG,
  svg,
  topic,
} from "./parts.ts";

export const BOOKS = [
  book(
    "uncopied-need",
    { ...linking('href="p.html" format="html"'), "p.html": `<img src="dot.png">${MARK}` },
    mapOf(A + resource("dot.png", "png")),
  ),
  book(
    "uncopied-need",
    { "a.dita": topic("a", '<image href="i.svg"/>'), "i.svg": SVG + MARK },
    mapOf(A + resource("dot.png", "png")),
    { shows: (_, page, transtype) => transtype !== "pdf" && !page("dot.png") && "loses" },
  ),
  book(
    "bitmap-in-inline-svg",
    {
      "a.dita": topic(
        "a",
        `<svg-container>${SVG.replace(/<(\/?)/g, "<$1svg:").replace(
          "xmlns=",
          "xmlns:svg=",
        )}</svg-container>${MARK}`,
      ),
    },
    { "a.dita": topic("a", '<image href="i.svg"/>'), "i.svg": SVG, ...mapOf(A + resource("dot.png", "png")) },
  ),

  book(
    "download-in-print",
    { ...linking('href="f.zip" format="zip"', MARK), "f.zip": "zip" },
    { ...linking('href="f.zip" format="zip" scope="peer"'), ...mapOf(A + resource("f.zip", "zip")) },
    { transtype: "pdf", copiesNothingIn37: true },
  ),
  book(
    "download-not-in-map",
    { ...linking('href="f.zip" format="zip"', MARK), "f.zip": "zip" },
    mapOf(A + resource("f.zip", "zip")),
    { params: { "onlytopic.in.map": "true" } },
  ),
  ...[
    [
      "svg-stops-fop",
      '<flowRoot><flowRegion><rect width="5" height="5"/></flowRegion><flowPara>a</flowPara></flowRoot>',
    ],
    ["svg-stops-fop", '<filter id="f"><feDropShadow/></filter>'],
    ["svg-lost-in-fop", '<rect id="r" width="1" height="1"/><use href="#r"/>'],
    [
      "svg-lost-in-fop",
      '<foreignObject width="90" height="20"><p xmlns="http://www.w3.org/1999/xhtml">Kept2w</p></foreignObject>',
    ],
  ].map(([name, part]) =>
    book(
      name,
      { ...inTopic(`<image href="i.svg"/>${MARK}`), "i.svg": svg(LABEL + part) },
      { "i.svg": svg(LABEL) },
      { transtype: "pdf" },
    ),
  ),
  book(
    "code-not-utf8",
    { ...inTopic(including("txt") + MARK), "code.txt": Buffer.from("caf\u00e9 Kept1w\n", "latin1") },
    inTopic(including("txt; charset=ISO-8859-1")),
  ),
  book(
    "code-control-character",
    { ...inTopic(including("txt") + MARK), "code.txt": "\u001b[32m Kept1w\n" },
    { "code.txt": "Kept1w\n" },
  ),
];
