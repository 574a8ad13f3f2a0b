// What DITA-OT 4.4 publishes. Each verdict here was compared with a real build.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  assertRefused,
  check,
  cli,
  excluding,
  makeSet,
  map,
  places,
  refs,
  scenario,
  TOPIC_DOCTYPE,
  topic,
} from "../helpers.ts";

const NO_X = { "f.ditaval": excluding("audience", "x") };
const FILTERED = { filters: ["f.ditaval"] };
const nested = (id, inner = "") => `<topic id="${id}"><title>${id}</title>${inner}</topic>`;
const glossary = `${TOPIC_DOCTYPE}>\n<glossentry id="g"><glossterm>g</glossterm></glossentry>`;
const suffix = (file, text) =>
  `<ditavalref href="${file}"><ditavalmeta><dvrResourceSuffix>${text}</dvrResourceSuffix></ditavalmeta></ditavalref>`;
const reltable = (...cells) =>
  `<reltable><relrow>${cells.map((cell) => `<relcell>${cell}</relcell>`).join("")}</relrow></reltable>`;

scenario(
  "topicrefs, related links and table cells are judged on their own values",
  {
    "main.ditamap":
      map(`<topicref href="a.dita" audience="x y"><topicref href="gone.dita" audience="x"/></topicref>
  <reltable><relheader><relcolspec audience="x"/></relheader><relrow><relcell><topicref href="gone.dita"/></relcell></relrow></reltable>⟨file-missing⟩`),
    "a.dita": topic(
      "a",
      "",
      '<related-links audience="x y"><link href="gone.dita" audience="x"/></related-links>',
    ),
    ...NO_X,
  },
  FILTERED,
);

for (const [name, files] of Object.entries({
  "the root map": {
    "main.ditamap": map(refs("a.dita"), 'audience="x"').replace("<title>", "⟨deliverable-empty⟩<title>"),
  },
  "every topicref": {
    "main.ditamap": map('<topicref href="a.dita" audience="x"/>').replace(
      "<title>",
      "⟨deliverable-empty⟩<title>",
    ),
  },
  "the root of every topic": {
    "main.ditamap": map(refs("a.dita")).replace("<title>", "⟨deliverable-empty⟩<title>"),
    "a.dita": topic("a").replace('id="a"', 'id="a" audience="x"'),
  },
}))
  scenario(
    `a filter that removes ${name} leaves an empty deliverable`,
    { "a.dita": topic("a"), ...files, ...NO_X },
    FILTERED,
  );

scenario(
  "a map of keys alone is not empty by any filter's doing",
  { "main.ditamap": map('<keydef keys="k" audience="x"/>'), ...NO_X },
  FILTERED,
);

scenario(
  "the contents' own links are judged",
  {
    "main.ditamap": map(`${refs("a.dita")}
  <topicref href="b.dita"/>⟨target-filtered⟩
  <topicref href="a.dita#inner"/>⟨target-filtered⟩
  <topicref href="a.dita#a/p"/>⟨type-mismatch⟩
  <keydef keys="fine" href="a.dita#a/p"/><keydef keys="unused" href="b.dita"/>
  <mapref href="sub.ditamap#title"/>⟨fragment-missing⟩`),
    "sub.ditamap": map("").replace("<title>", '<title id="title">'),
    "a.dita": topic("a", '<p id="p"/>', nested("inner").replace(">", ' audience="x">')),
    "b.dita": topic("b").replace('id="b"', 'id="b" audience="x"'),
    ...NO_X,
  },
  FILTERED,
);

scenario(
  "a renamed topic answers to its key and its new name, and inside its branch to its old one",
  {
    "main.ditamap":
      map(`${refs("a.dita")}<topicref href="b.dita" copy-to="new.dita" keys="b"/><topicref href="b.dita" audience="x"/>
  <keydef keys="e" href="e.dita"/><topicref href="c.dita">${suffix("f.ditaval", "-x")}<topicref href="d.dita" keys="d"/><topicref keyref="e"/></topicref>`),
    "a.dita": topic(
      "a",
      `<xref keyref="b"/><xref href="new.dita"/><xref keyref="d"/><xref href="d-x.dita"/><xref keyref="e"/>
  <xref href="b.dita"/>⟨target-unpublished⟩
  <xref href="d.dita"/>⟨target-unpublished⟩`,
    ),
    "b.dita": topic("b", '<xref href="#b"/>\n<xref href="b.dita#b"/>⟨target-unpublished⟩'),
    "c.dita": topic("c", '<xref href="d.dita"/>'),
    "d.dita": topic("d"),
    "e.dita": topic("e"),
    ...NO_X,
  },
  FILTERED,
);

