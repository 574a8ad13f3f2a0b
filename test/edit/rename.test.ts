import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, cli, excluding, makeSet, map, refs, snapshot, topic } from "../helpers.ts";

/** `§` is the name that must change. Each "old" must stay. */
function renames(what, target, files) {
  test(`rename ${what}`, () => {
    const spelt = (name) =>
      makeSet(
        Object.fromEntries(Object.entries(files).map(([file, text]) => [file, text.replaceAll("§", name)])),
      );
    const cwd = spelt("old");
    assert.match(cli(cwd, ["rename", target, "new", "--dry-run"]).stdout, /^\+.*new[^]*Would rename/m);
    assert.deepEqual(snapshot(cwd), snapshot(spelt("old")));
    const { status, stderr } = cli(cwd, ["rename", target, "new"]);
    assert.deepEqual([status, stderr, snapshot(cwd)], [0, "", snapshot(spelt("new"))]);
  });
}

const scope = (name, key, file) =>
  `<topicgroup keyscope="${name}"><topicref keys="first ${key}" href="${file}"/></topicgroup>`;

renames("follows a key through scopes, reuse, filters and Markdown, and leaves a namesake", "one.old", {
  ".ditagaterc.yaml": "deliverables: [{ name: u, map: main.ditamap, filters: [u.ditaval] }]",
  "u.ditaval": excluding("audience", "admin"),
  "main.ditamap": map(
    `${scope("one", "§", "a.dita")}${scope("two", "old", "b.dita")}<keydef keys="alias" keyref="one.§"/>${refs("m.md")}`,
  ),
  "a.dita": topic(
    "a",
    '<p id="p"><xref keyref="§"/><xref audience="admin" keyref="§/p">x</xref><xref keyref="two.old"/></p><p conref="lib.dita#lib/p"/>',
  ),
  "b.dita": topic("b", '<xref keyref="old"/><p conkeyref="one.§/none"/><xref keyref="one.§"/>'),
  "lib.dita": topic("lib", '<p id="p"><xref keyref="§"/></p>'),
  "m.md": "# M\n\n[text][one.§] [two.old]\n",
});

renames("follows an element's id through keys, ranges and content that it is pulled into", "a.dita#a/old", {
  "main.ditamap": map(`<topicref keys="k" href="a.dita"/>${refs("b.dita", "m.md")}`),
  "a.dita": topic(
    "a",
    '<div id="d"><p id="first"/><p id="§"/></div><xref href="#./§">x</xref><xref href="#n/old">x</xref>',
    '<topic id="n"><title/><body><p id="old"/></body></topic>',
  ),
  "b.dita": topic(
    "b",
    '<xref keyref="k/§">x</xref><div conref="a.dita#a/d"/><xref href="#b/§">x</xref><p conkeyref="k/first" conrefend="default.dita#default/§"/>',
  ),
  "loose.dita": topic("l", '<p conref="a.dita#a/first" conrefend="a.dita#a/§"/><p conkeyref="k/§"/>'),
  "m.md": "# M\n\n[x](a.dita#a/§)\n",
});

renames("follows a topic's id, also one that Markdown writes out", "m.md#old", {
  "main.ditamap": map(refs("m.md#§", "old.dita")),
  "m.md": "# M {#§}\n\nText {#p}\n",
  "old.dita": topic("old", '<xref href="m.md#§/p">x</xref><xref href="#old"/>'),
});

test("rename refuses a taken or bad name, and what it cannot do apart, and changes nothing", () => {
  const cwd = makeSet({
    "main.ditamap": map(
      `${scope("one", "k", "a.dita")}${scope("two", "k", "a.dita")}<keydef keys="top" href="a.dita"/>${refs("m.md")}`,
    ),
    "a.dita": topic("a", '<p id="p"><xref keyref="k"/></p><p id="q"/><div conref="lib.dita#lib/d"/>'),
    "lib.dita": topic("lib", '<div id="d"><p id="inner"/></div>'),
    "m.md": "# Title\n",
  });
  const before = snapshot(cwd);
  const refusals = [
    [["top", "first"], /is taken/],
    [["top", "a b"], /cannot be a key/],
    [["none", "x"], /is no key/],
    [["one.k", "x"], /only be renamed together/],
    [["first", "x"], /Several scopes define/],
    [["a.dita#p", "q"], /is taken/],
    [["a.dita#a", "1"], /cannot be an id/],
    [["m.md#title", "x"], /made from a heading/],
  ];
  for (const [args, cause] of refusals) assertRefused(cli(cwd, ["rename", ...args]), cause);
  assert.deepEqual(snapshot(cwd), before);
});

test("rename takes a baseline along", () => {
  const cwd = makeSet({
    "main.ditamap": map('<topicref keys="k" href="a.dita"/>'),
    "a.dita": topic("a", '<xref keyref="k/gone">x</xref>'),
  });
  cli(cwd, ["--baseline", "known.json", "--update-baseline"]);
  assert.equal(cli(cwd, ["rename", "k", "key", "--baseline", "known.json"]).status, 0);
  assert.match(cli(cwd, ["--baseline", "known.json"]).stdout, /Passed[^]*1 known finding, 0 mended/);
});
