import { book, BRANCH, inBranch, inTopic, linking, mapOf, MARK, topic, twice } from "./parts.ts";

export const BOOKS = [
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
