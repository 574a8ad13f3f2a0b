// Compares the gate with a real DITA-OT, both ways, on generated books. docs/publication.md has the method.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import { test } from "node:test";
import { check, makeSet, write } from "../helpers.ts";
import { generateBook } from "./books.ts";
import { readFo, readHtml } from "./output.ts";
import { NEEDS_TOOLKIT, startToolkit } from "./toolkit.ts";

const { DITAGATE_BOOKS = "60", DITAGATE_SEED = "1", DITAGATE_KEEP } = process.env;

/** Topics that the contents show by title, though their words are nowhere. */
function lostTopics(files, text) {
  const others = Object.keys(files).flatMap((name) => /^book\/(index\.dita|\w\.xml)$/.exec(name)?.[1] ?? []);
  return [
    ...others,
    ...others.flatMap((name) => (name.endsWith(".xml") ? name.replace(".xml", ".dita") : [])),
  ]
    .filter((name) => !text.includes(`WORDS-${name}`))
    .map((name) => `lost-topic ${name}`);
}

async function compare(toolkit, transtype, seed) {
  const { files, features } = generateBook(seed);
  const folder = DITAGATE_KEEP ? write(`${DITAGATE_KEEP}/${transtype}-${seed}`, files) : makeSet(files);
  const [map, filter] = [`${folder}/book/main.ditamap`, `${folder}/book/x.ditaval`];
  const { hasStopped, log } = await toolkit.build(folder, {
    transtype,
    "args.input": map,
    "args.filter": filter,
  });
  const { faults, text } =
    transtype === "pdf" ? readFo(`${folder}/temp/topic.fo`) : readHtml(`${folder}/out`);
  const { findings } = await check({ cwd: folder, paths: [map], filters: [filter], transtype, cache: false });
  if (!DITAGATE_KEEP) fs.rmSync(folder, { recursive: true });
  const rulesOf = (severity) =>
    findings.filter((each) => each.severity === severity).map(({ hazard, rule }) => hazard ?? rule);
  return {
    seed,
    features,
    faults: hasStopped ? ["stopped"] : [...faults, ...lostTopics(files, text)],
    errors: rulesOf("error"),
    warnings: rulesOf("warning"),
    isErrorDue: /\[(DOT[JX]|PDF\w)\d+[EF]\]/.test(log) || text.includes("EXCLUDED"),
  };
}

async function compareAll(transtype) {
  const seeds = Array.from({ length: Number(DITAGATE_BOOKS) }, (_, index) => Number(DITAGATE_SEED) + index);
  const results = [];
  const work = async () => {
    const toolkit = startToolkit();
    try {
      for (let seed = seeds.shift(); seed !== undefined; seed = seeds.shift())
        results.push(await compare(toolkit, transtype, seed));
    } finally {
      toolkit.stop();
    }
  };
  await Promise.all(Array.from({ length: Math.min(4, os.availableParallelism()) }, work));
  return results;
}

for (const transtype of ["html5", "pdf"]) {
  test(
    `${transtype}: broken books are flagged, and sound ones do not fail`,
    NEEDS_TOOLKIT,
    async (context) => {
      const results = await compareAll(transtype);
      const broken = results.filter(({ faults }) => faults.length > 0);
      const sound = results.filter(({ faults }) => faults.length === 0);
      const missed = broken.filter(({ errors, warnings }) => errors.length + warnings.length === 0);
      const failed = sound.filter(({ errors, isErrorDue }) => errors.length > 0 && !isErrorDue);
      const warned = sound.filter(({ errors, warnings }) => errors.length === 0 && warnings.length > 0);
      context.diagnostic(
        `${broken.length} broken, ${missed.length} of them missed; ${sound.length} sound, ${failed.length} of them failed without cause, ${warned.length} only warned about`,
      );
      for (const [what, books] of Object.entries({ missed, failed, warned }))
        for (const { seed, features, faults, errors, warnings } of books)
          context.diagnostic(
            `${what} ${seed} [${features}] ${[...new Set([...faults, ...errors, ...warnings])].slice(0, 3).join("; ")}`,
          );
      assert.ok(broken.length > 0 && sound.length > 0);
      assert.ok(missed.length <= broken.length * 0.05);
      assert.equal(failed.length, 0);
    },
  );
}
