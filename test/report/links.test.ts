import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import {
  assertRefused,
  cli,
  excluding,
  makeSet,
  map,
  needing,
  onPath,
  PNG,
  refs,
  topic,
} from "../helpers.ts";

const SET = {
  "docs/main.ditamap": map('<topicref href="t/a.dita"/>\n<keydef keys="b" href="t/b.dita"/>'),
  "docs/t/a.dita": topic(
    "a",
    '<xref href="gone.dita#x"/>\n<xref keyref="b/p"/><xref keyref="none"/>\n<xref href="https://example.org/?q#f"/><xref href="gone.dita#x"/>',
  ),
  "docs/t/b.dita": topic("b", '<p id="p"><image href="i.png"/></p>'),
  "docs/t/i.png": PNG,
  "docs/lost.txt": "",
};
const json = (cwd, ...args) => JSON.parse(cli(cwd, ["links", "-j", ...args]).stdout);

test("the table is laid out as DITALinks lays it out", () => {
  const { stdout, status } = cli(makeSet(SET), ["links", "docs"]);
  assert.equal(status, 0);
  assert.equal(
    stdout.split("t/b.dita\n    INCOMING")[0],
    `lost.txt

main.ditamap
    OUTGOING
        - map/topicref                   t/a.dita
        + map/topicref mapgroup-d/keydef t/b.dita

t/a.dita
    INCOMING
        - map/topicref                   main.ditamap
${"    "}
    OUTGOING
        - topic/xref                     https://example.org/#f
        - topic/xref                     t/b.dita#b/p (key b/p)
${"    "}
    BROKEN
        - topic/xref                     (key none)
        - topic/xref                     t/gone.dita#x

`,
  );
  assert.match(stdout, /^t\/gone\.dita {3}\*\*\* MISSING \*\*\*$/m);
});

test("the JSON keeps DITALinks' shape, and adds keys and lines", () => {
  const files = json(makeSet(SET), "docs/main.ditamap");
  const { links, ...rest } = files["t/a.dita"];
  assert.deepEqual(rest, {
    classification: "DITA",
    class: ["-", "topic/topic"],
    description: "a",
    is_located: true,
  });
  assert.deepEqual(links.broken[0], {
    class: ["-", "topic/xref"],
    path: "t/gone.dita",
    is_external: false,
    is_located: false,
    fragment: "x",
    line: 3,
    lines: [3, 5],
  });
  assert.deepEqual(files["t/b.dita"].links.incoming[1], {
    class: ["-", "topic/xref"],
    path: "t/a.dita",
    key: "b/p",
    line: 4,
    lines: [4],
  });
  assert.deepEqual([files["t/i.png"].classification, files["t/gone.dita"].is_located], [null, false]);
});

test("--no-follow lists the targets of the named files and goes no further", () => {
  assert.deepEqual(Object.keys(json(makeSet(SET), "-f", "docs/main.ditamap")), [
    "main.ditamap",
    "t/a.dita",
    "t/b.dita",
  ]);
});

test("a CSV from a spreadsheet picks the origins, for links and for check", () => {
  const cwd = makeSet({
    "a.topic": topic("a", '<data value="b.topic"/><xref href="ignored.dita" scope="peer"/>'),
    "b.topic": topic("b", '<data value="gone.zip"/>'),
    "o.csv":
      "\ufeffsep=;\r\ntype;selector;target\r\n;;\r\ndirect;\"contains(@class, 'topic/data')\";string(./@value)\r\n",
    "m.txt": "# ours\napplication/xml  dita topic\n",
  });
  assert.deepEqual(Object.keys(json(cwd, "-l", "o.csv", "-m", "m.txt", "a.topic")), [
    "a.topic",
    "b.topic",
    "gone.zip",
  ]);
  assert.match(
    cli(cwd, ["check", "--link-origins", "o.csv", "--mime-types", "m.txt", "a.topic"]).stdout,
    /b\.topic:3:7 {2}error {2}file-missing/,
  );
});

test("a bad XPath, CSV or MIME file names its file and line", () => {
  const run = (flag, text) => cli(makeSet({ "a.dita": topic("a"), f: text }), ["links", flag, "f", "a.dita"]);
  assertRefused(
    run("-l", "type,selector,target\nd,.,string(@a)\nd,contains(@class,string(@a)"),
    /f:3: Not valid XPath/,
  );
  assertRefused(
    run("-l", "type,selector,target\nd,\"@a and matches(@a,'x')\",@a"),
    /f:2: XPath 1.0 has no function matches/,
  );
  assertRefused(run("-l", "type,selector,target\nd,contains(@a,'b'),@a"), /f:2: Too many fields/);
  assertRefused(run("-l", 'type,selector,target\nd,"open,@a'), /f:2: Not valid CSV/);
  assertRefused(run("-l", "a,b,c"), /f:1: The header/);
  assertRefused(run("-m", "application/xml dita\ndita application/xml"), /f:2: "dita" is no MIME type/);
});

test("a file that cannot be read is marked, and the status says that the table is not whole", () => {
  const { stdout, stderr, status } = cli(makeSet({ "a.dita": "<topic>" }), ["links", "."]);
  assert.deepEqual([stdout, status], ["a.dita   *** UNREADABLE ***\n\n", 1]);
  assert.match(stderr, /a\.dita: It is not well-formed/);
});

