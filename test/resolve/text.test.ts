import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { TextReader } from "../../src/resolve/content/text-reader.ts";
import { runCheck } from "../../src/run/check/run-check.ts";
import { planOf } from "../../src/run/options/plan.ts";
import { cli, excluding, makeSet, map, read, refs, topic, TOPIC_DOCTYPE } from "../helpers.ts";

const keydef = (key, metadata, attributes = "") =>
  `<keydef keys="${key}" ${attributes}><topicmeta>${metadata}</topicmeta></keydef>`;
const keyword = (key, text) => keydef(key, `<keywords><keyword>${text}</keyword></keywords>`);
const titled = (id, title) => topic(id).replace(`<title>${id}`, `<title>${title}`);
const PARTNO = '<partno class="+ topic/data my-d/partno ">INTERNAL</partno>';

const TOPICS = {
  "entities.dita": `${TOPIC_DOCTYPE} [<!ENTITY flour "rye <b>flour</b>">]>
<topic id="entities"><title>Entities</title><body>
<p>Sift &flour; &amp; <![CDATA[<salt>]]><!-- not this --> twice</p></body></topic>`,
  "range.dita": topic(
    "range",
    '<ul><li conref="lib.dita#lib/first" conrefend="lib.dita#lib/last">Stand-in</li></ul>',
  ),
  "pushed.dita": topic("pushed", '<p id="old">Old</p><p id="kept">Kept</p>'),
  "keys.dita": topic(
    "keys",
    ["name", "nested", "link", "nav", "page", "loop", "special"]
      .map((key) => `<p><ph keyref="${key}"/></p>`)
      .join("") + '<p><ph keyref="name">Own</ph></p>',
  ),
  "hidden.dita": topic(
    "hidden",
    `<p>Seen${PARTNO}<indexterm>Index</indexterm><draft-comment>Draft</draft-comment></p>
<div audience="staff"><p>Secret <ph keyref="name"/></p><p conref="lib.dita#lib/para"/></div>`,
  ),
  "guide.md":
    '# Guide {#guide}\n\nPlain **bold**\nwords.\n\nAsk [name] or [the baker](keys.dita){.x} <span data-audience="staff">quietly</span>\n\n```\ncode\n```\n\nHidden {audience=staff}\n',
  "part.dita": titled(
    "part",
    `Valve${PARTNO}<fn>Note</fn> <ph audience="staff">Beta</ph><xmlelement>p</xmlelement>`,
  ),
  "self.dita": titled("self", 'About <ph keyref="self"/>'),
  "bomb.dita": titled("bomb", 'Bomb<ph keyref="k0"/>'),
};
const cwd = makeSet({
  ...TOPICS,
  ".ditagaterc.yaml": `limits: { expansion: 2000 }
deliverables: [{ name: site, map: main.ditamap, transtype: html5, filters: [f.ditaval] }]`,
  "f.ditaval": excluding("audience", "staff"),
  "page.html": '<article id="page"><h1>Page</h1><p>Knead <span data-keyref="name"></span></p></article>',
  "lib.dita": topic(
    "lib",
    '<ul><li>Before</li><li id="first">One</li><li>Two</li><li audience="staff">Staff</li><li id="last">Three</li><li>After</li></ul><p id="para">Lent</p>',
  ),
  "push.dita": topic(
    "push",
    '<p conaction="pushreplace" conref="pushed.dita#pushed/old">New</p><p conaction="mark" conref="pushed.dita#pushed/kept"/><p conaction="pushafter">Added</p>',
  ),
  "main.ditamap": map(
    [
      refs(...Object.keys(TOPICS)).replace('"guide.md"', '"guide.md" format="markdown"'),
      '<topicref href="page.html" format="hdita"/><keydef keys="push" href="push.dita"/>',
      '<keydef keys="page" href="part.dita"/><keydef keys="self" href="self.dita"/>',
      keydef(
        "name",
        '<keywords><keyword audience="staff">Codename</keyword><keyword>Rye</keyword></keywords>',
      ),
      keyword("nested", 'Dark <keyword keyref="name"/>'),
      keyword("loop", 'Round<keyword keyref="loop"/>'),
      keydef("link", "<navtitle>Second choice</navtitle><linktext>Link text</linktext>"),
      keydef("nav", "<navtitle>Navigation <keyword>title</keyword></navtitle>"),
      keydef("special", '<keywords><brand class="+ topic/keyword my-d/brand ">Spelt</brand></keywords>'),
      ...Array.from({ length: 12 }, (_, n) => keyword(`k${n}`, `<keyword keyref="k${n + 1}"/>`.repeat(10))),
    ].join("\n"),
  ),
});

