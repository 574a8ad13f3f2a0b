import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import {
  check,
  CLI,
  cli,
  excluding,
  expectMarked,
  makeSet,
  map,
  places,
  read,
  recipe,
  refs,
  ROOT,
  scenario,
  textKey,
  topic,
  until,
  write,
} from "../helpers.ts";

const PLAIN = { paths: [] };
const SOUND = { "guide.ditamap": map(refs("a.dita")), "a.dita": topic("a") };
const BROKEN = topic("x", '<p><xref href="gone.dita"/></p>');
const RULES = { ".ditagaterc.yaml": "deliverables: [{ name: guide, map: guide.ditamap }]" };
const unchecked = (body) => map(body).replace("<map ", "⟨map-unchecked⟩<map ");
/** The link breaks only under user.ditaval, and the key is defined only in keys.ditamap. */
const FILTERED = {
  "docs/guide.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="admin"/>`),
  "docs/a.dita": topic("a", '<p><xref href="b.dita"/>⟨target-filtered⟩</p>'),
  "docs/b.dita": topic("b"),
  "docs/user.ditaval": excluding("audience", "admin"),
  "docs/other.ditaval": excluding("platform", "mac"),
};

scenario(
  "with a rules file, a new map and its submap are noticed",
  {
    ...SOUND,
    ...RULES,
    "new.ditamap": unchecked('<mapref href="part.ditamap"/>'),
    "part.ditamap": unchecked(refs("a.dita")),
  },
  PLAIN,
);
scenario(
  "a map that cannot be parsed fails the run",
  { ...SOUND, ...RULES, "old/new.ditamap": "<map>⟨xml-malformed⟩<topicref></map>" },
  PLAIN,
);
scenario(
  "unless it is ignored",
  { ...SOUND, ".ditagaterc.yaml": "ignore: { files: [new.ditamap] }", "new.ditamap": "<map>" },
  PLAIN,
);
scenario(
  "a submap that the filter removes is part of its book",
  {
    ...SOUND,
    "guide.ditamap": map(`${refs("a.dita")}<mapref href="x.ditamap" audience="x"/>`),
    "x.ditamap": map(refs("a.dita")),
    ".ditagaterc.yaml": "deliverables: [{ name: g, map: guide.ditamap, exclude: { audience: [x] } }]",
  },
  PLAIN,
);

scenario(
  "maps are passed over only for a stated reason",
  {
    ...RULES,
    "guide.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", '<codeblock><coderef href="shown.ditamap"/></codeblock>'),
    ".gitignore": "made/",
    ...Object.fromEntries(
      ["shown", "made/x", "out/x", "a/build/guide"].map((name) => [
        `${name}.ditamap`,
        map(refs("gone.dita")),
      ]),
    ),
    "build/tools.ditamap": unchecked(refs("gone.dita")),
    "build/.ditagaterc.yaml": "",
    ".ditagaterc.yml": "",
  },
  PLAIN,
  ({ summary }) => {
    assert.deepEqual(Object.fromEntries(summary.passedOver.map(({ path, reason }) => [path, reason])), {
      made: "ignored by Git",
      "a/build": "build output",
      out: "build output",
      "shown.ditamap": "a code sample",
    });
    assert.deepEqual(summary.unreadRules, [".ditagaterc.yml", "build/.ditagaterc.yaml"]);
  },
);

scenario(
  "a map outside the folder of the only rules file is noticed",
  {
    "docs/guide.ditamap": SOUND["guide.ditamap"],
    "docs/a.dita": topic("a"),
    "docs/.ditagaterc.yaml": RULES[".ditagaterc.yaml"],
    "other/x.ditamap": unchecked(""),
  },
  PLAIN,
);

for (const paths of [[], ["."]])
  scenario(
    `a book that shows its own map is a book, and the sample that it shows is none: [${paths}]`,
    {
      "guide.ditamap": map(refs("a.dita")),
      "a.dita": topic(
        "a",
        '<codeblock><coderef href="guide.ditamap"/><coderef href="your.ditamap"/></codeblock><image href="no.png"/>⟨file-missing⟩',
      ),
      "your.ditamap": map(refs("yours.dita")),
    },
    { paths },
  );

