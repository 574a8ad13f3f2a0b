// Which findings of the earlier commit --since takes as known.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { check, cli, committed, excluding, git, map, read, refs, textKey, topic, write } from "../helpers.ts";

const BROKEN = '<p><xref href="gone.dita">Gone</xref></p>';
const KEY = '<p><keyword keyref="name"/></p>';

/** Commits the files. Each call of the result makes one change to them, where `null` deletes, and gives the report. */
function changing(files, options = {}) {
  const cwd = committed(files);
  return (change) => {
    git(cwd, "reset", "-q", "--hard");
    git(cwd, "clean", "-qfd");
    for (const [name, content] of Object.entries(change)) {
      if (content === null) fs.rmSync(path.join(cwd, name));
      else write(cwd, { [name]: content });
    }
    return check({ cwd, since: "main", ...options });
  };
}

const errorsIn = ({ findings }) => findings.filter(({ severity }) => severity === "error");
const brought = (report) =>
  errorsIn(report).map(({ file, rule, deliverables }) => `${file} ${rule} ${deliverables}`);
const lastSentences = (report) => errorsIn(report).map(({ message }) => message.split(/(?<=\.) /).at(-1));

test("the earlier builds are those of the earlier rules file", async () => {
  const rules = (...deliverables) => ({
    ".ditagaterc.yaml": `deliverables: [${deliverables.map((each) => `{ ${each} }`)}]`,
  });
  const ALL = "name: all, map: m.ditamap, resources: [keys.ditamap], transtype: html5";
  const after = changing({
    ...rules(ALL),
    "m.ditamap": map(`${refs("a.dita", "old.dita")}<topicref href="b.dita" audience="staff"/>`),
    "keys.ditamap": map(textKey("name")),
    "f.ditaval": excluding("audience", "staff"),
    "a.dita": topic("a", `${KEY}<p><xref href="b.dita"/></p>`),
    "b.dita": topic("b"),
    "old.dita": topic("old", BROKEN),
  });
  assert.deepEqual(brought(await after(rules(`${ALL}, filters: [f.ditaval]`))), [
    "a.dita target-filtered all",
  ]);
  assert.deepEqual(brought(await after(rules(ALL.replace("keys.ditamap", "")))), [
    "a.dita key-undefined all",
  ]);
  assert.deepEqual(brought(await after(rules(ALL, ALL.replace("all", "more")))), [
    "old.dita file-missing more",
  ]);
  assert.deepEqual(brought(await after(rules(ALL.replace("html5", "pdf")))), ["old.dita file-missing all"]);
  assert.deepEqual(brought(await after(rules(ALL.replace("all", "site")))), []);
  assert.deepEqual(
    brought(
      await after({
        ".ditagaterc.yaml": null,
        "package.json": JSON.stringify({ ditagate: { deliverables: [{ name: "all", map: "m.ditamap" }] } }),
      }),
    ),
    ["a.dita key-undefined all"],
  );
});

test("a rules file that is new, deleted or extended declares what it did then", async () => {
  const files = {
    "m.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="staff"/>`),
    "a.dita": topic("a", BROKEN),
    "b.dita": topic("b", BROKEN),
  };
  const declaring = (more = "") => `deliverables: [{ name: site, map: m.ditamap${more} }]`;
  assert.deepEqual(brought(await changing(files)({ ".ditagaterc.yaml": declaring() })), []);
  const after = changing({
    ...files,
    ".ditagaterc.yaml": "extends: base.yaml",
    "base.yaml": declaring(", exclude: { audience: [staff] }"),
  });
  assert.deepEqual(brought(await after({ "base.yaml": declaring() })), ["b.dita file-missing site"]);
  assert.deepEqual(brought(await after({ ".ditagaterc.yaml": null, "base.yaml": null })), [
    "b.dita file-missing m",
  ]);
});

test("a further set answers for the faults of the files that it shares, though its deliverable has the same name", async () => {
  const setIn = (folder) => ({
    [`${folder}/.ditagaterc.yaml`]: "deliverables: [{ name: site, map: m.ditamap }]",
    [`${folder}/m.ditamap`]: map(refs("../a.dita")),
  });
  const after = changing({ ...setIn("one"), "a.dita": topic("a", BROKEN) });
  assert.deepEqual(brought(await after(setIn("two"))), ["a.dita file-missing two:site"]);
});

