import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { load } from "js-yaml";
import { validateRulesFile } from "../../src/config/validate.ts";
import { renderRulesPage } from "../../src/report/rule-help.ts";
import { RULES } from "../../src/rules/index.ts";
import {
  assertRefused,
  check,
  cli,
  expectMarked,
  makeSet,
  map,
  places,
  read,
  refs,
  ROOT,
  sampleCopy,
  scenario,
  topic,
} from "../helpers.ts";

const BROKEN = { "main.ditamap": map(refs("gone.dita")) };
const RELAXED = { rules: { "file-missing": "warning" } };

for (const [name, content] of Object.entries({
  ".ditagaterc": "rules: { file-missing: warning }\nignore:\n#  files: [a]",
  ".ditagaterc.json": JSON.stringify(RELAXED),
  ".ditagaterc.js": `module.exports = ${JSON.stringify(RELAXED)};`,
  "ditagate.config.mjs": `export default ${JSON.stringify(RELAXED)};`,
  "ditagate.config.ts": `const rules: object = ${JSON.stringify(RELAXED)}; export default rules;`,
  "package.json": JSON.stringify({ ditagate: RELAXED }),
})) {
  test(`${name} is found upward from the input`, () => {
    const cwd = makeSet({
      [`set/${name}`]: content,
      "set/maps/main.ditamap": BROKEN["main.ditamap"],
      "set/maps/package.json": '{"devDependencies":{"ditagate":"1"}}',
    });
    assert.match(cli(cwd, ["set/maps/main.ditamap"]).stdout, /Passed: 0 errors, 1 warning/);
    assert.equal(cli(cwd, ["set/maps/main.ditamap", "--max-warnings", "0"]).status, 1);
  });
}

test("each set among the inputs has its own rules file", async () => {
  const cwd = makeSet({
    "a/main.ditamap": BROKEN["main.ditamap"],
    "a/.ditagaterc.json": JSON.stringify(RELAXED),
    "b/main.ditamap": BROKEN["main.ditamap"],
  });
  const { findings } = await check({ cwd, paths: ["b", "a"] });
  assert.deepEqual(
    findings.map(({ severity }) => severity),
    ["warning", "error"],
  );
});

scenario(
  "extends, overrides and ignores are relative to the file that has them",
  {
    "base/rules.yaml":
      'rules: { fragment-missing: "off", uri-invalid: error }\nignore: { targets: [../gen] }',
    ".ditagaterc.yaml": `extends: base/rules.yaml
ignore: { files: ["drafts/**", "!drafts/ready.dita"] }
overrides: [{ files: ["old/*"], rules: { file-missing: off, fragment-missing: info } }]
scopes: { peer: skip }`,
    "main.ditamap": map(
      `${refs("drafts/a.dita", "drafts/ready.dita", "old/b.dita", "gen/api/x.dita", "old/b.dita#none")}<topicref href="gone.dita" scope="peer"/>`,
    ),
    "drafts/a.dita": "<broken",
    "drafts/ready.dita": topic("r", '<xref href="gone.dita"/>⟨file-missing⟩'),
    "old/b.dita": topic("b", '<xref href="gone.dita"/><xref href="#none"/>⟨fragment-missing⟩'),
  },
  {},
  ({ summary: { skipped } }) => assert.deepEqual([skipped.ignored, skipped.peer], [2, 1]),
);

scenario("origins come by class token and by XPath, which sees grammar defaults", {
  ".ditagaterc.yaml": `origins:
  - { class: topic/data, attribute: value, keyAttribute: name, when: { datatype: link } }
  - { select: "contains(@class, ' sw-d/filepath ') and @outputclass = 'check'", target: ".", kind: resource }
mimeTypes: { application/xml: [topic] }`,
  "main.ditamap": map(refs("a.topic")),
  "a.topic": topic(
    "a",
    `<data datatype="link" name="none"/>⟨key-undefined⟩
    <data name="plain" value="gone.zip"/><filepath>gone.sh</filepath>
    <filepath outputclass="check">gone.sh</filepath>⟨file-missing⟩`,
  ),
});

