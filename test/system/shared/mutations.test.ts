import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { randomFrom } from "../../../scripts/generate-set.ts";
import { check, cli, read, snapshot, write } from "../../helpers.ts";
import { MANUAL, SPECIFICATION, writableCopy } from "./corpora.ts";

const shown = ({ findings }) => findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
const linksIn = ({ cwd, paths }) => JSON.parse(cli(cwd, ["links", "--json", ...paths]).stdout);

/** Sites are found by pattern, without ditagate's own parser. The "z" goes where the pattern's match ends. */
const KINDS = {
  "xref file": [/<(?:xref|link)\s[^<>]*?(?<=\s)(href=")(?=[\w./-]+\.dita[#"])/dg, "file-missing"],
  "xref fragment": [/<(?:xref|link)\s[^<>]*?(?<=\s)(href="[\w./-]*#[\w./-]+)(?=")/dg, "fragment-missing"],
  image: [/<image\s[^<>]*?(?<=\s)(href=")(?=[\w./-]+")/dg, "file-missing"],
  coderef: [/<coderef\s[^<>]*?(?<=\s)(href=")(?=[\w./-]+[#"])/dg, "file-missing"],
  "key link": [/<(?:xref|link|image)\s[^<>]*?(?<=\s)(keyref=")/dg, "key-undefined"],
  "key element": [/<xref\s[^<>]*?(?<=\s)(keyref="[\w.-]+\/)/dg, "fragment-missing"],
  "key text": [/<(?:keyword|ph)\s+(keyref=")(?=[^"]+"\s*\/>)/dg, "key-undefined"],
  "conref file": [/<\w+\s[^<>]*?(?<=\s)(conref=")(?=[\w./-]+#)/dg, "file-missing"],
  "conref element": [/<\w+\s[^<>]*?(?<=\s)(conref="[\w./-]*#[\w./-]+)(?=")/dg, "fragment-missing"],
  conkeyref: [/<\w+\s[^<>]*?(?<=\s)(conkeyref=")/dg, "key-undefined"],
  "conkeyref element": [/<\w+\s[^<>]*?(?<=\s)(conkeyref="[\w.-]+\/)/dg, "fragment-missing"],
  "reltable address": [/<relcell[^<>]*>\s*<topicref\s[^<>]*?(?<=\s)(href=")/dg, "file-missing"],
  "reltable key": [/<relcell[^<>]*>\s*<topicref\s[^<>]*?(?<=\s)(keyref=")/dg, "key-undefined"],
  markdown: [/\]\(()(?=\.\/[\w-]+\.md)/dg, "file-missing"],
};

/** Files that the book publishes whole. In a resource-only file a broken key need not be found. */
function publishedFiles(files) {
  const publishes = ({ class: tokens }) =>
    tokens.includes("map/topicref") && !tokens.includes("mapgroup-d/keydef");
  const isLibrary = (name) => /^(resources|common)\/|conref|-details\./.test(name);
  return Object.keys(files).filter(
    (name) => files[name].classification && files[name].links.incoming.some(publishes) && !isLibrary(name),
  );
}

function sitesIn(cwd, files, name) {
  const text = read(cwd, name).replace(
    /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|```[^]*?```/g,
    (hidden) => hidden.replace(/[^\n]/g, " "),
  );
  // An id that a topic lacks may arrive from a file that cannot be read, so a link to it waits on that file.
  const pullsFromUnreadable = files[name].links.outgoing.some(({ path }) => files[path]?.problem);
  const blocked = new Set(files[name].links.broken.flatMap(({ lines }) => lines));
  return Object.entries(KINDS).flatMap(([kind, [pattern, rule]]) =>
    [...text.matchAll(pattern)].flatMap(({ index, indices: [, [start, at]] }) => {
      const tag = text.slice(index, text.indexOf(">", at));
      const line = text.slice(0, start).split("\n").length;
      const hasFallback = kind !== "markdown" && /keyref=/.test(tag) && /\s(href|conref)=/.test(tag);
      const isUnchecked = kind !== "markdown" && /scope="(external|peer)"|conaction|conrefend/.test(tag);
      const isUndecided = rule === "fragment-missing" && pullsFromUnreadable;
      return hasFallback || isUnchecked || isUndecided || blocked.has(line)
        ? []
        : [{ kind, rule, name, at, line }];
    }),
  );
}

for (const [title, corpus] of Object.entries({ specification: SPECIFICATION, manual: MANUAL })) {
  test(`in the ${title}, each of hundreds of broken links is found, and nothing else changes`, async (t) => {
    const copy = writableCopy(corpus);
    const files = linksIn(copy);
    const before = shown(await check(copy));
    const sites = publishedFiles(files)
      .filter((name) => !name.startsWith("contentmodels/"))
      .flatMap((name) => sitesIn(copy.cwd, files, name));
    const originals = snapshot(copy.cwd);
    const random = randomFrom(2024);
    let total = 0;
    // Broken reuse hides the links inside it, so each kind gets a run of its own.
    for (const kind of Object.keys(KINDS)) {
      const pool = sites.filter((site) => site.kind === kind);
      const chosen = Array.from(
        { length: Math.min(60, pool.length) },
        () => pool.splice(random(pool.length), 1)[0],
      );
      if (chosen.length === 0) continue;
      for (const { name, at } of chosen.sort((a, b) => b.at - a.at)) {
        const text = read(copy.cwd, name);
        write(copy.cwd, { [name]: `${text.slice(0, at)}z${text.slice(at)}` });
      }
      const added = shown(await check(copy));
      const vanished = before.filter(
        (finding) => !added.includes(finding) || !added.splice(added.indexOf(finding), 1),
      );
      assert.deepEqual(
        added.sort(),
        chosen.map(({ name, line, rule }) => `${name}:${line} ${rule}`).sort(),
        kind,
      );
      // A finding on a link inside reused content goes with the last conref that pulled it, and one on a picture with its link.
      assert.deepEqual(
        vanished.filter(
          (finding) =>
            !(kind.startsWith("con") && finding.startsWith("common/")) &&
            !(kind === "image" && finding.endsWith("image-unusable")),
        ),
        [],
        kind,
      );
      for (const { name } of chosen) write(copy.cwd, { [name]: Buffer.from(originals[name], "latin1") });
      total += chosen.length;
    }
    t.diagnostic(`${total} links broken`);
    assert.ok(total >= 250);
  });
}

test("in the manual, a move leaves the findings the same, and moving back restores the links", async () => {
  const copy = writableCopy(MANUAL);
  const files = linksIn(copy);
  const gist = ({ findings, summary }) => [
    summary,
    findings.map(({ file, line, rule }) => `${file.replace(/.*\//, "")}:${line} ${rule}`).sort(),
  ];
  const before = gist(await check(copy));
  const movable = Object.keys(files).filter((name) => files[name].is_located && name !== copy.paths[0]);
  const folders = ["topics", "reference/markdown", "resources", "parameters"];
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(fc.constantFrom(...folders), fc.constantFrom(...movable)),
      fc.constantFrom("new", "new place/é"),
      async (from, folder) => {
        const to = `${folder}/${from.replace(/.*\//, "")}`;
        assert.match(cli(copy.cwd, ["mv", from, to]).stdout, /^Moved/);
        assert.deepEqual(gist(await check(copy)), before);
        assert.match(cli(copy.cwd, ["mv", to, from]).stdout, /^Moved/);
        assert.deepEqual(linksIn(copy), files);
      },
    ),
    { seed: 8, numRuns: 10, endOnFailure: true },
  );
});
