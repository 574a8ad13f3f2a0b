import assert from "node:assert/strict";
import { test } from "node:test";
import { check, expectMarked, makeSet, map, refs, scenario, textKey, topic } from "../helpers.ts";

/** A topic whose one element is named after it, so that `key/name` shows which file a key leads to. */
const witnesses = (...names) =>
  Object.fromEntries(names.map((name) => [`${name}.dita`, topic(name, `<p id="${name}"/>`)]));
const probe = (...references) =>
  topic("probe", references.map((reference) => reference.replace(/^[^⟨]+/, '<ph keyref="$&"/>')).join("\n"));
const define = (key, name) => `<keydef keys="${key}" href="${name}.dita"/>`;

// The worked examples of the DITA 1.3 specification, retold.

scenario("the first definition in a map wins, for each key apart", {
  "main.ditamap": map(
    `${define("tea", "green")}\n<keydef keys="tea cup" href="black.dita"/>⟨key-duplicate⟩\n${refs("probe.dita")}`,
  ),
  "probe.dita": probe("tea/green", "cup/black"),
  ...witnesses("green", "black"),
});

scenario("maps are searched breadth first", {
  "main.ditamap": map(
    `<mapref href="one.ditamap"/><mapref href="two.ditamap"/>${define("top", "root")}${refs("probe.dita")}`,
  ),
  "one.ditamap": map(`<mapref href="deep.ditamap"/>${define("top both", "one")}`),
  "two.ditamap": map(define("both later", "two")),
  "deep.ditamap": map(define("later only", "deep")),
  "probe.dita": probe("top/root", "both/one", "later/two", "only/deep"),
  ...witnesses("root", "one", "two", "deep"),
});

scenario("a definition leads on through its own keyref, and falls back on its href", {
  "main.ditamap": map(`<keydef keys="alias" keyref="real" href="spare.dita"/>${define("real", "green")}
    <keydef keys="lone" keyref="none" href="spare.dita"/>⟨key-fallback⟩
    <keydef keys="dead" keyref="none"/>⟨key-undefined⟩
    ${refs("probe.dita")}`),
  "probe.dita": probe("alias/green", "lone/spare", "dead/anything"),
  ...witnesses("green", "spare"),
});

scenario("a key without a resource removes the link, and its fallback with it", {
  "main.ditamap": map(`<keydef keys="warranty"/>${refs("a.dita")}`),
  "a.dita": topic(
    "a",
    '<p conkeyref="warranty/x"/>⟨conref-invalid⟩',
    '<related-links><link keyref="warranty" href="gone.dita"/></related-links>',
  ),
});

scenario("keys redirect links and conrefs, and may name one topic of a file", {
  "main.ditamap": map(
    `<topicref keys="first" href="all.dita"/><keydef keys="second" href="all.dita#two"/>${refs("a.dita")}`,
  ),
  "all.dita":
    '<dita><topic id="one"><title/><body><p id="p1"/></body></topic><topic id="two"><title/><body><p id="p2"/></body></topic></dita>',
  "a.dita": topic(
    "a",
    '<xref keyref="first/p1"/><p conkeyref="second/p2" conref="gone.dita#x/y"/>\n<xref keyref="first/p2"/>⟨fragment-missing⟩',
  ),
});

scenario("a term may use a glossary entry that is not published", {
  "main.ditamap": map(
    `${define("gloss", "entry")}<keydef keys="quiet" href="entry.dita" linking="none"/>${refs("a.dita")}`,
  ),
  "a.dita": topic(
    "a",
    '<term keyref="gloss"/><xref keyref="quiet"/>\n<xref keyref="gloss"/>⟨target-unpublished⟩',
  ),
  ...witnesses("entry"),
});

scenario(
  "nested scopes see their ancestors' keys, and others' by qualified name",
  {
    "main.ditamap": map(`${define("salt", "sea")}
    <topicgroup keyscope="north"><topicgroup keyscope="hill">${define("oat", "oat")}</topicgroup>
      <topicgroup keyscope="dale">${define("rye", "rye")}${refs("dale.dita")}</topicgroup></topicgroup>
    <topicgroup keyscope="south">${define("salt", "rock")}${refs("south.dita")}<topicgroup keyscope="bay">${define("rice", "rice")}</topicgroup></topicgroup>`),
    "dale.dita": probe(
      "salt/sea",
      "rye/rye",
      "dale.rye/rye",
      "hill.oat/oat",
      "north.hill.oat/oat",
      "oat⟨key-undefined⟩",
    ),
    "south.dita": probe(
      "salt/sea",
      "south.salt/rock",
      "bay.rice/rice",
      "rice⟨key-undefined⟩",
      "hill.oat⟨key-undefined⟩",
    ),
    ...witnesses("sea", "rock", "oat", "rye", "rice"),
  },
  {},
  ({ findings }) =>
    assert.deepEqual(
      findings.map(({ suggestion, scopes }) => [suggestion, scopes]),
      [
        ["hill.oat", ["north.dale"]],
        ["bay.rice", ["south"]],
        ["north.hill.oat", ["south"]],
      ],
    ),
);

