// `build` with a stand-in for dita, which notes its arguments and then does what the test says.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import {
  assertRefused,
  cli,
  excluding,
  makeSet,
  map,
  places,
  read,
  refs,
  ROOT,
  start,
  topic,
  until,
  write,
} from "../helpers.ts";

const [KEPT, SECRET] = ["Stack the shelves with a gap.", "Dealers get a rebate."];
const SET = {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", `<p>${KEPT}</p>\n<p audience="staff">${SECRET}</p>`),
  "user.ditaval": excluding("audience", "staff"),
};
const BROKEN_BY_FILTER = {
  ...SET,
  "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="staff"/>`),
  "a.dita": topic("a", '<p><xref href="b.dita"/></p>'),
  "b.dita": topic("b"),
};
const HTML = ["-i", "main.ditamap", "-f", "html5", "--filter=user.ditaval"];

const page = (body) => `<!DOCTYPE html><html><head><title>T</title></head><body>${body}</body></html>`;
const siteIn = (folder, ...paragraphs) => ({
  [`${folder}/index.html`]: page('<a href="a.html">a</a>'),
  [`${folder}/a.html`]: page(`<h1>a</h1><p>${paragraphs.join("</p><p>")}</p>`),
});

function toolkit(commands = "") {
  const bin = makeSet();
  write(bin, { dita: `#!/bin/sh\nprintf '%s\\n' "$@" '' >> '${bin}/calls'\n${commands}\n` });
  fs.chmodSync(`${bin}/dita`, 0o755);
  const calls = () => (fs.existsSync(`${bin}/calls`) ? read(bin, "calls").trim().split("\n\n") : []);
  return {
    bin,
    env: { PATH: `${bin}:${process.env.PATH}`, DITA_HOME: "" },
    calls: () => calls().map((call) => call.split("\n")),
  };
}

function build(cwd, args, dita = toolkit()) {
  const { status, stdout, stderr } = cli(cwd, ["build", "--format=json", ...args], dita.env);
  assert.notEqual(status, 2, stderr);
  return { status, stderr, report: JSON.parse(stdout), calls: dita.calls() };
}

test("dita gets the arguments as they are, and what it prints stays out of a JSON report", () => {
  const args = [...HTML, "-o", "my $(site)"];
  const cwd = makeSet({ ...SET, ...siteIn("my $(site)", KEPT) });
  const { status, stderr, calls } = build(cwd, ["--", ...args], toolkit("echo Building"));
  assert.deepEqual([status, calls], [0, [args]]);
  assert.match(stderr, /^Building$/m);
});

test("what dita wrote is verified with the build's filter", () => {
  const { status, report } = build(makeSet({ ...SET, ...siteIn("out", KEPT, SECRET) }), ["--", ...HTML]);
  assert.deepEqual([status, places(report)], [1, ["a.dita:4 content-leaked"]]);
});

const PROJECT = `deliverables:
  - { id: site, context: { input: main.ditamap }, output: web, publication: { transtype: html5 } }
  - { id: other, context: { input: gone.ditamap }, publication: { transtype: html5 } }
`;

for (const [form, files, args] of [
  ["--filter", {}, HTML],
  ["-D and a second input", {}, ["-i", "a.dita", "--input=main.ditamap", "-Dargs.filter=user.ditaval"]],
  [
    "the old name of the filter",
    {},
    ["-i", "main.ditamap", "-Dproject=x", "-Ddita.input.valfile=user.ditaval"],
  ],
  ["a property file", { p: "args.input=main.ditamap\nargs.filter=user.ditaval" }, ["--propertyfile", "p"]],
  [".ditaotrc", { ".ditaotrc": "args.filter=user.ditaval" }, ["-i", "main.ditamap", "-f", "html5"]],
  ["--project", { "p.yaml": PROJECT }, ["-p", "p.yaml", "--deliverable=site", "--filter", "user.ditaval"]],
])
  test(`a book that its filter breaks never reaches dita, with ${form}`, () => {
    const { status, report, calls } = build(makeSet({ ...BROKEN_BY_FILTER, ...files }), ["--", ...args]);
    assert.deepEqual([status, places(report), calls], [1, ["a.dita:3 target-filtered"], []]);
  });

test("each of several formats is gated", () => {
  const cwd = makeSet({ ...SET, "a.dita": topic("a", "<p>x<fn><p>one<fn>two</fn></p></fn></p>") });
  const { report } = build(cwd, ["--", "-i", "main.ditamap", "-f", "pdf", "-f", "html5"]);
  const errors = report.findings.filter(({ severity }) => severity === "error");
  assert.deepEqual(
    errors.map(({ deliverables }) => deliverables.includes("main.ditamap (pdf)")),
    [true],
  );
});

