import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { assertRefused, cli, makeSet, map, PNG, read, refs, topic, write } from "../helpers.ts";
import { contents, expectVerified, FILTER, page, verify, VERIFY } from "./outputs.ts";

const HTML5 = ["--transtype", "html5"];
const [STACK, RAISE, REBATE] = [
  "Stack the shelves with a gap between the pots.",
  "Raise the heat slowly for three hours.",
  "Dealers get a rebate of forty percent.",
];
const SOURCE = {
  ...FILTER,
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": topic("a", `<p>${STACK}</p>\n<p audience="staff">${REBATE}</p>`),
  "b.dita": topic("b", `<p>${RAISE}</p>`),
};
const INTACT = {
  ...SOURCE,
  "out/index.html": contents("a.html", "b.html"),
  "out/a.html": page("a", `<p>${STACK}</p>`),
  "out/b.html": page("b", `<p>${RAISE}</p>`),
};

test("it expects the book as its writer meant it: keys, ranges, pushes, included code and Markdown", () => {
  const source = (mark) => ({
    "main.ditamap": map(`${refs("a.dita")}<topicref href="m.md" format="markdown"/>
<topicref href="lib.dita" processing-role="resource-only"/><topicref href="push.dita" processing-role="resource-only"/>
<keydef keys="name"><topicmeta><keywords><keyword>Hearth Two${mark}</keyword></keywords></topicmeta></keydef>`),
    "a.dita": topic(
      "a",
      `<p>Your <keyword keyref="name"/> takes four shelves.</p>
<ul><li conref="lib.dita#lib/one" conrefend="lib.dita#lib/three"/></ul>
<p>These words stand between the losses.</p>
<codeblock><coderef href="fire.sh#line-range(2,2)"/>${mark}</codeblock>`,
    ),
    "lib.dita": topic(
      "lib",
      '<ul><li id="one">Wear the gloves</li><li id="two">Open the old vent</li><li id="three">Close the lid again</li></ul>',
    ),
    "push.dita": topic(
      "push",
      `<ul><li conaction="pushreplace" conref="lib.dita#lib/two">Open both dampers${mark}</li></ul>`,
    ),
    "fire.sh": "# not included\nfire --cone six\n",
    "m.md": `# Glazes\n\nStir the *glaze* well.\n\nSieve it twice before use.${mark}\n`,
    "out/index.html": contents("a.html", "m.html"),
  });
  const built = (name, pushed, code, sieve) => ({
    "out/a.html": page(
      "a",
      `<p>Your ${name} takes four shelves.</p><ul><li>Wear the gloves<li>${pushed}<li>Close the lid again</ul><p>These words stand between the losses.<pre>${code}</pre>`,
    ),
    "out/m.html": page("Glazes", `<p>Stir the <em>glaze</em> well.</p><p>${sieve}</p>`),
  });
  expectVerified({
    ...source(""),
    ...built("Hearth Two", "Open both dampers", "fire --cone six", "Sieve it twice before use."),
  });
  expectVerified({ ...source("⟨content-lost⟩"), ...built("", "Open the old vent", "", "") });
});

test("what a build hides, adds or borrows is neither lost nor leaked", () => {
  expectVerified({
    ...INTACT,
    "a.dita": topic(
      "a",
      `<p>Stack <indexterm>loading</indexterm>the <ph rev="2">shelves</ph> &amp; <tm tmtype="tm">pots</tm> now.<draft-comment>Really?</draft-comment></p>
<p>Go on with <xref href="b.dita"/><ph audience="staff">Firing the kiln</ph> at once.<fn id="unused">Never shown anywhere.</fn></p>
<section audience="staff"><title>Related information</title></section>
<table><title>Staff prices</title><tgroup cols="1"><tbody><row audience="staff"><entry>Note</entry></row></tbody></tgroup></table>
<p>Straße ÉTÉ <xref href="../peer/x.dita" scope="peer">elsewhere</xref></p>`,
    ),
    "b.dita": topic("b", `<p>${RAISE}</p>`).replace("<title>b", "<title>Firing the kiln"),
    "out/b.html": page("Firing the kiln", `<p>${RAISE}</p>`),
    "out/a.html": page(
      "a",
      `<p>Stack the <span>Changed:</span>shelves &amp; pots™ now.</p><p>Go on with <a href="b.html#top">Firing the kiln</a> at once.</p>
<p><b>Note:</b> STRASSE e\u0301te\u0301 <a href="../peer/x.html">elsewhere</a></p><nav><h2>Related information</h2></nav>`,
    ),
  });
});

