import { A, book, inTopic, map, mapOf, MARK, NAME, refs, topic } from "./parts.ts";

const PULL = '<topicref conref="sub.ditamap#part"/>';
const REFER = mapOf(`${A}<mapref href="sub.ditamap#part"/>`);
const KEPT = { "b.dita": topic("b", "<p>Kept1w</p>") };
const part = (body) => `<topicref id="part" href="c.dita">${body}</topicref>`;
const asResource = (body) => `<topicgroup processing-role="resource-only">${body}</topicgroup>`;
const KEY = '<keydef keys="b" href="b.dita"/>';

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
