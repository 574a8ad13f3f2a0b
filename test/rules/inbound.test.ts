import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import {
  assertRefused,
  check,
  cli,
  committed,
  git,
  makeSet,
  map,
  places,
  read,
  refs,
  scenario,
  topic,
  write,
} from "../helpers.ts";

const MISSING = "⟨address-missing⟩";
const site = (more = "") =>
  `deliverables: [{ name: site, map: main.ditamap, transtype: html5, redirects: _redirects, addresses: help.txt${more} }]`;
const SET = {
  ".ditagaterc.yaml": site(),
  "main.ditamap": map(refs("a.dita", "sub/two%20words.dita")),
  "a.dita": topic("a", '<p id="p">A <q id="q">Q</q> <xref href="f.zip" format="zip">Zip</xref></p>'),
  "sub/two words.dita": topic("b"),
  "f.zip": "zip",
  _redirects: "",
  "help.txt": "",
};
const lines = (...all) => all.join("\r\n");
const severities = async (files) =>
  (await check({ cwd: makeSet({ ...SET, ...files }) })).findings
    .filter(({ rule }) => rule === "address-missing")
    .map(({ severity }) => severity);

scenario("a promised address is found however it is written", {
  ...SET,
  "help.txt": lines(
    "\uFEFF# Help",
    "",
    "a.html",
    "/a.html#a",
    "  ./a.html?from=help#a__p # the Print button",
    "https://docs.example.org/a#a__p",
    "/",
    "f.zip",
    "sub/two words.html",
    "sub/two%20words.html#b",
    `A.html${MISSING}`,
    `a.html#p${MISSING}`,
    `a.html#a__q${MISSING}`,
  ),
});

scenario("redirects must lead to a page and its anchor, and each fault is told once", {
  ...SET,
  _redirects: lines(
    "/old.html /a.html",
    `/x.html /y.html${MISSING}`,
    "/y.html /x.html",
    `/a.html /index.html${MISSING}`,
    "/first.html /z.html 302",
    `/z.html /none.html${MISSING}`,
    `/anchor.html /a.html#none${MISSING}`,
    `/nothing.html 301${MISSING}`,
    "/v1/* /:splat",
    `/v2/* /none/:splat${MISSING}`,
    "/w.html https://example.org:8443/",
    "/gone.html /404.html 410",
    "/sub/* 200! Role=staff",
    "/ /a.html 302 Country=nz",
    "/* /index.html 200",
  ),
  "help.txt": lines(
    "old.html#a__p",
    "v1/a.html",
    "w.html",
    "z.html",
    `old.html#a__q${MISSING}`,
    `v1/b.html${MISSING}`,
    `other.html${MISSING}`,
    `gone.html${MISSING}`,
  ),
});

scenario("the first line that takes an address wins, whether it is a pattern or not", {
  ...SET,
  _redirects: lines(
    "/v1/old/* https://example.org/",
    "/v1/old/x.html /404.html 410",
    "/v1/y.html /a.html",
    "/v1/* /404.html 410",
    "/v1/z* /a.html",
    "/:lang/start.html /a.html",
    "/v2*:x /a.html",
  ),
  "help.txt": lines(
    "v1/old/x.html",
    "v1/y.html",
    `v1/z.html${MISSING}`,
    "de/start.html",
    `de/other.html${MISSING}`,
    "v2/b:x",
    `v2/b${MISSING}`,
  ),
});

test("a redirect that feeds itself is a loop, and a line past the limit is named", async () => {
  const long = `/${"a".repeat(1_000_000)}`;
  const { findings } = await check({
    cwd: makeSet({
      ...SET,
      _redirects: lines(`/sub/x* /sub/${":splat".repeat(1000)}`, `${long} /a.html`, "/y.html /sub/xx"),
      "help.txt": lines("sub/xxx", long),
    }),
  });
  assert.deepEqual(
    findings
      .filter(({ rule }) => rule === "address-missing")
      .map(({ file, line, message }) => `${file}:${line} ${/no page|loop|limit of 8,000/.exec(message)}`),
    ["_redirects:2 limit of 8,000", "_redirects:3 loop", "help.txt:1 loop", "help.txt:2 limit of 8,000"],
  );
});