test("words are counted on their page, and short or shared words leak by their place", () => {
  expectVerified({
    ...INTACT,
    "a.dita": topic(
      "a",
      `<p>Let the kiln cool.</p><p>${STACK}</p>
<p>Let the kiln cool.⟨content-lost⟩</p>
<p>The price is <ph audience="staff">⟨content-leaked⟩90</ph> in most shops.</p>
<p audience="staff">⟨content-leaked⟩${RAISE}</p>`,
    ),
    "out/a.html": page(
      "a",
      `<p>${RAISE}</p><p>Let the kiln cool.</p><p>${STACK}</p><p>The price is 90 in most shops.</p>`,
    ),
  });
});

test("pictures, downloads, links and the contents", () => {
  const { findings } = expectVerified(
    {
      ...SOURCE,
      "main.ditamap": map(
        `${refs("a.dita")}\n<topicref href="b.dita"/>⟨content-lost⟩\n<topicref href="c.dita" toc="no"/>`,
      ),
      "a.dita": topic(
        "a",
        `<p>${STACK}</p><image href="front.png"/>
<image href="back.png"/>⟨content-lost⟩
<p audience="staff"><xref href="prices.csv" format="csv"/></p>⟨content-leaked⟩
<p><xref href="c.dita#c/p"/></p>⟨link-dead⟩
<p><xref href="form.csv" format="csv"/></p>⟨link-dead⟩`,
      ),
      "c.dita": topic("c", '<p id="p">Unload it on the next day.</p>'),
      ...{ "front.png": PNG, "back.png": PNG, "prices.csv": "1", "form.csv": "22" },
      ...{ "out/front.png": PNG, "out/prices.csv": "1", "out/index.html": contents("a.html") },
      "out/a.html": page(
        "a",
        `<p>${STACK}</p><img src="front.png"><img src="back.png"><a href="c.html#c__p">c</a><a href="form.csv">f</a>`,
      ),
      "out/b.html": INTACT["out/b.html"],
      "out/c.html": page("c", "<p>Unload it on the next day.</p>"),
    },
    ...HTML5,
  );
  assert.ok(
    findings.some(({ message }) => message === 'The link "c.html#c__p" on out/a.html reaches no anchor.'),
  );
});

test("a theme may rename and wrap pages, and a loss on one is still found", () => {
  const wrapped = (title, body) =>
    page(title, body).replace("<main>", '<nav><a href="1.html">a</a><a href="2.html">b</a></nav><main>');
  expectVerified({
    ...SOURCE,
    "b.dita": topic(
      "b",
      `<p>${RAISE}</p><p>Watch the cones through the hole.</p>\n<p>Switch off.⟨content-lost⟩</p>`,
    ),
    "out/index.html": page("Map", '<a href="pages/1.html">Start</a>'),
    "out/pages/1.html": wrapped("a", `<p>${STACK}</p>`),
    "out/pages/2.html": wrapped("b", `<p>${RAISE}</p><p>Watch the cones through the hole.</p>`),
  });
});

