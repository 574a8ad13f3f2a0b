// For a random change to a set that passes, --since fails exactly when a plain run does. SINCE_RUNS=500 tries more changes.
//
// Only --since can see that a page has vanished. That is a warning, so it decides no verdict here, and it is left out
// where findings are compared. The changes leave severities and ignores alone, since today's apply to both states.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { check, committed, excluding, git, map, textKey, topic, write } from "../helpers.ts";

const TOPICS = ["a", "b", "c", "d"];

/** A set that passes. Its staff topic, its drafts and the keys of its scopes leave it one edit from failing. */
function soundSet() {
  return {
    folders: { a: "", b: "", c: "", d: "" },
    bodies: {
      a: ['<p id="p">A</p>', '<p><xref href="@b#b/p"/></p>', '<p><keyword keyref="name"/></p>'],
      b: ['<p id="p">B</p>', '<p conref="@lib#lib/sound"/>', '<p audience="guest"><xref href="@c"/></p>'],
      c: [
        '<p id="p">C</p>',
        '<p><keyword keyref="own"/></p>',
        '<p product="old"><xref href="gone.dita"/></p>',
      ],
      d: ['<p id="p">D</p>', '<p><xref keyref="next/p"/></p>', '<image href="logo.svg"/>'],
    },
    entries: [
      { id: "a" },
      { id: "b" },
      { id: "c", attributes: 'audience="staff" keyscope="s"', keys: ["own"] },
      { id: "d" },
    ],
    next: "a",
    filters: { base: ["product", "old"], user: ["audience", "staff", "guest"], spare: ["audience", "staff"] },
    deliverables: [
      {
        name: "all",
        map: "main.ditamap",
        resources: ["keys.ditamap"],
        filters: ["base"],
        transtype: "html5",
      },
      {
        name: "user",
        map: "main.ditamap",
        resources: ["keys.ditamap"],
        filters: ["base", "user"],
        transtype: "html5",
      },
    ],
    rulesFile: ".ditagaterc.yaml",
    deleted: [],
  };
}

function filesOf({ folders, bodies, entries, next, filters, deliverables, rulesFile, deleted }) {
  const fileOf = (id) => `${folders[id] ?? ""}${id}.dita`;
  const linked = (id, body) =>
    body.replace(/@(\w+)|logo\.svg/g, (name, to) => path.posix.relative(folders[id], to ? fileOf(to) : name));
  const entryOf = ({ id, attributes = "", keys = [] }) =>
    `<topicref href="${fileOf(id)}" ${attributes}>${keys.map(textKey).join("")}</topicref>`;
  const files = {
    ...Object.fromEntries(TOPICS.map((id) => [fileOf(id), topic(id, linked(id, bodies[id].join("\n")))])),
    ...Object.fromEntries(
      Object.entries(filters).map(([name, rule]) => [`${name}.ditaval`, excluding(...rule)]),
    ),
    "lib.dita": topic("lib", '<p id="sound">Sound</p><p id="keyed"><keyword keyref="own"/></p>'),
    "draft.dita": topic("draft", '<p><xref href="gone.dita"/></p>'),
    "logo.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>',
    "keys.ditamap": map(textKey("name")),
    "main.ditamap": map(
      `${entries.map(entryOf).join("\n")}\n<keydef keys="lib" href="lib.dita"/><keydef keys="next" href="${fileOf(next)}"/>`,
    ),
    [rulesFile]: JSON.stringify({
      deliverables: deliverables.map((each) => ({
        ...each,
        filters: each.filters.map((name) => `${name}.ditaval`),
      })),
    }),
  };
  return Object.fromEntries(
    Object.entries(files).filter(([name]) => !deleted.includes(path.posix.basename(name))),
  );
}

const ELEMENTS = [
  "<p>More words</p>",
  '<p><xref href="@c"/></p>',
  '<p><xref href="@d#d/p"/></p>',
  '<p><xref href="@draft"/></p>',
  '<p><keyword keyref="own"/></p>',
  '<p><keyword keyref="s.own"/></p>',
  '<p conref="@lib#lib/keyed"/>',
  '<p conref="@c#c/p"/>',
  '<p id="p">Again</p>',
  '<p audience="staff"><xref href="@c"/></p>',
  "<p>",
];
const ATTRIBUTES = [
  "",
  'audience="staff"',
  'keyscope="t"',
  'processing-role="resource-only"',
  'chunk="to-content"',
];

