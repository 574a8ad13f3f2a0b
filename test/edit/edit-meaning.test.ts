// After rename or mv every link reaches what it reached before, or nothing is written.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { commit } from "../../src/edit/write/transaction.ts";
import { runCheck } from "../../src/run/check/run-check.ts";
import { graphOf } from "../../src/resolve/book/graph.ts";
import { planOf } from "../../src/run/options/plan.ts";
import { planMoves, planRename } from "../../src/run/edits.ts";
import { DitagateError } from "../../src/support/errors.ts";
import { assertRefused, cli, makeSet, map, read, refs, snapshot, topic, TOPIC_DOCTYPE } from "../helpers.ts";

const KEYED = {
  "main.ditamap": map(`${refs("a.dita", "c.dita")}<topicref href="b.dita" keys="setup"/>`),
  "b.dita": topic("b", '<p id="p">p</p>'),
  "c.dita": topic("c"),
};

function assertUnchanged(files, args, cause) {
  const cwd = makeSet(files);
  const before = snapshot(cwd);
  assertRefused(cli(cwd, args), cause);
  assert.deepEqual(snapshot(cwd), before);
}

test("a rename that would capture a link or a text that falls back is refused, and names it", () => {
  for (const use of ['<xref keyref="help" href="c.dita"/>', '<keyword keyref="help">Help</keyword>'])
    assertUnchanged(
      { ...KEYED, "a.dita": topic("a", use) },
      ["rename", "setup", "help"],
      /1 link would no longer[^]*a\.dita:3: "help"/,
    );
});

test("a move that would break or redirect a link is refused", () => {
  const byEntity = topic("a", '<xref href="&b;"/>').replace(
    TOPIC_DOCTYPE,
    `${TOPIC_DOCTYPE} [<!ENTITY b "b.dita">]`,
  );
  assertUnchanged({ ...KEYED, "a.dita": byEntity }, ["mv", "b.dita", "in/d.dita"], /a\.dita:3: "b\.dita"/);
  const copied = {
    ...KEYED,
    "main.ditamap": map(`${refs("a.dita", "c.dita")}<topicref href="b.dita" copy-to="copy.dita"/>`),
    "a.dita": topic("a", '<xref href="copy.dita"/>'),
  };
  assertUnchanged(copied, ["mv", "c.dita", "copy.dita"], /a\.dita:3: "copy\.dita"/);
});

test("a move whose links could not be compared does not exit with 0, unless there is no DITA", () => {
  const cwd = makeSet({
    ...KEYED,
    "a.dita": topic("a"),
    ".ditagaterc.yaml": "deliverables: [{ name: x, map: gone.ditamap }]",
  });
  const { status, stderr } = cli(cwd, ["mv", "c.dita", "d.dita"]);
  assert.equal(status, 1);
  assert.match(stderr, /^Not rewritten: \.: .*were not compared.*gone\.ditamap/);
  const plain = cli(makeSet({ "a.txt": "a" }), ["mv", "a.txt", "b.txt"]);
  assert.deepEqual([plain.status, plain.stderr], [0, ""]);
});

test("an edit may mend a link that reached nothing", () => {
  const cwd = makeSet({ ...KEYED, "a.dita": topic("a", '<xref keyref="help"/><xref href="d.dita"/>') });
  assert.deepEqual(
    [["rename", "setup", "help"], ["mv", "c.dita", "d.dita"], ["main.ditamap"]].map(
      (args) => cli(cwd, args).status,
    ),
    [0, 0, 0],
  );
});

test("a rename follows into a submap that no book includes, and its topics", () => {
  const cwd = makeSet({
    ...KEYED,
    "a.dita": topic("a"),
    "chapter.ditamap": map(`<topicref keyref="setup"/>${refs("d.dita")}`),
    "d.dita": topic("d", '<xref keyref="setup/p"/>'),
  });
  assert.deepEqual(
    [cli(cwd, ["rename", "setup", "help"]).status, cli(cwd, ["rename", "b.dita#p", "q"]).status],
    [0, 0],
  );
  assert.match(read(cwd, "chapter.ditamap") + read(cwd, "d.dita"), /keyref="help"[^]*keyref="help\/q"/);
});

