import assert from "node:assert/strict";
import { test } from "node:test";
import { check, makeSet, map, places, PNG, refs, ROOT, scenario, topic } from "../helpers.ts";

test("the sound sample passes, and the broken one has its five faults", async () => {
  const [sound, broken] = await Promise.all(
    ["sound", "broken"].map((name) => check({ cwd: `${ROOT}/fixtures/${name}` })),
  );
  assert.deepEqual([sound.findings, sound.summary.passed, sound.summary.validated], [[], true, 5]);
  assert.deepEqual(
    broken.findings.map(({ file, line, column, rule, suggestion, deliverables }) => [
      file,
      line,
      column,
      rule,
      suggestion,
      deliverables.join(),
    ]),
    [
      ["topics/loaf.dita", 6, 34, "fragment-missing", "starter.dita#starter/feeding", "bakery,home"],
      ["topics/loaf.dita", 9, 12, "path-case-mismatch", "../images/loaf.svg", "bakery,home"],
      ["topics/loaf.dita", 10, 36, "target-filtered", undefined, "home"],
      ["topics/starter.dita", 6, 53, "key-undefined", "flour", "bakery,home"],
      ["topics/storing.md", 3, 17, "file-missing", "loaf.dita#loaf", "bakery,home"],
    ],
  );
});

scenario(
  "a missing file names its target and the near miss",
  {
    "main.ditamap": map(refs("t/a.dita", "t/install.dita")),
    "t/a.dita": topic("a", '<xref\n  href="instal.dita#i"/>⟨file-missing⟩'),
    "t/install.dita": topic("i"),
  },
  {},
  ({ findings: [{ column, target, suggestion }] }) =>
    assert.deepEqual([column, target, suggestion], [3, "t/instal.dita", "install.dita#i"]),
);

scenario("fragments name a topic, then an element of that very topic", {
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": topic(
    "a",
    `<p id="own"/><xref href="#./own"/><xref href="#a"/><xref href="b.dita#inner/deep"/><xref href="b.dita?x=1#b"/><xref href="b.dita#"/>
    <xref href="b.dita#b/deep"/>⟨fragment-missing⟩
    <xref href="b.dita#deep"/>⟨fragment-missing⟩
    <xref href="b.dita#./own"/>⟨fragment-missing⟩
    <xref href="b.dita#b/inner"/>⟨fragment-missing⟩
    <xref href="b.dita#B"/>⟨fragment-missing⟩`,
  ),
  "b.dita": topic("b", "", '<topic id="inner"><title/><body><p id="deep"/></body></topic>'),
});

scenario("a repaired address is still checked, and each fault is told", {
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic(
    "a",
    `<image href="img\\gone.png"/>⟨uri-invalid⟩⟨file-missing⟩
    <image href="IMG\\100%.png"/>⟨uri-invalid⟩⟨path-case-mismatch⟩
    <image href="img/100%25.png "/>⟨uri-invalid⟩
    <image href="img/100%25.png/"/>⟨file-missing⟩
    <image href="img"/>⟨file-missing⟩
    <image href="img/100%25.png"/>`,
  ),
  "img/100%.png": PNG,
});

scenario("every kind of origin is checked, and embedded XML is never read as DITA", {
  "main.ditamap": map(`${refs("a.dita")}\n<navref mapref="gone.ditamap"/>⟨file-missing⟩`),
  "a.dita": topic(
    "a",
    `<codeblock><coderef href="pom.xml#line-range(1,2)"/></codeblock>
    <object codebase="media" data="clip.mp4" archive="clip.mp4 gone.jar"⟨file-missing⟩
      classid="clsid:1234"><param name="a" value="plain"/>
      <param name="b" valuetype="ref" value="gone.bin"/>⟨file-missing⟩
    </object>
    <object datakeyref="nothing"/>⟨key-undefined⟩
    <object codebase="https://example.org/" data="remote.swf"/>
    <video href="gone.mp4">⟨file-missing⟩
      <media-track href="gone.vtt"/></video>⟨file-missing⟩
    <include href="pom.xml" parse="text"/>
    <svg-container><svgref href="gone.svg"/></svg-container>⟨file-missing⟩
    <data href="gone.dita"/>⟨file-missing⟩
    <xref href="tel:123"/><image href="data:image/png;base64,AAAA"/><xref href="//example.org/x"/>`,
  ),
  "pom.xml": "<broken",
  "media/clip.mp4": "",
});

scenario("a format that contradicts its file warns, and the file is checked as what it is", {
  "main.ditamap": map(`<topicref href="a.dita" format="html"/>⟨format-mismatch⟩
    <topicref href="sub.ditamap" format="dita"/>⟨format-mismatch⟩
    <mapref href="c.dita"/>⟨format-mismatch⟩
    <topicref href="c.dita" format="dtia"/>⟨format-mismatch⟩
    <topicref href="w.md" format="wikidocs"/>
    <topicref href="data.xml" format="xml"/>
    <topicref href="data.xml" format="html"/>`),
  "sub.ditamap": map(refs("b.dita")),
  "a.dita": topic("a", '<xref href="b.dita"/><xref href="c.dita"/><xref href="gone.dita"/>⟨file-missing⟩'),
  "b.dita": topic("b"),
  "c.dita": topic("c"),
  "data.xml": "<data/>",
  "w.md": "[x](gone.md)⟨file-missing⟩",
});

