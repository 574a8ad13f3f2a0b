import { A, book, BRANCH, inBranch, inTopic, linking, mapOf, MARK, MIXED, topic, twice } from "./parts.ts";

const TWO_FILTERS = `<ditavalref href="y.ditaval"/>\n${BRANCH}`;

export const BOOKS = [
  book(
    "ditavalref-without-href",
    mapOf(`<topicref href="a.dita"><ditavalref/>${MARK}\n${BRANCH}</topicref>`),
    {
      ...mapOf(`<topicref href="a.dita"><ditavalref href="all.ditaval"/>${BRANCH}</topicref>`),
      "all.ditaval": "<val/>",
    },
  ),
  book(
    "ditavalref-by-conref",
    {
      ...mapOf(
        `<topicref href="b.dita"><ditavalref id="x" href="x.ditaval"/></topicref>\n<topicref href="a.dita"><ditavalref conref="#x"/></topicref>${MARK}`,
      ),
      ...inTopic(MIXED),
    },
    mapOf(inBranch()),
  ),
  book(
    "root-map-filtered-twice",
    mapOf(`${TWO_FILTERS}${MARK}\n${A}`),
    mapOf(`<topicgroup>${TWO_FILTERS}${A}</topicgroup>`),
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
  book(
    "branch-link-crosses",
    { ...mapOf(twice("")), "a.dita": topic("a", `<p><xref href="b.dita">see</xref></p>${MARK}`) },
    { ...mapOf(twice("scoped")), ...linking('keyref="b"') },
    {
      shows: ({ contents }) =>
        new Set(
          contents
            .filter(({ title }) => title === "Title1a")
            .map(({ links }) => links.find(({ text }) => text === "see")?.leadsTo),
        ).size < 2 && "dead-link",
    },
  ),
  book(
    "branch-link-keeps-name",
    {
      ...mapOf(`<topicref href="a.dita">${BRANCH}<topicref href="b.dita" keys="b"/></topicref>`),
      ...linking('href="b.dita"', MARK),
    },
    linking('keyref="b"'),
    { transtype: "xhtml", variesIn: "pdf" },
  ),
  book(
    "copy-keeps-branch-filter",
    {
      ...mapOf(`${inBranch()}<topicref href="a.dita" copy-to="n.dita"/>${MARK}`),
      ...inTopic('<p audience="x">Kept1w</p>'),
    },
    mapOf(`<topicref href="a.dita">${BRANCH}</topicref><topicref href="a.dita" copy-to="n.dita"/>`),
  ),
];
