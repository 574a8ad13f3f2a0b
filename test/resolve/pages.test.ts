import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, cli, makeSet, map, refs, topic } from "../helpers.ts";
import { NAMING_BOOKS } from "../system/toolkit/pages/naming-books.ts";
import { readRecord, surprisesAmong } from "../system/toolkit/pages/record.ts";

const titled = (id, title) => topic(id).replace(`>${id}<`, `>${title}<`);

test("pages lists the files and anchors of the recorded builds", () => {
  const outcomes = readRecord();
  const unbuilt = Object.keys(NAMING_BOOKS).filter((name) => !outcomes.some(({ book }) => book === name));
  // Every version stops on that one.
  assert.deepEqual(unbuilt, ["split a copy, old"]);
  assert.deepEqual(surprisesAmong(outcomes), []);
});

test("a title is given as readers meet it, and stays text", () => {
  const cwd = makeSet({
    "main.ditamap": map(
      `${refs("a.dita", "b.dita")}<keydef keys="name"><topicmeta><keywords><keyword product="x">Hidden</keyword><keyword>Rye</keyword></keywords></topicmeta></keydef>`,
    ),
    "x.ditaval": '<val><prop att="product" val="x" action="exclude"/></val>',
    "a.dita": titled(
      "a",
      '<keyword keyref="name"/> &amp; <ph conref="lib.dita#lib/ph"/><ph product="x">Hidden</ph><indexterm>term</indexterm>',
    ),
    "b.dita": titled("b", "One\n\ttwo&#x9b;"),
    "lib.dita": topic("lib", '<p><ph id="ph">oats</ph></p>'),
  });
  const { stdout, status } = cli(cwd, ["pages", "main.ditamap", "--filter", "x.ditaval"]);
  assert.match(
    stdout,
    /^a\.html\ta\.dita\tRye & oats\nb\.html\tb\.dita\tOne two[^\u009b]+\nindex\.html\tmain\.ditamap\tMap\n$/,
  );
  assert.equal(status, 0);
});

test("a name that cannot be foreseen is marked, and so is a list that may be short", () => {
  const cwd = makeSet({
    "main.ditamap": map(
      `<topichead navtitle="Part" chunk="to-content">${refs("a.dita")}</topichead><mapref href="none.ditamap"/>`,
    ),
    "a.dita": topic("a"),
  });
  const pages = (...args) => cli(cwd, ["pages", "main.ditamap", ...args]);
  const doubtUnder = (...args) => JSON.parse(pages("--json", ...args).stdout).deliverables[0].pages[0].doubt;
  assert.deepEqual(
    [doubtUnder(), doubtUnder("--toolkit", "4.2"), doubtUnder("--toolkit", "4.4")],
    ["version", "made-up", undefined],
  );
  assert.match(pages().stdout, /^# A map cannot be read/);
  assert.equal(pages().status, 1);
  assertRefused(pages("--transtype", "pdf"), /built as HTML/);
});