test("of unrelated books, a bare key is renamed in those of the working directory or of --book", () => {
  const tree = {
    ...KEYED,
    "a.dita": topic("a", '<xref keyref="setup"/>'),
    "loose.dita": topic("l", '<xref keyref="setup"/>'),
  };
  const files = {
    ".git/HEAD": "",
    ...Object.fromEntries(
      ["en", "de"].flatMap((folder) =>
        Object.entries(tree).map(([name, text]) => [`${folder}/${name}`, text]),
      ),
    ),
  };
  assertUnchanged(
    files,
    ["rename", "setup", "help"],
    /--book:\n {2}de\/main\.ditamap\n {2}en\/main\.ditamap/,
  );
  assertUnchanged(files, ["rename", "setup", "help", "--book", "en/a.dita"], /no root map/);
  for (const [folder, ...more] of [["en"], [".", "--book", "en/main.ditamap"]]) {
    const cwd = makeSet(files);
    const { stderr } = cli(path.join(cwd, folder), ["rename", "setup", "help", ...more]);
    assert.deepEqual(
      Object.keys(files).filter((name) => read(cwd, name).includes("help")),
      ["en/main.ditamap", "en/a.dita", "en/loose.dita"],
    );
    assert.equal(stderr, "");
  }
});

test("references that go stale in comments and tracked changes are named, and do not fail the edit", () => {
  const body = `<!-- <xref href="b.dita#b/p"/> <xref href="c.dita"/> -->
<?oxy_delete author="x" content="&lt;xref keyref=&quot;setup/p&quot;/&gt;"?>
<?oxy_attributes href="&lt;change type=&quot;modified&quot; oldValue=&quot;b.dita&quot; /&gt;"?><p><![CDATA[<!-- href="b.dita" -->]]></p>`;
  const named = (...args) => {
    const { status, stderr } = cli(makeSet({ ...KEYED, "a.dita": topic("a", body) }), args);
    return [
      status,
      ...[...stderr.matchAll(/a\.dita:(\d): .* stale in a (\w+)/g)].map(
        ([, line, where]) => `${line} ${where}`,
      ),
    ];
  };
  assert.deepEqual(named("mv", "b.dita", "d.dita"), [0, "3 comment", "5 tracked"]);
  assert.deepEqual(named("rename", "setup", "help"), [0, "4 tracked"]);
  assert.deepEqual(named("rename", "b.dita#p", "q"), [0, "3 comment", "4 tracked"]);
});

test("headers follow a cell's id, in its own topic", () => {
  const table = (id) =>
    `<table><tgroup cols="2"><tbody><row><entry id="${id}"/><entry id="two" headers="two ${id}"/></row></tbody></tgroup></table>`;
  const text = (id) =>
    topic("a", table(id), `<topic id="inner"><title>I</title><body>${table("one")}</body></topic>`);
  const cwd = makeSet({ ...KEYED, "a.dita": text("one") });
  assert.equal(cli(cwd, ["rename", "a.dita#a/one", "first"]).status, 0);
  assert.equal(read(cwd, "a.dita"), text("first"));
});

test("planning tells its steps, and stops when one is refused", async () => {
  const root = makeSet({ ...KEYED, "a.dita": topic("a") });
  const steps = [];
  const onStep = (step) => assert.ok(steps.push(step) < 2, "cancelled");
  await assert.rejects(
    planRename(
      { run: planOf({ cwd: root, cache: false }), root, onStep },
      { key: "setup", near: root },
      "help",
    ),
    /cancelled/,
  );
  assert.deepEqual(steps, ["Resolving book 1 of 1", "Comparing the links of book 1 of 1"]);
});

