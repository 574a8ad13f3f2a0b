import assert from "node:assert/strict";
import { test } from "node:test";
import {
  assertRefused,
  cli,
  excluding,
  expectMarked,
  makeSet,
  map,
  refs,
  scenario,
  topic,
} from "../helpers.ts";

const prop = (att, val, action) =>
  `<prop ${att ? `att="${att}"` : ""} ${val ? `val="${val}"` : ""} action="${action}"/>`;
const FILTERED = { filters: ["f.ditaval"] };

/** Each condition guards a broken link, so a finding shows that its element was kept. */
function verdicts(name, rules, { kept = [], removed = [] }, rootAttributes = "", others = {}) {
  const line = (condition) => `<p ${condition}><xref href="gone.dita"/></p>`;
  const body = [...kept.map((condition) => `${line(condition)}⟨file-missing⟩`), ...removed.map(line)].join(
    "\n",
  );
  const a = topic("a", body).replace('id="a"', `id="a" ${rootAttributes}`);
  scenario(
    name,
    {
      "main.ditamap": map(refs("a.dita")),
      "a.dita": a,
      "f.ditaval": `<val>${rules.join("")}</val>`,
      ...others,
    },
    FILTERED,
  );
}

verdicts(
  "one attribute whose values are all excluded removes the element",
  [prop("audience", "a", "exclude"), prop("audience", "b", "flag"), prop("rev", "1", "exclude")],
  {
    kept: ['audience="a b"', 'audience=""', 'platform="a"', 'rev="1"', 'audience="g()"'],
    removed: ['audience="a" platform="x"', 'audience=" a  a "'],
  },
);
verdicts(
  "a default for all yields to one for an attribute, and that to a value's rule",
  [
    prop("", "", "exclude"),
    prop("product", "", "include"),
    prop("product", "x", "exclude"),
    prop("audience", "a", "passthrough"),
  ],
  {
    kept: ['product="y"', 'audience="a z"', 'outputclass="x"'],
    removed: ['product="x"', 'audience="z"', 'deliveryTarget="pdf"', 'props="p"'],
  },
);
verdicts(
  "a group's rule outranks its attribute's",
  [
    prop("db", "one", "include"),
    prop("product", "one", "exclude"),
    prop("product", "web", "exclude"),
    prop("web", "safe", "include"),
  ],
  {
    kept: ['product="db(one)"', 'product="web(safe other)"', 'product="os(one) os(two)"'],
    removed: ['product="os(one) db(one)"', 'product="web(other)"', 'product="one db(one)"'],
  },
);
verdicts(
  "specialized attributes follow their own rules, then their bases'",
  [prop("job", "cook", "exclude"), prop("person", "minor", "exclude"), prop("", "", "include")],
  {
    kept: ['job="baker"'],
    removed: ['job="cook"', 'job="minor"', 'props="job(cook)"'],
  },
  'domains="a(props person job)"',
);
verdicts(
  "DITA 2.0 declares them in specializations",
  [prop("", "", "exclude")],
  { kept: ['colour="red"'], removed: ['job="cook"'] },
  'specializations="@props/job"',
);
verdicts(
  "without a grammar, an unknown attribute is a condition if the filter names it",
  [prop("region", "eu", "exclude")],
  { kept: ['region="us"'], removed: ['region="eu"'] },
);
verdicts(
  "a subject scheme passes a rule down its hierarchy",
  [
    prop("platform", "unix", "exclude"),
    prop("platform", "bsd", "include"),
    prop("audience", "unix", "exclude"),
  ],
  {
    kept: ['platform="bsd"', 'platform="openbsd"', 'platform="dos"', 'audience="linux"'],
    removed: ['platform="linux"', 'platform="debian"'],
  },
  "",
  {
    "main.ditamap": map(`${refs("a.dita")}<mapref href="scheme.ditamap"/>`),
    "scheme.ditamap":
      '<subjectScheme><schemeref href="base.ditamap"/><subjectdef keyref="linux"><subjectdef keys="debian"/></subjectdef></subjectScheme>',
    "base.ditamap": `<subjectScheme><subjectdef keys="os"><subjectdef keys="dos"/><subjectdef keys="unix"><subjectdef keys="linux"/>
    <subjectdef keys="bsd"><subjectdef keys="openbsd"/></subjectdef></subjectdef></subjectdef>
    <enumerationdef><attributedef name="platform"/><subjectdef keyref="os"/></enumerationdef></subjectScheme>`,
  },
);

