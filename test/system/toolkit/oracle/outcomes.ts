// What a real DITA-OT made of generated books, and how the gate's verdicts compare. docs/publication.md has the method.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import { check, makeSet, write } from "../../../helpers.ts";
import { buildAndRead, worstEffectOf } from "../output.ts";
import { startToolkit } from "../toolkit.ts";
import { generateBook } from "./books.ts";
import { judge } from "./judge.ts";

export const TRANSTYPES = ["html5", "pdf"];
export const RECORD = new URL("recorded-4.4.tsv", import.meta.url);
const HARMS = ["stops", "leaks", "loses", "dead-link"];

const digestOf = (files) => createHash("sha256").update(JSON.stringify(files)).digest("hex").slice(0, 8);

/** A book that shows no fault, though DITA-OT logs an error about it, is `logged`. */
async function build(toolkit, seed, transtype, keepIn) {
  const { files, expected } = generateBook(seed);
  const folder = keepIn ? write(`${keepIn}/${transtype}-${seed}`, files) : makeSet(files);
  const output = await buildAndRead(toolkit, folder, transtype);
  const faults = judge(expected, output, transtype);
  if (keepIn) fs.writeFileSync(`${folder}/faults.json`, JSON.stringify([...faults, ...output.messages]));
  else fs.rmSync(folder, { recursive: true });
  const effect = worstEffectOf(faults);
  return {
    seed,
    transtype,
    digest: digestOf(files),
    outcome: HARMS.includes(effect) ? effect : output.messages.length > 0 ? "logged" : (effect ?? "whole"),
  };
}

export async function buildAll(first, count, keepIn) {
  const jobs = Array.from({ length: count }, (_, index) =>
    TRANSTYPES.map((transtype) => [first + index, transtype]),
  ).flat();
  const outcomes = [];
  const work = async () => {
    const toolkit = startToolkit();
    try {
      for (let job = jobs.shift(); job; job = jobs.shift())
        outcomes.push(await build(toolkit, ...job, keepIn));
    } finally {
      toolkit.stop();
    }
  };
  await Promise.all(Array.from({ length: Math.min(4, os.availableParallelism()) }, work));
  return outcomes.sort((a, b) => a.seed - b.seed || a.transtype.localeCompare(b.transtype));
}

export const writeOutcomes = (file, outcomes) =>
  fs.writeFileSync(file, outcomes.map((each) => `${Object.values(each).join("\t")}\n`).join(""));

export function readOutcomes(file) {
  const rows = fs
    .readFileSync(file, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split("\t"));
  return rows.map(([seed, transtype, digest, outcome]) => ({
    seed: Number(seed),
    transtype,
    digest,
    outcome,
  }));
}

async function withVerdict(built, toolkit) {
  const { files, features } = generateBook(built.seed);
  assert.equal(
    digestOf(files),
    built.digest,
    "The generator has changed, so its books must be built and recorded again.",
  );
  const cwd = makeSet(files);
  const { findings } = await check({
    cwd,
    paths: ["book/main.ditamap"],
    filters: ["book/main.ditaval"],
    transtype: built.transtype,
    toolkit,
    cache: false,
  });
  fs.rmSync(cwd, { recursive: true });
  const rulesOf = (severity) => [
    ...new Set(
      findings.filter((each) => each.severity === severity).map(({ hazard, rule }) => hazard ?? rule),
    ),
  ];
  return { ...built, features, errors: rulesOf("error"), warnings: rulesOf("warning") };
}

/** 95% of harmed books are flagged, every leak among them, and no whole one fails. */
export async function assertAgreement(outcomes, toolkit, tell) {
  const books = [];
  for (const built of outcomes) books.push(await withVerdict(built, toolkit));
  const harmed = books.filter(({ outcome }) => HARMS.includes(outcome));
  const whole = books.filter(({ outcome }) => outcome === "whole" || outcome === "blemish");
  const missed = harmed.filter(({ errors, warnings }) => errors.length + warnings.length === 0);
  const failed = whole.filter(({ errors }) => errors.length > 0);
  const warned = whole.filter(
    ({ outcome, errors, warnings }) => outcome === "whole" && errors.length === 0 && warnings.length > 0,
  );
  const leaks = (some) => some.filter(({ outcome }) => outcome === "leaks").length;
  tell(
    `${harmed.length} harmed (${leaks(harmed)} leak), ${harmed.filter(({ errors }) => errors.length > 0).length} of them failed and ${missed.length} missed (${leaks(missed)} leak); ${whole.length} whole, ${failed.length} of them failed and ${warned.length} warned about`,
  );
  for (const [what, some] of Object.entries({ missed, failed, warned }))
    for (const { seed, transtype, outcome, features, errors, warnings } of some)
      tell(`${what} ${transtype}-${seed} ${outcome} [${features}] ${[...errors, ...warnings].join(" ")}`);
  assert.ok(harmed.length > 0 && whole.length > 0);
  assert.deepEqual(
    { leaksMissed: leaks(missed), wholeFailed: failed.length },
    { leaksMissed: 0, wholeFailed: 0 },
  );
  assert.ok(missed.length <= harmed.length * 0.05);
}
