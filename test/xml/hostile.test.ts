import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import { test } from "node:test";
import {
  assertRefused,
  cli,
  makeSet,
  map,
  places,
  refs,
  start,
  topic,
  TOPIC_DOCTYPE,
  write,
} from "../helpers.ts";

const range = (count) => Array.from({ length: count }, (_, index) => index);
const withSubset = (subset, body) =>
  topic("a", body).replace(`${TOPIC_DOCTYPE}>`, () => `${TOPIC_DOCTYPE} [${subset}]>`);
const bomb = (sign, seed) =>
  `<!ENTITY ${sign} e0 "${seed}">${range(30)
    .map((n) => `<!ENTITY ${sign} e${n + 1} "${`${sign || "&"}e${n};`.repeat(9)}">`)
    .join("")}`;

/** Every process gets 400 MB of heap; `cli` caps the time. Passing either cap would show as another message. */
function gate(cwd, input = "a.dita") {
  const { stdout, stderr, status } = cli(cwd, [input, "--no-cache", "--format", "json"], {
    NODE_OPTIONS: "--max-old-space-size=400",
  });
  assert.deepEqual([status, stderr], [1, ""]);
  return JSON.parse(stdout);
}

function refused(name, files, cause, input) {
  test(`${name} is refused with one finding`, () => {
    const { findings } = gate(makeSet(files), input);
    assert.deepEqual(
      findings.map(({ rule }) => rule),
      ["xml-malformed"],
    );
    assert.match(findings[0].message, cause);
  });
}

refused("an entity bomb", { "a.dita": withSubset(bomb("", "ha"), "&e30;") }, /limits\.entityCharacters/);
refused(
  "an entity bomb in an attribute",
  { "a.dita": withSubset(bomb("", "ha"), '<p id="&e30;"/>') },
  /limits\.entityCharacters/,
);
refused(
  "a quadratic blow-up",
  { "a.dita": withSubset(`<!ENTITY e "${"x".repeat(50_000)}">`, "&e;".repeat(50_000)) },
  /limits\.entityCharacters/,
);
refused(
  "a parameter entity bomb in a local DTD",
  { "a.dita": '<!DOCTYPE topic SYSTEM "x.dtd"><topic id="a"/>', "x.dtd": bomb("%", "ha") },
  /limits\.entityCharacters/,
);
refused(
  "a bomb of empty parameter entities",
  { "a.dita": withSubset(`${bomb("%", "").replace(/%e/g, "&#37;e")}%e30;`, "") },
  /limits\.entityCharacters/,
);
refused(
  "a bomb in an attribute default",
  { "a.dita": withSubset(`${bomb("", "ha")}<!ATTLIST topic x CDATA "&e30;">`, "") },
  /limits\.entityCharacters/,
);
refused(
  "an entity that refers to itself",
  { "a.dita": withSubset('<!ENTITY a "&b;"><!ENTITY b "&a;">', "&a;") },
  /refers to itself/,
);
refused(
  "extreme nesting",
  { "a.dita": topic("a", `${"<div>".repeat(200_000)}${"</div>".repeat(200_000)}`) },
  /limits\.depth/,
);
refused("extreme nesting in Markdown", { "a.md": `${"> ".repeat(3000)}x` }, /nests/, "a.md");
refused(
  "a file past the size limit",
  { "a.dita": topic("a"), ".ditagaterc.yaml": "limits: { fileBytes: 50 }" },
  /limits\.fileBytes/,
);
refused(
  "maps that double at each step",
  Object.fromEntries(
    range(41).map((n) => [
      `m${n}.ditamap`,
      map(
        n < 40 ? refs(`m${n + 1}.ditamap`, `m${n + 1}.ditamap`) : '<topicref href="https://example.org/"/>',
      ),
    ]),
  ),
  /limits\.expansion/,
  "m0.ditamap",
);
refused(
  "branches that double at each step",
  {
    "main.ditamap": map(
      `${"<topicgroup><ditavalref/><ditavalref/>".repeat(40)}${"</topicgroup>".repeat(40)}`,
    ),
  },
  /limits\.expansion/,
  "main.ditamap",
);
refused(
  "filtered and scoped branches that double",
  {
    "main.ditamap": map(
      `${'<topicgroup keyscope="s"><ditavalref href="f.ditaval"/><ditavalref href="g.ditaval"/>'.repeat(40)}${"</topicgroup>".repeat(40)}`,
    ),
    "f.ditaval": "<val/>",
    "g.ditaval": "<val/>",
  },
  /limits\.expansion/,
  "main.ditamap",
);
refused(
  "a large topic in very many scopes",
  {
    "main.ditamap": map(
      `${`<topicgroup keyscope="s">${'<ditavalref href="all.ditaval"/>'.repeat(2)}`.repeat(13)}${refs("a.dita")}${"</topicgroup>".repeat(13)}`,
    ),
    "all.ditaval": "<val/>",
    "a.dita": topic(
      "a",
      range(20_000)
        .map((n) => `<p id="p${n}"/>`)
        .join(""),
    ),
  },
  /limits\.expansion/,
  "main.ditamap",
);
refused(
  "map conrefs that double",
  {
    "main.ditamap": map(
      range(40)
        .map(
          (n) =>
            `<topicgroup id="g${n}">${`<topicgroup conref="#g${n + 1}"/>`.repeat(n < 39 ? 2 : 0)}</topicgroup>`,
        )
        .join(""),
    ),
  },
  /limits\.expansion/,
  "main.ditamap",
);
refused(
  "conrefs that double at each step",
  {
    "a.dita": topic(
      "a",
      range(41)
        .map((n) => `<div id="d${n}">${`<div conref="#a/d${n + 1}"/>`.repeat(n < 40 ? 2 : 0)}</div>`)
        .join(""),
    ),
  },
  /limits\.expansion/,
);
refused(
  "a chain of conrefs without end",
  {
    "a.dita": topic(
      "a",
      range(5000)
        .map((n) => `<p id="p${n}" ${n < 4999 ? `conref="#a/p${n + 1}"` : ""}/>`)
        .join(""),
    ),
  },
  /limits\.depth/,
);
refused(
  "a chain of maps without end",
  Object.fromEntries(range(600).map((n) => [`m${n}.ditamap`, map(n < 599 ? refs(`m${n + 1}.ditamap`) : "")])),
  /limits\.depth/,
  "m0.ditamap",
);

