import assert from "node:assert/strict";
import { test } from "node:test";
import { check, cli, committed, excluding, git, map, PNG, refs, topic, write } from "../helpers.ts";

const keyword = (key, text, attributes = "") =>
  `<keydef keys="${key}" ${attributes}><topicmeta><keywords><keyword>${text}</keyword></keywords></topicmeta></keydef>`;
const PAGES = {
  pull: '<p conkeyref="lib/used"/>',
  deep: '<div conref="lib.dita#lib/outer"/>',
  key: '<p><keyword keyref="name"/></p>',
  chain: '<p><keyword keyref="full"/></p>',
  staff: '<p audience="staff">Staff</p><p rev="2">Revised</p>',
  picture: '<image href="dot.png"/>',
  code: '<codeblock><coderef href="code.txt" format="txt"/></codeblock>',
  link: '<p><xref href="titled.dita"/></p>',
  number: '<p><xref href="titled.dita#titled/fig"/></p>',
  titled: '<p>Body</p><fig id="fig"><title>Figure</title></fig>',
  pushed: '<p id="p">P</p>',
};
const FILES = {
  ".ditagaterc.yaml":
    "deliverables: [{ name: site, map: main.ditamap, transtype: html5, filters: [f.ditaval] }]",
  "main.ditamap": map(
    [
      refs(...Object.keys(PAGES).map((name) => `${name}.dita`)),
      '<keydef keys="lib" href="lib.dita"/><keydef keys="push" href="push.dita"/>',
      keyword("name", "Rye"),
      keyword("inner", "Spelt"),
      keyword("full", '<keyword keyref="inner"/>'),
      keyword("product", "Oven"),
    ].join("\n"),
  ),
  "f.ditaval": excluding("audience", "staff"),
  "lib.dita": topic(
    "lib",
    '<p id="used">Used</p><p id="unused">Unused</p><div id="outer"><p conref="#lib/core"/></div><p id="core">Core</p>',
  ),
  "push.dita": topic("push", '<p conaction="pushreplace" conref="pushed.dita#pushed/p">Pushed</p>'),
  "dot.png": PNG,
  "code.txt": "code",
  ...Object.fromEntries(Object.entries(PAGES).map(([name, body]) => [`${name}.dita`, topic(name, body)])),
  "titled.dita": topic("titled", PAGES.titled).replace("titled<", 'The <keyword keyref="product"/><'),
};
const cwd = committed(FILES);

function edit(file, from, to) {
  git(cwd, "checkout", "-q", ".");
  assert.ok(FILES[file].includes(from));
  write(cwd, {
    [file]: from === "" ? Buffer.concat([FILES[file], Buffer.from(to)]) : FILES[file].replace(from, to),
  });
}

for (const [what, file, from, to, expected] of [
  ["an unused element of a library", "lib.dita", "Unused", "Other", ""],
  ["filtered words", "staff.dita", "Staff<", "Other<", ""],
  ["a comment", "key.dita", "<body>", "<body><!-- note -->", ""],
  ["a new key", "main.ditamap", "<keydef", `${keyword("other", "Other")}<keydef`, ""],
  ["a reused element", "lib.dita", ">Used", ">Other", "pull"],
  ["an element that reused content reuses", "lib.dita", "Core", "Other", "deep"],
  ["a key's text", "main.ditamap", "Rye", "Oat", "key"],
  ["a key inside a key's text", "main.ditamap", "Spelt", "Oat", "chain"],
  ["a key in a title", "main.ditamap", "Oven", "Stove", "index link number titled"],
  ["a filter", "f.ditaval", "staff", "guest", "staff"],
  ["a flag", "f.ditaval", "</val>", '<revprop val="2" action="flag" color="red"/></val>', "staff"],
  ["a picture", "dot.png", "", "\0", "picture"],
  ["included code", "code.txt", "code", "other", "code"],
  ["a pushed element", "push.dita", "Pushed", "Other", "pushed"],
  [
    "a figure before a linked one",
    "titled.dita",
    "<p>Body</p>",
    "<fig><title>First</title></fig>",
    "number titled",
  ],
])
  test(`an edit to ${what} changes ${expected || "no page"}`, async () => {
    edit(file, from, to);
    const { changes } = await check({ cwd, since: "main" });
    assert.equal(
      changes
        .flatMap(({ changed }) => changed)
        .join(" ")
        .replaceAll(".html", ""),
      expected,
    );
  });

