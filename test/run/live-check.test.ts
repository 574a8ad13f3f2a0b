import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { generateSet, randomFrom } from "../../scripts/generate-set.ts";
import { runCheck } from "../../src/run/check/run-check.ts";
import { bySeverity } from "../../src/rules/kit/harm.ts";
import { LiveCheck } from "../../src/run/live/live-check.ts";
import { amended, planOf } from "../../src/run/options/plan.ts";
import { groupBy } from "../../src/support/collections.ts";
import { followingUnsaved } from "../../src/support/stores/file-store.ts";
import {
  excluding,
  makeSet,
  map,
  places,
  PNG,
  read,
  refs,
  textKey,
  topic,
  TOPIC_DOCTYPE,
  write,
} from "../helpers.ts";
import { generateBook } from "../system/toolkit/oracle/books.ts";

// LIVE_SEEDS=200 tries more of them.
const SEEDS = Array.from({ length: Number(process.env.LIVE_SEEDS ?? 4) }, (_, index) => index + 1);
const IN_TOPICS = [
  "<p>Words\n\nand lines</p>",
  '<p><xref href="b.dita#b/extra">x</xref></p>',
  '<p><xref keyref="name"/><keyword keyref="name"/><xref keyref="c/extra"/></p>',
  '<p id="extra" audience="y"/>',
  '<p conref="a.dita#a/p"/><p conkeyref="d/extra"/>',
  '<p conref="c.dita#c/p" conaction="pushreplace">Pushed</p>',
  '<p><xref href="loose.dita"/><xref href="notes.md#more"/></p>',
  '<image href="dot.png"/><codeblock><coderef href="code.txt#line-range(2)"/></codeblock>',
  '<!-- ditagate-ignore file-missing --><image href="gone.png"/>',
  '<p><fn id="note">n</fn><xref href="a.dita#a/note" type="fn"/></p>',
];
const IN_MAPS = [
  '<topicref href="loose.dita" keys="name"/>',
  '<keydef keys="name" audience="y"><topicmeta><keywords><keyword>N</keyword></keywords></topicmeta></keydef>',
  '<keydef keys="name" audience="x"/>',
  '<topicref href="notes.md" format="markdown" audience="z"/>',
  '<mapref href="second.ditamap" scope="peer" keyscope="other"/><topicref keyref="other.b"/>',
  '<topicgroup conref="keys.ditamap#group"/>',
  '<mapref href="keys.ditamap"/>',
  '<topicref href="b.dita" copy-to="again.dita" print="no"/>',
];
const OTHERS = {
  "book/main.ditaval": ["x", "y", "z"].map((value) => excluding("audience", value)),
  "book/y.ditaval": [excluding("audience", "y"), `\n\n${excluding("audience", "x", "z")}`],
  "book/dot.png": [PNG, "", "no picture"],
  "book/code.txt": ["one\ntwo\n", "one\n"],
  "book/notes.md": ["# Notes\n\n## More\n", "# Notes\n"],
  "book/part.ent": ["<p/>", '<image href="lost.png"/>'],
  ".gitignore": ["", "gone.png\n"],
};

function rulesFrom(pick) {
  const deliverables = ["main", "main", "main", "second", "second"].map((root, index) => ({
    name: `d${index}`,
    map: `book/${root}.ditamap`,
    filters: pick([[], ["book/main.ditaval"], ["book/y.ditaval"], ["book/z.ditaval"]]),
    transtype: pick(["html5", "html5", "xhtml", "pdf", "webhelp"]),
    toolkit: pick([undefined, "3.7", "4.4"]),
  }));
  return JSON.stringify({ deliverables, rules: pick([{}, { "key-unused": "warning" }]) });
}

function setFrom(seed, pick) {
  return makeSet({
    ...generateBook(seed + 1000).files,
    "book/second.ditamap": generateBook(seed + 1000).files["book/main.ditamap"],
    ...generateBook(seed).files,
    ...Object.fromEntries(Object.entries(OTHERS).map(([name, [first]]) => [name, first])),
    "book/keys.ditamap": map(`<topicgroup id="group">${textKey("name")}</topicgroup>`),
    "book/loose.dita": topic("loose", "&part;").replace(
      TOPIC_DOCTYPE,
      `${TOPIC_DOCTYPE} [<!ENTITY part SYSTEM "part.ent">]`,
    ),
    ".ditagaterc.json": rulesFrom(pick),
  });
}

