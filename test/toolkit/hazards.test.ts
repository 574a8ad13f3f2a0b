// Builds each hazard's book, and its cure, with a real DITA-OT.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, test } from "node:test";
import { makeSet } from "../helpers.ts";
import { HAZARD_BOOKS } from "./hazard-books.ts";
import { readFo, readHtml } from "./output.ts";
import { NEEDS_TOOLKIT, startToolkit } from "./toolkit.ts";

const toolkit = NEEDS_TOOLKIT.skip ? undefined : startToolkit();
after(() => toolkit?.stop());

async function faultsOf(files, transtype) {
  const [source, folder] = [makeSet(files), makeSet()];
  const { hasStopped, log } = await toolkit.build(folder, {
    transtype,
    "args.input": `${source}/main.ditamap`,
  });
  if (hasStopped) return ["stopped"];
  const { faults } = transtype === "pdf" ? readFo(`${folder}/temp/topic.fo`) : readHtml(`${folder}/out`);
  const lacksBitmap = fs.existsSync(`${folder}/out/i.svg`) && !fs.existsSync(`${folder}/out/dot.png`);
  return [
    ...faults,
    ...(log.includes("DOTX068W") ? ["lost-topic"] : []),
    ...(lacksBitmap ? ["lost-bitmap"] : []),
  ];
}

for (const [index, { name, transtype, broken, cured }] of HAZARD_BOOKS.entries()) {
  test(`${name} (${index}) breaks ${transtype} output, and its cure mends it`, NEEDS_TOOLKIT, async () => {
    assert.notDeepEqual(await faultsOf(broken, transtype), []);
    assert.deepEqual(await faultsOf(cured, transtype), []);
  });
}