test("a guess takes short books and books with telling names, and leaves chapters and copies", async () => {
  const chapters = Object.fromEntries(
    ["chapters/one", "chapters/two", "part1", "part2"].map((name) => [
      `${name}.ditamap`,
      map(refs(name.includes("/") ? "../a.dita" : "a.dita")),
    ]),
  );
  const { summary } = await expectMarked(
    {
      ...chapters,
      "a.dita": topic("a"),
      "guide.ditamap": map(
        Object.keys(chapters)
          .map((name) => `<mapref href="${name}"/>`)
          .join(""),
      ),
      ...Object.fromEntries(
        ["quick-start", "backup-guide", "system-test"].map((name) => [
          `${name}.ditamap`,
          map(refs("a.dita")),
        ]),
      ),
      ...Object.fromEntries(
        ["chapters/foreword", "part3", "guide - Copy"].map((name) => [
          `${name}.ditamap`,
          unchecked(refs("gone.dita")),
        ]),
      ),
    },
    PLAIN,
  );
  assert.deepEqual(summary.deliverables, ["backup-guide", "guide", "quick-start", "system-test"]);
});

scenario(
  "a map is paired with the DITAVAL file of its name",
  { ...FILTERED, "filters/guide.ditaval": FILTERED["docs/user.ditaval"] },
  PLAIN,
);

const step = (lines) =>
  `jobs:\n  docs:\n    strategy: { matrix: { who: [user, other] } }\n    env: { BOOK: guide }\n    steps:\n      - ${lines.join("\n        ")}\n`;
const field = (name, value) => `<field name="${name}">${value}</field>`;
const text = (value) => `<String>${value}</String>`;
const oxygen = (filters, more = "") =>
  `<project><scenarioAssociation>${field("url", text("docs/guide.ditamap"))}${field("scenarioIds", `<list>${text("W")}</list>`)}</scenarioAssociation><ditaScenario>${field("name", text("W"))}${field("filters", `<ditavalFilters>${filters}</ditavalFilters>`)}</ditaScenario>${more}</project>`;
const useSet =
  field("useAppliedConditionSet", "<Boolean>true</Boolean>") + field("appliedConditionSet", text("S"));
const conditionSet = (fields) =>
  `<profileConditionsSetInfo>${field("conditionSetName", text("S"))}${fields}</profileConditionsSetInfo>`;
const project = (input, filter) =>
  `<project xmlns="https://www.dita-ot.org/project"><deliverable id="p"><context>\n<input href="${input}"/>\n${filter ? `<profile><ditaval href="${filter}"/></profile>` : ""}</context><output href="o"/><publication transtype="html5"/></deliverable></project>`;

const BUILDS = {
  "repeated filters": {
    "b.sh": "dita -i docs/guide.ditamap --filter docs/user.ditaval --filter=docs/other.ditaval",
  },
  "several commands on a line": {
    "b.sh":
      "cd docs && dita -i guide.ditamap -f pdf; dita -i guide.ditamap -f html5 --filter=user.ditaval | tee log",
  },
  "variables and a loop": {
    "b.sh":
      '# it\'s "odd\nD="$(dirname "$0")/docs"\nO="-f html5 -v"\nfor w in other user; do\n  "$DITA_HOME"/bin/dita $O --input="$D/guide.ditamap" --filter docs/$w.ditaval\ndone',
  },
  "a property file": {
    "ci/b.sh": "dita -i docs/guide.ditamap --propertyfile=web.cfg",
    "web.cfg": "args.filter = docs/user.ditaval",
  },
  "a container": {
    Makefile:
      "MAP := docs/guide.ditamap\nall:\n\tdocker run -v $(PWD):/src ghcr.io/dita-ot/dita-ot:4.4 -i /src/$(MAP) --filter /src/docs/user.ditaval",
  },
  "package.json": {
    "package.json":
      '{ "scripts": { "docs": "rimraf out && dita -i \\"docs/guide.ditamap\\" --filter docs/user.ditaval" } }',
  },
  PowerShell: {
    "b.ps1":
      '$map = "$PSScriptRoot\\docs\\guide.ditamap"\r\n& "C:\\Program Files\\ot\\bin\\dita.bat" --input $map `\r\n  --filter .\\docs\\user.ditaval',
  },
  "a batch file": {
    "b.cmd":
      '@echo off\r\nrem dita -i gone.ditamap\r\nset "WHO=user"\r\ncall dita.bat -i %~dp0docs\\guide.ditamap ^\r\n --filter=docs\\other.ditaval;docs\\%WHO%.ditaval',
  },
  Jenkins: { Jenkinsfile: "steps { sh 'dita -i docs/guide.ditamap --filter docs/user.ditaval' }" },
  "a workflow's matrix": {
    ".github/workflows/d.yml": step([
      "working-directory: docs",
      "run: dita -i $BOOK.ditamap --filter ${{ matrix.who }}.ditaval",
    ]),
  },
  "dita-ot-action": {
    ".github/workflows/d.yml": step([
      "uses: dita-ot/dita-ot-action@master",
      "with: { input: docs/guide.ditamap, transtype: html5, properties: --filter=docs/user.ditaval }",
    ]),
  },
  "a script beside a project file": {
    "project.xml": project("docs/guide.ditamap"),
    "b.sh": "dita -i docs/guide.ditamap -f html5 --filter docs/user.ditaval",
  },
  "Oxygen's listed exclusions": {
    "g.xpr": oxygen(
      field(
        "simpleFiltersList",
        `<list><ditavalSimpleFilter>${field("attrName", text("audience"))}${field("attrValue", text("admin"))}</ditavalSimpleFilter></list>`,
      ),
    ),
  },
  "Oxygen's condition set": {
    "g.xpr": oxygen(
      useSet,
      conditionSet(
        field(
          "conditions",
          `<serializableOrderedMap><entry>${text("audience")}<String-array>${text("user")}</String-array></entry></serializableOrderedMap>`,
        ),
      ),
    ),
  },
  "Oxygen's variables": {
    "g.xpr": oxygen(
      useSet,
      `${conditionSet(field("useDITAVAL", "<Boolean>true</Boolean>") + field("ditavalFile", text("${rootMapDir}/${who}.ditaval")))}<variable>${field("name", text("${who}"))}${field("value", text("user"))}</variable>`,
    ),
  },
};