/** A file and its new text, which is absent for a deletion. */
function editFrom(random, pick, textOf) {
  const action = random(20);
  if (action === 0) return [".ditagaterc.json", rulesFrom(pick)];
  if (action < 5) {
    const name = pick(Object.keys(OTHERS));
    return [name, pick(OTHERS[name])];
  }
  const name = `book/${pick(["a.dita", "b.dita", "c.dita", "d.dita", "main.ditamap", "second.ditamap"])}`;
  const text = textOf(name);
  if (action < 8 || text === undefined)
    return [name, generateBook(random(5000)).files[name.replace("second", "main")]];
  if (action === 8 && name.endsWith(".dita")) return [name, undefined];
  if (action === 9) return [name, text.replace(">\n", ">\n\n\n")];
  if (action === 10) return [name, text.replace(/(id|keys)="(p|b|c|section)"/, '$1="renamed"')];
  return [
    name,
    text.replace(/<\/body>|<\/map>/, (end) => pick(end === "</map>" ? IN_MAPS : IN_TOPICS) + end),
  ];
}

/** Rules whose one finding speaks for several books, and so may stand elsewhere when they are checked together. */
const SHARED = [
  "outside-map-folder",
  "reference-cycle",
  "grammar-unresolved",
  "setting-unused",
  "map-unchecked",
];

/** Whole findings by their places, without the parts that sum up several deliverables. */
function byPlace(findings) {
  const own = findings
    .filter(({ rule }) => !SHARED.includes(rule))
    .map((finding) => ({
      ...finding,
      message: finding.message.replace(/ (Key scope|Reused in): .*/, ""),
      scopes: undefined,
      fingerprint: undefined,
    }));
  return groupBy(own, ({ rule, hazard, file, line, column, subject }) =>
    [rule, hazard, file, line, column, subject].join(),
  );
}

/** A run of all the deliverables reports each fault as the deliverable does in which it is gravest. */
async function assertAsIfAlone({ findings, summary }, plan) {
  const alone = [];
  for (const name of summary.deliverables.toSorted())
    alone.push(...(await runCheck(amended(plan, "books", { deliverables: [name] }))).report.findings);
  const expected = [...byPlace(alone)].map(([place, all]) => {
    const [gravest] = all.toSorted(bySeverity);
    const counting = all.filter(({ severity }) => severity !== "info" || gravest.severity === "info");
    return [place, [{ ...gravest, deliverables: counting.flatMap(({ deliverables }) => deliverables) }]];
  });
  assert.deepEqual(Object.fromEntries(byPlace(findings)), Object.fromEntries(expected));
}

async function assertSameInAnyOrder({ findings, summary }, plan, random) {
  const text = read(plan.cwd, ".ditagaterc.json");
  const rules = JSON.parse(text);
  const deliverables = [];
  for (const each of rules.deliverables) deliverables.splice(random(deliverables.length + 1), 0, each);
  write(plan.cwd, { ".ditagaterc.json": JSON.stringify({ ...rules, deliverables }) });
  const { report } = await runCheck(plan);
  write(plan.cwd, { ".ditagaterc.json": text });
  assert.deepEqual(report.findings, findings);
  assert.deepEqual([report.summary.checked, report.summary.skipped], [summary.checked, summary.skipped]);
}

function liveOn(t, plan, editor) {
  const live = new LiveCheck(plan, editor);
  t.after(() => live.close());
  return live;
}

for (const seed of SEEDS) {
  test(`after any edits to topics, maps, filters, pictures and settings, the live findings are those of a fresh run, of each deliverable alone, and in any order (seed ${seed})`, async (t) => {
    const random = randomFrom(seed);
    const pick = (items) => items[random(items.length)];
    const cwd = setFrom(seed, pick);
    const unsaved = new Map();
    const paths = [[], [], ["."], ["book/main.ditamap"]][seed % 4];
    const plan = amended(planOf({ cwd, paths, cacheDir: makeSet() }), "reading", {
      store: followingUnsaved(unsaved),
    });
    // Checking the open files first must not change what the whole run finds.
    const editor = {
      open: () => [`${cwd}/book/a.dita`, `${cwd}/book/main.ditamap`],
      onEarlyResults: () => undefined,
    };
    const live = liveOn(t, amended(plan, "reading", { cacheFolder: undefined }), editor);
    await live.current();
    const textOf = (name) =>
      unsaved.get(`${cwd}/${name}`)?.toString() ??
      (fs.existsSync(`${cwd}/${name}`) ? read(cwd, name) : undefined);
    for (let step = 1; step <= 20; step++) {
      const names = [];
      do {
        const [name, text] = editFrom(random, pick, textOf);
        const file = `${cwd}/${name}`;
        const isOnDisk = text === undefined || name.startsWith(".") || random(2) === 0;
        unsaved.delete(file);
        if (!isOnDisk) unsaved.set(file, Buffer.from(text));
        else if (text === undefined) fs.rmSync(file, { force: true });
        else write(cwd, { [name]: text });
        live.notice(file, isOnDisk);
        names.push(name);
        // The next edit overtakes a run at some point of its way.
        live.current().catch(() => undefined);
        await new Promise((resolve) => setTimeout(resolve, random(30)));
      } while (random(3) === 0);
      const { report } = await live.current();
      assert.deepEqual(report, (await runCheck(plan)).report, `step ${step}: ${names}`);
      if (step % 5 > 0 || paths.length > 0) continue;
      await assertAsIfAlone(report, plan);
      await assertSameInAnyOrder(report, plan, random);
    }
  });
}

