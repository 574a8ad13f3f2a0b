import assert from "node:assert/strict";
import { test } from "node:test";
import { versionsLike } from "../../src/config/toolkits.ts";
import { check, cli, makeSet, map, refs, topic } from "../helpers.ts";

test("a version between two measured ones is like both, and one outside their range is like any", () => {
  assert.deepEqual(versionsLike("4.2"), ["4.2"]);
  assert.deepEqual(versionsLike("4.3"), ["4.2", "4.4"]);
  assert.deepEqual(versionsLike("4.0"), ["3.7", "4.2"]);
  for (const version of ["3.6", "4.100", "99.0"])
    assert.deepEqual(versionsLike(version), versionsLike(undefined));
});

// The footnote stops a PDF in every version, and the inline SVG only since 4.2.
const BOOK = {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic(
    "a",
    `<p>t<fn><p>a<fn>b</fn></p></fn></p>
<p><svg-container><svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"><image xlink:href="a.dita"/></svg></svg-container></p>`,
  ),
};

test("naming a version never weakens the gate", async () => {
  const cwd = makeSet(BOOK);
  const severities = async (toolkit) => {
    const { findings } = await check({ cwd, paths: ["main.ditamap"], transtype: "pdf", toolkit });
    return findings.filter(({ hazard }) => hazard).map(({ severity }) => severity);
  };
  for (const toolkit of [undefined, "2.5", "4.1", "99.5", "99.10.1"])
    assert.deepEqual(await severities(toolkit), ["error", "warning"], toolkit);
  assert.deepEqual(await severities("4.3.5"), ["error", "error"]);
  assert.deepEqual(await severities("3.7"), ["error"]);
});

test("the summary says that a version was not measured", () => {
  const cwd = makeSet(BOOK);
  const told = (version) => cli(cwd, ["main.ditamap", "--toolkit", version]).stdout;
  assert.match(told("4.3.5"), /DITA-OT 4\.3 was not measured\. It is taken to be like 4\.2 or 4\.4\./);
  assert.doesNotMatch(told("4.4.1"), /not measured/);
});