test("a project's deliverable is looked for below --output", () => {
  const cwd = makeSet({ ...SET, "p.yaml": PROJECT, ...siteIn("dist/web", KEPT, SECRET) });
  assert.equal(build(cwd, ["--", "--project=p.yaml", "--deliverable", "site", "-o", "dist"]).status, 0);
});

test("without arguments, the rules file's deliverables are built", () => {
  const cwd = makeSet({
    ...SET,
    ...siteIn("public", KEPT),
    ...siteIn("out/staff", KEPT, SECRET),
    ...siteIn("out/web", KEPT, SECRET),
    "p.yaml": PROJECT,
    ".ditagaterc.yaml": `transtype: html5
projects: [p.yaml]
deliverables:
  - { name: user, map: main.ditamap, exclude: { audience: [staff] }, output: public }
  - { name: staff, map: main.ditamap, params: { nav-toc: full } }`,
  });
  const dita = toolkit('for arg; do case $arg in --filter=*) cp "${arg#*=}" used.ditaval;; esac; done');
  const chosen = ["user", "staff", "site"].map((name) => `--deliverable=${name}`);
  const { status, calls } = build(cwd, chosen, dita);
  const common = [`--input=${cwd}/main.ditamap`, "--format=html5"];
  assert.deepEqual(
    [status, calls[0].slice(0, 3), ...calls.slice(1)],
    [
      0,
      [...common, `--output=${cwd}/public`],
      [...common, `--output=${cwd}/out/staff`, "-Dnav-toc=full"],
      [`--project=${cwd}/p.yaml`, "--deliverable=site"],
    ],
  );
  assert.match(read(cwd, "used.ditaval"), /<prop att="audience" val="staff" action="exclude"\/>/);
  assert.ok(!fs.existsSync(calls[0][3].replace("--filter=", "")));
});

test("logged errors become findings, unless another finding explains them", () => {
  const cwd = makeSet({
    ...SET,
    ...siteIn("out", KEPT),
    "a.dita": topic("a", `<p>${KEPT}</p>\n<p><xref href="gone.dita"/></p>`),
    ".ditagaterc.yaml": "rules: { file-missing: warning }",
  });
  const log = [
    `\u001b[31mError\u001b[0m: file:${cwd}/a.dita:3:4: [DOTX031E]: No rule foresaw this.`,
    `    [xslt] file:${cwd}/a.dita:4:28: [DOTX031E][ERROR]: The link has no target.`,
    `Warning: [DOTX008E] The resource 'file:${cwd}/gone.dita' cannot be loaded.`,
    `Warning: file:${cwd}/a.dita:3:4: [DOTJ075W] Only a warning.`,
    "Error: Font one.ttf is missing",
    "Error: Font two.ttf is missing",
    JSON.stringify({
      level: "ERROR",
      location: `file:${cwd}/a.dita`,
      line: 4,
      row: 4,
      code: "PLUG001E",
      msg: "No.",
    }),
  ];
  write(cwd, { "canned.log": log.join("\n") });
  for (const [args, commands] of [
    [[], "cat canned.log >&2"],
    [["--logfile=build.log"], "cp canned.log build.log"],
  ]) {
    const { findings } = build(cwd, ["--", ...HTML, ...args], toolkit(commands)).report;
    assert.deepEqual(
      findings.flatMap(({ rule, file, line, subject }) =>
        rule === "toolkit-message" ? `${file}:${line} ${subject}` : [],
      ),
      ["a.dita:3 DOTX031E", "a.dita:4 PLUG001E", "main.ditamap:2 Font … is missing"],
    );
  }
  const again = build(cwd, ["--", ...HTML, "--logfile=build.log"]).report.findings;
  assert.ok(again.every(({ rule }) => rule !== "toolkit-message"));
});

test("a dita that fails never passes, whatever the rules file says", () => {
  const cwd = makeSet({ ...SET, ...siteIn("out", KEPT) });
  const dita = toolkit("echo 'Error: Out of memory' >&2; exit 3");
  const { status, report } = build(cwd, ["--", ...HTML], dita);
  assert.equal(status, 1);
  assert.match(report.findings[0].message, /status 3.*Out of memory/);
  write(cwd, { ".ditagaterc.yaml": 'rules: { toolkit-message: "off" }' });
  assertRefused(cli(cwd, ["build", "--", ...HTML], dita.env), /status 3/);
  assertRefused(
    cli(cwd, ["build", "--baseline=b.json", "--update-baseline", "--", ...HTML], dita.env),
    /status 3/,
  );
  assert.ok(!fs.existsSync(`${cwd}/b.json`));
});