const { analyses } = await runCheck(planOf({ cwd }));
const [{ resolved: book }] = analyses[0].books;

/** Each run of words in a topic, and the file that it is written in. Its offset must lead to it, or to a reference. */
async function wordsIn(name, select = (reader, root) => reader.wordsOf(root)) {
  const [source, [context]] = [...book.published].find(([each]) => path.basename(each.path) === name);
  const { library } = book.workspace;
  const words = await library.withLoaded(() => {
    const reader = new TextReader(book);
    return reader.read(source, context).flatMap((root) => select(reader, root));
  });
  return words
    .filter(({ text }) => text.trim())
    .map(({ text, offset, element }) => {
      const file = path.basename(element.source.path);
      const there = read(cwd, file).slice(offset);
      return `${text.trim()} @ ${file}${there.startsWith(text) ? "" : ` ${/^\S[^\s<]*/.exec(there)}`}`;
    });
}
test.after(() => book.workspace.library.close());

const from = (file, ...texts) => texts.map((text) => `${text} @ ${file}`);

for (const [what, name, expected] of [
  [
    "entities, references and CDATA",
    "entities.dita",
    [
      ...from("entities.dita", "Entities", "Sift"),
      ...from("entities.dita &flour;", "rye", "flour"),
      "& @ entities.dita",
      ...from("entities.dita", "<salt>", "twice"),
    ],
  ],
  ["a range", "range.dita", ["range @ range.dita", ...from("lib.dita", "One", "Two", "Three")]],
  [
    "pushes",
    "pushed.dita",
    ["pushed @ pushed.dita", "New @ push.dita", "Kept @ pushed.dita", "Added @ push.dita"],
  ],
  [
    "keys",
    "keys.dita",
    [
      "keys @ keys.dita",
      ...from("main.ditamap", "Rye", "Dark", "Rye", "Link text", "Navigation", "title"),
      ...from("part.dita", "Valve", "Note", "<", "p"),
      "> @ part.dita <xmlelement>p",
      ...from("main.ditamap", "Round", "Spelt"),
      "Own @ keys.dita",
    ],
  ],
  ["metadata and a filter", "hidden.dita", from("hidden.dita", "hidden", "Seen")],
  [
    "Markdown",
    "guide.md",
    [
      ...from("guide.md", "Guide", "Plain", "bold", "words.", "Ask"),
      "Rye @ main.ditamap",
      ...from("guide.md", "or", "the baker", "code"),
    ],
  ],
  ["HDITA", "page.html", [...from("page.html", "Page", "Knead"), "Rye @ main.ditamap"]],
])
  test(`words keep their places through ${what}`, async () =>
    assert.deepEqual(await wordsIn(name), expected));

test("what the filter removes can be had too, with its keys and conrefs resolved", async () => {
  const removed = (reader, root) =>
    reader.wordsOf(root, () => false).filter(({ element }) => element.exclusion);
  assert.deepEqual(await wordsIn("hidden.dita", removed), [
    "Secret @ hidden.dita",
    "Rye @ main.ditamap",
    "Lent @ lib.dita",
  ]);
});

test("a title goes by class, and comes to an end though its keys loop or multiply", () => {
  const [{ pages }] = JSON.parse(cli(cwd, ["pages", "--format", "json"]).stdout).deliverables;
  const titleOf = (address) => pages.find((page) => page.address === address).title;
  assert.deepEqual(["part.html", "self.html", "bomb.html", "guide.html"].map(titleOf), [
    "Valve <p>",
    "About",
    "Bomb",
    "Guide",
  ]);
  const part = [...book.published.keys()].find((source) => source.path.endsWith("part.dita"));
  assert.equal(part.facts.title, "Valve Beta<p>");
});
