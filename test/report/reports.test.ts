import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { validate } from "jsonschema";
import { parseXml } from "libxmljs2";
import remarkGfm from "remark-gfm";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { descendants } from "../../src/harvest/lightweight/markdown-tree.ts";
import { assertRefused, check, cli, makeSet, map, read, refs, ROOT, topic, write } from "../helpers.ts";

const BROKEN = `${ROOT}/fixtures/broken`;
const HOSTILE_NAME = "::error::a,b|`<i>&\u001b[31m\n::set-output ##[x] [l](u) %0A.dita";
const hostileSet = () =>
  makeSet({
    [HOSTILE_NAME]: topic("a", '<xref href="&lt;script>`|\\|]]&gt;![i](u)&#10;::stop&#155;{0}@team"/>'),
  });

test("check() returns what the JSON report holds", async () => {
  const { stdout, status } = cli(BROKEN, ["check", "--format", "json"]);
  assert.equal(status, 1);
  assert.deepEqual(JSON.parse(stdout), await check({ cwd: BROKEN }));
});

test("the terminal report underlines the attribute, and is plain unless colour is wanted", () => {
  const cwd = makeSet({
    "a.dita": topic("a", '\t<p>日本 <xref href="b.dta" format="dita"/></p><xref keyref="k"/>'),
    "b.dita": topic("b"),
  });
  const { stdout } = cli(cwd, ["a.dita"]);
  assert.deepEqual(stdout.split("\n").slice(0, 6), [
    "a.dita",
    "  a.dita:3:14  error  file-missing  The book will have a dead or misleading link.",
    '    There is no file "b.dta". Correct the address, or restore the file.',
    '    3 | <p>日本 <xref href="b.dta" format="dita"/></p><xref keyref="k"/>',
    "      |               ^^^^^^^^^^^^",
    '    Did you mean "b.dita"?',
  ]);
  assert.match(
    stdout,
    /Failed: 1 error, 0 warnings\.\nChecked 1 link in 1 file\.\nSkipped 1 key reference without a map; validation of 1 file/,
  );
  assert.ok(cli(cwd, ["a.dita"], { FORCE_COLOR: "1" }).stdout.includes("\u001b[31m"));
  assert.equal(cli(cwd, ["a.dita"], { FORCE_COLOR: "1", NO_COLOR: "1" }).stdout, stdout);
});

test("bad usage and nothing to check are exit 2", () => {
  const cwd = makeSet({ "empty/notes.txt": "", "a.dita": topic("a") });
  assertRefused(cli(cwd, []), /Nothing to check/);
  assertRefused(cli(cwd, ["empty"]), /no DITA map or topic in empty/);
  assertRefused(cli(cwd, ["gone.ditamap"]), /gone\.ditamap is not there/);
  assertRefused(cli(cwd, ["*.ditamap"]), /No file matches/);
  assertRefused(cli(cwd, ["empty/notes.txt"]), /neither a map nor a topic/);
  assertRefused(cli(cwd, ["a.dita", "--fromat", "json"]), /Did you mean --format/);
  assertRefused(cli(cwd, ["a.dita", "--format", "xml"]), /no format "xml"/);
  assertRefused(cli(cwd, ["a.dita", "--format", "json", "--format", "sarif"]), /share standard output/);
  assertRefused(cli(cwd, ["a.dita", "--max-warnings", "few"]), /whole number/);
  assertRefused(cli(cwd, ["lnks"]), /Did you mean "links"/);
  assert.match(cli(cwd, ["--help"]).stdout, /impact[^]*--catalog/);
});

test("one run writes several reports", () => {
  const out = makeSet();
  const { stdout, status } = cli(BROKEN, [
    "--format",
    "text",
    "--format",
    "gitlab",
    "--output",
    `${out}/new/quality.json`,
    "--output",
    `${out}/r.sarif`,
  ]);
  assert.equal(status, 1);
  assert.match(stdout, /Failed: 5 errors/);
  assert.equal(JSON.parse(read(out, "r.sarif")).runs[0].results.length, 5);
  const quality = JSON.parse(read(out, "new/quality.json"));
  assert.deepEqual(
    [quality[0].check_name, quality[0].severity, quality[0].location],
    ["fragment-missing", "major", { path: "topics/loaf.dita", lines: { begin: 6 } }],
  );
  assert.equal(new Set(quality.map(({ fingerprint }) => fingerprint)).size, 5);
});