scenario("a scope's keys rank where the scope is defined, whatever periods the names hold", {
  "main.ditamap":
    map(`<mapref href="x.ditamap" keyscope="x"/><topicgroup keyscope="x.y">${define("k", "third")}</topicgroup>
    ${define("x.y.k", "fourth")}${define("z.k", "first")}<topicgroup keyscope="z">${define("k", "second")}</topicgroup>${refs("probe.dita")}`),
  "x.ditamap": map(`<mapref href="y.ditamap" keyscope="y"/>${define("y.k", "second")}`),
  "y.ditamap": map(define("k", "first")),
  "probe.dita": probe("x.y.k/first", "z.k/first"),
  ...witnesses("first", "second", "third", "fourth"),
});

scenario("a map reference and its map make one scope with all their names", {
  "main.ditamap": map(
    `<mapref href="sub.ditamap" keyscope="a b"/><mapref href="own.ditamap"/>${refs("probe.dita")}`,
  ),
  "sub.ditamap": map(define("k", "one"), 'keyscope="c"'),
  "own.ditamap": map(define("k", "two"), 'keyscope="d"'),
  "probe.dita": probe("a.k/one", "b.k/one", "c.k/one", "d.k/two", "a.c.k⟨key-undefined⟩", "k⟨key-undefined⟩"),
  ...witnesses("one", "two"),
});

scenario(
  "in an omnibus, one topic and one submap are checked in every scope, and a shared fault is one finding",
  {
    "main.ditamap": map(
      ["car", "van", "bus"]
        .map(
          (name) =>
            `<topicgroup keyscope="${name}">${name === "car" ? textKey("model") : ""}<mapref href="shared.ditamap"/></topicgroup>`,
        )
        .join("\n"),
    ),
    "shared.ditamap": map(refs("probe.dita")),
    "probe.dita": probe("model⟨key-undefined⟩", "car.model"),
  },
  {},
  ({ findings: [{ scopes, message }] }) => {
    assert.deepEqual(scopes, ["bus", "van"]);
    assert.match(message, /in main\.ditamap\..*Key scope: bus, van/);
  },
);

scenario("a peer map lends its keys under the reference's scope name, not its own", {
  "main.ditamap": map(`<mapref href="other/book.ditamap" scope="peer" keyscope="book"/>
    <mapref href="gone.ditamap" scope="peer" keyscope="gone"/>⟨peer-unresolved⟩
    ${refs("a.dita")}`),
  "other/book.ditamap": map(
    '<mapref href="sub.ditamap"/><topicref href="broken.dita" keys="broken"/>',
    'keyscope="own"',
  ),
  "other/sub.ditamap": map('<topicref href="b.dita" keys="k"/>'),
  "other/b.dita": topic("b", '<p id="p"/><xref href="gone.dita"/>'),
  "a.dita": topic(
    "a",
    `<xref keyref="book.k/p"/><xref keyref="book.broken"/><xref keyref="gone.any"/>
    <xref keyref="book.k/q"/>⟨peer-unresolved⟩
    <xref keyref="book.none"/>⟨peer-unresolved⟩
    <xref keyref="own.k"/>⟨key-undefined⟩`,
  ),
});

// Beyond the examples.

scenario(
  "a map of keys that many scopes share keeps its rank, and its keyrefs resolve in each scope",
  {
    "main.ditamap":
      map(`<topicgroup keyscope="a"><mapref href="keys.ditamap"/>${define("base", "one")}</topicgroup>
    <topicgroup keyscope="b"><mapref href="keys.ditamap"/>${define("base k", "two")}</topicgroup>
    <topicgroup keyscope="c"><mapref href="keys.ditamap"/><mapref href="late.ditamap"/></topicgroup>${refs("probe.dita")}`),
    "keys.ditamap": map(`${define("k", "one")}\n<keydef keys="alias" keyref="base"/>⟨key-undefined⟩`),
    "late.ditamap": map(define("k", "two")),
    "probe.dita": probe("a.k/one", "b.k/two", "c.k/one", "a.alias/one", "b.alias/two"),
    ...witnesses("one", "two"),
  },
  {},
  ({ findings }) => assert.deepEqual(findings[0].scopes, ["c"]),
);