test("a limit can be raised", () => {
  const cwd = makeSet({
    "a.dita": topic("a", `${"<div>".repeat(900)}${"</div>".repeat(900)}`),
    ".ditagaterc.yaml": "limits: { depth: 1000 }",
  });
  assert.equal(cli(cwd, ["a.dita"]).status, 0);
});

test("nothing outside the set is read into a report, until its folder is trusted", () => {
  const top = makeSet({
    "secret.ent": '<!ENTITY s "SECRET">',
    "secret.txt": "SECRET [SECRET]",
    "secret.xml": "<SECRET/>",
    "set/.git/config": "SECRET",
    "set/a.dita": "",
  });
  const cwd = `${top}/set`;
  fs.symlinkSync("../secret.txt", `${cwd}/link.ent`);
  fs.symlinkSync("../secret.txt", `${cwd}/link.dita`);
  const viaEntity = withSubset('<!ENTITY % s SYSTEM "../secret.ent">%s;', '<xref href="&s;"/>');
  for (const content of [
    viaEntity,
    ...[`file://${top}/secret.txt`, "link.ent", ".git/config", "%2e%2e/secret.txt"].map((name) =>
      withSubset(`<!ENTITY s SYSTEM "${name}">`, "&s;"),
    ),
    '<!DOCTYPE topic SYSTEM "../secret.ent"><topic id="a"><xref href="&s;"/></topic>',
    '<!DOCTYPE topic SYSTEM "inner.dtd"><topic id="a"><xref href="&s;"/></topic>',
    '<?xml-model href="../secret.xml" schematypens="http://relaxng.org/ns/structure/1.0"?><topic id="a"/>',
    map('<ditavalref href="../secret.xml"/>'),
    ...["link.dita", "../secret.xml"].map((name) => topic("a", `<xref href="${name}"/>`)),
  ]) {
    write(cwd, { "a.dita": content, "inner.dtd": '<!ENTITY % s SYSTEM "../secret.ent">%s;' });
    const report = gate(cwd);
    assert.match(report.findings[0].message, /outside the documentation set/, content);
    assert.doesNotMatch(JSON.stringify(report), /SECRET/);
  }
  write(cwd, { "a.dita": viaEntity, ".ditagaterc.yaml": "trustedFolders: [..]" });
  assert.equal(gate(cwd).findings[0].subject, "SECRET");
});