test("a rule that is turned on does not fail for old content", async () => {
  const RULES = "deliverables: [{ name: all, map: m.ditamap }]";
  const after = changing({
    ".ditagaterc.yaml": `${RULES}\nrules: { file-missing: "off" }`,
    "m.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", BROKEN),
  });
  for (const change of [
    { ".ditagaterc.yaml": RULES },
    { ".ditagaterc.yaml": null, ".ditagaterc.yml": RULES },
  ]) {
    const { summary } = await after(change);
    assert.deepEqual([summary.errors, summary.since.known], [0, 1]);
  }
});

test("a project file in JSON is read as it was", async () => {
  const project = (...inputs) =>
    JSON.stringify({
      deliverables: inputs.map((id) => ({
        id,
        context: { input: `${id}.ditamap` },
        publication: { transtype: "html5" },
      })),
    });
  const after = changing(
    {
      "p.json": project("one"),
      "one.ditamap": map(refs("a.dita")),
      "two.ditamap": map(refs("a.dita")),
      "a.dita": topic("a", BROKEN),
    },
    { project: "p.json" },
  );
  assert.deepEqual(brought(await after({ "p.json": project("one", "two") })), ["a.dita file-missing two"]);
});

test("nothing is known where code that declares the builds has changed", () => {
  const code = 'module.exports = { deliverables: require("./books") };';
  const cwd = committed({
    ".ditagaterc.cjs": code,
    "books.json": '[{ "name": "site", "map": "m.ditamap" }]',
    "m.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", BROKEN),
  });
  assert.equal(cli(cwd, ["--since", "main"]).status, 0);
  for (const [file, why] of [
    ["books.json", /loads books\.json, which has changed/],
    [".ditagaterc.cjs", /is code that has changed/],
  ]) {
    write(cwd, { [file]: `${read(cwd, file)}\n` });
    const { status, stdout } = cli(cwd, ["--since", "main"]);
    assert.equal(status, 1);
    assert.match(stdout, why);
  }
});

test("a fault is new in each key scope and topic that it spreads to", async () => {
  const scopes = (one, two) =>
    map(
      [one, two]
        .map((keys, index) => `<topicgroup keyscope="s${index}">${keys}${refs("a.dita")}</topicgroup>`)
        .join("") +
        `${refs("b.dita", "c.dita")}<keydef keys="lib" href="lib.dita"/><keydef keys="lost" href="lost.dita"/>`,
    );
  const pull = (id) => `<p conref="lib.dita#lib/${id}"/>`;
  const after = changing({
    "m.ditamap": scopes(textKey("name"), ""),
    "a.dita": topic("a", KEY),
    "b.dita": topic("b", `${pull("link")}<p><xref keyref="lost"/></p>`),
    "c.dita": topic("c"),
    "lib.dita": topic("lib", BROKEN.replace("<p>", '<p id="link">')),
  });
  const said = async (change) => lastSentences(await after(change));
  const inScope = ["The earlier commit has it too, but not in the key scope s0."];
  const inTopic = ["The earlier commit has it too, but not in c.dita."];
  assert.deepEqual(await said({ "m.ditamap": scopes("", "") }), inScope);
  assert.deepEqual(await said({ "m.ditamap": scopes("", textKey("name")) }), inScope);
  assert.deepEqual(await said({ "c.dita": topic("c", pull("link")) }), inTopic);
  assert.deepEqual(await said({ "c.dita": topic("c", '<p><xref keyref="lost"/></p>') }), inTopic);
  assert.deepEqual(await said({ "b.dita": topic("b") }), []);
});

test("a link that does not use keys stays known when its scope is renamed, but not when its topic is used again", async () => {
  const inScopes = (...names) => ({
    "m.ditamap": map(names.map((name) => `<topicref href="a.dita" keyscope="${name}"/>`).join("")),
  });
  const after = changing({ ...inScopes("one"), "a.dita": topic("a", BROKEN) });
  assert.deepEqual(lastSentences(await after(inScopes("first"))), []);
  assert.deepEqual(lastSentences(await after(inScopes("one", "two"))), [
    "The earlier commit has it too, but in fewer places.",
  ]);
});

test("a fault is new when its key leads to another target, and so is a link into a malformed file", async () => {
  const keyed = (file) => ({
    "m.ditamap": map(`${refs("a.dita", "b.dita", "c.dita", "bad.dita")}<keydef keys="k" href="${file}"/>`),
  });
  const after = changing({
    ...keyed("b.dita"),
    "a.dita": topic("a", '<p><xref keyref="k/none"/></p>'),
    "b.dita": topic("b"),
    "c.dita": topic("c"),
    "bad.dita": "<topic",
  });
  assert.deepEqual(lastSentences(await after(keyed("c.dita"))), [
    "At the earlier commit, the link led to another target.",
  ]);
  assert.deepEqual(brought(await after({ "c.dita": topic("c", '<p conref="bad.dita#bad/p"/>') })), [
    "bad.dita xml-malformed m",
  ]);
});