scenario("a loop of keys is reported once, where it closes", {
  "main.ditamap": map(
    `<keydef keys="in" keyref="a"/>\n<keydef keys="a" keyref="b"/>\n<keydef keys="b" keyref="c"/>\n<keydef keys="c" keyref="a"/>⟨reference-cycle⟩\n${refs("probe.dita")}`,
  ),
  "probe.dita": probe("in", "b/x"),
});

scenario("a definition's faults are reported there, and not at each use", {
  "main.ditamap": map(
    `<keydef keys="frag" href="one.dita#none"/>⟨fragment-missing⟩\n<keydef keys="case" href="ONE.dita"/>⟨path-case-mismatch⟩\n${refs("probe.dita")}`,
  ),
  "probe.dita": probe("frag", "frag/one", "case/one"),
  ...witnesses("one"),
});

scenario(
  "keys that an unreadable map may define are not reported, but counted",
  {
    "main.ditamap": map(
      `<topicgroup keyscope="s"><mapref href="bad.ditamap"/>${refs("probe.dita")}</topicgroup>${refs("outer.dita")}`,
    ),
    "bad.ditamap": "<map>\n<keydef keys=k/>⟨xml-malformed⟩\n</map>",
    "probe.dita": probe("k"),
    "outer.dita": probe("s.k", "k⟨key-undefined⟩"),
  },
  {},
  ({ summary }) => assert.equal(summary.skipped.blocked, 3),
);

scenario("keys are checked in a map's own title and metadata, and in every key attribute", {
  "main.ditamap": map(`<topicmeta><keywords><keyword keyref="none"/></keywords></topicmeta>⟨key-undefined⟩
    <keydef keys="jar" href="x.jar"/>${refs("a.dita")}`),
  "a.dita": topic(
    "a",
    `<object archivekeyrefs="jar none"/>⟨key-undefined⟩
    <object classidkeyref="none" classid="x.jar"/>⟨key-fallback⟩
    <xref keyref="none">Text</xref>⟨key-undefined⟩
    <cite keyref="none">Text</cite>⟨key-fallback⟩
    <image keyref="none" href="gone.png"/>⟨key-fallback⟩⟨file-missing⟩`,
  ),
  "x.jar": "",
});

scenario(
  "a map reached by key is published, and a relationship table does not move a topic out of its scope",
  {
    "main.ditamap": map(`<keydef keys="part" href="sub.ditamap" format="ditamap"/><mapref keyref="part"/>
    <topicgroup keyscope="s">${textKey("model")}<topicref keys="p" href="probe.dita"/></topicgroup>
    <reltable><relrow><relcell><topicref keyref="s.p"/></relcell><relcell><topicref href="probe.dita"/><topicref href="only.dita"/></relcell></relrow></reltable>⟨target-unpublished⟩`),
    "sub.ditamap": map(refs("a.dita")),
    "a.dita": topic("a", '<xref href="only.dita"/>⟨target-unpublished⟩\n<ph keyref="none"/>⟨key-undefined⟩'),
    "probe.dita": probe("model"),
    "only.dita": probe("model⟨key-undefined⟩"),
  },
);

test("key-unused is off until the rules file turns it on", async () => {
  const files = {
    "main.ditamap": map(
      `<topicgroup keyscope="s">${textKey("used")}</topicgroup>\n${textKey("spare")}⟨key-unused⟩\n${refs("probe.dita")}`,
    ),
    "probe.dita": probe("s.used"),
  };
  assert.deepEqual((await check({ cwd: makeSet(files), paths: ["main.ditamap"] })).findings, []);
  await expectMarked({ ...files, ".ditagaterc.yaml": "rules: { key-unused: warning }" });
});

scenario(
  "a resource gives keys without being published",
  { "a.dita": probe("k", "none⟨key-undefined⟩"), "keys.ditamap": map(textKey("k")) },
  { paths: ["a.dita"], resources: ["keys.ditamap"] },
);
