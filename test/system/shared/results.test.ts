import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { check, cli, read } from "../../helpers.ts";
import { CATALOG, countsByRule, MANUAL, SHARED, SPECIFICATION } from "./corpora.ts";

for (const catalogs of [[], [CATALOG]]) {
  const how = catalogs.length > 0 ? "with the catalog" : "without a catalog";

  test(`the specification has no error ${how}`, async () => {
    const report = await check({ ...SPECIFICATION, catalogs });
    // One generated table gives type="reference" to links that lead to sections.
    // In this copy the pictures are empty placeholders. The hazard is a note.
    assert.deepEqual(countsByRule(report), {
      "type-mismatch": 612,
      "image-unusable": 14,
      "toolkit-hazard": 1,
    });
    assert.ok(
      report.findings
        .filter(({ rule }) => rule === "type-mismatch")
        .every(
          ({ file, suggestion }) => file === "common/commonNavLibraryTable.dita" && suggestion === "section",
        ),
    );
    const { files, checked, validated } = report.summary;
    assert.deepEqual([files, checked, validated], [1053, 66_456, catalogs.length * 1053]);
  });

  test(`the manual lacks exactly its generated files ${how}`, async () => {
    const report = await check({ ...MANUAL, catalogs });
    const missing = new Set(
      report.findings.filter(({ rule }) => rule === "file-missing").map(({ target }) => target),
    );
    assert.deepEqual(
      [...missing].sort(),
      read(SHARED, "corpora/expected/dita-ot-docs-missing.txt").trim().split("\n").sort(),
    );
    // In this copy error-messages-details.xml and the pictures are empty placeholders, and the peer API pages are not built.
    const others = {
      "xml-malformed": 1,
      "image-unusable": 6,
      "peer-unresolved": 1,
      // A note: in HTML, index.dita and the table of contents get one name.
      "output-clash": 1,
      ...(catalogs.length > 0 && { "grammar-unresolved": 1 }),
    };
    assert.deepEqual(countsByRule(report), { "file-missing": 154, ...others });
  });
}

test("the manual's project files give its deliverables", async () => {
  for (const [name, count] of [
    ["all.xml", 3],
    ["html.json", 1],
    ["html.yaml", 1],
  ]) {
    const report = await check({ cwd: MANUAL.cwd, project: `samples/project-files/${name}` });
    assert.deepEqual(
      [report.summary.deliverables.length, countsByRule(report)["file-missing"] >= 154],
      [count, true],
    );
  }
});

test("the manual's Markdown topics are read, and give no false finding", async () => {
  const files = JSON.parse(cli(MANUAL.cwd, ["links", "--json", ...MANUAL.paths]).stdout);
  const topics = Object.entries(files).filter(
    ([name, { classification }]) => name.endsWith(".md") && classification,
  );
  assert.ok(
    topics.length >= 10 &&
      topics.some(([, { links }]) => links.outgoing.some(({ is_located }) => is_located)),
  );
  assert.deepEqual(
    (await check(MANUAL)).findings.filter(
      ({ rule, file, target }) =>
        rule !== "image-unusable" && (/\.(md|html)$/.test(file) || target?.endsWith(".md")),
    ),
    [],
  );
});

test("every link that DITALinks finds in the specification, we find", () => {
  const theirs = JSON.parse(
    gunzipSync(fs.readFileSync(`${SHARED}/corpora/expected/ditalinks-dita-1.3-spec.json.gz`)),
  );
  const ours = JSON.parse(
    cli(SPECIFICATION.cwd, ["links", "--json", "--catalog", CATALOG, ...SPECIFICATION.paths]).stdout,
  );
  const linksOf = (files) =>
    Object.entries(files).flatMap(([name, { links, classification, class: tokens, is_located }]) => [
      JSON.stringify([name, classification, tokens, is_located]),
      ...Object.entries(links).flatMap(([section, all]) =>
        all.map((link) =>
          JSON.stringify([
            name,
            section,
            link.class,
            link.path,
            link.fragment,
            link.is_external,
            link.is_located,
          ]),
        ),
      ),
    ]);
  const [wanted, found] = [linksOf(theirs), new Set(linksOf(ours))];
  assert.ok(wanted.length > 10_000);
  assert.deepEqual(wanted.filter((link) => !found.has(link)).slice(0, 10), []);
});
