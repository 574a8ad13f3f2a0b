import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { reverted } from "../../src/edit/write/revert.ts";
import { digest } from "../../src/support/files.ts";
import { assertRefused, cli, makeSet, read, snapshot, topic, write } from "../helpers.ts";
import { AT_THE_MOVE, killed, MOVE, SET } from "./interruptions.ts";

const POSIX = { skip: process.platform === "win32" };
const JOURNAL = ".ditagate-journal.json";

function undisturbed(args) {
  const cwd = makeSet(SET);
  assert.equal(cli(cwd, args).status, 0);
  return snapshot(cwd);
}
const MOVED = undisturbed(MOVE);

function killedAtTheMove(args = MOVE, files = SET) {
  const cwd = makeSet(files);
  assert.equal(cli(cwd, args, killed(AT_THE_MOVE)).signal, "SIGKILL");
  return cwd;
}

const typedInto = (files) =>
  Object.fromEntries(
    Object.entries(files).flatMap(([name, text]) =>
      /\.dita(map)?$/.test(name)
        ? [[name, text.replace("<title>", "<title>My ").replace("See", "Look at")]]
        : [],
    ),
  );

for (const [args, expected] of [
  [MOVE, MOVED],
  [["rename", "k", "j"], undisturbed(["rename", "k", "j"])],
]) {
  test(
    `${args[0]} is killed at each step, the writer types on, and a second try ends where one run does`,
    POSIX,
    () => {
      let step = 1;
      for (; ; step++) {
        const cwd = makeSet(SET);
        if (cli(cwd, args, killed(`isStep && step === ${step}`)).signal !== "SIGKILL") break;
        write(cwd, typedInto(snapshot(cwd)));
        cli(cwd, args);
        assert.deepEqual([step, snapshot(cwd)], [step, { ...expected, ...typedInto(expected) }]);
      }
      assert.ok(step > 5);
    },
  );
}

test("a rewritten link that the writer has changed is named until it is put right", POSIX, () => {
  const cwd = killedAtTheMove();
  const change = (from, to) => write(cwd, { "t/old.dita": read(cwd, "t/old.dita").replace(from, to) });
  change("../../a.dita", "../../a.dita#a");
  for (const args of [MOVE, ["--fix"]])
    assertRefused(
      cli(cwd, args),
      /old\.dita has been changed since.*"\.\.\/\.\.\/a\.dita" back to "\.\.\/a\.dita" \(line 3\)/,
    );
  assert.equal(read(cwd, "a.dita"), SET["a.dita"]);
  change("../../a.dita#a", "../a.dita");
  assert.equal(cli(cwd, MOVE).status, 0);
  assert.deepEqual(snapshot(cwd), MOVED);
});

test("a file that is at both ends of a killed move is kept at both", POSIX, () => {
  const cwd = write(killedAtTheMove(), { "x/y/old.dita": "mine" });
  assertRefused(cli(cwd, MOVE), /both are there/);
  assert.deepEqual([read(cwd, "t/old.dita"), read(cwd, "x/y/old.dita")], [SET["t/old.dita"], "mine"]);
});

test("a killed edit is found from a narrower root, and its process id may be in use again", POSIX, () => {
  const cwd = killedAtTheMove();
  const lock = fs.readdirSync(cwd).find((name) => name.endsWith(".lock"));
  fs.renameSync(`${cwd}/${lock}`, `${cwd}/${lock.replace(/-\d+-(?=\w+\.lock)/, `-${process.pid}-`)}`);
  assertRefused(cli(`${cwd}/t`, ["mv", "c.dita", "d.dita", "--root", ".", "--dry-run"]), /was killed/);
  const { status, stderr } = cli(`${cwd}/t`, ["rename", "c.dita#c", "d", "--root", "."]);
  assert.deepEqual([status, stderr], [0, "Cleared what a killed mv or rename had left.\n"]);
  assert.deepEqual(snapshot(cwd), { ...SET, "t/c.dita": SET["t/c.dita"].replace('id="c"', 'id="d"') });
});

test("--fix takes back an edit that was killed in a folder below its own", POSIX, () => {
  const files = { "t/old.dita": topic("old", '<xref href="c.dita"/>'), "t/c.dita": topic("c") };
  const cwd = killedAtTheMove(["mv", "t/old.dita", "t/y/old.dita", "--root", "t"], files);
  assert.ok(fs.existsSync(`${cwd}/t/${JOURNAL}`));
  assert.match(cli(cwd, [".", "--fix"]).stderr, /^Cleared .*\nRepaired 0 values/);
  assert.deepEqual(snapshot(cwd), files);
});

test("a journal of the last release is taken back, and touches nothing outside its folder", () => {
  const entry = (file) => ({ file, before: btoa(SET["t/c.dita"]), after: digest("new") });
  const journal = {
    moves: [{ from: "a.dita", to: "b.dita" }],
    edits: [entry("t/c.dita"), entry("../c.dita")],
  };
  const outer = makeSet({ "c.dita": "new" });
  const cwd = write(`${outer}/set`, { ...SET, "t/c.dita": "new", [JOURNAL]: JSON.stringify(journal) });
  assertRefused(cli(cwd, MOVE), /c\.dita lies outside the set/);
  assert.deepEqual([read(cwd, "t/c.dita"), read(outer, "c.dita")], [SET["t/c.dita"], "new"]);
  write(cwd, { [JOURNAL]: '{"edits":[7]' });
  assertRefused(cli(cwd, MOVE), /journal\.json cannot take it back/);
});

test("an edit is taken out of what the writer has typed since, or else nothing is", () => {
  const place = fc.record({
    link: fc.constantFrom("a.dita", "../a.dita", "b.dita"),
    typed: fc.constantFrom("", "", "more words ", "\n<p>New.</p>\n", '<xref href="c.dita"/>'),
  });
  const text = (places, climb, isTyped) =>
    Buffer.from(
      places
        .map(
          ({ link, typed }, at) => `<p id="p${at}">${isTyped ? typed : ""}<xref href="${climb}${link}"/></p>`,
        )
        .join(""),
    );
  let told = 0;
  fc.assert(
    fc.property(fc.array(place, { minLength: 1 }), fc.constantFrom("", "../"), (places, climb) => {
      const result = reverted(text(places, "", false), text(places, "../", false), text(places, climb, true));
      if (result) assert.equal(String(result), String(text(places, "", true)));
      told += Number(result !== undefined);
    }),
    { seed: 3, numRuns: 300 },
  );
  assert.ok(told > 200, `only ${told} were told`);
  const [before, after] = ["a.dita", "../a.dita"].map((href) => `<xref href="${href}"/>\n`);
  assert.equal(reverted(Buffer.from(before), Buffer.from(after), Buffer.from(after + after)), undefined);
});
