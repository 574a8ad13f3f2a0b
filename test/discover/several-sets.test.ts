import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import {
  assertRefused,
  check,
  cli,
  committed,
  excluding,
  expectMarked,
  makeSet,
  map,
  places,
  read,
  refs,
  textKey,
  topic,
  write,
} from "../helpers.ts";

type Files = Record<string, string>;

const RULES = ".ditagaterc.yaml";
const SHARED_SETTINGS = { [RULES]: "transtype: html5" };
const EXTENDS = `extends: ../${RULES}\n`;
const declaring = (name: string): string =>
  `deliverables: [{ name: ${name}, map: guide.ditamap, filters: [user.ditaval] }]`;
const inFolder = (folder: string, files: Files): Files =>
  Object.fromEntries(
    Object.entries(files).map(([name, content]) => [path.posix.join(folder, name), content]),
  );

/** Its link breaks only under its filter. */
const filteredBook = (folder: string, rules?: string): Files =>
  inFolder(folder, {
    "guide.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" audience="admin"/>`),
    "a.dita": topic("a", '<p><xref href="b.dita"/>⟨target-filtered⟩</p>'),
    "b.dita": topic("b"),
    "user.ditaval": excluding("audience", "admin"),
    ...(rules !== undefined && { [RULES]: rules }),
  });
const unmarked = (files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [name, content.replace(/⟨.*?⟩/g, "")]));

/** A chapter that is sound only in a book that defines its key. */
const chapter = (folder: string): Files =>
  inFolder(folder, { "part.ditamap": map(refs("p.dita")), "p.dita": topic("p", '<p><ph keyref="k"/></p>') });
const bookWith = (submap: string): string => map(`${textKey("k")}<mapref href="${submap}"/>`);

function plainRun(name: string, files: Files, deliverables: string[]): void {
  test(name, async () => {
    const { summary } = await expectMarked(files, { paths: [] });
    assert.deepEqual([summary.deliverables.toSorted(), summary.unreadRules], [deliverables, undefined]);
  });
}

plainRun(
  "a root file of shared settings hides no set, at any depth, whether it extends that file or not",
  {
    ...SHARED_SETTINGS,
    ...filteredBook("a", EXTENDS + declaring("a")),
    ...filteredBook("a/addon", EXTENDS + declaring("addon")),
    ...filteredBook("packages/b/docs", declaring("b")),
    [`config/${RULES}`]: "rules: {}",
  },
  ["a", "addon", "b"],
);

plainRun(
  "a root file with deliverables hides no set, declared or not",
  {
    ...filteredBook(".", declaring("root")),
    ...filteredBook("a", EXTENDS + declaring("a")),
    ...filteredBook("b", ""),
    "b/build.sh": "dita -i guide.ditamap --filter user.ditaval",
  },
  ["a", "guide", "root"],
);

plainRun(
  "the root discovers the books outside the sets, and none that a set uses",
  {
    ...SHARED_SETTINGS,
    ...chapter("shared"),
    [`a/${RULES}`]: "deliverables: [{ name: a, map: guide.ditamap }]",
    "a/guide.ditamap": bookWith("../shared/part.ditamap"),
    "notes.ditamap": map(`${refs("gone.dita")}⟨file-missing⟩`),
  },
  ["a", "notes"],
);

for (const rules of ["", "deliverables: [{ name: guide, map: guide.ditamap }]"])
  plainRun(
    `a rules file among the chapters makes no book of them: "${rules}"`,
    {
      [RULES]: rules,
      "guide.ditamap": bookWith("chapters/part.ditamap"),
      ...chapter("chapters"),
      [`chapters/${RULES}`]: "rules: {}",
    },
    ["guide"],
  );

plainRun(
  "the repository's workflow builds the books of a set that declares none",
  {
    ...SHARED_SETTINGS,
    ...filteredBook("a", EXTENDS),
    ...filteredBook("b", EXTENDS + declaring("b")),
    ".github/workflows/docs.yml":
      "run: |\n  dita -i a/guide.ditamap --filter a/user.ditaval\n  dita -i b/guide.ditamap\n  dita -i $MORE",
  },
  ["b", "guide"],
);

test("an inherited deliverable is checked once, with the settings of the set that holds its map", async () => {
  const entry = (name: string): string =>
    `{ name: ${name}, map: ${name}/guide.ditamap, filters: [${name}/user.ditaval] }`;
  const { summary } = await expectMarked(
    {
      [RULES]: `deliverables: [${entry("a")}, ${entry("b")}]`,
      ...unmarked(filteredBook("a", `${EXTENDS}rules: { target-filtered: "off" }`)),
      ...filteredBook("b"),
    },
    { paths: [] },
  );
  assert.deepEqual([summary.deliverables, summary.leftOut], [["a", "b"], undefined]);
});

test("a set that the root ignores is not read, and is named", async () => {
  const { summary } = await expectMarked(
    {
      ...filteredBook(".", `${declaring("root")}\nignore: { files: [vendor] }`),
      ...unmarked(filteredBook("vendor", "not a rules file")),
    },
    { paths: [] },
  );
  assert.deepEqual(summary.unreadRules, [`vendor/${RULES}`]);
});

test("links and pages cover every set too", () => {
  const cwd = makeSet({
    ...SHARED_SETTINGS,
    ...filteredBook("a", EXTENDS + declaring("html")),
    ...filteredBook("b", EXTENDS + declaring("html")),
  });
  assert.match(cli(cwd, ["links"]).stdout, /a\/a\.dita[^]*b\/a\.dita/);
  assert.match(cli(cwd, ["pages"]).stdout, /# a:html[^]*# b:html/);
});

test("sets without any map are no pass", () => {
  assertRefused(cli(makeSet({ ...SHARED_SETTINGS, [`a/${RULES}`]: EXTENDS }), []), /Nothing to check/);
});

test("init leaves the sets, and what they use, to their own rules files", async () => {
  const sets = {
    ...chapter("shared"),
    [`a/${RULES}`]: "deliverables: [{ name: a, map: guide.ditamap }]",
    "a/guide.ditamap": bookWith("../shared/part.ditamap"),
  };
  const cwd = makeSet(sets);
  assertRefused(cli(cwd, ["init"]), /no book in .* outside the sets of a\/\.ditagaterc\.yaml/);
  write(cwd, { "notes.ditamap": map(refs("n.dita")), "n.dita": topic("n") });
  assert.equal(cli(cwd, ["init"]).status, 0);
  assert.deepEqual(read(cwd, RULES).match(/\S+\.ditamap/g), ["notes.ditamap"]);
  assert.deepEqual((await check({ cwd })).summary.deliverables, ["a", "notes"]);
});

/** Both sets call their deliverable "html", and publish a shared topic with a broken link. */
const NAMESAKES = {
  ...SHARED_SETTINGS,
  "shared/s.dita": topic("s", '<p><xref href="gone.dita"/></p>'),
  ...Object.fromEntries(
    ["a", "b"].flatMap((set) => [
      [`${set}/${RULES}`, "deliverables: [{ name: html, title: Site, map: guide.ditamap }]"],
      [`${set}/guide.ditamap`, map(refs("../shared/s.dita"))],
    ]),
  ),
};
const deliverablesOfErrors = ({ findings }: Awaited<ReturnType<typeof check>>): string[][] =>
  findings.filter(({ severity }) => severity === "error").map(({ deliverables }) => deliverables);

test("deliverables of one name are told apart, and a fault that they share is one finding", async () => {
  const cwd = makeSet(NAMESAKES);
  const report = await check({ cwd });
  assert.deepEqual(deliverablesOfErrors(report), [["a:html", "b:html"]]);
  assert.deepEqual(report.summary.titles, { "a:html": "a:Site", "b:html": "b:Site" });
  const chosenBy = async (name: string): Promise<unknown[]> => {
    const { summary } = await check({ cwd, deliverables: [name] });
    return [summary.deliverables, summary.leftOut];
  };
  assert.deepEqual(await chosenBy("b:html"), [["b:html"], ["a:html"]]);
  assert.deepEqual(await chosenBy("html"), [["a:html", "b:html"], undefined]);
  await assert.rejects(chosenBy("b:htmll"), /no deliverable "b:htmll"\. Did you mean "b:html"\?/);
});

test("so are those of two project files, and maps of one name in a run on a folder", async () => {
  const project = "deliverables: [{ id: html, context: { input: guide.ditamap } }]";
  const books = { ...unmarked(filteredBook("a")), ...unmarked(filteredBook("b")) };
  const cwd = makeSet({ ...books, "a/project.yaml": project, "b/project.yaml": project });
  const namesFor = async (options: object): Promise<string[]> =>
    (await check({ cwd, ...options })).summary.deliverables;
  assert.deepEqual(await namesFor({}), ["a/project.yaml:html", "b/project.yaml:html"]);
  assert.deepEqual(await namesFor({ deliverables: ["b/project.yaml:html"] }), ["b/project.yaml:html"]);
  write(cwd, { [`a/${RULES}`]: "", [`b/${RULES}`]: "" });
  assert.deepEqual(await namesFor({ paths: ["."] }), ["a:guide.ditamap", "b:guide.ditamap"]);
});

test("a baseline with plain or guessed names keeps matching", async () => {
  // The count was 2 where each set reported the fault by itself.
  for (const [count, ...deliverables] of [
    [2, "html"],
    [1, "a/guide.ditamap", "b/guide.ditamap"],
  ]) {
    const findings = [
      { file: "shared/s.dita", rule: "file-missing", subject: "gone.dita", count, deliverables },
    ];
    const cwd = makeSet({ ...NAMESAKES, "known.json": JSON.stringify({ version: 1, findings }) });
    const { summary } = await check({ cwd, baseline: "known.json" });
    assert.deepEqual([summary.errors, summary.baseline], [0, { known: 1, mended: 0 }]);
  }
});

test("a baseline tells namesakes apart, from any working directory", async () => {
  const cwd = makeSet({ ...NAMESAKES, "b/guide.ditamap": map("") });
  const inSet = { cwd: `${cwd}/a`, baseline: "../known.json" };
  await check({ cwd, baseline: "known.json", updateBaseline: true });
  const written = read(cwd, "known.json");
  assert.match(written, /"deliverables":\["a:html"\]/);
  assert.ok((await check(inSet)).summary.passed);
  await check({ ...inSet, updateBaseline: true });
  assert.equal(read(cwd, "known.json"), written);
  write(cwd, NAMESAKES);
  assert.deepEqual(deliverablesOfErrors(await check({ cwd, baseline: "known.json" })), [["b:html"]]);
});

test("--since knows a shared fault, and finds a new one in any set", async () => {
  const cwd = committed(NAMESAKES);
  write(cwd, { "b/guide.ditamap": map(refs("../shared/s.dita", "lost.dita")) });
  assert.deepEqual(places(await check({ cwd, since: "HEAD" })), ["b/guide.ditamap:4 file-missing"]);
});

test("a run with a baseline says how to pin the books that it guessed", () => {
  const cwd = makeSet({ ...unmarked(filteredBook(".")), "known.json": '{ "version": 1, "findings": [] }' });
  const output = (): string => cli(cwd, ["--baseline", "known.json"]).stdout;
  assert.doesNotMatch(cli(cwd, []).stdout, /upgrade/);
  assert.match(output(), /an upgrade can guess more\. "ditagate init" pins them\./);
  write(cwd, SHARED_SETTINGS);
  assert.match(output(), /To pin them, declare deliverables in \.ditagaterc\.yaml/);
  write(cwd, { [RULES]: declaring("user") });
  assert.doesNotMatch(output(), /upgrade/);
});