test("one cause is one finding: empty pages, and a build without its filter", () => {
  const names = Array.from({ length: 12 }, (_, index) => `t${index}`);
  const bookOf = (mark, pageOf) => ({
    "main.ditamap": map(refs(...names.map((name) => `${name}.dita`))).replace("<map", `${mark}<map`),
    ...Object.fromEntries(
      names.map((name) => [
        `${name}.dita`,
        topic(name, `<p>${STACK}</p><p audience="staff">${name} ${REBATE}</p>`),
      ]),
    ),
    ...Object.fromEntries(names.map((name, index) => [`out/${name}.html`, pageOf(name, index)])),
    "out/index.html": contents(...names.map((name) => `${name}.html#${name}`)),
  });
  const body = (name) => `<p id="${name}">${STACK}</p>`;
  const empty = expectVerified(
    bookOf("⟨content-lost⟩", (name, index) => (index > 0 ? "" : page(name, body(name)))),
  );
  assert.match(empty.findings[0].message, /^11 pages of out are empty/);
  const leaky = expectVerified(
    bookOf("⟨content-leaked⟩", (name) => page(name, `${body(name)}<p>${name} ${REBATE}</p>`)),
  );
  assert.equal(leaky.findings[0].details.length, 12);
});

test("a page left behind is a leak if the filter excludes its topic, and otherwise unverified", () => {
  expectVerified({
    ...INTACT,
    "main.ditamap": map(`${refs("a.dita", "b.dita")}<topicref href="c.dita" audience="staff"/>`).replace(
      "<map",
      "⟨output-unverified⟩<map",
    ),
    "c.dita": topic("c", `<p>${RAISE}</p>`).replace("<topic", "⟨content-leaked⟩<topic"),
    "out/c.html": page("c", `<p>${RAISE}</p>`),
    "out/old.html": page("Old", "<p>Of a topic that is long gone.</p>"),
  });
});

test("check and verify share a baseline and comments, and each leaves the other's alone", () => {
  const cwd = makeSet({
    ...INTACT,
    "a.dita": topic(
      "a",
      `<p>${STACK}</p>\n<!-- ditagate-ignore content-lost -->\n<p>Left out on purpose.</p><xref href="gone.dita"/>`,
    ),
    "out/b.html": page("b", ""),
  });
  const withBaseline = [...VERIFY.slice(1), "--baseline", "known.json"];
  cli(cwd, ["check", ...withBaseline, "--update-baseline"]);
  cli(cwd, ["verify", ...withBaseline, "--built", "out", "--update-baseline"]);
  assert.deepEqual(
    JSON.parse(read(cwd, "known.json")).findings.map(({ rule }) => rule),
    ["file-missing", "content-lost"],
  );
  const [checked, verified] = [
    verify(cwd, "check", ...withBaseline),
    verify(cwd, "verify", ...withBaseline, "--built", "out"),
  ];
  for (const { findings, summary } of [checked, verified])
    assert.deepEqual([findings, summary.baseline], [[], { known: 1, mended: 0 }]);
  assert.equal(verified.summary.skipped.suppressed, 1);
});

test("an output of which nothing is recognized never passes", () => {
  const cwd = makeSet({
    ...SOURCE,
    ".ditagaterc.yaml": "rules: { content-lost: off }",
    "out/index.html": "<p>Under construction</p>",
  });
  const { status, stdout } = cli(cwd, [...VERIFY, "--built", "out"]);
  assert.equal(status, 1);
  assert.match(stdout, /Failed: 0 errors, 0 warnings, and nothing of the book was found/);
  assertRefused(cli(cwd, [...VERIFY, "--built", "nowhere"]), /There is no output at nowhere/);
  assertRefused(cli(cwd, VERIFY), /no deliverable has an "output"/);
});

test("what cannot be read fails the run", () => {
  const cwd = makeSet({
    ...INTACT,
    ".ditagaterc.yaml": "limits: { fileBytes: 2000 }",
    "a.dita": topic("a", "<p>Nuts & bolts</p>"),
    "out/large.html": "x".repeat(3000),
  });
  fs.symlinkSync(".", `${cwd}/out/loop`);
  const { findings } = verify(cwd, ...VERIFY, "--built", "out");
  const errors = findings.filter(({ severity }) => severity === "error").map(({ message }) => message);
  assert.equal(errors.length, 2);
  assert.match(errors.join("\n"), /Cannot read out\/large.html: .*limits.fileBytes[^]*a.dita cannot be read/);
});