scenario("a link is judged in the reader's own branch", {
  "main.ditamap": map(
    `<topicref href="a.dita">${suffix("f.ditaval", "-1")}${suffix("all.ditaval", "-2")}<topicref href="b.dita" audience="x"/></topicref>`,
  ),
  "a.dita": topic("a", '<xref href="b.dita"/>⟨target-filtered⟩'),
  "b.dita": topic("b"),
  "all.ditaval": "<val/>",
  ...NO_X,
});

const selecting = (chunk, marks) => ({
  "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita#one" chunk="${chunk}"/>`),
  "a.dita": topic(
    "a",
    ["one", "below", "two"]
      .map((id) => `<xref href="b.dita#${id}"/>${marks.includes(id) ? "⟨target-unpublished⟩" : ""}`)
      .join("\n"),
  ),
  "b.dita": topic("b", "", nested("one", nested("below")) + nested("two")),
});
scenario("select-topic publishes one topic", selecting("to-content select-topic", ["below", "two"]));
scenario("select-branch publishes a topic and those in it", selecting("to-content select-branch", ["two"]));
scenario("select-topic does nothing where nothing is chunked", selecting("select-topic", []));

scenario(
  "a relationship table is judged where it makes a link",
  {
    "main.ditamap": map(`${refs("a.dita")}<topicref href="c.dita" audience="x"/>
  ${reltable(refs("a.dita"), refs("b.dita"))}⟨target-unpublished⟩
  ${reltable(refs("a.dita"), refs("c.dita"))}⟨target-filtered⟩
  ${reltable(refs("b.dita"), refs("c.dita"))}
  ${reltable(refs("a.dita"), '<topicref href="b.dita" linking="sourceonly"/>')}`),
    ...Object.fromEntries(["a", "b", "c"].map((id) => [`${id}.dita`, topic(id)])),
    ...NO_X,
  },
  FILTERED,
);

const underMapReference = (mark) => ({
  "main.ditamap": map(
    '<topicref href="sub.ditamap" format="ditamap"><topicref href="b.dita" format="dita"/>\n<topicref href="gone.dita"/>⟨file-missing⟩</topicref>',
  ),
  "sub.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", `<xref href="b.dita"/>${mark}`),
  "b.dita": topic("b"),
});
scenario("DITA-OT drops the children of a map reference", underMapReference("⟨target-unpublished⟩"));
scenario("the specification keeps them", underMapReference(""), { processor: "spec" });

const printing = (transtype) => {
  const mark = (rule, when = "pdf") => (transtype === when ? `⟨${rule}⟩` : "");
  return {
    "main.ditamap":
      map(`${refs("a.dita")}<topicref href="b.dita" print="no"/><topicref href="c.dita" print="printonly"/>
    <glossref keys="unprinted" href="g.dita"/><glossref keys="printed" href="h.dita" print="yes"/><keydef keys="aside" href="i.dita"/>`),
    "a.dita": topic(
      "a",
      `<xref href="b.dita"/>${mark("target-filtered")}
    <xref href="c.dita"/>${mark("target-filtered", "html5")}
    <abbreviated-form keyref="unprinted"/>${mark("target-filtered")}
    <term keyref="unprinted">own</term>${mark("key-fallback")}
    <term keyref="aside"/>${mark("target-unpublished")}
    <abbreviated-form keyref="printed"/>`,
    ),
    "b.dita": topic("b"),
    "c.dita": topic("c"),
    "g.dita": glossary,
    "h.dita": glossary,
    "i.dita": glossary.replace("g</", `<ph keyref="none"/>${mark("key-undefined", "html5")}</`),
  };
};
for (const transtype of ["pdf", "html5", "unknown"])
  scenario(`print and glossary entries in ${transtype} output`, printing(transtype), { transtype });

scenario(
  "a DITAVAL rule about print overrides the output's, and a default for all attributes does not",
  {
    "main.ditamap": map(
      `${refs("a.dita")}<topicref href="b.dita" print="no"/><topicref href="c.dita" print="printonly"/>`,
    ),
    "a.dita": topic("a", '<xref href="b.dita"/><xref href="c.dita"/>'),
    "b.dita": topic("b"),
    "c.dita": topic("c"),
    "f.ditaval": '<val><prop action="exclude"/><prop att="print" val="no" action="include"/></val>',
  },
  { ...FILTERED, transtype: "pdf" },
);

const unseen = (draft) => ({
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": topic(
    "a",
    `<xref href="b.dita#b/draft">x</xref>${draft("target-unrendered")}
  <xref href="b.dita#b/buried">x</xref>${draft("target-unrendered")}
  <xref href="b.dita#b/term">x</xref>⟨target-unrendered⟩
  <xref href="b.dita#b/lonely" type="fn"/>⟨target-unrendered⟩
  <xref href="b.dita#b/shown" type="fn"/><xref href="b.dita#b/rescued">x</xref>
  <draft-comment><xref href="lib.dita"/>${draft("", "target-unpublished")}<ph keyref="none"/>${draft("key-fallback", "key-undefined")}</draft-comment>`,
  ),
  "b.dita": topic(
    "b",
    `<draft-comment><p id="draft"/><div conref="lib.dita#lib/plain"/></draft-comment><div conref="lib.dita#lib/drafted"/>
  <indexterm id="term"/><fn id="lonely"/><fn id="shown"/><xref href="#./shown"/>`,
  ),
  "lib.dita": topic(
    "lib",
    '<div id="plain"><p id="buried"/></div><draft-comment><div id="drafted"><p id="rescued"/></div></draft-comment>',
  ),
});
const marked = (rule) => (rule ? `⟨${rule}⟩` : "");
scenario(
  "content that no reader sees has no anchors, and its links need no published target",
  unseen(marked),
);
scenario(
  "args.draft shows draft comments",
  unseen((_, shown) => marked(shown)),
  { params: { "args.draft": "yes" } },
);

scenario("a link in a pulled block finds what was pulled with it, unless it names its file", {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", '<div conref="lib.dita#lib/block"/>'),
  "lib.dita": topic(
    "lib",
    `<p id="outside"/><div id="block"><p id="inside"/><xref href="#lib/inside"/>
  <xref href="#lib/outside"/>⟨target-unpublished⟩
  <xref href="lib.dita#lib/inside"/>⟨target-unpublished⟩</div>`,
  ),
});

const lentKey = (mark) => ({
  "main.ditamap": map(
    `${refs("a.dita")}<topicgroup keyscope="s"><keydef keys="lib" href="lib.dita"/><topicref keys="b" href="b.dita"/></topicgroup>`,
  ),
  "a.dita": topic("a", '<p conkeyref="s.lib/p"/>'),
  "lib.dita": topic("lib", `<p id="p"><xref keyref="b"/></p>${mark}`),
  "b.dita": topic("b"),
});
scenario("DITA-OT finds a reused key in the scope of its own file", lentKey(""));
scenario("the specification looks only where it lands", lentKey("⟨key-undefined⟩"), { processor: "spec" });

scenario(
  "code ranges, XML fragments, bitmaps and flag images are checked",
  {
    "main.ditamap": map(`${refs("a.dita")}<keydef keys="web" href="https://example.org/" scope="external"/>`),
    "a.dita": topic(
      "a",
      `<coderef href="c.txt#line-range(2,9)"/><coderef href="c.txt#line=2"/><coderef href="c.txt#token=one,three"/><coderef href="c.txt#token=,two"/>
  <coderef href="c.txt#line-range(4)"/>⟨fragment-missing⟩
  <coderef href="c.txt#line=3,5"/>⟨fragment-missing⟩
  <coderef href="c.txt#token=three,one"/>⟨fragment-missing⟩
  <coderef href="empty.txt#line-range(4)"/><svgref href="i.svg#i"/><svgref href="broken.svg#any"/><image href="broken.svg"/>⟨image-unusable⟩
  <svgref href="i.svg#other"/>⟨fragment-missing⟩
  <p conkeyref="web/p"/>⟨conref-invalid⟩
  <xref href="www.example.org" scope="external">x</xref>⟨uri-invalid⟩`,
    ),
    "c.txt": "one\ntwo\nthree\n",
    "empty.txt": "",
    "i.svg":
      '<svg id="i" xmlns:xlink="http://www.w3.org/1999/xlink"><image href="data:,x"/>\n<image xlink:href="gone.png"/>⟨file-missing⟩</svg>',
    "broken.svg": '<svg><image href="gone.png">',
    "f.ditaval": `<val><revprop action="flag"><endflag imageref="gone.png"/></revprop>⟨file-missing⟩
  <prop att="audience" action="include"><startflag imageref="gone.png"/></prop></val>`,
  },
  FILTERED,
  ({ summary }) => assert.equal(summary.skipped.blocked, 2),
);

test("the tokens of a file outside the set are not looked for", async () => {
  const cwd = makeSet({
    "secret.txt": "password",
    "set/main.ditamap": map(refs("a.dita")),
    "set/a.dita": topic("a", '<coderef href="../secret.txt#token=wrong"/>'),
  });
  const report = await check({ cwd, paths: ["set/main.ditamap"] });
  assert.deepEqual([places(report), report.summary.skipped.external], [[], 1]);
});

scenario("empty and absent addresses", {
  "main.ditamap":
    map(`${refs("a.dita")}<keydef keys="off"/><keydef keys="blank" href=""/><keydef keys="titled" navtitle="T"/><topichead navtitle="H"/>
  <topicref href=" "/>⟨link-empty⟩`),
  "a.dita": topic(
    "a",
    `<xref keyref="off">own</xref><xref keyref="titled"/><fragref>own</fragref><xref id="x" href="a.dita"/><xref conref="#a/x"/>
  <xref keyref="blank"><desc>hover</desc></xref>⟨link-empty⟩
  <xref>own</xref>⟨link-empty⟩
  <ph keyref=""/>⟨link-empty⟩
  <image keyref="titled"/>⟨link-empty⟩`,
    '<related-links><link keyref="off"/></related-links>',
  ),
});

scenario("the mark of a push in a map needs its target", {
  "main.ditamap": map('<topicref id="spot" href="a.dita"/><mapref href="extra.ditamap"/>'),
  "extra.ditamap":
    map(`<topicref conaction="mark" conref="main.ditamap#spot"/><topicref conaction="pushafter" href="a.dita"/>
  <topicref conaction="pushreplace" conref="main.ditamap#spit" href="a.dita"/>⟨fragment-missing⟩
  <topicref conaction="pushbefore" href="a.dita"/>⟨conref-invalid⟩`),
  "a.dita": topic("a"),
});

const variants = (mark) => ({
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic(
    "a",
    `<div platform="phone"><p id="p"/></div>\n<p id="p" platform="desk"/>${mark}\n<p id="p" platform="desk tv"/>⟨duplicate-id⟩`,
  ),
  ...NO_X,
});
scenario("without a filter, ids under different values are variants", variants(""));
scenario("with a filter that keeps both, they are duplicates", variants("⟨duplicate-id⟩"), FILTERED);

const pusher = (id, mark = "") => topic(id, `<p conref="a.dita#a/p" conaction="pushreplace"/>${mark}`);
scenario(
  "pushes from loose topics do not clash",
  { "a.dita": topic("a", '<p id="p"/>'), "b.dita": pusher("b"), "c.dita": pusher("c") },
  { paths: ["."] },
);

test("the build is set by the rules file, a deliverable, a project file and flags, each over the last", async () => {
  const cwd = makeSet({
    ...printing("none"),
    ".ditagaterc.yaml": `transtype: html5
transtypes: { booklet: print }
projects: [project.json]
deliverables: [{ name: web, title: Web help, map: main.ditamap }, { name: paper, map: main.ditamap, transtype: booklet }]`,
    "project.json": JSON.stringify({
      deliverables: [
        {
          id: "x7",
          name: "Printed guide",
          context: { input: "main.ditamap" },
          publication: { transtype: "pdf" },
        },
      ],
    }),
  });
  const unprinted = async (options) =>
    (await check({ cwd, ...options })).findings.find(({ subject }) => subject === "b.dita")?.deliverables;
  assert.deepEqual(
    [await unprinted({}), await unprinted({ transtype: "xhtml" })],
    [["paper", "x7"], undefined],
  );
  assert.deepEqual((await check({ cwd })).summary.titles, { web: "Web help", x7: "Printed guide" });
  assert.match(cli(cwd, []).stdout, /Deliverable: paper, Printed guide/);
  assert.match(cli(cwd, ["--transtype", "pdf"]).stdout, /Deliverable: paper, Web help, Printed guide/);
  assertRefused(cli(cwd, ["--processor", "oxygen"]), /--processor is dita-ot or spec/);
  assertRefused(cli(cwd, ["--param", "args.draft"]), /name=value/);
});

scenario(
  "in a topic that its topicref does not select, addresses are checked and keys are not",
  {
    "main.ditamap": map('<topicref href="a.dita#inner" chunk="to-content select-topic"/>'),
    "a.dita": topic(
      "a",
      '<ph keyref="none"/><image href="gone.png"/>⟨file-missing⟩',
      '<topic id="inner"><title><ph keyref="none"/></title></topic>⟨key-undefined⟩',
    ),
  },
  { transtype: "html5" },
);
