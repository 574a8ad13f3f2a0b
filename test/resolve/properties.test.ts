import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { generateSet, PRODUCTS } from "../../scripts/generate-set.ts";
import { check, makeSet } from "../helpers.ts";

const sets = fc
  .record({
    topics: fc.integer({ min: 1, max: 14 }),
    seed: fc.nat(),
    perChapter: fc.integer({ min: 1, max: 6 }),
  })
  .map(({ topics, seed, perChapter }) => generateSet(topics, seed, perChapter));

/** The pattern matches a link from the start of its attribute to where an "x" breaks it. */
const BREAKS = [
  [/(?<=<xref )href="t\d+/g, "file-missing"],
  [/(?<=<link )href="\.\.\/c\d+/g, "file-missing"],
  [/href="logo/g, "file-missing"],
  [/href="t\d+\.dita#t/g, "fragment-missing"],
  [/href="t\d+\.dita#t\d+\/intro/g, "fragment-missing"],
  [/href="#\.\/intro/g, "fragment-missing"],
  [/keyref="c\d+\.t\d+\/intro/g, "fragment-missing"],
  [/conkeyref="library\/n/g, "fragment-missing"],
  [/conkeyref="library/g, "key-undefined"],
  [/(?<= )keyref="c(?=\d)/g, "key-undefined"],
  [/(?<= )keyref="(t|logo|company)/g, "key-undefined"],
  [/role="friend/g, "role-invalid"],
  [/type="concept/g, "type-mismatch"],
];

test("a generated sound set has no finding, under any filter", async () => {
  await fc.assert(
    fc.asyncProperty(sets, fc.subarray(PRODUCTS, { maxLength: 2 }), async (files, products) => {
      // Its library uses the keys of the scope that it lands in, which DITA-OT gets wrong.
      const { findings, summary } = await check({
        processor: "spec",
        cwd: makeSet(files),
        paths: ["."],
        filters: products.map((name) => `${name}.ditaval`),
      });
      assert.deepEqual(findings, []);
      assert.ok(summary.checked > 10);
    }),
    { seed: 1, numRuns: 12 },
  );
});

for (const [pattern, rule] of BREAKS) {
  test(`breaking one ${pattern.source} gives exactly ${rule} there`, async () => {
    await fc.assert(
      fc.asyncProperty(sets, fc.nat(), async (files, choice) => {
        const sites = [...files].flatMap(([file, text]) =>
          [...text.matchAll(pattern)].map((match) => ({ file, text, match })),
        );
        const { file, text, match } = sites[choice % sites.length];
        const end = match.index + match[0].length;
        const before = text.slice(0, match.index).split("\n");
        const cwd = makeSet(new Map([...files, [file, `${text.slice(0, end)}x${text.slice(end)}`]]));
        const { findings } = await check({ cwd, paths: ["main.ditamap"], processor: "spec" });
        assert.deepEqual(
          findings.map((each) => [each.rule, each.file, each.line, each.column]),
          [[rule, file, before.length, before.at(-1).length + 1]],
        );
      }),
      { seed: 2, numRuns: 3 },
    );
  });
}

test("the result does not depend on input order, process count or working directory", async () => {
  const files = new Map(
    [...generateSet(150, 5, 30)].map(([name, text]) => [
      name,
      text.replace(/(keyref|href)="t1(?=\d)/g, "$&x"),
    ]),
  );
  const top = makeSet(files);
  const inputs = [...files.keys()].filter((name) => /dita(map)?$/.test(name));
  const run = async (names, jobs, folder) => {
    const cwd = path.join(top, folder);
    const { summary, findings } = await check({
      cwd,
      paths: names.map((name) => path.join(top, name)),
      jobs,
      cache: false,
    });
    const fromTop = findings.map((each) => ({
      ...each,
      file: path.join(folder, each.file),
      // These name files from the working directory.
      target: undefined,
      cause: undefined,
      message: undefined,
    }));
    return {
      summary: { ...summary, unusedFilters: undefined },
      findings: fromTop.sort((a, b) => a.fingerprint.localeCompare(b.fingerprint)),
    };
  };
  const expected = await run(inputs, 1, ".");
  assert.ok(expected.findings.length > 20);
  await fc.assert(
    fc.asyncProperty(
      fc.shuffledSubarray(inputs, { minLength: inputs.length }),
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom(".", "c1", "c3"),
      async (...args) => {
        assert.deepEqual(await run(...args), expected);
      },
    ),
    { seed: 3, numRuns: 5 },
  );
});