test("without --built it takes each deliverable's output, and names those that have none", () => {
  const cwd = makeSet({
    ...INTACT,
    ".ditagaterc.yaml": `deliverables:
  - { name: public, map: main.ditamap, filters: [f.ditaval], output: out }
  - { name: staff, map: main.ditamap, output: out/staff }
  - { name: print, map: main.ditamap, transtype: pdf }`,
    "project.yaml": `deliverables: [{ id: all, output: staff, context: { input: main.ditamap }, publication: { transtype: html5 } }]`,
    "out/staff/index.html": INTACT["out/index.html"],
    "out/staff/a.html": page("a", `<p>${STACK}</p><p>${REBATE}</p>`),
    "out/staff/b.html": INTACT["out/b.html"],
  });
  const { findings, summary } = verify(cwd, "verify");
  assert.deepEqual(
    [findings, summary.outputs.map(({ output }) => output), summary.withoutOutput],
    [[], ["out", "out/staff"], ["print"]],
  );
  assert.deepEqual(summary.outputs[1].compared, { topics: 2, passages: 5, pictures: 0, links: 2 });
  assert.equal(verify(cwd, "verify", "--project", "project.yaml").summary.outputs[0].output, "out/staff");
  assertRefused(cli(cwd, ["verify", "--built", "out"]), /Pick one with --deliverable/);
});

test("every report format tells of a finding", () => {
  const cwd = makeSet({ ...INTACT, "out/b.html": page("b", "") });
  const formats = ["text", "json", "sarif", "junit", "github", "gitlab", "markdown", "html"];
  const args = formats.flatMap((format) => ["--format", format, "--output", `${format}.txt`]);
  assert.equal(cli(cwd, [...VERIFY, "--built", "out", ...args]).status, 1);
  for (const format of formats) assert.match(read(cwd, `${format}.txt`), /Raise the heat/, format);
});

test("a folder named verify is still checked if it holds DITA, unless --built is given", () => {
  const cwd = makeSet({ ...INTACT, "verify/notes.txt": "" });
  assert.match(cli(cwd, VERIFY).stderr, /no deliverable has an "output"/);
  write(cwd, { "verify/m.ditamap": map(refs("gone.dita")) });
  assert.match(cli(cwd, ["verify"]).stdout, /file-missing/);
  assert.equal(cli(cwd, [...VERIFY, "--built", "out"]).status, 0);
});

test("the unfiltered page beside a branch's renamed copy leaks what no copy keeps", () => {
  const branch = (name) =>
    `<ditavalref href="${name}.ditaval"><ditavalmeta><dvrResourceSuffix>-${name}</dvrResourceSuffix></ditavalmeta></ditavalref>`;
  const book = (mark) => ({
    "x.ditaval": '<val><prop att="product" val="x" action="exclude"/></val>',
    "y.ditaval": "<val/>",
    "a.dita": topic("a", `<p>${STACK}</p>\n<p product="x">${REBATE}</p>${mark}`),
    "out/a-x.html": page("a", `<p>${STACK}</p>`),
    "out/a.html": page("a", `<p>${STACK}</p><p>${REBATE}</p>`),
  });
  expectVerified({
    ...book("⟨content-leaked⟩"),
    "main.ditamap": map(`<topicref href="a.dita">${branch("x")}</topicref>`),
    "out/index.html": contents("a-x.html"),
  });
  expectVerified({
    ...book(""),
    "main.ditamap": map(`<topicref href="a.dita">${branch("x")}${branch("y")}</topicref>`),
    "out/index.html": contents("a-x.html", "a-y.html"),
    "out/a-y.html": page("a", `<p>${STACK}</p><p>${REBATE}</p>`),
  });
});
