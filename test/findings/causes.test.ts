import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, check, cli, excluding, makeSet, map, PNG, refs, topic } from "../helpers.ts";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("\n");

test("a finding names its cause", async () => {
  const cwd = makeSet({
    "main.ditamap": map(`${refs("a.dita", "r.dita")}<topicref href="b.dita" audience="x"/>`),
    "a.dita": topic(
      "a",
      '<image href="gone.png"/><image href="img/deep/i.png"/><ph keyref="k"/><xref href="#a/p"/><xref href="b.dita"/>',
    ),
    "b.dita": topic("b"),
    "r.dita": '<!DOCTYPE r PUBLIC "-//X//DTD R//EN" "r.dtd"><r/>',
    "f.ditaval": excluding("audience", "x"),
  });
  const { findings } = await check({
    cwd,
    paths: ["main.ditamap"],
    filters: ["f.ditaval"],
    processor: "spec",
  });
  assert.deepEqual(
    findings.map(({ cause }) => cause),
    [
      "file:gone.png",
      "folder:img",
      "key:k",
      "id:a.dita#a/p",
      "filter:f.ditaval:2",
      "grammar:-//X//DTD R//EN",
    ],
  );
});

test("a large result shows each cause once, the largest first and unused files last", () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic(
      "a",
      `${times(5, () => '<ph keyref="k"/>')}${times(12, (index) => `<image href="img/${index}.png"/>`)}`,
    ),
    "img/other.txt": "",
    "loose.dita": topic(
      "l",
      times(400, (index) => `<image href="f${index}/i.png"/><image href="one.png"/>`),
    ),
    ...Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`pics/${index}.png`, PNG])),
  });
  const { stdout } = cli(cwd, ["."]);
  assert.match(
    stdout,
    /^12 errors {2}Files are missing from the folder img.*\n.*lie in pics[^]*5 errors {2}The key "k"[^]*no book uses\n\n400 errors {2}The file one\.png[^]*more causes[^]*file-missing +812 errors/,
  );
  assert.ok(stdout.split("\n").length <= 300);
  assert.equal(cli(cwd, [".", "--all"]).stdout.match(/ {2}error {2}/g).length, 817);
  assert.doesNotMatch(cli(cwd, [".", "--quiet", "--all"]).stdout, /orphan/);
});

test("a run with only --output tells its verdict, and a format that contradicts the name", () => {
  const cwd = makeSet({ "a.dita": topic("a") });
  const { stdout, stderr } = cli(cwd, ["a.dita", "--format", "json", "--output", "r.html"]);
  assert.deepEqual(
    [stdout, stderr],
    [
      "",
      "Warning: r.html gets the json format, though its name says html.\nPassed: 0 errors, 0 warnings. Report: r.html\n",
    ],
  );
});

test("a mistyped flag never suggests one that edits", () => {
  const cwd = makeSet();
  for (const flag of ["--fox", "--update-baselin"])
    assertRefused(cli(cwd, [flag]), /^(?!.*--(fix|update-baseline))/);
  assertRefused(cli(cwd, ["--quite"]), /Did you mean --quiet/);
});