const LINKS = {
  own: '<xref href="t.dita#t/entry">own words</xref>',
  term: '<xref href="t.dita#t/entry"/>',
  section: '<xref href="t.dita#t/section"/>',
  item: '<xref href="t.dita#t/item"/>',
  topic: '<xref href="t.dita"/>',
  worded: '<xref href="t.dita">own words</xref>',
};
const TARGET = {
  ".ditagaterc.yaml": "deliverables: [{ name: site, map: m.ditamap, transtype: html5 }]",
  "m.ditamap": map(
    refs("t.dita", ...Object.keys(LINKS).map((name) => `${name}.dita`)) +
      ["InBody", "InHeading", "InSummary"].map((name) => keyword(name, `${name} text`)).join(""),
  ),
  "t.dita": topic(
    "t",
    `<p>Typo <ph keyref="InBody"/></p><dl><dlentry id="entry"><dt>Term</dt><dd>Meaning</dd></dlentry></dl>
<section id="section"><title>Heading <ph keyref="InHeading"/></title></section><ol><li>First</li><li id="item">Second</li></ol>`,
  ).replace("t</title>", 'Title</title><shortdesc>Summary <ph keyref="InSummary"/></shortdesc>'),
  ...Object.fromEntries(
    Object.entries(LINKS).map(([name, link]) => [`${name}.dita`, topic(name, `<p>${link}</p>`)]),
  ),
};
const linked = committed(TARGET);

for (const [file, from, to, expected] of [
  ["t.dita", "Typo", "Fixed", "t"],
  ["t.dita", "Meaning", "Sense", "t"],
  ["t.dita", "Typo", "Typo<?linebreak?>", "t"],
  ["t.dita", "Term<", "Word<", "t term"],
  ["t.dita", "Heading <", "Other <", "section t"],
  ["t.dita", "<li>First</li>", "", "item t"],
  ["t.dita", "Title<", "Other<", "index t topic"],
  ["t.dita", "Summary <", "Other <", "t topic worded"],
  // Without the text of the unchanged topic, anything before a list item may bear on its number.
  ["m.ditamap", "InBody text", "Other", "item t"],
  ["m.ditamap", "InHeading text", "Other", "item section t"],
  ["m.ditamap", "InSummary text", "Other", "item t topic worded"],
])
  test(`a link depends on what it borrows: ${from} to ${to} changes ${expected}`, async () => {
    git(linked, "checkout", "-q", ".");
    write(linked, { [file]: TARGET[file].replace(from, to) });
    const { changes } = await check({ cwd: linked, since: "main" });
    assert.equal(changes[0].changed.join(" ").replaceAll(".html", ""), expected);
  });

test("the Markdown report tells a reviewer of each page", () => {
  edit("lib.dita", ">Used", ">Other");
  const { stdout } = cli(cwd, ["--since", "main", "--format", "markdown"]);
  assert.match(stdout, /touches 1 page in 1 deliverable[^]*\| changed \| ` pull\.html ` \|/);
});

test("deliverables that define a key alike each have their own words for it", async () => {
  const book = (...names) =>
    map(refs("a.dita") + names.map((name) => keyword("name", name, `product="${name[0]}"`)).join(""));
  const folder = committed({
    ".ditagaterc.yaml": `deliverables: [${["R", "O"].map((name) => `{ name: ${name}, map: m.ditamap, only: { product: [${name}] } }`)}]`,
    "m.ditamap": book("Rye", "Oat"),
    "a.dita": topic("a", PAGES.key),
  });
  write(folder, { "m.ditamap": book("Rye", "Oats") });
  const { changes } = await check({ cwd: folder, since: "main" });
  assert.deepEqual(changes, [{ deliverable: "O", added: [], removed: [], moved: [], changed: ["a.html"] }]);
});

test("a page that moves and changes counts once", () => {
  const folder = committed({ "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") });
  cli(folder, ["mv", "a.dita", "sub/a.dita"]);
  write(folder, { "sub/a.dita": topic("a", "<p>More</p>") });
  const { stdout } = cli(folder, ["main.ditamap", "--since", "main", "--format", "markdown"]);
  assert.match(stdout, /touches 2 pages in 1 deliverable[^]*2 changed, 1 moved/);
});
