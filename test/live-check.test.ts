import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { generateSet, randomFrom } from "../scripts/generate-set.ts";
import { LiveCheck } from "../src/run/live/live-check.ts";
import { check, makeSet, PNG, read, topic, write } from "./helpers.ts";

const PIECES = [
  "<p>Words\n\nand lines</p>",
  '<p><xref href="t1.dita"/></p>',
  '<p><xref href="t1.dita#t1/extra">x</xref></p>',
  '<p><xref keyref="nokey"/></p>',
  '<p><xref keyref="c1.t4/extra">x</xref></p>',
  '<p id="extra" product="alpha"/>',
  '<p conref="t0.dita#t0/intro"/>',
  '<p><xref href="../loose.dita"/></p>',
  '<image href="../spare.png"/>',
  '<!-- ditagate-ignore file-missing --><image href="gone.png"/>',
  "<p>",
];

for (const [seed, options] of [
  [1, {}],
  [2, { paths: ["."], transtype: "html5" }],
  [3, { paths: ["main.ditamap"], filters: ["f.ditaval"], transtype: "pdf" }],
]) {
  test(`after each random edit, move and deletion, the live result is that of a fresh check (seed ${seed})`, async (t) => {
    const random = randomFrom(seed);
    const pick = (items) => items[random(items.length)];
    const cwd = write(makeSet(generateSet(6, seed, 3)), {
      "loose.dita": topic("loose", '<image href="nowhere.png"/>'),
      "spare.png": PNG,
      "f.ditaval": '<val><prop att="product" val="alpha" action="exclude"/></val>',
    });
    const all = { cwd, cacheDir: makeSet(), ...options };
    const live = new LiveCheck(all);
    t.after(() => live.close());
    await live.checkAll();
    const originals = new Map(
      fs
        .readdirSync(cwd, { recursive: true })
        .filter((name) => /t\d\.dita|library|chapter/.test(name))
        .map((name) => [name, read(cwd, name)]),
    );
    let shortCuts = 0;
    for (let step = 0; step < 40; step++) {
      const name = pick([...originals.keys()]);
      const [file, action, { analyses }] = [`${cwd}/${name}`, random(14), live.run];
      const changed = [file];
      if (!fs.existsSync(file) || action < 2 || read(cwd, name).includes("<p></conbody>"))
        write(cwd, { [name]: originals.get(name) });
      else if (action === 2) fs.rmSync(file);
      else if (action === 3) fs.renameSync(file, (changed[1] = file.replace(/\.dita/, "x.dita")));
      else
        write(cwd, {
          [name]: read(cwd, name).replace(
            /<\/conbody>|<\/map>/,
            (end) => (end === "</map>" ? '<topicref href="../loose.dita"/>' : pick(PIECES)) + end,
          ),
        });
      const run = await live.follow(changed);
      shortCuts += Number(run.analyses === analyses);
      assert.deepEqual(run.report, await check(all), `step ${step}, ${name}`);
    }
    assert.ok(shortCuts >= 3, `only ${shortCuts} edits were followed without a full run`);
  });
}
