// What a build does to a book decides the severity. The effects here were all seen in real builds.
import assert from "node:assert/strict";
import { test } from "node:test";
import { RULES } from "../../src/rules/index.ts";
import { HAZARDS } from "../../src/rules/output/toolkit-hazard.ts";
import { TOOLKIT_MESSAGES } from "../../src/rules/toolkit-messages.ts";
import {
  assertRefused,
  check,
  cli,
  excluding,
  makeSet,
  map,
  PNG,
  refs,
  scenario,
  topic,
  write,
} from "../helpers.ts";

const [HTML, PDF] = [{ transtype: "html5" }, { transtype: "pdf" }];
const bookOf = (body, more = {}) => ({
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", body),
  ...more,
});

/** For each set of options, the findings as `severity harm`. */
async function weights(files, ...runs) {
  const cwd = makeSet(files);
  const reports = await Promise.all(
    runs.map((options) => check({ cwd, paths: ["main.ditamap"], cache: false, ...options })),
  );
  return reports.map(({ findings }) =>
    findings.map(({ severity, harm }) => [severity, harm].filter(Boolean).join(" ")).join(),
  );
}

test("a hazard fails only a build that is certain to suffer it", async () => {
  const files = bookOf("<p>t<fn><p>a<fn>b</fn></p></fn></p>");
  const runs = [
    PDF,
    { transtype: "pdf-house" },
    { ...PDF, toolkit: "4.3" },
    {},
    HTML,
    { ...PDF, params: { "pdf.formatter": "ah" } },
    { transtype: "pdf-css-html5" },
  ];
  assert.deepEqual(await weights(files, ...runs), [
    "error stops",
    "warning stops",
    "error stops",
    "info stops",
    "",
    "",
    "",
  ]);
});

test("the toolkit's version decides where versions differ", async () => {
  const files = bookOf('<xref href="c.dita"/>', {
    "main.ditamap": map(
      `${refs("a.dita")}<topicref href="b.dita" chunk="to-content">${refs("c.dita")}</topicref>`,
    ),
    "b.dita": topic("b"),
    "c.dita": topic("c"),
  });
  assert.deepEqual(await weights(files, HTML, { ...HTML, toolkit: "4.4.1" }, { ...HTML, toolkit: "3.7" }), [
    "warning dead-link",
    "error dead-link",
    "",
  ]);
  assertRefused(cli(makeSet(files), ["main.ditamap", "--toolkit", "newest"]), /toolkit/);
});

test("a severity in the rules file wins, and reports say the harm in words", () => {
  const cwd = makeSet(bookOf("<p>t<fn><p>a<fn>b</fn></p></fn></p>"));
  const failed = cli(cwd, ["main.ditamap", "--transtype", "pdf"]);
  assert.equal(failed.status, 1);
  assert.match(failed.stdout, /There will be no PDF\./);
  write(cwd, { ".ditagaterc.yaml": "rules: { toolkit-hazard: warning }" });
  assert.equal(cli(cwd, ["main.ditamap", "--transtype", "pdf"]).status, 0);
});

test("a link out of the contents is dead in a PDF, and a note where HTML writes the page", async () => {
  const files = bookOf('<xref href="b.dita"/>', { "b.dita": topic("b") });
  assert.deepEqual(await weights(files, PDF, HTML, { ...HTML, params: { "onlytopic.in.map": "true" } }, {}), [
    "error dead-link",
    "info",
    "error dead-link",
    "warning dead-link",
  ]);
});

test("strict processing and outer.control=fail turn faults into stops", async () => {
  assert.deepEqual(
    await weights(bookOf('<p id="p"/><p id="p"/>'), HTML, {
      ...HTML,
      params: { "processing-mode": "strict" },
    }),
    ["warning", "error stops"],
  );
  const above = { "in/main.ditamap": map(refs("../a.dita")), "a.dita": topic("a") };
  const options = { ...PDF, paths: ["in/main.ditamap"] };
  assert.deepEqual(await weights(above, options, { ...options, params: { "outer.control": "fail" } }), [
    "",
    "error stops",
  ]);
});

test("pictures are judged by their bytes, for each output", async () => {
  const webp = Buffer.concat([Buffer.from("RIFF\x24\0\0\0WEBPVP8 ", "latin1"), Buffer.alloc(40)]);
  const tiff = Buffer.concat([Buffer.from("II*\0\x08\0\0\0", "latin1"), Buffer.alloc(40)]);
  const verdicts = (name, bytes) =>
    weights(bookOf(`<image href="${name}"/>`, { [name]: bytes }), HTML, PDF, {});
  assert.deepEqual(await verdicts("i.jpg", PNG), ["", "", ""]);
  assert.deepEqual(await verdicts("i.png", webp), ["", "error loses", "info loses"]);
  assert.deepEqual(await verdicts("i.tif", tiff), ["error loses", "", "info loses"]);
  assert.deepEqual(await verdicts("i.svg", PNG), ["error loses", "", "info loses"]);
  assert.deepEqual(await verdicts("i.png", PNG.subarray(0, 45)), ["warning", "error stops", "warning stops"]);
  assert.deepEqual(await verdicts("i.png", "<html>Not found</html>"), [
    "error loses",
    "error loses",
    "warning loses",
  ]);
});