test("each of many missing addresses gets its suggestion, from a list that is sorted once", async () => {
  const names = Array.from({ length: 150 }, (_, index) => `page-${index * 1111}`);
  const cwd = makeSet({
    ...SET,
    ...Object.fromEntries(names.map((name) => [`${name}.dita`, topic("t")])),
    "main.ditamap": map(refs(...names.map((name) => `${name}.dita`))),
    "help.txt": lines(...names.map((name) => `${name}.htm`)),
  });
  const { sort } = Array.prototype;
  let longSorts = 0;
  Array.prototype.sort = function (compare) {
    if (this.length >= names.length) longSorts++;
    return sort.call(this, compare);
  };
  const { findings } = await check({ cwd }).finally(() => (Array.prototype.sort = sort));
  assert.deepEqual(
    findings.filter(({ rule }) => rule === "address-missing").map(({ suggestion }) => suggestion),
    names.map((name) => `${name}.html`),
  );
  assert.ok(longSorts < 50, `${longSorts} long lists were sorted`);
});

test("what turns on the version of DITA-OT or on the host is a warning", async () => {
  const split = {
    "main.ditamap": map('<topicref href="a.dita" chunk="by-topic"/>'),
    "a.dita": topic("a", "", '<topic id="inner"><title>Inner</title></topic>'),
    "help.txt": "a_inner.html",
  };
  assert.deepEqual(await severities(split), ["warning"]);
  assert.deepEqual(await severities({ ...split, ".ditagaterc.yaml": site(', toolkit: "4.4"') }), []);
  assert.deepEqual(await severities({ ...split, ".ditagaterc.yaml": site(', toolkit: "3.7"') }), ["error"]);
  assert.deepEqual(await severities({ "help.txt": "a.html#ariaid-title1" }), ["warning"]);
  assert.deepEqual(await severities({ _redirects: "/sub/* /a.html 301" }), ["warning"]);
  assert.deepEqual(await severities({ _redirects: "/sub/* /a.html 301!" }), ["error"]);
});

test("a file that cannot be read is the one fault, and lines that it leaves unchecked are counted", async () => {
  assert.deepEqual(await severities({ "a.dita": "<topic", "help.txt": "a.html#a__p" }), []);
  const lacking = { "main.ditamap": map('<mapref href="none.ditamap"/>'), "help.txt": "b.html\nc.html" };
  assert.deepEqual(await severities(lacking), ["warning"]);
  const { "help.txt": unused, ...rest } = SET;
  assertRefused(cli(makeSet({ ...rest, unused }), []), /addresses file .*help\.txt is not there/);
});

test("a map that is named by its path has the lists of its deliverable, or that is said to be left out", async () => {
  const run = async (more) => {
    const cwd = makeSet({ ...SET, ".ditagaterc.yaml": site(more), "help.txt": "a.htm" });
    const { summary } = await check({ cwd, paths: ["main.ditamap"] });
    return [summary.errors, summary.leftOut];
  };
  assert.deepEqual(await run(""), [1, undefined]);
  assert.deepEqual(await run(", params: { args.outext: .htm }"), [0, ["site"]]);
});

test("a deliverable of a project file gets its lists by name", async () => {
  const project = {
    deliverables: [
      { id: "web", context: { input: "main.ditamap" }, output: "web", publication: { transtype: "html5" } },
    ],
  };
  const setWith = (entry) =>
    makeSet({
      ...SET,
      "project.json": JSON.stringify(project),
      ".ditagaterc.yaml": `projects: [project.json]\ndeliverables: [${entry}]`,
      "help.txt": "a.html\nb.html",
    });
  const cwd = setWith("{ name: web, addresses: help.txt }");
  for (const options of [{}, { project: "project.json" }])
    assert.deepEqual(places(await check({ cwd, ...options })), ["help.txt:2 address-missing"]);
  assertRefused(cli(setWith("{ name: wbe, addresses: help.txt }"), []), /"wbe" has no map.*There are: web/);
  assertRefused(
    cli(setWith("{ name: web, addresses: help.txt, transtype: pdf }"), []),
    /requires property "map"/,
  );
});

