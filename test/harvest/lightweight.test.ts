import assert from "node:assert/strict";
import { test } from "node:test";
import { cli, makeSet, map, PNG, refs, scenario, textKey, topic } from "../helpers.ts";

scenario(
  "Markdown links, images, keys and raw HTML are checked; code and plain brackets are not",
  {
    "main.ditamap": map(
      `<topicref href="a.md" format="markdown"/><topicref href="b.dita" keys="b"/>${textKey("name")}`,
    ),
    "a.md": `---
author: "[not-a-key]"
---
# Title

[ok](b.dita#b/p "title") [b] [text][b] [b/p] [**bold**][b] <https://example.org> [site](/absolute) [plain](NOTICE) [two words] \\[escaped] \`[code](x.md)\`

[gone](gone.md)⟨file-missing⟩ ![alt [b] text](<my image.png>) note[^1] <span data-keyref="name"></span>
[text][nokey]⟨key-undefined⟩ [defined][ref]

> - [x] done
>   <img src="gone.png">⟨file-missing⟩

| a |
| - |
| [cell](b.dita#none)⟨fragment-missing⟩ |

!!! note
    [inside](gone.md)⟨file-missing⟩

\`\`\`
[fenced](gone.md)
<<<<<<< sample
\`\`\`

[ref]: gone.dita⟨file-missing⟩
[^1]: [foot](gone.md)⟨file-missing⟩
`,
    "b.dita": topic("b", '<p id="p"/>'),
    "my image.png": PNG,
    NOTICE: "Not XML",
  },
  {},
  ({ findings }) =>
    assert.deepEqual(
      findings
        .filter(({ severity }) => severity === "error")
        .slice(0, 3)
        .map(({ column, endColumn }) => [column, endColumn]),
      [
        [8, 15],
        [8, 13],
        [10, 24],
      ],
    ),
);

scenario("headings make topics in Markdown DITA, and sections in MDITA", {
  "main.ditamap": map(`${refs("a.dita", "plain.md", "bare.md")}<topicref href="lw.md" format="mdita"/>`),
  "a.dita": topic(
    "a",
    `<xref href="plain.md#first-steps" type="task"/><xref href="plain.md#first_steps"/>⟨fragment-missing⟩
    <xref href="plain.md#whats-new"/><xref href="plain.md#whats-new-1"/>
    <xref href="plain.md#own"/><xref href="plain.md#own/part"/><xref href="plain.md#own/para"/><xref href="lw.md#given/details"/><xref href="bare.md#bare"/>
    <xref href="plain.md#part"/>⟨fragment-missing⟩
    <xref href="plain.md#named"/>⟨fragment-missing⟩
    <xref href="lw.md#details"/>⟨fragment-missing⟩`,
  ),
  "plain.md":
    "First `steps` {.task}\n===\n## What's new?\n## What's new?\n## Named {#own}\n### Part {.section}\nText {#para}\n",
  "lw.md": "---\nid: given\n---\n# Light\n## Details\n",
  "bare.md": "No heading, and a [link](a.dita).\n",
});

scenario(
  "a heading's conditions filter its topic",
  {
    "main.ditamap": map(refs("a.md")),
    "a.md": "# A\n[x](#admin)⟨target-filtered⟩\n## Admin {audience=admin}\n[x](gone.md)\n",
    "f.ditaval": '<val><prop att="audience" val="admin" action="exclude"/></val>',
  },
  { filters: ["f.ditaval"] },
);

for (const [name, head] of [
  ["book.md", "---\n$schema: urn:oasis:names:tc:dita:xsd:map.xsd\n---\n"],
  ["book.mditamap", ""],
]) {
  scenario(
    `${name} is a map with topics, keys and a relationship table`,
    {
      [name]: `${head}# Book\n\n- [A](a.md)\n  - [B](b.dita)\n  - [Gone](gone.md)⟨file-missing⟩\n\n[logo]: logo.png\n\n| [A](a.md) |\n| - |\n| [C](gone.dita)⟨file-missing⟩ |\n`,
      "a.md": "# A\n![logo] [b](b.dita)\n[none]⟨key-undefined⟩\n",
      "b.dita": topic("b"),
      "logo.png": PNG,
    },
    { paths: ["."] },
  );
}