test("a large bitmap is whole by its head and its tail, and a change to either is seen through the cache", async () => {
  const large = Buffer.concat([PNG.subarray(0, -12), Buffer.alloc(200_000), PNG.subarray(-12)]);
  const cwd = makeSet(bookOf('<image href="i.png"/>', { "i.png": large }));
  const status = () => cli(cwd, ["main.ditamap", "--transtype", "pdf", "--cache-dir", `${cwd}/cache`]).status;
  assert.equal(status(), 0);
  write(cwd, { "i.png": Buffer.concat([large.subarray(0, -12), Buffer.alloc(12)]) });
  assert.equal(status(), 1);
});

test("a bitmap is whole whatever follows its end, and a thumbnail's end is not the picture's", async () => {
  const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
  const [filler, end] = [Buffer.alloc(50_000, 1), [0xff, 0xd9]];
  const thumbnail = [0xff, 0xe1, 0, 6, 0xff, 0xd8, ...end];
  const openJpeg = bytes([0xff, 0xd8], thumbnail, [0xff, 0xda, 0, 2], filler);
  const found = (name, content) => weights(bookOf(`<image href="${name}"/>`, { [name]: content }), PDF);
  assert.deepEqual(await found("i.png", bytes(PNG.subarray(0, -12), filler, PNG.subarray(-12), filler)), [
    "",
  ]);
  assert.deepEqual(await found("i.png", bytes(PNG.subarray(0, 45), "IEND", filler)), ["error stops"]);
  assert.deepEqual(await found("i.jpg", bytes(openJpeg, end, filler)), [""]);
  assert.deepEqual(await found("i.jpg", openJpeg), ["error loses"]);
});

test("Git LFS pointers are one warning for a run", async () => {
  const pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n";
  assert.deepEqual(
    await weights(
      bookOf('<image href="i.png"/><image href="j.png"/>', { "i.png": pointer, "j.png": pointer }),
      PDF,
    ),
    ["warning loses"],
  );
});

scenario(
  "values that DITA-OT cannot use are found where they are published",
  bookOf(
    `<image href="i.png" width="3cm" height="auto" scale="50"/><image href="i.png" width="0" audience="x"/>
    <image href="i.png" width="3xp"/>⟨value-invalid⟩
    <image href="i.png" scale="0.5"/>⟨value-invalid⟩
    <p xml:lang="pt_BR">t</p>⟨value-invalid⟩`,
    {
      "i.png": PNG,
      "f.ditaval": excluding("audience", "x"),
      "main.ditamap": map(`<topicref href="a.dita" keys="a.b-c a/b"/>⟨value-invalid⟩`),
    },
  ),
  { ...PDF, filters: ["f.ditaval"] },
);

test("an unusable value is only a note where some outputs are intact, and nothing where all are", async () => {
  const files = bookOf('<simpletable keycol="x"><strow><stentry>t</stentry></strow></simpletable>');
  assert.deepEqual(await weights(files, HTML, PDF, {}), ["error loses", "", "info loses"]);
});

const INDEX = `<p><indexterm>Ant<indexterm>red</indexterm></indexterm><indexterm>Bug<index-see>Ant<indexterm>red</indexterm></index-see></indexterm>
  <indexterm start="r">Cat</indexterm><indexterm end="r"/>
  <indexterm>Dog<index-see>Hound</index-see></indexterm>⟨index-invalid⟩
  <indexterm start="open">Eel</indexterm>⟨index-invalid⟩
  <indexterm end="shut"/>⟨index-invalid⟩</p>`;
scenario("index references and ranges must have their other end", bookOf(INDEX), PDF);
scenario("HTML has no index", bookOf(INDEX.replaceAll("⟨index-invalid⟩", "")), HTML);
scenario(
  "a missing topic may hold the term",
  bookOf(INDEX.replaceAll("⟨index-invalid⟩", ""), {
    "main.ditamap": map(`${refs("a.dita", "made.dita")}⟨file-missing⟩`),
  }),
  PDF,
);