scenario(
  "external links are counted and never opened, and peers only warn",
  {
    "main.ditamap": map(refs("a.dita")),
    "a.dita": topic(
      "a",
      `<xref href="bad.dita#x/y" scope="external"/><xref href="HTTPS://example.org/a%20b"/>
      <xref href="peer.dita#peer" scope="peer"/>
      <xref href="peer.dita#other" scope="peer"/>⟨peer-unresolved⟩
      <xref href="https://example.org/" scope="local"/>⟨scope-mismatch⟩`,
    ),
    "bad.dita": "<broken",
    "peer.dita": topic("peer", '<xref href="gone.dita"/>'),
  },
  {},
  ({ summary }) => assert.deepEqual([summary.skipped.external, summary.files, summary.passed], [3, 2, true]),
);

scenario("roles, types and importance pass down related links, and a wrong value is one fault", {
  "main.ditamap": map(refs("a.dita", "b.dita")),
  "a.dita": topic(
    "a",
    '<fig id="f"/><xref href="#./f" type="fig"/><xref href="#./f" type="topic/fig"/>\n<xref href="#./f" type="table"/>⟨type-mismatch⟩',
    `<related-links>
      <linkpool role="sample">⟨role-deprecated⟩
        <link href="b.dita"/><link href="b.dita"/></linkpool>
      <linklist role="next" type="task">
        <link href="b.dita" importance="required" type="topic"/>⟨prerequisite-role⟩
        <link href="b.dita"/>⟨type-mismatch⟩
      </linklist>
      <linkpool role="other" otherrole="film"><link href="b.dita"/><link href="b.dita" role="friend"/></linkpool>
      <link href="b.dita" otherrole="film"/>⟨role-invalid⟩
      <link href="b.dita" role="freind"/>⟨role-invalid⟩
    </related-links>`,
  ),
  "b.dita": topic("b"),
});

scenario("a role is compared with the map", {
  "main.ditamap": map(
    '<topicref href="a.dita"><topicgroup><topicref href="b.dita"/></topicgroup><mapref href="sub.ditamap"/></topicref>',
  ),
  "sub.ditamap": map(refs("c.dita")),
  "a.dita": topic(
    "a",
    "",
    '<related-links><link href="c.dita" role="child"/>\n<link href="b.dita" role="parent"/>⟨role-conflict⟩</related-links>',
  ),
  "b.dita": topic(
    "b",
    "",
    '<related-links><link href="a.dita" role="parent"/><link href="c.dita" role="next"/><link href="c.dita" role="sibling"/>\n<link href="c.dita" role="previous"/>⟨role-conflict⟩</related-links>',
  ),
  "c.dita": topic("c"),
});

scenario(
  "a folder has roots, orphans and files that are no DITA",
  {
    "main.ditamap": map(
      `<mapref href="sub.ditamap"/>\n${refs("a.dita")}<keydef keys="k" href="img/keyed.png"/>`,
    ),
    "sub.ditamap": map('<topicref href="b.dita" audience="x"/>'),
    "a.dita": topic("a", '<image href="img/used.png"/>'),
    "b.dita": topic("b", '<image keyref="k"/>'),
    "lost.dita": `⟨orphan⟩${topic("lost", '<image href="img/lost.png"/><xref keyref="unknown"/><xref href="gone.dita"/>⟨file-missing⟩')}`,
    "img/unused.png": "⟨orphan⟩",
    "img/used.png": PNG,
    "img/keyed.png": PNG,
    "img/lost.png": PNG,
    "pom.xml": "<project/>",
    "README.md": "[x](gone.md)",
    ".hidden/x.dita": "<broken",
  },
  { paths: ["."] },
  ({ summary }) =>
    assert.deepEqual([summary.deliverables, summary.skipped.keysWithoutMap], [["main.ditamap"], 1]),
);

scenario(
  "maps that only include each other are still checked",
  {
    "a.ditamap": map('<mapref href="b.ditamap"/>'),
    "b.ditamap": map('<mapref href="a.ditamap"/>⟨reference-cycle⟩'),
  },
  { paths: ["."] },
);

test("a glob finds topics and follows their links to closure", async () => {
  const cwd = makeSet({
    "t/a.dita": topic("a", '<xref href="../u/b.dita"/>'),
    "t/x.png": PNG,
    "u/b.dita": topic("b", '<xref href="gone.dita"/>'),
  });
  assert.deepEqual(places(await check({ cwd, paths: ["t/*"] })), ["u/b.dita:3 file-missing"]);
});

scenario(
  "a comment or an instruction suppresses a named rule for the next element only",
  {
    "main.ditamap": map(
      `<!-- ditagate-ignore file-missing: generated later -->\n${refs("gen.dita", "a.dita", "b.md")}`,
    ),
    "a.dita": topic(
      "a",
      `<?ditagate-ignore key-undefined, file-missing?><p><xref href="gone.dita"/>
    <xref keyref="none"/></p><xref href="gone2.dita"/>⟨file-missing⟩
    <!-- ditagate-ignore key-undefined --><xref href="gone.dita"/>⟨file-missing⟩⟨setting-unused⟩`,
    ),
    "b.md": "# B\n\n<!-- ditagate-ignore file-missing -->\n\n[x](gone.md)\n\n[x](gone.md)⟨file-missing⟩\n",
  },
  {},
  ({ summary }) => assert.equal(summary.skipped.suppressed, 4),
);
