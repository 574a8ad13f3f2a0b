import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { generateSet, randomFrom } from "../../scripts/generate-set.ts";
import { check, cli, makeSet, read, recipe, sampleCopy, snapshot, start, write } from "../helpers.ts";

const parsed = (cwd, cache, ...args) =>
  Number(/Parsed (\d+)/.exec(cli(cwd, ["--stats", "--cache-dir", cache, ...args]).stderr)[1]);
const edit = (cwd, name, from, to) => write(cwd, { [name]: read(cwd, name).replace(from, to) });

test("only changed files are parsed again, in a fresh checkout too, and nothing is written among the topics", () => {
  const [first, second, cache] = [`${sampleCopy()}/sound`, `${sampleCopy()}/sound`, makeSet()];
  write(first, { "../.git/HEAD": "" });
  write(second, { "../.git/HEAD": "" });
  const before = snapshot(first);
  assert.deepEqual([parsed(first, cache), parsed(first, cache), parsed(second, cache)], [9, 0, 0]);
  assert.deepEqual(snapshot(first), before);
  edit(second, "topics/loaf.dita", "Rye", "Oat");
  assert.deepEqual([parsed(second, cache), parsed(second, cache, "--no-cache")], [1, 9]);
});

test("a change that keeps a file's size and modification time is seen", async () => {
  const cwd = `${sampleCopy()}/sound`;
  const file = `${cwd}/topics/loaf.dita`;
  fs.utimesSync(file, 1e9, 1e9);
  // Only a file that has been at rest for a while is known by its status.
  await new Promise((resolve) => setTimeout(resolve, 2600));
  assert.equal((await check({ cwd })).summary.errors, 0);
  edit(cwd, "topics/loaf.dita", "loaf.svg", "gone.svg");
  fs.utimesSync(file, 1e9, 1e9);
  await new Promise((resolve) => setTimeout(resolve, 2600));
  assert.equal((await check({ cwd })).summary.errors, 1);
});

test("a changed entity file, grammar, catalog or rules file changes the verdict as it would without a cache", async () => {
  const cwd = `${sampleCopy()}/sound`;
  write(cwd, {
    "topics/batch.dita": recipe(
      "batch",
      '<p><xref href="&to;" type="recipe"/></p>',
      ' [<!ENTITY % e SYSTEM "../names.ent">%e;]',
    ),
  });
  let previous;
  for (const change of [
    () => undefined,
    () => write(cwd, { "names.ent": '<!ENTITY to "loaf.dita">' }),
    () => edit(cwd, "names.ent", "loaf", "gone"),
    () => edit(cwd, "../grammar/recipe.dtd", '"external"', '"local"'),
    () => edit(cwd, "../grammar/attributes.ent", "audience", "reader"),
    () =>
      write(cwd, {
        ".ditagaterc.yaml": `${read(cwd, ".ditagaterc.yaml")}origins: [{ class: topic/p, attribute: id }]`,
      }),
    () => edit(cwd, "../grammar/catalog.xml", "recipe.dtd", "later.dtd"),
    () => fs.copyFileSync(`${cwd}/../grammar/recipe.dtd`, `${cwd}/../grammar/later.dtd`),
  ]) {
    change();
    const cached = await check({ cwd });
    assert.deepEqual(cached, await check({ cwd, cache: false }));
    assert.notDeepEqual(cached, previous, String(change));
    previous = cached;
  }
});

test("cached and uncached runs agree over random edits", async () => {
  const files = generateSet(12, 3, 4);
  const [cwd, names, random] = [
    makeSet(files),
    [...files.keys()].filter((name) => /dita(map)?$/.test(name) && name !== "main.ditamap"),
    randomFrom(11),
  ];
  const pick = () => names[random(names.length)];
  const edits = [
    (name) => write(cwd, { [name]: files.get(name) }),
    (name) => write(cwd, { [name]: files.get(pick()) }),
    (name) => write(cwd, { [name]: files.get(name).replace(/ (id|keys|href)="/, "$&x") }),
    (name) => write(cwd, { [name]: files.get(name).slice(0, 300) }),
    (name) => fs.rmSync(`${cwd}/${name}`, { force: true }),
  ];
  const verdicts = new Set();
  for (let round = 0; round < 20; round++) {
    edits[random(edits.length)](pick());
    const [cached, fresh] = await Promise.all(
      [true, false].map((cache) => check({ cwd, paths: ["main.ditamap"], cache })),
    );
    assert.deepEqual(cached, fresh);
    verdicts.add(JSON.stringify(fresh));
  }
  assert.ok(verdicts.size > 8);
});

test("a corrupt cache, one that cannot be written, and runs at once are harmless", async () => {
  const [cwd, cacheDir] = [`${sampleCopy()}/broken`, makeSet()];
  const expected = await check({ cwd, cache: false });
  const runs = await Promise.all(
    [1, 2, 3].map(() => start(cwd, ["--cache-dir", cacheDir, "--format", "json"]).ended),
  );
  for (const { stdout } of runs) assert.deepEqual(JSON.parse(stdout), expected);
  const [name, ...others] = fs.readdirSync(cacheDir);
  assert.deepEqual(others, []);
  const sound = fs.readFileSync(`${cacheDir}/${name}`, "latin1");
  assert.ok(sound.includes('"flor"'));
  for (const corrupt of ["", sound.slice(0, -40), sound.replace('"flor"', '"loaf"')]) {
    fs.writeFileSync(`${cacheDir}/${name}`, corrupt, "latin1");
    assert.deepEqual(await check({ cwd, cacheDir }), expected);
  }
  assert.deepEqual(await check({ cwd, cacheDir: `${cacheDir}/${name}/below-a-file` }), expected);
});