test("a table is judged after filtering and reuse, by cols", async () => {
  const table = (rows, cols = 2) =>
    `<table><tgroup cols="${cols}"><colspec/><colspec/><tbody>${rows}</tbody></tgroup></table>`;
  const spanned = bookOf(table('<row><entry morerows="1"/><entry/></row><row audience="x"><entry/></row>'), {
    "f.ditaval": excluding("audience", "x"),
  });
  const filters = ["f.ditaval"];
  assert.deepEqual(await weights(spanned, PDF, { ...PDF, filters }, { ...HTML, filters }), [
    "",
    "error stops",
    "",
  ]);
  assert.deepEqual(await weights(bookOf(table("<row><entry/><entry/></row>", 1)), PDF, HTML), [
    "error loses",
    "warning",
  ]);
  const library = topic(
    "lib",
    table('<row id="r"><entry/><entry/><entry/></row>', 3) + table("<row><entry/></row>", 0),
  );
  assert.deepEqual(
    await weights(bookOf(table('<row conref="lib.dita#lib/r"><entry/></row>'), { "lib.dita": library }), PDF),
    ["error loses"],
  );
});

test("a file that names no grammar is lost, and a root map stops the build", async () => {
  assert.deepEqual(
    await weights(bookOf("", { "a.dita": '<topic id="a"><title>A</title></topic>' }), HTML, {}),
    ["error loses", ""],
  );
  assert.deepEqual(await weights(bookOf("", { "main.ditamap": `<map>${refs("a.dita")}</map>` }), HTML), [
    "error stops",
  ]);
});

scenario(
  "a relationship table may name a filtered topic by key, and two filters each judge on their own",
  {
    "main.ditamap":
      map(`<topicref href="a.dita" keys="a"><ditavalref href="y.ditaval"/></topicref><topicref href="b.dita" keys="b" audience="x"/>
      <reltable><relrow><relcell><topicref keyref="a"/></relcell><relcell><topicref keyref="b"/></relcell></relrow></reltable>`),
    "a.dita": topic("a", '<p id="p" audience="x y">p</p><xref href="#a/p">see</xref>'),
    "b.dita": topic("b"),
    "x.ditaval": excluding("audience", "x"),
    "y.ditaval": excluding("audience", "y"),
  },
  { ...HTML, filters: ["x.ditaval"] },
);

scenario("keys under different conditions are variants while no filter is given", {
  "main.ditamap": map(
    '<keydef keys="k" product="a"/><keydef keys="k" product="b"/>\n<keydef keys="k" product="b c"/>⟨key-duplicate⟩',
  ),
});

test("explain answers for DITA-OT's message ids, from rules that exist", () => {
  const explain = (id) => cli(makeSet(), ["explain", id]).stdout;
  assert.match(explain("DOTJ021E"), /Foreseen by target-filtered.*grammar-unresolved[^]*To fix it/);
  assert.match(explain("[dotx041w]"), /two titles[^]*Not foreseen/);
  assert.match(explain("DOTA001F"), /no message of DITA-OT 4.4 that content causes/);
  for (const { rules, hazard } of TOOLKIT_MESSAGES) {
    for (const id of rules)
      assert.ok(
        RULES.some((rule) => rule.id === id),
        id,
      );
    assert.ok(!hazard || HAZARDS.some(({ name }) => name === hazard), hazard);
  }
});

scenario(
  "a conref may name a nested topic after its parent, and a link may not",
  {
    "main.ditamap": map(refs("a.dita", "b.dita")),
    "a.dita": topic(
      "a",
      '<xref href="b.dita#b/inner">see</xref>⟨fragment-missing⟩',
      '<topic id="copy" conref="b.dita#b/inner"><title/></topic>',
    ),
    "b.dita": topic("b", "", '<topic id="inner"><title>Inner</title></topic>'),
  },
  HTML,
);

test("a map of keys fails only where it is named, and FOP is to print it", async () => {
  const files = bookOf("", { "keys.ditamap": map('<keydef keys="k" href="a.dita"/>') });
  const named = { paths: ["keys.ditamap"] };
  assert.deepEqual(
    await weights(
      files,
      { ...PDF, ...named },
      { transtype: "pdf-css-html5", ...named },
      { ...PDF, paths: ["."] },
    ),
    ["error stops", "warning", ""],
  );
});

test("html5 had the classic preprocessing until 4.2, in which a branch filters no library", async () => {
  const files = bookOf('<div conref="lib.dita#lib/d"/>', {
    "main.ditamap": map(
      '<topicref href="a.dita"><ditavalref href="x.ditaval"/><topicref href="lib.dita" processing-role="resource-only"/></topicref>',
    ),
    "lib.dita": topic("lib", '<div id="d"><p audience="x">p</p></div>'),
    "x.ditaval": excluding("audience", "x"),
  });
  const runs = ["3.7", "4.1", "4.2"].map((toolkit) => ({ ...HTML, toolkit }));
  assert.deepEqual(await weights(files, ...runs), ["error leaks", "error leaks", ""]);
});