for (const [name, files] of Object.entries(BUILDS))
  test(`a plain run and init read the filtered build from ${name}`, async () => {
    const cwd = makeSet({ ...FILTERED, ...files });
    const before = await check({ cwd });
    assert.equal(cli(cwd, ["init"]).status, 0);
    for (const report of [before, await check({ cwd })])
      assert.deepEqual(places(report), ["docs/a.dita:3 target-filtered"]);
  });

scenario(
  "a script's resource gives keys, and its topic is a book",
  {
    "guide.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", '<ph keyref="k"/>'),
    "keys.ditamap": map(textKey("k")),
    "x.dita": BROKEN.replace("</p>", "⟨file-missing⟩" + "</p>"),
    "b.sh": "dita -i guide.ditamap -r keys.ditamap\ndita -i x.dita -f pdf",
  },
  PLAIN,
);

const IN_DOUBT = [
  [
    "error",
    "project.xml",
    project("guide.ditamap", "gone.ditaval").replace("</profile>", "</profile>⟨file-missing⟩"),
  ],
  ["error", "project.xml", project("gone.ditamap").replace('"/>\n', '"/>⟨file-missing⟩\n')],
  ["error", "project.xml", "⟨xml-malformed⟩"],
  ["error", "p.json", '{ "deliverables": [{ "context": {\n"input": "guide.ditamap" ⟨xml-malformed⟩] }'],
  ["error", "g.xpr", "<project>\n<meta>⟨xml-malformed⟩</project>"],
  [
    "error",
    "build.xml",
    '<project><property name="args.input" value="guide.ditamap">⟨xml-malformed⟩</project>',
  ],
  ["error", "web.properties", "args.input=guide.ditamap\nargs.filter=gone.ditaval⟨file-missing⟩"],
  ["error", "b.sh", "dita -i guide.ditamap \\\n --propertyfile gone.properties⟨file-missing⟩"],
  ["error", "b.sh", "dita -i guide.ditamap\ndita --project gone.xml⟨file-missing⟩"],
  ["error", "b.sh", 'dita -i "guide.ditamap⟨xml-malformed⟩'],
  ["error", "ci.yml", "script: [dita -i guide.ditamap⟨xml-malformed⟩"],
  ["warning", "b.sh", 'dita -i "$1"⟨file-missing⟩'],
  ["warning", "b.sh", "if a; then F=a; else F=b; fi\ndita -i guide.ditamap --filter $F.txt⟨file-missing⟩"],
  [
    "warning",
    "b.sh",
    "./make-filter > made.ditaval\ndita -i guide.ditamap --filter made.ditaval⟨file-missing⟩",
  ],
  [
    "warning",
    "web.properties",
    `args.input=\${a}⟨file-missing⟩\n${[..."abcde"].map((name, at) => `${name}=${`\${${"bcdef"[at]}}`.repeat(60)}`).join("\n")}`,
  ],
];

