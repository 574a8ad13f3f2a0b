import { A, book, inTopic, map, mapOf, MARK, NAME, refs, reltable, topic } from "./parts.ts";

const PULL = '<topicref conref="sub.ditamap#part"/>';
const REFER = mapOf(`${A}<mapref href="sub.ditamap#part"/>`);
const KEPT = { "b.dita": topic("b", "<p>Kept1w</p>") };
const part = (body) => `<topicref id="part" href="c.dita">${body}</topicref>`;
const asResource = (body) => `<topicgroup processing-role="resource-only">${body}</topicgroup>`;
const KEY = '<keydef keys="b" href="b.dita"/>';
const KEY_MAP = '<mapref href="keys.ditamap"/>';

export const BOOKS = [
  book(
    "map-reference-by-conref",
    {
      ...mapOf(A + PULL + MARK),
      "sub.ditamap": map(part('<mapref href="far.ditamap"/>')),
      "far.ditamap": map(refs("b.dita")),
      ...KEPT,
    },
    REFER,
  ),
  book(
    "map-reference-by-conref",
    { ...mapOf(A + PULL + MARK), "sub.ditamap": map(part(KEY_MAP)), "keys.ditamap": map(KEY) },
    REFER,
  ),
  // In these the fix stands for a book that DITA-OT builds whole, though the conref stays.
  ...[
    mapOf(A + PULL + reltable(refs("b.dita"))),
    { ...mapOf(A + PULL + KEY), ...inTopic('<p><xref keyref="b"/></p>') },
    mapOf(`<topicref href="a.dita" chunk="to-content">${PULL}</topicref>`),
  ].map((whole) =>
    book(
      "resource-by-conref",
      {
        ...mapOf(A + PULL + MARK),
        "sub.ditamap": map(asResource('<topicref id="part" href="b.dita"/>')),
        ...KEPT,
      },
      whole,
    ),
  ),
  book(
    "key-by-conref",
    {
      ...mapOf(`${A + PULL}\n<topicref keyref="b"/>${MARK}`),
      "sub.ditamap": map(part(asResource(KEY_MAP))),
      "keys.ditamap": map(KEY),
      ...KEPT,
    },
    mapOf(`${A + PULL + asResource(KEY_MAP)}<topicref keyref="b"/>`),
  ),
  book(
    "resource-by-conref",
    { ...mapOf(A + PULL + MARK), "sub.ditamap": map(asResource(part(refs("b.dita")))), ...KEPT },
    { ...REFER, "sub.ditamap": map(part(refs("b.dita"))) },
  ),
  book(
    "resource-by-conref",
    { ...mapOf(`${A}<topicref conref="#part"/>${MARK}\n${asResource(part(refs("b.dita")))}`), ...KEPT },
    { ...REFER, "sub.ditamap": map(part(refs("b.dita"))) },
  ),
  book(
    "key-by-conref",
    { ...mapOf(`${A + PULL}\n<topicref keyref="b"/>${MARK}`), "sub.ditamap": map(part(KEY)), ...KEPT },
    mapOf(`${A}<mapref href="sub.ditamap#part"/><topicref keyref="b"/>`),
  ),
  book(
    "key-by-conref",
    {
      ...mapOf(
        `${A}<keydef keys="b" conref="#k"/><keydef id="k" keys="k" href="b.dita"/>\n<topicref keyref="b"/>${MARK}`,
      ),
      ...KEPT,
    },
    mapOf(`${A + KEY}<topicref keyref="b"/>`),
  ),
  book(
    "key-by-conref",
    {
      ...mapOf(A + PULL),
      "sub.ditamap": map(part(NAME)),
      ...inTopic(`<p><keyword keyref="name"/></p>${MARK}`),
    },
    mapOf(`${A + PULL}<mapref href="sub.ditamap" processing-role="resource-only"/>`),
    { transtype: "xhtml" },
  ),
];