test("a Schematron finding is known on the same element with the same message", async () => {
  const body = (...paragraphs) => ({
    "a.dita": topic("a", paragraphs.map((text) => `<p>${text}</p>`).join("\n")),
  });
  const after = changing(
    {
      "house.sch": `<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="p">
        <report test="contains(., '!')">Drop <value-of select="substring-after(., '!')"/></report></rule></pattern></schema>`,
      "m.ditamap": map(refs("a.dita")),
      ...body("The oven is hot!now", "The dough rests."),
    },
    { schematron: ["house.sch"] },
  );
  const lines = async (...paragraphs) => errorsIn(await after(body(...paragraphs))).map(({ line }) => line);
  assert.deepEqual(await lines("The start.", "The big oven is very hot!now", "The dough rests."), []);
  assert.deepEqual(await lines("The dough rests.", "The oven is hot!now"), []);
  assert.deepEqual(await lines("The oven is hot.", "The dough rests!now"), [4]);
  assert.deepEqual(await lines("The oven is hot!ever", "The dough rests."), [3]);
});

test("a grammar that a changed catalog no longer gives is a new fault", async () => {
  const catalog = (entries) =>
    `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries}</catalog>`;
  const after = changing({
    ".ditagaterc.yaml": "catalogs: [catalog.xml]\ndeliverables: [{ name: all, map: m.ditamap }]",
    "catalog.xml": catalog('<public publicId="-//X//DTD Note//EN" uri="dtd/memo.dtd"/>'),
    "dtd/memo.dtd":
      '<!ELEMENT memo ANY><!ATTLIST memo id ID #REQUIRED class CDATA "- topic/topic memo/memo ">',
    "m.ditamap": map(refs("a.dita")),
    "a.dita": '<!DOCTYPE memo PUBLIC "-//X//DTD Note//EN" "memo.dtd"><memo id="a"/>',
  });
  for (const change of [
    { "catalog.xml": catalog("") },
    { ".ditagaterc.yaml": "deliverables: [{ name: all, map: m.ditamap }]" },
  ])
    assert.deepEqual(brought(await after(change)), ["a.dita vocabulary-unknown all"]);
});

test("a change to the rules that leaves content unchecked is not excused by them", async () => {
  const schema = (test) =>
    `<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="p"><assert test="${test}">No</assert></rule></pattern></schema>`;
  const RULES = "deliverables: [{ name: all, map: m.ditamap }]\nschematron: [{ schema: house.sch }]";
  const after = changing({
    ".ditagaterc.yaml": RULES,
    "house.sch": schema("true()"),
    "m.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", "<p><b><i>Words</i></b></p>"),
  });
  const rulesAfter = async (change) => (await after(change)).findings.map(({ rule }) => rule);
  assert.deepEqual(await rulesAfter({ "house.sch": schema("xs:integer(.) = 1") }), ["schematron-unchecked"]);
  assert.deepEqual(await rulesAfter({ ".ditagaterc.yaml": `${RULES}\nlimits: { depth: 4 }` }), [
    "xml-malformed",
  ]);
});

test("--fix redirects a page that has moved, and none to a namesake", () => {
  const overview = (id, words) => topic(id, `<p>${words}</p>`).replace(`>${id}<`, ">Overview<");
  const [FAX, BILLS] = ["The gateway sends pages over the phone line.", "Invoices go out monthly."];
  const redirectsAfter = (earlierId, id, words, isStaged) => {
    const cwd = committed({
      ".ditagaterc.yaml":
        "deliverables: [{ name: site, map: m.ditamap, transtype: html5, redirects: _redirects }]",
      _redirects: "",
      "m.ditamap": map(refs("fax/overview.dita")),
      "fax/overview.dita": overview(earlierId, FAX),
    });
    fs.rmSync(path.join(cwd, "fax"), { recursive: true });
    write(cwd, { "m.ditamap": map(refs("new/overview.dita")), "new/overview.dita": overview(id, words) });
    if (isStaged) git(cwd, "add", "-A");
    cli(cwd, ["--since", "main", "--fix"]);
    return read(cwd, "_redirects");
  };
  assert.equal(redirectsAfter("fax", "billing", BILLS, false), "");
  assert.equal(redirectsAfter("overview", "overview", BILLS, true), "");
  assert.equal(
    redirectsAfter("fax", "gateway", `${FAX} It is old.`, false),
    "/fax/overview.html /new/overview.html 301\n",
  );
});