test("one baseline holds the findings of the log, and check leaves them in it", () => {
  const cwd = makeSet({ ...SET, ...siteIn("out", KEPT), ".ditagaterc.yaml": "baseline: known.json" });
  const dita = toolkit("echo 'Error: No such font' >&2");
  build(cwd, ["--update-baseline", "--", ...HTML], dita);
  cli(cwd, ["main.ditamap", "--update-baseline"]);
  const { status, report } = build(cwd, ["--max-warnings=0", "--", ...HTML], dita);
  assert.deepEqual([status, report.summary.baseline.known], [0, 1]);
});

test("a signal reaches dita, and ends the run without a report", async () => {
  const cwd = makeSet(SET);
  const { env } = toolkit("trap 'touch stopped; exit 0' TERM; touch started; while :; do sleep 0.05; done");
  const { child, ended } = start(cwd, ["build", "--", ...HTML], env);
  await until(() => fs.existsSync(`${cwd}/started`));
  child.kill("SIGTERM");
  const { status, stdout } = await ended;
  assert.deepEqual([status, stdout, fs.existsSync(`${cwd}/stopped`)], [143, "", true]);
});

test("the dita at DITA_HOME comes first, and its eval expands nothing", () => {
  const home = makeSet({
    "catalog-dita.xml": '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
    "bin/dita": `#!/bin/sh\nfor a; do ant_exec_args="$ant_exec_args \\"$a\\""; done\nsay() { printf '%s\\n' "$@"; }\neval say "$ant_exec_args"\n`,
  });
  fs.chmodSync(`${home}/bin/dita`, 0o755);
  const cwd = makeSet({ "a.dita": '<topic id="a"><title>A</title></topic>' });
  const text = '-Dtitle=$(echo 1) `echo 2` "3" \\';
  const env = { ...toolkit().env, DITA_HOME: home };
  const { stdout } = cli(cwd, ["build", "--no-verify", "--", "-i", "a.dita", text], env);
  assert.equal(stdout.trimEnd().split("\n").at(-1), text);
});

test("what cannot be built is refused with its cause", () => {
  const cwd = makeSet(SET);
  const { env, calls } = toolkit();
  const refused = (args, cause, given = env) => assertRefused(cli(cwd, ["build", ...args], given), cause);
  refused(["--", ...HTML], /no dita command on the PATH/, { PATH: makeSet(), DITA_HOME: "" });
  refused(HTML, /no option -i\. dita's arguments go after "--"/);
  refused(["--", "-f", "html5"], /name nothing to build/);
  refused(["--", "-i", "*.ditamap"], /is not there/);
  refused(["--deliverable=a", "--", ...HTML], /after "--"/);
  refused([], /no rules file declares/);
  write(cwd, { ".ditagaterc.yaml": "deliverables: [{ name: guide, map: main.ditamap }]" });
  refused([], /"guide" cannot be built without a transtype/);
  assert.deepEqual(calls(), []);
});

test("a folder named build is checked if it holds DITA, unless -- follows", () => {
  const cwd = makeSet({ ...SET, "build/page.html": page("Old") });
  assertRefused(cli(cwd, ["build"], toolkit().env), /no rules file declares/);
  write(cwd, { "build/m.ditamap": map(refs("gone.dita")) });
  const { status, stdout, stderr } = cli(cwd, ["build"]);
  assert.deepEqual([status, /file-missing/.test(stdout), /folder/.test(stderr)], [1, true, true]);
  assertRefused(cli(cwd, ["build", "--"], toolkit().env), /no rules file declares/);
});

test("gate-then-build.mjs gates the build's format, verifies nothing, and ends as dita does", () => {
  const dita = toolkit("exit 7");
  const cwd = makeSet({ ...SET, "a.dita": topic("a", "<p>x<fn><p>one<fn>two</fn></p></fn></p>") });
  const wrap = (format) =>
    spawnSync(process.execPath, [`${ROOT}/dita-ot/gate-then-build.mjs`, "main.ditamap", format], {
      cwd,
      env: { ...process.env, ...dita.env },
    }).status;
  assert.deepEqual(
    [wrap("--format=pdf"), wrap("--format=dita"), dita.calls()],
    [1, 7, [["--input=main.ditamap", "--format=dita"]]],
  );
});
