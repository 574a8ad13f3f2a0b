import { A, book, combined, linking, mapOf, MARK, NESTING, refs, topic } from "./parts.ts";

export const BOOKS = [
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
    "chunk-select-links",
    {
      ...mapOf(`<topicref href="a.dita#a" chunk="to-content select-topic"/>${MARK}\n${refs("b.dita")}`),
      ...linking('href="b.dita"'),
    },
    mapOf(refs("a.dita", "b.dita")),
  ),
];