scenario(
  "several filters act as one, in which the first rule for a value wins",
  {
    "main.ditamap": map(
      '<topicref href="gone.dita" audience="a b"/>\n<topicref href="gone.dita" audience="c"/>⟨file-missing⟩',
    ),
    "f.ditaval": `<val>${prop("audience", "a", "exclude")}${prop("audience", "c", "include")}</val>`,
    "g.ditaval": excluding("audience", "b", "c"),
  },
  { filters: ["f.ditaval", "g.ditaval"] },
);

scenario(
  "by the specification, conditions merge down a map unless it says nomerge, and a column's reach its cells",
  {
    "main.ditamap":
      map(`<topicgroup audience="user"><topicref href="gone.dita" audience="admin"/>⟨file-missing⟩
    <topicref href="gone.dita" audience="admin" cascade="nomerge"/>⟨condition-overshadowed⟩</topicgroup>
    <reltable><relheader><relcolspec audience="admin"/></relheader><relrow><relcell><topicref href="gone.dita"/></relcell></relrow></reltable>`),
    "f.ditaval": excluding("audience", "admin"),
  },
  { ...FILTERED, processor: "spec" },
);

scenario(
  "a link to what the filter removed names the rule, however the target went",
  {
    "main.ditamap":
      map(`<mapref href="sub.ditamap" audience="x"/><keydef keys="c" href="c.dita"/><topicref keyref="c" audience="x"/>${refs("a.dita", "d.dita")}⟨target-filtered⟩
    <topicref href="a.dita" copy-to="copy.dita" audience="x"/>
    <reltable><relrow><relcell><topicref href="b.dita"/></relcell><relcell><topicref href="a.dita"/></relcell></relrow></reltable>⟨target-filtered⟩`),
    "sub.ditamap": map('<topicref href="b.dita" keys="b"/>'),
    "a.dita": topic(
      "a",
      `<xref href="b.dita"/>⟨target-filtered⟩
    <xref keyref="b"/>⟨key-undefined⟩
    <xref keyref="c"/>⟨target-filtered⟩
    <xref href="d.dita"/>⟨target-filtered⟩
    <xref href="copy.dita"/>⟨target-filtered⟩
    <p conref="#a/secret"/>⟨target-filtered⟩
    <p id="secret" audience="x"/><p id="twin" audience="x"/><p id="twin" audience="y"/><xref href="#./twin">twin</xref><p conref="b.dita#b/p"/>`,
    ),
    "b.dita": topic("b", '<p id="p"/><ph keyref="unchecked"/>'),
    "c.dita": topic("c", '<xref href="gone.dita" audience="x"/>'),
    "d.dita": topic("d").replace('id="d"', 'id="d" audience="x"'),
    "f.ditaval": excluding("audience", "x"),
  },
  FILTERED,
  ({ findings }) => {
    for (const { message } of findings)
      assert.match(message, /audience="x" is excluded by the rule for audience="x" at f\.ditaval:2/);
  },
);

// Branch filtering, after the specification's worked examples.

const branch = (file, names = {}) =>
  `<ditavalref href="${file}.ditaval"><ditavalmeta>${Object.entries(names)
    .map(([name, text]) => `<dvr${name}>${text}</dvr${name}>`)
    .join("")}</ditavalmeta></ditavalref>`;
const SEASONS = {
  "summer.ditaval": excluding("product", "winter"),
  "winter.ditaval": excluding("product", "summer"),
};
const seasonal = (id, body = "") =>
  topic(id, `<p id="sun" product="summer"/><p id="snow" product="winter"/>\n${body}`);

scenario("each ditavalref makes a copy of its branch, with renamed files and scopes", {
  "main.ditamap":
    map(`<topicref href="tyres.dita" keys="tyres" keyscope="car">${branch("summer")}${branch("winter", { ResourcePrefix: "cold-", KeyscopePrefix: "cold-" })}
    <topicref href="t/oil.dita" keys="oil"/></topicref>${refs("a.dita")}`),
  "a.dita": topic(
    "a",
    `<xref keyref="car.tyres/sun"/><xref keyref="cold-car.oil/snow"/><xref href="t/cold-oil.dita#oil/snow"/><xref href="tyres.dita#tyres/sun"/>
    <xref keyref="car.oil/snow"/>⟨target-filtered⟩
    <xref href="cold-tyres.dita#tyres/sun"/>⟨target-filtered⟩
    <xref href="cold-a.dita"/>⟨file-missing⟩`,
  ),
  "tyres.dita": seasonal(
    "tyres",
    '<xref product="winter" keyref="oil/snow"/>\n<xref href="t/oil.dita#oil/snow"/>⟨target-filtered⟩',
  ),
  "t/oil.dita": seasonal("oil"),
  ...SEASONS,
});

