// Sound DITA that DITA-OT 4.4 breaks. Each book here, and each fix, was built with it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { HAZARDS } from "../../src/rules/output/toolkit-hazard.ts";
import {
  check,
  cli,
  excluding,
  expectMarked,
  makeSet,
  map,
  PNG,
  read,
  refs,
  scenario,
  topic,
} from "../helpers.ts";
import { HAZARD_BOOKS } from "../system/toolkit/hazard-books/index.ts";

const HTML = { transtype: "html5" };

test("every hazard has a book that shows it", () => {
  assert.deepEqual(
    [...new Set(HAZARD_BOOKS.map(({ name }) => name))].sort(),
    HAZARDS.map(({ name }) => name).sort(),
  );
});

for (const [index, { name, transtype, broken, fixed }] of HAZARD_BOOKS.entries()) {
  test(`the hazard ${name} (${index}) is found, and its fix is not`, async () => {
    const { findings } = await expectMarked(broken.files, { ...broken.options, transtype });
    assert.deepEqual([...new Set(findings.map(({ hazard }) => hazard))], [name]);
    await expectMarked(fixed.files, { ...fixed.options, transtype });
  });
}

test("an output rule fails where it applies, notes where it may, and is silent elsewhere", async () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("c++.dita")),
    "c++.dita": topic("c"),
    "quiet.yaml": "ignore: { hazards: [plus-in-name] }",
  });
  const severities = async (options) =>
    (await check({ cwd, paths: ["main.ditamap"], ...options })).findings
      .map(({ severity }) => severity)
      .join();
  const runs = [
    HTML,
    {},
    { transtype: "my-site" },
    { transtype: "pdf" },
    { ...HTML, processor: "spec" },
    { ...HTML, config: "quiet.yaml" },
  ];
  assert.deepEqual(await Promise.all(runs.map(severities)), ["error", "info", "info", "", "", ""]);
});

test("a fault in one deliverable is no note in another", async () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("c++.dita")),
    "c++.dita": topic("c"),
    ".ditagaterc.yaml":
      "deliverables: [{ name: any, map: main.ditamap }, { name: web, map: main.ditamap, transtype: html5 }]",
  });
  assert.deepEqual(
    (await check({ cwd })).findings.map(({ severity, deliverables }) => [severity, deliverables]),
    [["error", ["web"]]],
  );
});

scenario(
  "links without text need a target that lends some",
  {
    "main.ditamap":
      map(`${refs("a.dita", "b.dita")}<topicref href="c.dita" navtitle="C"/><keydef keys="f" href="f.pdf" format="pdf" navtitle="F"/>
  <keydef keys="worded" href="b.dita#b/p"><topicmeta><keywords><keyword>K</keyword></keywords></topicmeta></keydef>
  <topicref href="f.pdf" format="pdf"/>⟨link-text-missing⟩`),
    "a.dita": topic(
      "a",
      `${["fig", "step", "entry", "pulled"].map((id) => `<xref href="b.dita#b/${id}"/>`).join("")}<xref keyref="f"/><xref keyref="worded"/>
  <xref href="b.dita#b/p">own</xref><xref href="https://example.org/" scope="external"/>
  <xref href="b.dita#b/p"><desc>hover</desc></xref>⟨link-text-missing⟩
  <xref href="b.dita#b/bare"/>⟨link-text-missing⟩
  <xref href="c.dita"/>⟨link-text-missing⟩
  <xref href="c.dita"/>⟨link-text-missing⟩`,
    ),
    "b.dita": topic(
      "b",
      `<p id="p"/><fig id="fig"><title>F</title></fig><ol><li id="step"/></ol><dl><dlentry id="entry"/></dl>
  <fig id="pulled" conref="#b/fig"/><fig id="untitled"/><fig id="bare" conref="#b/untitled"/>`,
    ),
    "c.dita": topic("c").replace("<title>c", "⟨toolkit-hazard⟩<title>"),
    "f.pdf": "",
  },
  HTML,
);

