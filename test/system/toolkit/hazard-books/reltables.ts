import { book, BRANCH, map, mapOf, MARK, refs, reltable } from "./parts.ts";

export const BOOKS = [
  book(
    "reltable-before-topics",
    mapOf(reltable(refs("b.dita")) + MARK + "\n" + refs("a.dita", "b.dita")),
    mapOf(refs("a.dita", "b.dita") + reltable(refs("b.dita"))),
    {
      params: { "nav-toc": "partial" },
      shows: (_, page, transtype) =>
        transtype === "html5" &&
        !/<nav class="toc"[^]*?href="a.html"[^]*?<main/.test(page("a.html")) &&
        "blemish",
    },
  ),
  book(
    "reltable-misses-branch",
    {
      ...mapOf(
        `<topicgroup keyscope="s">${BRANCH}<topicref href="a.dita" keys="a"/><topicref href="b.dita" keys="b"/><mapref href="links.ditamap"/></topicgroup>`,
      ),
      "links.ditamap": map(reltable(refs("b.dita")) + MARK),
    },
    mapOf(
      `<topicgroup keyscope="s">${BRANCH}<topicref href="a.dita" keys="a"/><topicref href="b.dita" keys="b"/></topicgroup>${reltable('<topicref keyref="s.b"/>', '<topicref keyref="s.a"/>')}`,
    ),
    {
      shows: ({ contents }) =>
        !contents
          .find(({ title }) => title === "Title1a")
          ?.links.some(({ leadsTo }) => leadsTo?.title === "Title1b" && contents.includes(leadsTo)) &&
        "loses",
    },
  ),
];