test(
  "the graph is valid DOT for any name, marks broken links, and can be focused",
  needing(onPath("dot"), "Graphviz"),
  () => {
    const name = '1 "q" \\N {x} <b>&amp; é\\.dita';
    const cwd = makeSet({
      ...SET,
      [`docs/${name}`]: topic("x").replace("<title>x", '<title>"\\&lt;b&gt;\\'),
    });
    const draw = (...args) => {
      const { stdout, stderr, status } = spawnSync("dot", ["-Tjson"], {
        input: cli(cwd, ["links", "-g", "docs", ...args]).stdout,
        encoding: "utf8",
      });
      assert.deepEqual([status, stderr], [0, ""]);
      const { objects, edges = [] } = JSON.parse(stdout);
      return {
        texts: objects.flatMap((node) => node._ldraw_.flatMap(({ text }) => text ?? [])),
        red: edges.filter(({ color }) => color === "red").length,
      };
    };
    const whole = draw();
    assert.ok(whole.texts.includes(name) && whole.texts.includes('"\\<b>\\'));
    assert.equal(whole.red, 2);
    assert.deepEqual(draw("--focus", "docs/t/i.png").texts, ["b", "t/b.dita", "t/i.png"]);
    assert.ok(draw("--focus", "t/i.png", "--depth", "2").texts.includes("main.ditamap"));
  },
);

test("the graph gives an undefined key a node with a label of two lines", () => {
  const cwd = makeSet({ "main.ditamap": map('<topicref keyref="nope"/>') });
  assert.match(cli(cwd, ["links", "-g", "main.ditamap"]).stdout, /label="nope\\n\(undefined key\)"/);
});

const BOOK = {
  ".ditagaterc.yaml":
    "deliverables: [{ name: admin, map: main.ditamap }, { name: user, map: main.ditamap, filters: [f.ditaval] }]",
  "f.ditaval": excluding("audience", "admin"),
  "main.ditamap": map(
    `<keydef keys="pic" href="i.png"/>\n<keydef keys="alias" keyref="pic"/>\n<topicref href="a.dita" audience="admin"/>${refs("b.dita")}`,
  ),
  "lib.dita": topic(
    "lib",
    '<div id="d"><p id="p">\n<image keyref="alias"/></p></div><p id="other"/>\n<p><image keyref="pic"/></p>',
  ),
  "a.dita": topic("a", '<div conref="lib.dita#lib/d"/>\n<xref href="#./p"/>'),
  "b.dita": topic("b", '<p conref="lib.dita#lib/other"/>'),
  "i.png": PNG,
};

test("impact follows keys and conrefs, and names the deliverables", () => {
  const cwd = makeSet(BOOK);
  const impact = (target) => {
    const { dependents, deliverables } = JSON.parse(cli(cwd, ["impact", target, "--format", "json"]).stdout);
    return [
      ...dependents.map(({ file, line, via, deliverables: names }) => `${file}:${line} ${via} ${names}`),
      deliverables.join(),
    ];
  };
  assert.deepEqual(impact("i.png"), [
    "a.dita:3 reuse admin",
    "lib.dita:4 key admin",
    "lib.dita:5 key ",
    "main.ditamap:3 direct admin,user",
    "main.ditamap:4 key admin,user",
    "admin,user",
  ]);
  assert.deepEqual(impact("alias"), ["a.dita:3 reuse admin", "lib.dita:4 direct admin", "admin"]);
  assert.deepEqual(impact("lib.dita#lib/p"), ["a.dita:3 reuse admin", "a.dita:4 reuse admin", "admin"]);
  assert.match(
    cli(cwd, ["impact", "lib.dita#other"]).stdout,
    /b\.dita:3:4 {2}<p conref="lib\.dita#lib\/other">[^]*Deliverables affected: admin, user/,
  );
  assertRefused(cli(cwd, ["impact", "nothing"]), /neither a file nor a key/);
  assertRefused(cli(cwd, ["impact", "lib.dita#none"]), /has no topic or element "none"/);
});

test("impact without paths reads every set that a plain check reads", () => {
  const rules = "deliverables:\n  - { name: html, map: main.ditamap }\n";
  const cwd = makeSet({
    ".ditagaterc.yaml": rules,
    "main.ditamap": map('<topicref href="shared.dita"/>'),
    "shared.dita": topic("shared", '<image href="i.png"/>'),
    "i.png": PNG,
    "inner/.ditagaterc.yaml": rules,
    "inner/main.ditamap": map('<topicref href="../shared.dita"/>'),
  });
  const impact = (target) => JSON.parse(cli(cwd, ["impact", target, "--json"]).stdout);
  const checked = JSON.parse(cli(cwd, ["--format", "json"]).stdout).summary.deliverables.sort();
  assert.deepEqual(checked, [".:html", "inner:html"]);
  assert.deepEqual(impact("shared.dita").deliverables, checked);
  const inTopic = impact("i.png").dependents.filter(({ file }) => file === "shared.dita");
  assert.deepEqual(
    inTopic.map(({ deliverables }) => deliverables),
    [checked],
  );
});
