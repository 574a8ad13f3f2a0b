import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { randomFrom } from "../../../scripts/generate-set.ts";
import { check, expectMarked, makeSet, read, ROOT } from "../../helpers.ts";
import { CATALOG, MANUAL, SHARED } from "./corpora.ts";

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation';
const CATALOGS = [
  "dita-1.3/catalog.xml",
  "dita-2.0/base/catalog.xml",
  "dita-2.0/techcomm/catalog.xml",
  "lwdita/catalog-dita.xml",
].map((name) => `${SHARED}/grammars/${name}`);

for (const [language, open] of Object.entries({
  "RELAX NG": (root) => `<?xml-model href="urn:oasis:names:tc:dita:rng:${root}.rng"?><${root}`,
  XSD: (root) => `<${root} ${XSI}="urn:oasis:names:tc:dita:xsd:${root}.xsd"`,
})) {
  test(`the standard ${language} shells are found through the catalog`, async () => {
    const { summary } = await expectMarked(
      {
        "main.ditamap": `${open("map")}><keydef keys="b" href="b.dita"/><topicref href="a.dita"/></map>`,
        "a.dita": `${open("task")} id="a"><title/><taskbody><context><xref keyref="b"/></context></taskbody></task>⟨target-unpublished⟩`,
        "b.dita": `${open("concept")} id="b"><title/></concept>`,
      },
      { catalogs: [CATALOG] },
    );
    assert.equal(summary.validated, 3);
  });
}

test("the standard RELAX NG and XSD shells give the classes and defaults of their DTDs", () => {
  // In a process of its own, because libxml2 reads its catalogs once.
  const script = `import { XmlReader } from "./src/xml/document.ts";
    import { loadEngine } from "./src/xml/engine/engines.ts";
    import { DISK } from "./src/support/stores/file-store.ts";
    const reader = new XmlReader({ catalogs: [${JSON.stringify(CATALOG)}], folders: [], limits: { depth: 99, entityCharacters: 1e7, fileBytes: 1e8 } }, await loadEngine(), DISK);
    const grammarOf = (text) => reader.read({ file: "/a/a.dita", text }, reader.accessFor("/a/a.dita")).grammar;
    const differences = []; let compared = 0;
    for (const [name, title] of [["task", "Task"], ["bookmap", "BookMap"], ["reference", "Reference"]]) {
      const dtd = grammarOf('<!DOCTYPE r PUBLIC "-//OASIS//DTD DITA ' + title + '//EN" "x.dtd"><r/>');
      for (const other of [grammarOf('<?xml-model href="urn:oasis:names:tc:dita:rng:' + name + '.rng"?><r/>'), grammarOf('<r ${XSI}="urn:oasis:names:tc:dita:xsd:' + name + '.xsd"/>')]) {
        for (const element of [...dtd.dtd.contentModels.keys()].filter((each) => dtd.defaultsOf(each)?.class)) {
          const facts = (grammar) => ["class", "format", "scope", "processing-role"].map((key) => grammar.defaultsOf(element)?.[key]?.trim()).join();
          compared++;
          if (facts(dtd) !== facts(other)) differences.push([name, element, facts(dtd), facts(other)]);
        }
      }
    }
    console.log(JSON.stringify({ differences, enough: compared > 1000 }));`;
  const env = { ...process.env, XML_CATALOG_FILES: pathToFileURL(CATALOG).href };
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", "tsx", "--input-type=module", "-e", script],
    { cwd: ROOT, env, encoding: "utf8" },
  );
  assert.deepEqual(JSON.parse(stdout || JSON.stringify(stderr)), { differences: [], enough: true });
});

test("DITA 1.3 with SVG and MathML, DITA 2.0 and XDITA validate side by side", async () => {
  const { summary } = await expectMarked(
    {
      "main.ditamap":
        '<!DOCTYPE map PUBLIC "-//OASIS//DTD DITA 2.0 Map//EN" "map.dtd"><map><topicref href="a.dita"/><topicref href="b.dita"/></map>',
      "a.dita": `<!DOCTYPE topic PUBLIC "-//OASIS//DTD DITA Topic//EN" "topic.dtd"><topic id="a" xml:lang="en" ditaarch:DITAArchVersion="1.3"><title>&nbsp;</title><body>
      <svg-container><svg:svg xmlns:svg="http://www.w3.org/2000/svg"><svg:defs><svg:rect id="r" width="1" height="1"/></svg:defs><svg:use xlink:href="#r"/></svg:svg></svg-container>
      <mathml><m:math><m:mi>x</m:mi></m:math></mathml></body>
      <topic id="a"><title/></topic></topic>⟨grammar-invalid⟩`,
      "b.dita":
        '<!DOCTYPE topic PUBLIC "-//OASIS//DTD LIGHTWEIGHT DITA Topic//EN" "lw-topic.dtd"><topic id="b"><title/><body><lq/></body></topic>⟨grammar-invalid⟩',
    },
    { catalogs: CATALOGS },
  );
  assert.equal(summary.validated, 3);
});

test("on damaged real topics, batched validation reports what libxml2 reports file by file", async () => {
  const random = randomFrom(9);
  const damages = [
    (text) => text,
    (text) => text.replace(/<p(?=[ >])/, '<p colour="red"'),
    (text) => text.replace(/<title[^]*?<\/title>/, ""),
    (text) => text.replace("</title>", "</title><title/>"),
    (text) => text.replace("</p>", "<section/></p>"),
    (text) => text.replace("</title>", "<blink/></title>"),
    (text) => text.replace(/ id="/, ' id="1 '),
    (text) => text.replace(/ id="[^"]*"/, ' id="same"'),
    (text) => text.replace(/<xref /, '<xref dir="up" '),
  ];
  const names = fs
    .readdirSync(`${MANUAL.cwd}/topics`)
    .filter((name) => name.endsWith(".dita"))
    .slice(0, 90);
  const cwd = makeSet(
    Object.fromEntries(
      names.map((name) => [name, damages[random(damages.length)](read(MANUAL.cwd, `topics/${name}`))]),
    ),
  );
  const oracle = `const x = require("libxmljs2"), fs = require("fs"), all = {};
    for (const name of fs.readdirSync(process.argv[1])) all[name] = x.parseXml(fs.readFileSync(process.argv[1] + "/" + name), { dtdvalid: true, huge: true, nonet: true }).errors.filter((e) => e.level > 1).map((e) => e.message);
    console.log(JSON.stringify(all))`;
  const env = { ...process.env, XML_CATALOG_FILES: pathToFileURL(CATALOG).href };
  const expected = JSON.parse(
    spawnSync(process.execPath, ["-e", oracle, cwd], { cwd: ROOT, env, encoding: "utf8", maxBuffer: 1e8 })
      .stdout,
  );
  const { findings } = await check({ cwd, paths: ["."], catalogs: [CATALOG] });
  const gist = (message) => message.replace(/^Not valid against its DTD: |, expecting[^]*|[.\s]+$/g, "");
  assert.ok(Object.values(expected).filter((messages) => messages.length > 0).length > 40);
  for (const name of names) {
    const ours = findings
      .filter(({ file, rule }) => file === name && rule === "grammar-invalid")
      .map(({ message }) => gist(message));
    // We tell an undeclared element once, where libxml2 also faults its parent.
    assert.deepEqual(
      ours.sort(),
      expected[name]
        .map(gist)
        .filter((message) => !message.includes("blink is not declared in"))
        .sort(),
      name,
    );
  }
});
