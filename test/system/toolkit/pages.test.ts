// Holds `pages` and the changes that --since tells to a real DITA-OT. docs/releases.md has the method.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { check, cli, committed, makeSet, write } from "../../helpers.ts";
import { generateBook } from "./oracle/books.ts";
import { Dice } from "./oracle/model.ts";
import { WORD } from "./output.ts";
import { differences, ownContentIn, readSite } from "./pages/built-site.ts";
import { NAMING_BOOKS } from "./pages/naming-books.ts";
import { filesOf, readRecord, surprisesAmong, writeRecord } from "./pages/record.ts";
import { NEEDS_TOOLKIT, startToolkit, VERSION } from "./toolkit.ts";

const { DITAGATE_BOOKS = "60", DITAGATE_SEED = "1", DITAGATE_RECORD_PAGES } = process.env;
const SEEDS = Array.from({ length: Number(DITAGATE_BOOKS) }, (_, index) => Number(DITAGATE_SEED) + index);
const BUILD = {
  paths: ["book/main.ditamap"],
  filters: ["book/main.ditaval"],
  transtype: "html5",
  toolkit: VERSION,
};
const FLAGS = [...BUILD.paths, "--filter", ...BUILD.filters, "--transtype", "html5", "--toolkit", VERSION];

const toolkit = NEEDS_TOOLKIT.skip ? undefined : startToolkit();
after(() => toolkit?.stop());

/** The output folder, unless the build stops. */
async function built(cwd, properties) {
  const folder = makeSet();
  const filter = `${cwd}/book/main.ditaval`;
  const { hasStopped } = await toolkit.build(folder, {
    transtype: "html5",
    "args.input": `${cwd}/book/main.ditamap`,
    ...(fs.existsSync(filter) && { "args.filter": filter }),
    ...properties,
  });
  return hasStopped ? undefined : `${folder}/out`;
}

/** Where DITA-OT itself leaks or loses content, it may have other pages than the book should. */
const isHarmed = ({ findings }) => findings.some(({ harm }) => harm === "leaks" || harm === "loses");

test("each naming book has the pages and anchors that are listed", NEEDS_TOOLKIT, async () => {
  const outcomes = [];
  for (const transtype of VERSION === "4.4" ? ["html5", "xhtml"] : ["html5"])
    for (const [book, { params }] of Object.entries(NAMING_BOOKS)) {
      const out = await built(makeSet(Object.fromEntries(filesOf(book, "book"))), { transtype, ...params });
      if (out) outcomes.push({ book, build: `${VERSION} ${transtype}`, site: readSite(out) });
    }
  if (DITAGATE_RECORD_PAGES)
    writeRecord([...readRecord().filter(({ build }) => !build.startsWith(VERSION)), ...outcomes]);
  assert.deepEqual(surprisesAmong(outcomes), []);
});

test(
  "generated books have the pages listed, and an edit changes no page but those named",
  NEEDS_TOOLKIT,
  async (context) => {
    const surprises = [];
    const counts = { built: 0, equal: 0, excused: 0, differing: 0, named: 0 };
    for (const seed of SEEDS) {
      const { files, features } = generateBook(seed);
      const cwd = committed(files);
      const before = await built(cwd);
      if (!before) continue;
      const [{ pages }] = JSON.parse(
        cli(cwd, ["pages", "--anchors", "--json", ...FLAGS]).stdout,
      ).deliverables;
      const lines = differences(pages, readSite(before));
      const isExcused =
        isHarmed(await check({ cwd, ...BUILD })) || pages.some(({ doubt }) => doubt === "shuffled");
      counts.built++;
      if (lines.length === 0 || isExcused) counts[lines.length === 0 ? "equal" : "excused"]++;
      else surprises.push(`${seed} [${features}] ${lines.join("; ")}`);

      // Half of the edits go to a library or a map, whose words land elsewhere.
      const dice = new Dice(seed);
      const words = Object.entries(files).flatMap(([name, text]) =>
        (text.match(WORD) ?? []).map((word) => [name, word]),
      );
      const lent = words.filter(([name, word]) => !/^book\/\w\.dita$/.test(name) || word.startsWith("Title"));
      const [name, word] = dice.pick(dice.chance(0.5) ? lent : words);
      write(cwd, { [name]: files[name].replace(word, "Edited") });
      const [was, is] = [before, await built(cwd)].map(ownContentIn);
      const named = (await check({ cwd, ...BUILD, since: "main" })).changes.flatMap(({ changed }) => changed);
      const differing = [...is.keys()].filter(
        (address) => was.has(address) && was.get(address) !== is.get(address),
      );
      const missed = differing.filter((address) => !named.includes(address));
      [counts.differing, counts.named] = [counts.differing + differing.length, counts.named + named.length];
      if (missed.length > 0 && !isExcused)
        surprises.push(`${seed} [${features}] ${word} in ${name} changes ${missed.join()}`);
    }
    context.diagnostic(JSON.stringify(counts));
    assert.ok(counts.equal > 0 && counts.differing > 0);
    assert.deepEqual(surprises, []);
  },
);