const [KEYS, IDS, NAMES] = [
  ["k", "l", "m", "n"],
  ["p", "q", "r"],
  ["a", "b", "c", "d"],
];
const [key, id, name] = [KEYS, IDS, NAMES].map((all) => fc.constantFrom(...all));
const link = fc.oneof(
  fc.tuple(name, id).map(([file, element]) => `<xref href="${file}.dita#${file}/${element}"/>`),
  fc.tuple(key, name).map(([each, file]) => `<xref keyref="${each}" href="${file}.dita"/>`),
  fc
    .tuple(fc.constantFrom("", "s."), key, id)
    .map(([scope, each, element]) => `<xref keyref="${scope}${each}/${element}"/>`),
  name.map((file) => `<ph conref="${file}.dita#${file}/q"/>`),
);
const sets = fc
  .record({
    bodies: fc.array(fc.array(link, { maxLength: 3 }), { minLength: 4, maxLength: 4 }),
    keys: fc.shuffledSubarray(KEYS, { minLength: 2, maxLength: 2 }),
    inScope: key,
    inMarkdown: fc.tuple(key, name),
  })
  .map(({ bodies, keys, inScope, inMarkdown }) => ({
    ...Object.fromEntries(
      NAMES.map((file, index) => [
        `${file}.dita`,
        topic(file, `<p id="p">${bodies[index].join("")}</p><p><ph id="q"><xref href="#./p"/></ph></p>`),
      ]),
    ),
    "main.ditamap":
      map(`<topicref href="a.dita" keys="${keys[0]}"/><topicref href="m.md" format="markdown" keys="${keys[1]}"/>
      <topicgroup keyscope="s"><topicref href="b.dita" keys="${inScope}"/>${refs("c.dita")}</topicgroup>`),
    "loose.ditamap": map(`<topicref keyref="${keys[0]}"/>${refs("d.dita")}`),
    "m.md": `# M\n\n[${inMarkdown[0]}] and [this](${inMarkdown[1]}.dita#${inMarkdown[1]}/p)\n`,
  }));
const edit = fc.oneof(
  fc.record({
    key: fc.oneof(
      key,
      key.map((each) => `s.${each}`),
    ),
    to: fc.constantFrom(...KEYS, "fresh"),
  }),
  fc.record({ file: name, id, to: fc.constantFrom(...IDS, "fresh") }),
  fc.record({
    from: fc.constantFrom("a.dita", "b.dita", "d.dita", "m.md", "main.ditamap", "loose.ditamap"),
    folder: fc.constantFrom("x", "x/y"),
  }),
);

/** By file names and places in the file, which no edit here changes. */
async function targetsIn(cwd) {
  const targets = new Map();
  const nameOf = (at) => at && `${path.basename(at.source.path)}@${at.node.index}`;
  const { analyses } = await runCheck(planOf({ cwd, paths: ["."], cache: false }));
  for (const { edges, rootMap } of analyses.flatMap(({ books }) =>
    books.map(({ resolved }) => graphOf(resolved)),
  )) {
    for (const edge of edges) {
      const { link, useSite, element, faults } = edge;
      if (!element || faults?.some(({ kind }) => kind === "fragment")) continue;
      const [book, host] = [rootMap?.path ?? "", useSite.host.path].map((file) => path.basename(file));
      targets.set(
        [book, nameOf(edge), link.index, host, useSite.context.scope?.path()].join(" "),
        nameOf(element),
      );
    }
  }
  return targets;
}

test("random renames and moves keep every link's target, or are refused", async () => {
  const capturing = { ...KEYED, "a.dita": topic("a", '<xref keyref="help" href="c.dita"/>') };
  const outcomes = { made: 0, refused: 0, captures: 0 };
  await fc.assert(
    fc.asyncProperty(sets, edit, async (files, { key, file, id, to, from, folder }) => {
      const root = makeSet(files);
      const before = await targetsIn(root);
      const scope = { run: planOf({ cwd: root, cache: false }), root };
      const moves = from ? [{ from: `${root}/${from}`, to: `${root}/${folder}/${from}` }] : [];
      const selector = key ? { key, near: root } : { file: `${root}/${file}.dita`, id };
      try {
        const planned = await (from ? planMoves(scope, moves) : planRename(scope, selector, to));
        await commit({ ...planned, moves, journalFolder: root });
        outcomes.made++;
      } catch (error) {
        if (from || !(error instanceof DitagateError)) throw error;
        outcomes.refused++;
        if (error.message.includes("no longer reach")) outcomes.captures++;
      }
      const after = await targetsIn(root);
      assert.deepEqual(
        [...before.keys()].map((each) => [each, after.get(each)]),
        [...before],
      );
      fs.rmSync(root, { recursive: true });
    }),
    { seed: 23, numRuns: 31, examples: [[capturing, { key: "setup", to: "help" }]] },
  );
  assert.ok(outcomes.made > 10 && outcomes.refused > 0 && outcomes.captures > 0, JSON.stringify(outcomes));
});