for (const [severity, name, content] of IN_DOUBT)
  scenario(
    `${severity} in ${name}: ${content.slice(-50).replaceAll("\n", " ")}`,
    { ...SOUND, [name]: content },
    PLAIN,
    ({ findings, summary }) =>
      assert.deepEqual([findings.map((each) => each.severity), summary.checked], [[severity], 1]),
  );

test("init accepts today's leftovers, whatever they are called, but no map that cannot be read", async () => {
  const cwd = makeSet({
    ...SOUND,
    "b.sh": "dita -i guide.ditamap",
    "[a] (1)*.ditamap": map(""),
    "bad.ditamap": "<map>",
  });
  assert.match(cli(cwd, ["init"]).stdout, /ignores 1 map that no book uses/);
  write(cwd, { "a (1)x.ditamap": map("") });
  assert.deepEqual(places(await check({ cwd })), [
    "a (1)x.ditamap:2 map-unchecked",
    "bad.ditamap:1 xml-malformed",
  ]);
});

test("a folder run adopts the catalogs that a plain run does, and names a folder of Markdown", async () => {
  const cwd = makeSet({
    "docs/main.ditamap": map(refs("r.dita")),
    "docs/r.dita": recipe("r", ""),
    "docs/out/page.md": "# Page",
  });
  fs.cpSync(`${ROOT}/fixtures/grammar`, `${cwd}/grammar`, { recursive: true });
  const [plain, folder] = [await check({ cwd }), await check({ cwd, paths: ["docs"] })];
  assert.deepEqual(
    [places(folder), folder.summary.passedOver],
    [places(plain), [{ path: "docs/out", reason: "build output" }]],
  );
  assert.ok(folder.summary.passed);
});

test("the advice on generated files accepts those and nothing else", async () => {
  const made = [...Array(12).keys()].flatMap((n) => [`made${n}.dita`, `api/${n}.dita`, `ref-${n}.dita`]);
  const cwd = makeSet({
    ".gitignore": `${made
      .filter((name) => name.startsWith("made"))
      .map((name) => `docs/${name}`)
      .join("\n")}\napi/\nref-*.dita`,
    "docs/guide.ditamap": map(refs("a.dita", ...made)),
    "docs/a.dita": BROKEN,
  });
  const advice = /under ignore\.targets:([^]*?)\.\n {4}/
    .exec(cli(cwd, []).stdout)[1]
    .split(",")
    .map((each) => each.trim());
  assert.deepEqual(
    advice.filter((each) => !each.includes("made")),
    ["docs/api", "docs/ref-*.dita"],
  );
  write(cwd, { ".ditagaterc.json": JSON.stringify({ ignore: { targets: advice } }) });
  assert.deepEqual(places(await check({ cwd })), ["docs/a.dita:3 file-missing"]);
});

test("the summary's lines are short", () => {
  const long = (n) => `a-folder-with-a-long-name-${n}/and-another-one-below-it`;
  const cwd = makeSet(
    Object.fromEntries(
      [...Array(9).keys()].flatMap((n) => [
        [`${long(n)}/guide.ditamap`, map(refs("https://example.org"))],
        [`${long(n)}/b.sh`, "dita -i guide.ditamap"],
        [`${long(n)}/out/x.ditamap`, ""],
      ]),
    ),
  );
  const { stdout } = cli(cwd, ["--quiet"]);
  assert.match(stdout, /Took 9 deliverables[^]*Passed over/);
  assert.deepEqual(
    stdout.split("\n").filter((line) => line.length > 130),
    [],
  );
});

test("help, a mistyped transtype, and mv beside our own reports", () => {
  const cwd = makeSet({ ...SOUND, "a.dita": BROKEN });
  assert.match(cli(cwd, ["help"]).stdout, /^ditagate checks/);
  assert.match(cli(cwd, ["help", "mv"]).stdout, /^usage: ditagate mv/);
  assert.match(cli(cwd, ["--transtype", "htm5"]).stdout, /Did you mean "html5"\?/);
  for (const format of ["json", "sarif", "gitlab"])
    cli(cwd, ["--format", format, "--output", `${format}.json`]);
  cli(cwd, ["--output", "junit.xml"]);
  write(cwd, {
    "links.json": cli(cwd, ["links", "-j"]).stdout,
    "impact.json": cli(cwd, ["impact", "-j", "a.dita"]).stdout,
  });
  const { status, stderr } = cli(cwd, ["mv", "a.dita", "b.dita"]);
  assert.deepEqual([status, stderr], [0, ""]);
});

