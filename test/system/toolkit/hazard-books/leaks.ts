import {
  A,
  book,
  BRANCH,
  FILTERED,
  inBranch,
  inTopic,
  map,
  mapOf,
  MARK,
  MIXED,
  refs,
  resource,
  svg,
  topic,
  VARIANTS,
} from "./parts.ts";

export const BOOKS = [
  book(
    "branch-misses-reuse",
    {
      ...mapOf(inBranch()),
      ...inTopic(`<div conref="lib.dita#lib/d"/>${MARK}`),
      "lib.dita": topic(
        "lib",
        '<div id="d"><p id="all">Kept1w</p><p id="some" audience="x">Secret1w</p></div>',
      ),
    },
    inTopic('<p conref="lib.dita#lib/all"/><p conref="lib.dita#lib/some" audience="x"/>'),
    { transtype: "xhtml" },
  ),
  book(
    "branch-misses-reuse",
    {
      ...mapOf(inBranch()),
      "a.dita": topic("a", `<div conref="lib.dita#lib/d"/>${MARK}`),
      "lib.dita": topic("lib", `<div id="d">${MIXED}</div>`),
    },
    mapOf(inBranch(resource("lib.dita", "dita"))),
  ),
  book(
    "branch-misses-reuse",
    {
      ...mapOf(inBranch() + resource("b.dita", "dita")),
      "a.dita": topic("a", '<p id="p">p</p>'),
      "b.dita": topic(
        "b",
        `<p conaction="pushbefore">Kept1w <ph audience="x">Secret1w</ph></p>${MARK}\n<p conaction="mark" conref="a.dita#a/p"/>`,
      ),
    },
    mapOf(inBranch(resource("b.dita", "dita"))),
  ),
  book(
    "reuse-keeps-branch-filter",
    {
      ...mapOf(inBranch() + refs("b.dita")),
      "a.dita": topic("a", '<div id="d"><p audience="x">Kept1w</p></div>'),
      "b.dita": topic("b", `<div conref="a.dita#a/d"/>${MARK}`),
    },
    {
      "lib.dita": topic("lib", '<div id="d"><p audience="x">Kept1w</p></div>'),
      "b.dita": topic("b", '<div conref="lib.dita#lib/d"/>'),
    },
  ),
  book(
    "map-conref-unfiltered",
    {
      ...FILTERED,
      ...mapOf(`${A}<topicref conref="sub.ditamap#part"/>${MARK}`),
      "sub.ditamap": map(
        '<topicref id="part" href="c.dita"><topicref href="b.dita" audience="x"/></topicref>',
      ),
      "b.dita": topic("b", "<p>Secret1w</p>"),
    },
    mapOf(`${A}<mapref href="sub.ditamap#part"/>`),
  ),
  book(
    "branch-misses-pulled-topicref",
    {
      ...mapOf(`${inBranch('<topicref conref="sub.ditamap#part"/>')}${MARK}`),
      "sub.ditamap": map(
        '<topicref id="part" href="c.dita"><topicref href="b.dita" audience="x"/></topicref>',
      ),
      "b.dita": topic("b", "<p>Secret1w</p>"),
    },
    mapOf(inBranch('<mapref href="sub.ditamap#part"/>')),
  ),
  // The ditavalref is above the conref, or comes with it. Its suffix has no effect in either.
  ...[
    [(pull) => inBranch(pull), ""],
    [(pull) => `<topicref href="a.dita">${BRANCH}${pull}</topicref>`, ""],
    [(pull) => A + pull, '<ditavalref href="x.ditaval"/>'],
    [(pull) => A + pull, BRANCH],
  ].map(([around, ditavalref]) =>
    book(
      "branch-misses-map-conref",
      {
        ...mapOf(around('<topicref conref="sub.ditamap#part"/>') + MARK),
        "sub.ditamap": map(`<topicref id="part" href="b.dita">${ditavalref}</topicref>`),
        "b.dita": topic("b", MIXED),
      },
      mapOf(around('<mapref href="sub.ditamap#part"/>')),
      { transtype: "xhtml" },
    ),
  ),
  book(
    "branch-misses-key-text",
    { ...mapOf(inBranch() + VARIANTS), "a.dita": topic("a", `<p><keyword keyref="k"/></p>${MARK}`) },
    mapOf(inBranch(VARIANTS)),
  ),
  ...[
    '<xref href="s.txt" format="txt">s</xref>',
    '<xref href="s.dita">s</xref>',
    '<image href="s.svg"/>',
  ].map((link) =>
    book(
      "branch-copies-excluded-file",
      {
        ...mapOf(inBranch()),
        "a.dita": topic("a", `<p audience="x">${link}</p>${MARK}`),
        "s.txt": "Secret1w",
        "s.dita": topic("s", "<p>Secret2w</p>"),
        "s.svg": svg("<desc>Secret3w</desc>"),
      },
      FILTERED,
    ),
  ),
  book(
    "branch-leaves-unfiltered",
    { ...mapOf(`<topicref href="a.dita">${BRANCH}</topicref>${MARK}`), "a.dita": topic("a", MIXED) },
    mapOf(inBranch()),
  ),
  book(
    "branch-topic-named-outside",
    { ...mapOf(`${inBranch()}<keydef keys="k" href="a.dita"/>${MARK}`), ...inTopic(MIXED) },
    mapOf(inBranch().replace(">", ' keys="k">')),
  ),
];