test("SARIF is valid, has help for its rules, and keeps its fingerprints when lines move", () => {
  const schema = JSON.parse(
    read(ROOT, "node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"),
  );
  const sarif = (cwd) => JSON.parse(cli(cwd, [".", "--format", "sarif"]).stdout);
  for (const log of [sarif(BROKEN), sarif(hostileSet())]) {
    assert.deepEqual(validate(log, schema).errors, []);
    const [{ tool, results }] = log.runs;
    assert.ok(
      results.every(
        ({ ruleId, ruleIndex }) =>
          tool.driver.rules[ruleIndex].id === ruleId && tool.driver.rules[ruleIndex].help.text,
      ),
    );
  }
  assert.notDeepEqual(validate({ version: "2.1.0", runs: [{}] }, schema).errors, []);

  const cwd = makeSet({ "main.ditamap": map(refs("gone.dita", "gone.dita")) });
  const prints = () =>
    sarif(cwd).runs[0].results.map(({ partialFingerprints }) => partialFingerprints["ditagate/v1"]);
  const before = prints();
  write(cwd, { "main.ditamap": map(`\n\n${refs("gone.dita", "gone.dita")}`) });
  assert.deepEqual([prints(), new Set(before).size], [before, 2]);
});

test("JUnit is well-formed whatever the text, and fails exactly when the gate does", () => {
  const junit = (cwd, ...args) => parseXml(cli(cwd, [".", "--format", "junit", ...args]).stdout);
  assert.match(junit(hostileSet()).get("//failure/@message").value(), /<script>/);
  const warned = makeSet({ "a.dita": topic("a", '<p id="x"/><p id="x"/>') });
  assert.deepEqual(
    [
      junit(warned).find("//failure").length,
      junit(warned, "--max-warnings", "0").root().attr("failures").value(),
    ],
    [0, "1"],
  );
});

test("hostile text makes no terminal escape and no workflow command", () => {
  const cwd = hostileSet();
  for (const args of [["."], [".", "--format", "json"], ["links", "."]]) {
    const { stdout } = cli(cwd, args);
    assert.match(stdout, /set-output/);
    assert.doesNotMatch(stdout, /^\s*::|##\[|[^\P{Cc}\n]/mu);
  }
  const lines = cli(cwd, [".", "--format", "github"])
    .stdout.split("\n")
    .filter((line) => line.startsWith("::"));
  assert.equal(lines.length, 2);
  assert.match(
    lines[0],
    /^::error file=%3A%3Aerror%3A%3Aa%2Cb[^:,]*%250A\.dita,line=3,endLine=3,col=7,endColumn=\d+,title=file-missing::The book will .*There is no file/,
  );
});

test("hostile text makes no Markdown link, image, HTML or table cell", () => {
  const tree = unified()
    .use(remarkParse)
    .use(remarkGfm)
    .parse(cli(hostileSet(), [".", "--format", "markdown"]).stdout);
  const nodes = [...descendants(tree)];
  assert.deepEqual(
    nodes.filter(({ type }) => ["link", "image", "html"].includes(type)),
    [],
  );
  assert.deepEqual(
    tree.children.at(-1).children.map((row) => row.children.length),
    [4, 4, 4],
  );
  assert.ok(nodes.some(({ type, value }) => type === "inlineCode" && value.includes("<script>`|")));
});

test("a report is never half-written, and a file that cannot be written is exit 2", () => {
  const out = makeSet({ taken: "" });
  assertRefused(cli(BROKEN, ["--output", `${out}/taken/r.json`]), /Cannot write/);
  assert.deepEqual(fs.readdirSync(out), ["taken"]);
});