scenario("HDITA is a source and a target, and a web page has anchors", {
  "main.ditamap": map(`<topicref href="h.html" format="hdita"/>${refs("a.dita")}`),
  "h.html": `<!DOCTYPE html><html><head><link href="gone.css"></head><body><article id="h"><h1>H</h1>
    <p id="p"><a href="a.dita#a">ok</a> <a href="/site/x">site</a> <a href="x.dita" rel="external">far</a></p>
    <img src=gone.png>⟨file-missing⟩
    <span data-keyref="none"></span>⟨key-undefined⟩
    <p data-conref="a.dita#a/none"></p>⟨fragment-missing⟩
    <video poster="gone.jpg"></video>⟨file-missing⟩
    </article></body></html>`,
  "a.dita": topic(
    "a",
    `<xref href="h.html#h/p" format="hdita"/><p conref="h.html#h/p"/><xref href="page.html#id"/><xref href="page.html#name"/><xref href="page.html#top"/>
    <xref href="page.html#nmae"/>⟨fragment-missing⟩`,
  ),
  "page.html": '<p id="id"><a name="name" href="gone.html">x</a>',
});

scenario(
  "a merge conflict in Markdown is named",
  { "a.md": "# A\n\n<<<<<<< HEAD⟨xml-malformed⟩\none\n=======\ntwo\n>>>>>>> other\n" },
  { paths: ["a.md"] },
);

test("unified is loaded only when Markdown or HTML is met", () => {
  const cwd = makeSet({
    "a.dita": topic("a"),
    "a.md": "# A",
    "hooks.mjs":
      'export function resolve(name, context, next) { if (name === "unified") throw new Error("no unified"); return next(name, context); }',
    "register.mjs": 'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);',
  });
  const run = (file) => cli(cwd, [file, "--no-cache"], { NODE_OPTIONS: `--import "${cwd}/register.mjs"` });
  assert.equal(run("a.dita").status, 0);
  assert.match(run("a.md").stdout, /no unified/);
});

scenario(
  "abbreviations, captions, attribute groups, fences, includes and footnotes are read as org.lwdita reads them",
  {
    "main.ditamap": map(
      `${refs("a.dita", "m.md")}<topicref href="lw.md" format="mdita"/><topicref href="h.html" format="hdita"/>`,
    ),
    "a.dita": topic(
      "a",
      `${["m/list", "m/grid", "m/code", "m/p", "m/fn_1"].map((id) => `<xref href="m.md#${id}">x</xref>`).join("")}
    <xref href="m.md#inner" type="task"/><xref href="h.html#h/a-bc" format="hdita"/><xref href="lw.md#l-x" format="mdita"/>
    <xref href="lw.md#x" format="mdita"/>⟨fragment-missing⟩`,
    ),
    "m.md": `# M {.task}{#m}

Text[^1] again[^1]. {.a} {#p}

*[PPE]: Equipment

- item

{#list}

| a |
| - |
| b |
[Caption]

{#grid}

\`\`\` {.sh #code}
x
\`\`\`

{% include part.md %}

{% include gone.md %}⟨file-missing⟩

## Inner

[^1]: Note
`,
    "part.md": "# Part\n",
    "lw.md": "# L {#x}\n",
    "h.html": '<article id="h"><h1>H</h1><section><h2>A b.c</h2></section></article>',
  },
);

scenario("headings that org.lwdita rejects", {
  "main.ditamap": map(`${refs("a.md", "b.md")}<topicref href="c.md" format="mdita"/>`),
  "a.md": "# A\n\n### Skips⟨markdown-invalid⟩\n",
  "b.md": "Text\n\n## B\n\n## Section {.section}⟨markdown-invalid⟩\n",
  "c.md": "# C\n\n## Section\n\n### Third⟨markdown-invalid⟩\n",
});

const FILLER = "Some words.\n\n".repeat(1500);
scenario("a long Markdown file reads the same across the pieces that it is parsed in", {
  "main.ditamap": map(refs("a.md")),
  "a.md": `# A\n\n[far][two words] [far]\n\n\`\`\`\n${FILLER}[code](gone.md)\n\n\`\`\`\n\n<!--\n${FILLER}[comment](gone.md)\n\n-->\n\n${FILLER}[key]⟨key-undefined⟩\n\n[far]: a.md\n[Two  words]: gone.md⟨file-missing⟩\n`,
});

scenario("links in brackets below a table are checked", {
  "main.ditamap": map(refs("a.md")),
  "a.md": "# A\n\n| a |\n| - |\n| b |\n[See [this](gone.md)]⟨file-missing⟩\n",
});