test("--fix adds a missing format, unless topicrefs below would inherit it", async () => {
  const files = {
    "main.ditamap": map(`<topicref href='sub.ditamap'/>⟨format-missing⟩
    <topicref href="f.pdf" navtitle="F">${refs("a.dita")}</topicref>⟨format-missing⟩`),
    "sub.ditamap": map('<topicgroup format="pdf"><keydef keys="f" href="f.pdf"/></topicgroup>'),
    "a.dita": topic("a", '<xref href="f.pdf">F</xref>⟨format-missing⟩<object data="f.pdf"/>'),
    "f.pdf": "",
  };
  await expectMarked(files, HTML);
  const cwd = makeSet(files);
  cli(cwd, ["main.ditamap", "--fix"]);
  assert.match(
    read(cwd, "main.ditamap"),
    /<topicref href='sub.ditamap' format='ditamap'\/>\s*<topicref href="f.pdf" navtitle/,
  );
  assert.match(read(cwd, "a.dita"), /<xref href="f.pdf" format="pdf">/);
});

const above = (body) => ({
  "maps/main.ditamap": map(refs("a.dita")),
  "maps/a.dita": topic("a", body),
  "lib.dita": topic("lib", '<p id="p"/>'),
  "i.png": PNG,
});
const FROM_MAPS = { ...HTML, paths: ["maps/main.ditamap"] };
scenario(
  "files above the map's folder are one finding",
  above('<image href="../i.png"/>⟨outside-map-folder⟩\n<image href="../i.png"/>'),
  FROM_MAPS,
);
scenario("a conref library may lie there", above('<p conref="../lib.dita#lib/p"/>'), FROM_MAPS);
scenario("generate.copy.outer allows it", above('<image href="../i.png"/>'), {
  ...FROM_MAPS,
  params: { "generate.copy.outer": 3 },
});

const branch = (file) =>
  `<topicgroup><ditavalref href="${file}"/>${refs("same.dita", "varied.dita").replace("\n", "")}</topicgroup>`;
scenario("different content under one name clashes in any output, and the same content does not", {
  "main.ditamap":
    map(`<topicref href="a.dita" copy-to="x.dita"/><topicref href="a.dita" copy-to="x.dita"/>${branch("all.ditaval")}
  <topicref href="same.dita" copy-to="x.dita"/>⟨output-clash⟩
  <topicref href="a.dita" copy-to="same.dita"/>⟨output-clash⟩
  ${branch("f.ditaval")}⟨output-clash⟩`),
  "a.dita": topic("a"),
  "same.dita": topic("same"),
  "varied.dita": topic("varied", '<p audience="x"/>'),
  "all.ditaval": "<val/>",
  "f.ditaval": excluding("audience", "x"),
});

const htmlNames = (index) => ({
  "main.ditamap": map(`${refs("a.dita", "sub/index.dita")}
  <topicref href="a.xml"/>⟨output-clash⟩
  <topicref href="sub/index.dita" copy-to="A.dita"/>⟨output-clash⟩
  <topicref href="index.dita"/>${index}`),
  ...Object.fromEntries(
    ["a.dita", "a.xml", "index.dita", "sub/index.dita"].map((name) => [name, topic("t")]),
  ),
});
scenario("in HTML, stems, letter case and index clash", htmlNames("⟨output-clash⟩"), HTML);
scenario("args.html5.toc frees the name index", htmlNames(""), {
  ...HTML,
  params: { "args.html5.toc": "toc" },
});

test("a link is dead only in the outputs that drop its target's id", async () => {
  const table =
    '<table><title id="title">T</title><tgroup cols="1"><tbody id="rows"><row><entry/></row></tbody></tgroup></table>';
  const cwd = makeSet({
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic(
      "a",
      `${table}<p><xmlatt id="name">n</xmlatt>${["title", "rows", "name"].map((id) => `<xref href="#a/${id}">x</xref>`).join("")}</p>`,
    ),
  });
  const deadIn = async (transtype) =>
    (await check({ cwd, paths: ["main.ditamap"], transtype })).findings.map(({ subject }) => subject);
  assert.deepEqual(await deadIn("html5"), ["#a/name"]);
  assert.deepEqual(await deadIn("xhtml"), ["#a/title", "#a/rows", "#a/name"]);
});