/** Each changes the set in place. `pick` draws one item of a list. */
const EDITS = {
  "add an element": (set, pick) => set.bodies[pick(TOPICS)].push(pick(ELEMENTS)),
  "remove an element": (set, pick) => set.bodies[pick(TOPICS)].splice(pick([0, 1, 2]), 1),
  "move a topic": (set, pick) => (set.folders[pick(TOPICS)] = "sub/"),
  "delete a file": (set, pick) =>
    set.deleted.push(pick(["b.dita", "d.dita", "lib.dita", "draft.dita", "logo.svg"])),
  "add a topicref": (set, pick) =>
    set.entries.push({ id: pick([...TOPICS, "draft"]), attributes: pick(ATTRIBUTES) }),
  "remove a topicref": (set, pick) => set.entries.splice(pick([0, 1, 2, 3]), 1),
  "change a topicref": (set, pick) =>
    Object.assign(pick(set.entries) ?? {}, { attributes: pick(ATTRIBUTES) }),
  "redefine a key": (set, pick) => (set.next = pick([...TOPICS, "lib", "gone"])),
  "change a filter": (set, pick) =>
    (set.filters[pick(["base", "user"])] = pick([
      ["product", "new"],
      ["audience", "staff"],
      ["audience", "guest"],
    ])),
  "add a deliverable": ({ deliverables }, pick) =>
    deliverables.push({
      ...deliverables[0],
      name: `more${deliverables.length}`,
      filters: pick([[], ["base"], ["base", "spare"]]),
    }),
  "drop a deliverable": ({ deliverables }) => deliverables.splice(1, 1),
  "rename a deliverable": (set, pick) => (pick(set.deliverables).name += "-new"),
  "change its filters": (set, pick) =>
    (pick(set.deliverables).filters = pick([[], ["user"], ["base", "spare"], ["base"]])),
  "drop its resources": (set, pick) => (pick(set.deliverables).resources = []),
  "change its transtype": (set, pick) =>
    (pick(set.deliverables).transtype = pick(["pdf", "xhtml", undefined])),
  "rename the rules file": (set) => (set.rulesFile = ".ditagaterc.json"),
};

const edits = fc.array(
  fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.array(fc.nat(1000), { minLength: 2, maxLength: 2 })),
  { minLength: 1, maxLength: 3 },
);

function edited(set, list) {
  const copy = structuredClone(set);
  for (const [name, [...draws]] of list) EDITS[name](copy, (items) => items[draws.shift() % items.length]);
  return copy;
}

function checkOut(cwd, set) {
  for (const name of fs.readdirSync(cwd))
    if (name !== ".git") fs.rmSync(path.join(cwd, name), { recursive: true });
  write(cwd, filesOf(set));
}

const errorsIn = ({ findings }) =>
  findings
    .filter(({ severity }) => severity === "error")
    .map(({ file, line, rule }) => `${file}:${line} ${rule}`);

test("--since fails a change to a set that passes exactly when a plain run does", async () => {
  const cwd = committed(filesOf(soundSet()));
  assert.deepEqual(errorsIn(await check({ cwd })), []);
  // Each change that passes is committed, so later ones start from sets that have warnings and other builds.
  const bases = [{ set: soundSet(), commit: git(cwd, "rev-parse", "HEAD").toString().trim() }];
  const verdicts = new Set();
  await fc.assert(
    fc.asyncProperty(fc.nat(), edits, fc.boolean(), async (choice, list, isStaged) => {
      const base = bases[choice % bases.length];
      const set = edited(base.set, list);
      git(cwd, "reset", "-q", base.commit);
      checkOut(cwd, set);
      if (isStaged) git(cwd, "add", "-A");
      const [plain, since] = [await check({ cwd }), await check({ cwd, since: "HEAD" })];
      assert.equal(since.summary.since.unread, undefined);
      assert.equal(since.summary.passed, plain.summary.passed);
      assert.deepEqual(errorsIn(since), errorsIn(plain));
      verdicts.add(plain.summary.passed);
      if (!plain.summary.passed) return;
      git(cwd, "add", "-A");
      git(cwd, "commit", "-qm", "next", "--allow-empty");
      bases.push({ set, commit: git(cwd, "rev-parse", "HEAD").toString().trim() });
    }),
    { seed: 31, numRuns: Number(process.env.SINCE_RUNS ?? 12), endOnFailure: true },
  );
  assert.equal(verdicts.size, 2);
});