test("an invalid rules file is refused with the file, the key and the nearest valid one", () => {
  const run = (text, name = ".ditagaterc.yaml") =>
    cli(makeSet({ ...BROKEN, [name]: text }), ["main.ditamap"]);
  assertRefused(run("ignroe: {}"), /\.ditagaterc\.yaml: unknown key "ignroe"\. Did you mean "ignore"\?/);
  assertRefused(
    run("overrides: [{ files: [a], rules: { file-mising: error } }]"),
    /"file-mising" in overrides\[0\]\.rules\. Did you mean "file-missing"/,
  );
  assertRefused(run("rules: { orphan: warn }"), /must be one of: error, warning, info, off/);
  assertRefused(run("origins: [{ class: topic/data }]"), /origins\[0\] needs/);
  assertRefused(run("origins: [{ select: 'a[', target: '@b' }]"), /origins\[0\]: Not valid XPath/);
  assertRefused(run("rules:\n  a: [\n"), /\.ditagaterc\.yaml:3: Not valid YAML/);
  assertRefused(run('{\n"rules": {,}}', ".ditagaterc.json"), /\.ditagaterc\.json:2: Not valid JSON/);
  assertRefused(run('throw new Error("oops")', ".ditagaterc.js"), /Cannot load the rules file .*oops/);
  assertRefused(run("extends: .ditagaterc.yaml"), /in a loop/);
  assertRefused(run("extends: gone.yaml"), /extends "gone\.yaml", which is not there/);
  assertRefused(
    cli(makeSet(BROKEN), ["main.ditamap", "--config", "gone.yaml"]),
    /Cannot read the rules file .*gone\.yaml/,
  );
});

test("--no-config-code runs no code, by any road", () => {
  const code = 'require("fs").writeFileSync(__dirname + "/ran", ""); module.exports = {};';
  for (const files of [
    { ".ditagaterc.js": code },
    { ".ditagaterc.yaml": "extends: x.cjs", "x.cjs": code },
    { ".ditagaterc.yaml": "$import: x.cjs", "x.cjs": code },
  ]) {
    const cwd = makeSet({ ...BROKEN, ...files, ".config/config.cjs": code });
    assertRefused(cli(cwd, ["main.ditamap", "--no-config-code"]), /is code|unknown key "\$import"/);
    assert.deepEqual(
      fs.readdirSync(cwd, { recursive: true }).filter((name) => name.endsWith("ran")),
      [],
    );
  }
});

test("a rules file in the first released format opens, whole", async () => {
  const report = await expectMarked(
    {
      ".ditagaterc.yaml": read(ROOT, "test/released/rules-1.yaml"),
      "base.yaml": "",
      "origins.csv": "type,selector,target\ndirect,@never,string(@never)",
      "catalog.xml": '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
      "user.ditaval": "<val/>",
      "keys.ditamap": "<map/>",
      "main.ditamap": '<map><topicref href="a.dita"/></map>',
      "a.dita": '<topic id="a"><data name="attachment" value="gone.zip"/>⟨file-missing⟩</topic>',
    },
    { paths: [] },
  );
  assert.deepEqual(report.summary.deliverables, ["user"]);
});

test("the defaults, the schema, the rules and the rules page agree", () => {
  assert.ok(validateRulesFile("default.yaml", load(read(ROOT, "config/default.yaml"))).origins.length > 0);
  assert.deepEqual(
    Object.keys(JSON.parse(read(ROOT, "config/schema.json")).definitions.rules.properties),
    RULES.map(({ id }) => id),
  );
  assert.equal(read(ROOT, "docs/rules.md"), renderRulesPage(), 'run "npm run docs"');
});

test("init writes a rules file that checks the set, and never overwrites", async () => {
  const cwd = sampleCopy();
  for (const name of ["sound", "broken/.ditagaterc.yaml"]) fs.rmSync(`${cwd}/${name}`, { recursive: true });
  assert.equal(cli(cwd, ["init"]).status, 0);
  const report = await check({ cwd });
  assert.deepEqual(
    [report.summary.deliverables, report.summary.validated, places(report).length],
    [["cookbook"], 5, 4],
  );
  assertRefused(cli(cwd, ["init"]), /exists already/);
  assertRefused(cli(makeSet({ "a.txt": "" }), ["init"]), /no DITA map/);
});

test("explain lists the rules, and tells how to mend one", () => {
  assert.equal(cli(ROOT, ["explain"]).stdout.trim().split("\n").length, RULES.length);
  assert.match(cli(ROOT, ["explain", "key-undefined"]).stdout, /default: error[^]*To fix it: Define the key/);
  assertRefused(cli(ROOT, ["explain", "key-undefind"]), /Did you mean "key-undefined"/);
});

test("a rules file may indent a list loosely, merge keys and repeat an alias, but not repeat a key", () => {
  const run = (rules) => cli(makeSet({ ...BROKEN, ".ditagaterc.yaml": rules }), []);
  const deliverables = `deliverables: [\n&one { name: yes, map: main.ditamap },\n{ <<: *one, name: no }\n]`;
  const ignore = `ignore: { files: [&f x.dita${", *f".repeat(150)}] }`;
  assert.match(run(`${deliverables}\n${ignore}`).stdout, /2 deliverables/);
  assertRefused(run(`${deliverables}\n${deliverables}`), /yaml:5: Not valid YAML: duplicated mapping key/);
});