test("an edit to a topic redoes only the topics that read it", async (t) => {
  const cwd = makeSet(generateSet(40, 1, 20));
  const live = liveOn(t, planOf({ cwd, paths: ["main.ditamap"], cache: false }));
  const bookOf = async () => (await live.current()).analyses[0].books[0].resolved;
  const before = await bookOf();
  write(cwd, { "c0/t3.dita": `${read(cwd, "c0/t3.dita")}\n` });
  live.notice(`${cwd}/c0/t3.dita`);
  const after = await bookOf();
  assert.equal(after.entries, before.entries);
  const redone = [...after.summaries].flatMap(([unit, summary]) =>
    unit.file && before.summaries.get(unit) !== summary ? unit.file.path.slice(cwd.length + 1) : [],
  );
  const readers = [...generateSet(40, 1, 20)].flatMap(([name, text]) =>
    name.endsWith(".dita") && /\bt3\b/.test(text) ? name : [],
  );
  assert.deepEqual(redone.sort(), readers.sort());
});

test("a change to a file that nothing read or looked for starts no run", async (t) => {
  const cwd = makeSet({
    "main.ditamap": map(refs("a.dita", "b.dita")),
    "a.dita": topic("a"),
    "build.log": "",
  });
  const live = liveOn(t, planOf({ cwd, cache: false }));
  const run = await live.current();
  write(cwd, { "build.log": "More" });
  assert.equal(live.notice(`${cwd}/build.log`), false);
  assert.equal(await live.current(), run);
  write(cwd, { "b.dita": topic("b") });
  assert.equal(live.notice(`${cwd}/b.dita`), true);
  assert.deepEqual((await live.current()).report.findings, []);
});

test("a half-typed buffer keeps its ids and keys for other files, and a malformed file on disk does not", async (t) => {
  const cwd = makeSet({
    "main.ditamap": map(`${refs("a.dita")}<topicref href="b.dita" keys="b"/>`),
    "a.dita": topic("a", '<xref keyref="b/gone">x</xref>'),
    "b.dita": topic("b", '<image href="gone.png"/>'),
  });
  const unsaved = new Map();
  const live = liveOn(
    t,
    amended(planOf({ cwd, cache: false }), "reading", { store: followingUnsaved(unsaved) }),
  );
  const rules = async () => places((await live.current()).report).map((place) => place.replace(/:\d+/, ""));
  assert.deepEqual(await rules(), ["a.dita fragment-missing", "b.dita file-missing"]);
  for (const name of ["main.ditamap", "b.dita"]) {
    unsaved.set(`${cwd}/${name}`, Buffer.from(read(cwd, name).replace("</title>", "</title><x y")));
    live.notice(`${cwd}/${name}`, false);
  }
  assert.deepEqual(await rules(), [
    "a.dita fragment-missing",
    "b.dita xml-malformed",
    "main.ditamap xml-malformed",
  ]);
  for (const [file, bytes] of unsaved) {
    fs.writeFileSync(file, bytes);
    unsaved.delete(file);
    live.notice(file);
  }
  assert.deepEqual(await rules(), ["main.ditamap xml-malformed"]);
});

test("a glob takes in a new match from a folder that had none", async (t) => {
  const cwd = makeSet({ "docs/a/one.dita": topic("one"), "docs/b/notes.txt": "" });
  const live = liveOn(t, planOf({ cwd, paths: ["docs/**/*.dita"], cache: false }));
  assert.equal((await live.current()).report.summary.passed, true);
  write(cwd, { "docs/b/two.dita": topic("two", '<image href="gone.png"/>') });
  assert.equal(live.notice(`${cwd}/docs/b/two.dita`), true);
  assert.equal((await live.current()).report.summary.passed, false);
});
