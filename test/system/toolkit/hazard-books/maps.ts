import {
  A,
  book,
  bookmapOf,
  inTopic,
  map,
  mapOf,
  MARK,
  NESTING,
  refs,
  reltable,
  scoped,
  topic,
} from "./parts.ts";

export const BOOKS = [
  book(
    "children-of-map-reference",
    {
      ...mapOf(
        `<topicref href="sub.ditamap" format="ditamap"><topicref href="b.dita" format="dita"/></topicref>${MARK}`,
      ),
      "sub.ditamap": map(A),
      "b.dita": topic("b", "<p>Kept1w</p>"),
    },
    mapOf('<mapref href="sub.ditamap"/><topicref href="b.dita"/>'),
    { shows: ({ contents }) => contents.length < 2 && "loses" },
  ),
  book(
    "copy-to-by-key",
    {
      ...mapOf(
        `<topicref href="b.dita"/><keydef keys="a" href="a.dita"/><topicref keyref="a" copy-to="n.dita"/>${MARK}`,
      ),
      ...inTopic("<p>Kept1w</p>"),
    },
    mapOf('<topicref href="a.dita" copy-to="n.dita"/>'),
  ),
  book(
    "second-copy-in-other-scope",
    {
      ...mapOf(A + scoped(refs("b.dita")) + reltable(refs("b.dita")) + MARK),
      "b.dita": topic("b", '<p><xref keyref="c"/></p>'),
    },
    mapOf(A + scoped(refs("b.dita")) + reltable('<topicref href="b.dita" keyscope="s"/>')),
  ),
  book(
    "nested-topic-in-print",
    { ...mapOf(`${A}<topicref href="b.dita#inner"/>${MARK}`), "b.dita": NESTING },
    mapOf(refs("a.dita", "b.dita")),
    { transtype: "pdf" },
  ),
  book(
    "conref-under-chapter",
    {
      ...bookmapOf('<chapter href="sub.ditamap" format="ditamap"/><chapter href="a.dita"/>'),
      "sub.ditamap": map(`<topicref conref="far.ditamap#part"/>${MARK}`),
      "far.ditamap": map('<topicref id="part" href="b.dita"/>'),
      "b.dita": topic("b", "<p>Kept1w</p>"),
    },
    { "sub.ditamap": map('<mapref href="far.ditamap#part"/>') },
  ),
  book(
    "bookmap-in-map",
    {
      ...mapOf(`<mapref href="sub.ditamap"/>${refs("b.dita")}`),
      "sub.ditamap": bookmapOf(
        `<frontmatter><booklists><toc/></booklists></frontmatter><chapter href="a.dita"/>\n<backmatter><booklists><indexlist/></booklists></backmatter>${MARK}`,
      )["main.ditamap"],
    },
    { "sub.ditamap": map(A) },
    { transtype: "pdf" },
  ),
];
