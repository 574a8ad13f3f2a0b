import { A, book, linking, mapOf, MARK, refs, resource, topic } from "./parts.ts";

export const BOOKS = [
  book("plus-in-name", { ...mapOf(refs("c++.dita") + MARK), "c++.dita": topic("c") }, mapOf(refs("c.dita"))),
  book(
    "query-string",
    { ...linking('href="p.html?x=1" format="html"', MARK), "p.html": "<p>p</p>" },
    {
      ...linking('href="p.html?x=1" format="html" scope="external"'),
      ...mapOf(A + resource("p.html", "html")),
    },
    { copiesNothingIn37: true },
  ),
  book(
    "unicode-form",
    { ...mapOf(A + refs("caf\u00e9.dita") + MARK), "cafe\u0301.dita": topic("c", "<p>Kept1w</p>") },
    { "caf\u00e9.dita": topic("c", "<p>Kept1w</p>") },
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
    "peer-key-in-other-folder",
    {
      ...mapOf(`${refs("in/a.dita")}<keydef keys="p" href="../peer/p.html" scope="peer" format="html"/>`),
      "../peer/p.html": "<p>p</p>",
      "in/a.dita": topic("a", `<p><xref keyref="p">see</xref></p>${MARK}`),
    },
    {
      "in/a.dita": topic("a", '<p><xref href="../../peer/p.html" scope="peer" format="html">see</xref></p>'),
    },
  ),
];