test("nothing in a hidden folder is read, until that folder is trusted", () => {
  const cwd = makeSet({
    ".secrets/deep/token": '<xref href="SECRET"/>',
    ".secrets/b.dita": withSubset('<!ENTITY s SYSTEM "deep/token">', "&s;"),
    "a.dita": withSubset('<!ENTITY s SYSTEM ".secrets/deep/token">', "&s;"),
    ".ditagaterc.yaml": "{}",
  });
  for (const file of ["a.dita", ".secrets/b.dita"]) {
    const report = gate(cwd, file);
    assert.match(report.findings[0].message, /in a hidden folder.*trustedFolders/);
    assert.doesNotMatch(JSON.stringify(report), /SECRET/);
  }
  write(cwd, { ".ditagaterc.yaml": "trustedFolders: [.secrets]" });
  assert.equal(gate(cwd).findings[0].subject, "SECRET");
});

test("a pipe or a device is never read", { skip: process.platform === "win32" }, () => {
  const cwd = makeSet({
    "main.ditamap": map(refs("pipe.dita", "/dev/null", "a.dita")),
    "a.dita": withSubset('<!ENTITY e SYSTEM "pipe.dita">', "&e;"),
  });
  execFileSync("mkfifo", [`${cwd}/pipe.dita`]);
  assert.deepEqual(places(gate(cwd, ".")), [
    "a.dita:3 xml-malformed",
    "main.ditamap:3 file-missing",
    "main.ditamap:4 file-missing",
  ]);
  assertRefused(cli(cwd, ["pipe.dita"]), /not a file/);
  assertRefused(cli(cwd, ["main.ditamap", "--config", "pipe.dita"]), /device or a pipe/);
});

test("nothing touches the network unless asked", async () => {
  let connections = 0;
  const server = http
    .createServer((_request, response) => response.end())
    .on("connection", () => connections++);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${server.address().port}`;
  const cwd = makeSet({
    ".ditagaterc.yaml":
      "catalogs: [catalog.xml]\nrules: { external-broken: error }\nexternal: { allowPrivate: true }",
    "catalog.xml": `<!DOCTYPE catalog SYSTEM "${url}/c.dtd"><catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
      <public publicId="-//X//DTD Y//EN" uri="${url}/y.dtd"/><nextCatalog catalog="${url}/next.xml"/></catalog>`,
    "a.dita": `<!DOCTYPE topic SYSTEM "${url}/t.dtd"><topic id="a"><xref href="${url}/"/><p conref="${url}/x.dita#a/b"/></topic>`,
    "b.dita": withSubset(`<!ENTITY e SYSTEM "${url}/e">`, "&e;"),
    "c.dita": '<!DOCTYPE topic PUBLIC "-//X//DTD Y//EN" "y.dtd"><topic id="c"/>',
  });
  const { stdout, stderr } = await start(cwd, ["."]).ended;
  server.close();
  assert.equal(connections, 0);
  assert.match(stdout + stderr, /on the network, which is never used/);
});

test("many comments in a row, and many attribute groups, take no endless time", () => {
  const cwd = makeSet({
    "main.ditamap": '<map><topicref href="a.md" format="markdown"/></map>',
    "a.md": `# A\n\nText ${"{#group}".repeat(60)} x}\n`,
    "other.xml": `<data id="d">${"<!-- c -->".repeat(60)}</data>`,
  });
  assert.equal(cli(cwd, ["."]).status, 0);
});