test("mv appends a redirect, and so does --fix once it has repaired the map", () => {
  const cwd = committed({ ...SET, _redirects: "# Ours\r\n/x.html /a.html", "help.txt": "a.html#a__p" });
  assert.match(
    cli(cwd, ["mv", "a.dita", "new/a.dita"]).stdout,
    /2 references in 2 files.*\nAdded 1 redirect to _redirects\n$/,
  );
  git(cwd, "mv", "sub/two words.dita", "c.dita");
  const strict = ["--since", "main", "--max-warnings", "0"];
  assert.match(
    cli(cwd, [...strict, "--fix", "--dry-run"]).stdout,
    /^\+\/sub\/two%20words\.html \/c\.html 301/m,
  );
  assert.equal(cli(cwd, [...strict, "--fix"]).status, 0);
  assert.equal(
    read(cwd, "_redirects"),
    lines("# Ours", "/x.html /a.html", "/a.html /new/a.html 301", "/sub/two%20words.html /c.html 301", ""),
  );
});

test("a redirect goes before a fallback that would take its address, in the file's own encoding", () => {
  const inUtf16 = (...all) => Buffer.from(`\uFEFF${lines(...all)}`, "utf16le");
  const cwd = committed({ ...SET, _redirects: inUtf16("# Café", "/* /404.html 404"), "help.txt": "a.html" });
  assert.equal(cli(cwd, ["mv", "a.dita", "new/a.dita"]).status, 0);
  git(cwd, "mv", "sub/two words.dita", "c.dita");
  assert.equal(cli(cwd, ["--since", "main", "--max-warnings", "0", "--fix"]).status, 0);
  assert.deepEqual(
    fs.readFileSync(`${cwd}/_redirects`),
    inUtf16("# Café", "/a.html /new/a.html 301", "/sub/two%20words.html /c.html 301", "/* /404.html 404"),
  );
});

test("--fix appends no redirect for a page that only may have moved", () => {
  const cwd = committed(SET);
  git(cwd, "rm", "-q", "sub/two words.dita");
  write(cwd, {
    "main.ditamap": map(refs("a.dita", "other.dita")),
    "other.dita": topic("b", "<p>Quite other words.</p>".repeat(20)).replace(">b<", ">Other<"),
  });
  assert.match(cli(cwd, ["--since", "main", "--fix"]).stdout, /It is probably other\.html/);
  assert.equal(read(cwd, "_redirects"), "");
});

test("topics from one template are not taken for each other, though Git pairs them", () => {
  const fromTemplate = (title) =>
    topic("ID", "<p>The words of the template.</p>\n".repeat(9)).replace(">ID<", `>${title}<`);
  const cwd = committed({ ...SET, "a.dita": fromTemplate("A"), "sub/two words.dita": fromTemplate("B") });
  git(cwd, "mv", "sub/two words.dita", "c.dita");
  write(cwd, { "main.ditamap": map(refs("a.dita", "c.dita")), "c.dita": fromTemplate("C") });
  assert.match(cli(cwd, ["--since", "main", "--fix"]).stdout, /It is probably c\.html/);
  assert.equal(read(cwd, "_redirects"), "");
});

test("mv and rename name the lines that they break", () => {
  const cwd = makeSet({ ...SET, _redirects: "/b.html /a.html", "help.txt": "# Help\na.html#a__p" });
  const broken = (...args) => {
    const { status, stdout, stderr } = cli(cwd, [...args, "--dry-run"]);
    return [status, (stdout + stderr).match(/\S+:\d+(?=: this edit breaks)/g)];
  };
  assert.deepEqual(broken("rename", "a.dita#p", "print"), [1, ["help.txt:2"]]);
  assert.deepEqual(broken("mv", "a.dita", "b.dita"), [1, ["_redirects:1"]]);
  assert.deepEqual(broken("mv", "a.dita", "c.dita"), [0, null]);
});
