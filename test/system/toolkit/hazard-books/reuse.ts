import {
  A,
  book,
  inTopic,
  keyedLibrary,
  LIBRARY_KEY,
  linking,
  map,
  mapOf,
  MARK,
  NAME,
  ownConref,
  refs,
  resource,
  scoped,
  topic,
} from "./parts.ts";

export const BOOKS = [
  book(
    "object-in-conref",
    {
      "a.dita": topic("a", '<div conref="x/lib.dita#lib/d"/>'),
      "x/lib.dita": topic("lib", `<div id="d"><object data="v.mp4"/></div>${MARK}`),
      "x/v.mp4": "v",
    },
    {
      ...mapOf(`${A}<keydef keys="v" href="x/v.mp4" format="mp4"/>`),
      "x/lib.dita": topic("lib", '<div id="d"><object datakeyref="v"/></div>'),
    },
  ),
  book(
    "range-middle-id",
    {
      ...mapOf(refs("a.dita", "b.dita")),
      ...linking('href="b.dita#b/middle"', MARK),
      "b.dita": topic("b", '<p conref="lib.dita#lib/first" conrefend="lib.dita#lib/last"/>'),
      "lib.dita": topic(
        "lib",
        '<p id="first">1</p><p id="middle"><ph id="inside">2</ph></p><p id="last">3</p>',
      ),
    },
    linking('href="b.dita#b/inside"'),
  ),
  book(
    "scoped-key-in-conref",
    {
      ...mapOf(scoped(NAME + A)),
      "a.dita": topic("a", '<p conref="lib.dita#lib/p"/>'),
      "lib.dita": keyedLibrary(MARK),
    },
    { ...mapOf(scoped(NAME + LIBRARY_KEY + A)), ...inTopic('<p conkeyref="lib/p"/>') },
  ),
  book(
    "scoped-key-in-conref",
    {
      ...mapOf(A + NAME, 'keyscope="root"'),
      "a.dita": topic("a", '<p conref="lib.dita#lib/p"/>'),
      "lib.dita": keyedLibrary(MARK),
    },
    { ...mapOf(A + NAME + LIBRARY_KEY, 'keyscope="root"'), ...inTopic('<p conkeyref="lib/p"/>') },
  ),
  book(
    "peer-key",
    {
      ...mapOf(`${A}<mapref href="other.ditamap" scope="peer" keyscope="o"/>`),
      "other.ditamap": map('<topicref href="b.dita" keys="b"/>'),
      ...linking('keyref="o.b"', MARK),
    },
    linking('keyref="o.b" href="https://example.org/b" scope="external" format="html"'),
    {
      shows: ({ contents }) =>
        !contents[0].links.some(({ text, address }) => text === "see" && address) && "dead-link",
    },
  ),
  book("conref-in-own-file", ownConref("#a/s", MARK), ownConref("#./s")),
  book(
    "push-into-pushed",
    {
      ...mapOf(resource("a.dita", "dita") + resource("b.dita", "dita") + refs("c.dita")),
      "a.dita": topic(
        "a",
        `<div><p conaction="pushbefore">Kept1w</p><p conaction="mark" conref="b.dita#b/inner"/></div>${MARK}`,
      ),
      "b.dita": topic(
        "b",
        '<div conaction="pushbefore"><p id="inner">i</p></div><div conaction="mark" conref="c.dita#c/spot"/>',
      ),
      "c.dita": topic("c", '<div id="spot">s</div>'),
    },
    {
      "a.dita": topic("a"),
      "b.dita": topic(
        "b",
        '<div conaction="pushbefore"><p>Kept1w</p></div><div conaction="mark" conref="c.dita#c/spot"/>',
      ),
    },
  ),
  book(
    "push-between-submaps",
    {
      ...mapOf('<mapref href="one.ditamap"/><mapref href="two.ditamap"/>'),
      "one.ditamap": map(`${refs("c.dita")}<topicref id="p" href="a.dita"/>`),
      "two.ditamap": map(`<topicref conaction="pushreplace" href="b.dita" conref="one.ditamap#p"/>${MARK}`),
      "a.dita": topic("a", "<p>Replaced</p>"),
    },
    { "one.ditamap": map(refs("c.dita", "b.dita")), "two.ditamap": map("") },
    { shows: ({ text }) => text.includes("Replaced") && "loses" },
  ),
];
