import assert from "node:assert/strict";
import { test } from "node:test";
import { DitagateError } from "../../dist/index.js";
import {
  check,
  cli,
  excluding,
  makeSet,
  map,
  places,
  refs,
  scenario,
  start,
  topic,
  until,
  write,
} from "../helpers.ts";

const BOOK = {
  "main.ditamap": map(
    `${refs("a.dita")}<topicref href="b.dita" audience="admin"/><topicref href="c.dita" audience="user"/>`,
  ),
  "a.dita": topic("a", '<p><xref href="b.dita"/></p>'),
  "b.dita": topic("b"),
  "c.dita": topic("c"),
  "user.ditaval": excluding("audience", "admin"),
  "admin.ditaval": excluding("audience", "user"),
};
const rulesFor = (filters) =>
  JSON.stringify({
    deliverables: Object.entries(filters).map(([name, filter]) => ({
      name,
      map: "main.ditamap",
      filters: [`${filter}.ditaval`],
    })),
  });
const inDocs = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`docs/${name}`, text]));

test("a folder checks the deliverables declared in it, and a named map says which it left out", async () => {
  const cwd = makeSet(inDocs({ ...BOOK, ".ditagaterc.json": rulesFor({ user: "user", admin: "admin" }) }));
  for (const folder of ["docs", "."]) {
    const report = await check({ cwd, paths: [folder] });
    assert.deepEqual(
      [report.summary.deliverables, places(report)],
      [["user", "admin"], ["docs/a.dita:3 target-filtered"]],
    );
  }
  assert.match(cli(cwd, ["docs/main.ditamap"]).stdout, /Left out 2 declared deliverables: user, admin/);
  assert.deepEqual(
    (await check({ cwd, paths: ["docs/main.ditamap"], filters: ["docs/user.ditaval"] })).summary.leftOut,
    ["admin"],
  );
});

test("keys behind a missing submap are told once its own finding no longer fails", async () => {
  const files = {
    "main.ditamap": map(`<mapref href="keys.ditamap"/>${refs("a.dita")}`),
    "a.dita": topic("a", '<ph keyref="k"/>'),
  };
  const run = async (cwd, options) => places(await check({ cwd, paths: ["main.ditamap"], ...options }));
  const cwd = makeSet(files);
  assert.deepEqual(await run(cwd), ["main.ditamap:3 file-missing"]);
  await run(cwd, { baseline: "known.json", updateBaseline: true });
  write(cwd, { "a.dita": topic("a", '<ph keyref="k"/>\n<ph keyref="new"/>') });
  assert.deepEqual(await run(cwd, { baseline: "known.json" }), [
    "a.dita:3 key-unverified",
    "a.dita:4 key-unverified",
  ]);
  assert.deepEqual(
    await run(makeSet({ ...files, ".ditagaterc.yaml": "ignore: { targets: [keys.ditamap] }" })),
    ["a.dita:3 key-unverified"],
  );
});

test("a baseline entry does not cover a further deliverable", async () => {
  const cwd = makeSet({ ...BOOK, ".ditagaterc.json": rulesFor({ one: "user", two: "admin" }) });
  assert.ok((await check({ cwd, baseline: "known.json", updateBaseline: true })).summary.passed);
  write(cwd, { ".ditagaterc.json": rulesFor({ one: "user", two: "user" }) });
  assert.deepEqual(places(await check({ cwd, baseline: "known.json" })), ["a.dita:3 target-filtered"]);
});

scenario("a suppression covers its next sibling alone, and an idle one is told", {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic(
    "a",
    `<p>Text <!-- ditagate-ignore file-missing --></p>⟨setting-unused⟩
    <p><image href="gone.png"/></p>⟨file-missing⟩
    <!-- ditagate-ignore file-mising -->⟨setting-unused⟩
    <p><image href="gone.png"/></p>⟨file-missing⟩
    <!-- ditagate-ignore file-missing -->⟨setting-unused⟩
    <p/>
    <!-- ditagate-ignore file-missing -->
    <p><image href="gone.png"/></p>`,
  ),
});

scenario(
  "a DITAVAL value that nearly matches is told, and one that is merely unused is not",
  {
    ...BOOK,
    "f.ditaval":
      '<val>\n<prop att="audience" val="admn" action="exclude"/>⟨setting-unused⟩\n<prop att="audience" val="partner" action="exclude"/>\n</val>',
  },
  { filters: ["f.ditaval"] },
  ({ findings }) => assert.equal(findings[0].suggestion, "admin"),
);

test("the API refuses unknown and mistyped options", async () => {
  const cwd = makeSet(BOOK);
  const refusals = [
    [{ filter: ["user.ditaval"] }, /"filter".*"filters"/],
    [{ filters: "user.ditaval" }, /filters/],
    [{ external: "no" }, /external/],
    [{ maxWarnings: NaN }, /maxWarnings/],
  ];
  for (const [options, cause] of refusals)
    await assert.rejects(
      check({ cwd, paths: ["main.ditamap"], ...options }),
      (error) => error instanceof DitagateError && cause.test(error.message),
    );
});

test("--watch hears the save that mends a configuration error", async (t) => {
  const cwd = makeSet({ ...BOOK, ".ditagaterc.json": rulesFor({ admin: "admin" }) });
  const { child, output } = start(cwd, ["--watch"]);
  t.after(() => child.kill());
  await until(() => output.stderr.includes("Watching"));
  write(cwd, { ".ditagaterc.json": rulesFor({ user: "new/later" }) });
  await until(() => output.stderr.includes("later.ditaval"));
  write(cwd, { "new/later.ditaval": BOOK["user.ditaval"] });
  await until(() => output.stdout.includes("target-filtered"));
  write(cwd, { ".ditagaterc.json": "{" });
  await until(() => output.stderr.includes(".ditagaterc.json"));
  write(cwd, { ".ditagaterc.json": rulesFor({ admin: "admin" }) });
  await until(() => /Failed[^]*Passed/.test(output.stdout));
});