scenario("a deeper ditavalref's affix stands closer to the name, and an affix alone makes a scope", {
  "main.ditamap":
    map(`<topicgroup>${branch("summer", { ResourcePrefix: "o-", ResourceSuffix: "-o", KeyscopeSuffix: "hot" })}
    <topicref href="b.dita" keys="b">${branch("empty", { ResourcePrefix: "i-", ResourceSuffix: "-i" })}</topicref></topicgroup>${refs("a.dita")}`),
  "a.dita": topic(
    "a",
    '<xref href="o-i-b-i-o.dita#b/sun"/><xref keyref="hot.b"/>\n<xref href="i-o-b-o-i.dita"/>⟨file-missing⟩\n<xref keyref="hot.b/snow"/>⟨target-filtered⟩',
  ),
  "b.dita": seasonal("b"),
  "empty.ditaval": "<val/>",
  ...SEASONS,
});

scenario("a ditavalref filters the map it stands in, the submap it stands on, and its own parent", {
  "main.ditamap":
    map(`<topicref href="a.dita"><mapref href="sub.ditamap">${branch("summer")}</mapref></topicref><mapref href="own.ditamap"/>
    <topicref href="gone.dita" product="winter">${branch("summer")}</topicref>`),
  "sub.ditamap": map('<topicref href="gone.dita" product="winter"/>'),
  "own.ditamap": map(
    `${branch("summer")}${branch("winter")}\n<topicref href="gone.dita" product="winter"/>⟨file-missing⟩`,
  ),
  "a.dita": topic("a", '<xref product="winter" href="gone.dita"/>⟨file-missing⟩'),
  ...SEASONS,
});

scenario(
  "an exclusion from outside overrides the branch's inclusion",
  {
    "main.ditamap": map(
      `<topicgroup>${branch("keep")}<topicref href="gone.dita" product="winter"/></topicgroup>`,
    ),
    "keep.ditaval": `<val>${prop("product", "winter", "include")}</val>`,
    ...SEASONS,
  },
  { filters: ["summer.ditaval"] },
);

scenario(
  "a branch's filter applies to content after it is pulled, and not to conditions from above the branch",
  {
    "main.ditamap": map(
      `<topicgroup audience="all"><topicref href="a.dita">${branch("none")}</topicref></topicgroup>${refs("b.dita")}`,
    ),
    "a.dita": topic("a", '<p conref="lib.dita#lib/p"/>'),
    "b.dita": topic("b", '<xref href="a.dita"/>'),
    "lib.dita": topic(
      "lib",
      '<div product="x"><p id="p"><ph product="x" keyref="removed"/>\n<ph keyref="none"/></p></div>⟨key-undefined⟩',
    ),
    "none.ditaval": `<val>${prop("", "", "exclude")}</val>`,
  },
);

test("a branch whose DITAVAL is unusable fails once, and is never checked unfiltered", async () => {
  const set = (marker) => ({
    "main.ditamap": map(
      `<topicgroup><ditavalref href="f.ditaval"/>${marker}\n<topicref href="gone.dita" product="x"/></topicgroup>`,
    ),
  });
  await expectMarked(set("⟨file-missing⟩"));
  await expectMarked({ ...set(""), "f.ditaval": "<val>\n<prop</val>⟨xml-malformed⟩" });
  await expectMarked({
    ...set(""),
    "f.ditaval": '<val>\n<prop att="a" action="exlude"/>⟨xml-malformed⟩</val>',
  });
});

test("a deliverable's unusable DITAVAL stops the run", () => {
  const cwd = makeSet({
    "main.ditamap": map(""),
    "bad.ditaval": "<val>\n<prop</val>",
    "map.ditaval": map(""),
    "typo.ditaval": '<val>\n\n<prop action="drop"/></val>',
  });
  const run = (filter) => cli(cwd, ["main.ditamap", "--filter", filter]);
  assertRefused(run("gone.ditaval"), /gone\.ditaval is not there/);
  assertRefused(run("bad.ditaval"), /bad\.ditaval:2: .*not well-formed/);
  assertRefused(run("map.ditaval"), /not <val>/);
  assertRefused(run("typo.ditaval"), /typo\.ditaval:3: .*action/);
  assertRefused(run(""), /--filter is empty/);
});
