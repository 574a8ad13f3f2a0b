import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import {
  check,
  cli,
  excluding,
  makeSet,
  map,
  places,
  PNG,
  read,
  recipe,
  refs,
  ROOT,
  topic,
} from "../helpers.ts";

const SET = {
  "docs/guide.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="admin"/>`),
  "docs/a.dita": topic("a", '<p><xref href="b.dita"/></p>'),
  "docs/b.dita": topic("b"),
  "docs/user.ditaval": excluding("audience", "admin"),
  "docs/notes.ditamap": map(refs("c.dita")),
  "docs/c.dita": topic("c"),
};
const project = (input) =>
  `<project xmlns="https://www.dita-ot.org/project"><deliverable id="guide"><context><input href="${input}"/><profile><ditaval href="../docs/user.ditaval"/></profile></context><output href="o"/><publication transtype="html5"/></deliverable></project>`;
const field = (name, value) => `<field name="${name}">${value}</field>`;
const text = (value) => `<String>${value}</String>`;

const BUILDS = {
  ".config/project.xml": project("../docs/guide.ditamap"),
  "docs/guide.xpr": `<project><meta><scenarioAssociation>${field("url", text("guide.ditamap"))}${field("scenarioIds", `<list>${text("Web")}</list>`)}</scenarioAssociation>
    <ditaScenario>${field("name", text("Web"))}${field("transtype", text("html5"))}${field("filters", `<ditavalFilters>${field("useDitavalFilePath", "<Boolean>true</Boolean>")}${field("ditavalFilePath", text("${pd}/user.ditaval"))}</ditavalFilters>`)}</ditaScenario></meta>
    <projectTree><folder masterFiles="true"><file name="guide.ditamap"/></folder></projectTree></project>`,
  "web.properties":
    "#args.input=docs/notes.ditamap\nbook = ${basedir}/docs\nargs.input = ${book}/guide.ditamap\nargs.filter: docs/user.ditaval\n",
  "build.xml":
    '<project><property name="d" location="docs"/><target><ant><property name="args.input" value="${d}/guide.ditamap"/><property name="args.filter" value="${d}/user.ditaval"/></ant></target></project>',
  "build.gradle":
    "task web(type: DitaOtTask) {\n  input file(\"$projectDir/docs/guide.ditamap\")\n  filter 'docs/user.ditaval'\n}\n",
  ".github/workflows/test.yml":
    "run: |\n  dita -i docs/guide.ditamap \\\n    --filter=docs/user.ditaval -f html5\n",
};

for (const [name, content] of Object.entries(BUILDS)) {
  test(`init and a plain run take the book and its filter from ${name}`, async () => {
    const cwd = makeSet({ ...SET, [name]: content, "samples/project.xml": project("../docs/notes.ditamap") });
    const plain = await check({ cwd });
    assert.deepEqual(plain.summary.found, [
      { from: name, others: ["samples/project.xml", "docs/notes.ditamap"] },
    ]);
    assert.ok(cli(cwd, ["init"]).stdout.includes(`1 deliverable from ${name}`));
    assert.match(read(cwd, ".ditagaterc.yaml"), /^ {2}files:\n {4}- docs\/notes\.ditamap/m);
    const [broken, declared] = ["docs/a.dita:3 target-filtered", await check({ cwd })];
    assert.deepEqual(
      [plain.summary.deliverables, places(plain)],
      [["guide"], [broken, "docs/notes.ditamap:2 map-unchecked"]],
    );
    assert.deepEqual([declared.summary.deliverables, places(declared)], [["guide"], [broken]]);
  });
}

