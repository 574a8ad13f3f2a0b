// Real topics, each with one random change, against the standard RELAX NG and XSD shells. Jing and Xerces are the judges.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { randomFrom } from "../../../scripts/generate-set.ts";
import { check, makeSet, needing, onPath } from "../../helpers.ts";
import { CATALOG, SHARED } from "./corpora.ts";

const NAMES = [
  "p",
  "ph",
  "title",
  "li",
  "section",
  "note",
  "cmd",
  "step",
  "sparkle",
  "table",
  "keyword",
  "data",
];
const ATTRIBUTES = [
  'other="x"',
  'scope="far"',
  'importance="high"',
  'importance="huge"',
  'xml:lang="de"',
  'translate="no"',
  'href="x"',
  'dir="up"',
];
const CHANGES = [
  (tag) => tag,
  (tag, pick) => `${tag}<${pick(NAMES)}/>`,
  (tag, pick) => `<${pick(NAMES)}/>${tag}`,
  (tag) => `${tag}text`,
  (tag, pick) => tag.replace(/^<(\w+)>/, `<$1 ${pick(ATTRIBUTES)}>`),
  (tag) => tag.replace(/ \w+="[^"]*"/, ""),
];

function mutants(root, start, count) {
  const random = randomFrom(7);
  const pick = (items) => items[random(items.length)];
  const folder = `${SHARED}/corpora/dita-ot-docs`;
  const topics = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".dita"))
    .sort()
    .map((name) =>
      fs
        .readFileSync(path.join(folder, name), "utf8")
        .replace(/<!--[^]*?-->|<\?[^]*?\?>|<!DOCTYPE[^>[]*>|<!\[CDATA\[[^]*?\]\]>/g, "")
        .trim(),
    )
    .filter((text) => text.startsWith(`<${root} `) && !/&(?!lt|gt|amp|quot|apos|#)/.test(text));
  return Array.from({ length: count }, (_, index) => {
    const text = pick(topics);
    const { 0: tag, index: at } = pick([...text.matchAll(/<\w[^>]*>/g)].slice(1));
    return [
      `m${index}.dita`,
      start + text.slice(root.length + 1, at) + pick(CHANGES)(tag, pick) + text.slice(at + tag.length),
    ];
  });
}

const LANGUAGES = {
  Jing: (root) => [
    `rng/technicalContent/rng/${root}.rng`,
    `<?xml-model href="urn:oasis:names:tc:dita:rng:${root}.rng"?><${root}`,
  ],
  // Jing hands an XSD to Xerces.
  Xerces: (root) => [
    `schema-url/technicalContent/xsd/${root}.xsd`,
    `<${root} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="urn:oasis:names:tc:dita:xsd:${root}.xsd"`,
  ],
};

for (const [judge, shellOf] of Object.entries(LANGUAGES)) {
  for (const root of ["task", "concept", "reference"]) {
    test(
      `${judge} finds the same of 150 changed ${root} topics invalid`,
      needing(onPath("jing"), "Jing"),
      async () => {
        const [shell, start] = shellOf(root);
        const files = new Map(mutants(root, start, 150));
        const cwd = makeSet(files);
        const { stdout } = spawnSync("jing", [path.join(path.dirname(CATALOG), shell), ...files.keys()], {
          cwd,
          encoding: "utf8",
        });
        const theirs = new Set(stdout.match(/m\d+\.dita(?=:\d+:\d+: error)/g));
        const { findings, summary } = await check({
          cwd,
          paths: ["*.dita"],
          catalogs: [CATALOG],
          cache: false,
        });
        const ours = new Set(
          findings.filter(({ rule }) => rule === "grammar-invalid").map(({ file }) => file),
        );
        assert.deepEqual(
          [...ours].sort(),
          [...theirs].sort(),
          stdout.slice(0, 300) +
            JSON.stringify([
              [...ours].filter((x) => !theirs.has(x)),
              [...theirs].filter((x) => !ours.has(x)),
            ]),
        );
        assert.ok(ours.size > 30 && ours.size < 120 && summary.validated > 140);
      },
    );
  }
}