test("--watch rests though its output is copied into the folder", async () => {
  const cwd = makeSet(SOUND);
  const child = spawn(process.execPath, [CLI, "--watch"], { cwd });
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => fs.appendFileSync(`${cwd}/watch.log`, chunk));
  const log = () => (fs.existsSync(`${cwd}/watch.log`) ? read(cwd, "watch.log") : "");
  try {
    await until(() => log().includes("Watching"));
    await new Promise((resolve) => setTimeout(resolve, 1500));
    write(cwd, { "a.dita": BROKEN });
    await until(() => log().includes("Failed"));
    assert.equal(log().match(/^Passed/gm).length, 1);
  } finally {
    child.kill();
  }
});

test("no damage to a sound set passes a plain run", async () => {
  const book = (name) => ({
    [`${name}/${name}.ditamap`]: map(`${refs("a.dita")}<mapref href="part.ditamap"/>`),
    [`${name}/part.ditamap`]: map(refs("b.dita")),
    [`${name}/a.dita`]: topic("a"),
    [`${name}/b.dita`]: topic("b"),
  });
  const [input, filter] = [(name) => `${name}/${name}.ditamap`, (name) => `${name}-filter.ditaval`];
  const describers = [
    (name) => [`${name}-project.xml`, project(input(name), filter(name))],
    (name) => [
      `${name}.json`,
      JSON.stringify({
        deliverables: [{ context: { input: input(name), profiles: { ditavals: [filter(name)] } } }],
      }),
    ],
    (name) => [`${name}.sh`, `dita -f html5 -i ${input(name)} --filter "${filter(name)}"`],
    (name) => [`${name}.properties`, `args.input=${input(name)}\nargs.filter=${filter(name)}`],
    (name) => [
      `build-${name}.xml`,
      `<project><property name="args.input" value="${input(name)}"/><property name="args.filter" value="${filter(name)}"/></project>`,
    ],
    (name) => [
      `.github/workflows/${name}.yml`,
      `steps: [{ run: "dita -i ${input(name)} --filter ${filter(name)}" }]`,
    ],
    (name) => [
      `${name}.xpr`,
      oxygen(
        field("useDitavalFilePath", "<Boolean>true</Boolean>") +
          field("ditavalFilePath", text(`\${pd}/${filter(name)}`)),
      ).replace("docs/guide.ditamap", input(name)),
    ],
  ];
  const corruptions = [
    (content) => content.slice(0, -1).trimEnd().slice(0, -1),
    (content) => `<<<<<<< HEAD\n${content}\n=======\n`,
    (content) => `${content.slice(0, -3)}\0\0\0`,
  ];
  const places = ["new", "one/new", "build/new", "templates/new", "one/one_old", ".hidden/new"];
  const sets = fc.record({
    kinds: fc.tuple(fc.nat(6), fc.nat(6)),
    way: fc.constantFrom("builds", "guess", "init"),
    damage: fc.nat(2),
    pick: fc.nat(),
    how: fc.nat(),
  });
  await fc.assert(
    fc.asyncProperty(sets, async ({ kinds, way, damage, pick, how }) => {
      const builds =
        way === "guess" ? [] : ["one", "two"].map((name, index) => describers[kinds[index]](name));
      const filters =
        way === "guess" ? [] : ["one", "two"].map((name) => [filter(name), excluding("audience", "x")]);
      const files = { ...book("one"), ...book("two"), ...Object.fromEntries([...builds, ...filters]) };
      const cwd = makeSet(files);
      if (way === "init") cli(cwd, ["init"]);
      const passes = () =>
        check({ cwd, maxWarnings: 0 }).then(
          ({ summary }) => summary.passed,
          (error) => (assert.equal(error.name, "DitagateError"), false),
        );
      assert.ok(await passes());
      const chosen = (names) => names[pick % names.length];
      const isBuild = (name) => builds.some(([file]) => file === name);
      if (damage === 0) {
        // Once init has run, the rules file stands for the builds.
        const name = chosen(
          Object.keys(files).filter(
            (each) => each.endsWith(".ditamap") || (way === "builds" && isBuild(each)),
          ),
        );
        write(cwd, { [name]: corruptions[how % 3](files[name]) });
      } else if (damage === 1)
        fs.rmSync(
          `${cwd}/${chosen(Object.keys(files).filter((name) => !isBuild(name) && (way !== "guess" || !/(one|two)\.ditamap/.test(name))))}`,
        );
      else write(cwd, { [`${chosen(places)}.ditamap`]: map(refs("gone.dita")) });
      assert.ok(!(await passes()));
    }),
    { seed: 20, numRuns: 70 },
  );
});