test("without a build, the books are the maps that look like books, and the likely filter is named", async () => {
  const stray = map(refs("gone.dita"));
  const cwd = makeSet({
    ...SET,
    "docs/keys.ditamap": map('<keydef keys="k" href="gone.dita"/>'),
    "docs/guide_old.ditamap": map('<mapref href="guide.ditamap"/>'),
    "temp/x.ditamap": stray,
    "templates/x.ditamap": stray,
    "docs/guide-user.ditaval": SET["docs/user.ditaval"],
    "docs/guide-other.ditaval": excluding("product", "other"),
  });
  assert.deepEqual((await check({ cwd })).summary.unusedFilters, [
    "docs/guide-user.ditaval",
    "docs/user.ditaval",
  ]);
  assert.match(
    cli(cwd, []).stdout,
    /Passed[^]*Took 2 deliverables from the maps that look like books: guide, notes[^]*Give each its filter in a rules file: docs\/guide-user\.ditaval/,
  );
  assert.match(cli(cwd, ["docs/guide.ditamap"]).stdout, /most likely --filter docs\/guide-user\.ditaval/);
});

test("a plain run at the root finds the rules file below", () => {
  const cwd = makeSet({
    ...SET,
    "docs/.ditagaterc.yaml": "deliverables: [{ name: u, map: guide.ditamap, filters: [user.ditaval] }]",
  });
  assert.match(
    cli(cwd, []).stdout,
    /at docs\/user\.ditaval:2[^]*Took 1 deliverable from docs\/\.ditagaterc\.yaml: u/,
  );
});

test("a catalog is adopted if it resolves something, also one that only a plugin names", () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("r.dita")),
    "r.dita": recipe("r", ""),
    "other/catalog.xml":
      '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><public publicId="-//X//Y" uri="catalog.xml"/></catalog>',
    "plugin/plugin.xml":
      '<plugin id="p"><feature extension="dita.specialization.catalog.relative" file="types.xml"/></plugin>',
  });
  fs.cpSync(`${ROOT}/fixtures/grammar`, `${cwd}/plugin`, { recursive: true });
  fs.renameSync(`${cwd}/plugin/catalog.xml`, `${cwd}/plugin/types.xml`);
  cli(cwd, ["init"]);
  assert.match(read(cwd, ".ditagaterc.yaml"), /^catalogs: \[plugin\/types\.xml\]$/m);
});

test("a folder scan passes over what is no source, says so, and still follows links there", async () => {
  const broken = topic("x", '<image href="gone.png"/>');
  const cwd = makeSet({
    ".gitignore": "generated/\n",
    "docs/main.ditamap": map(refs("../generated/used.dita", "build/used.dita")),
    "docs/build/used.dita": topic("u"),
    "docs/build/unused.dita": topic("u"),
    "docs/images/unused.png": PNG,
    "docs/flag.png": PNG,
    "docs/f.ditaval": '<val><prop action="flag"><startflag imageref="flag.png"/></prop></val>',
    ...Object.fromEntries(
      ["generated/used", "generated/x", "out/x", "work/x", "ot/x", "templates/x"].map((name) => [
        `${name}.dita`,
        broken,
      ]),
    ),
    "work/.job.xml": "",
    "ot/lib/dost.jar": "",
    "app/icons/logo.png": PNG,
    "app/level.xml": '<map><tile href="gone.png"/></map>',
    "catalog.xml":
      '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><uri name="urn:oasis:names:tc:dita:rng:topic.rng" uri="t.rng"/></catalog>',
  });
  const report = await check({ cwd, paths: ["."] });
  assert.deepEqual(places(report), [
    "docs/build/unused.dita:1 orphan",
    "docs/images/unused.png:1 orphan",
    "generated/used.dita:3 file-missing",
  ]);
  assert.deepEqual(Object.fromEntries(report.summary.passedOver.map(({ path, reason }) => [path, reason])), {
    generated: "ignored by Git",
    ot: "a DITA-OT",
    out: "build output",
    templates: "editor templates",
    work: "temporary files",
  });
});

test("a scan names a folder of DITA called .xml, and reads a topic that has only an internal subset", async () => {
  const cwd = makeSet({
    "out/a.xml": topic("a"),
    "b.xml": '<!DOCTYPE topic [<!ENTITY e "x">]><topic><image href="gone.png"/></topic>',
  });
  const report = await check({ cwd, paths: ["."] });
  assert.deepEqual(
    [places(report), report.summary.passedOver],
    [["b.xml:1 file-missing"], [{ path: "out", reason: "build output" }]],
  );
});
