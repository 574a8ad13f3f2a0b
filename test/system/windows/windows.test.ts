// Windows' node.exe under Wine. scripts/check-windows.sh sets that up, and runs these.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { test } from "node:test";
import {
  assertRefused,
  CLI,
  cli,
  makeSet,
  map,
  places,
  read,
  refs,
  ROOT,
  sampleCopy,
  snapshot,
  topic,
  until,
} from "../../helpers.ts";
import { AT_THE_MOVE, interrupted, MOVE, PAUSE, SET as EDITED_SET } from "../../edit/interruptions.ts";

const onDrive = (file, drive = "Z") => `${drive}:${file.replaceAll("/", "\\")}`;
const node = (cwd, args, env = {}) =>
  spawnSync("sh", [`${ROOT}/test/system/windows/node.sh`, ...args], {
    cwd,
    encoding: "utf8",
    env: { ...process.env, ...env },
  });
const gate = (cwd, ...args) => node(cwd, [CLI, ...args]);
const reportOf = (cwd, ...args) => JSON.parse(gate(cwd, "--format", "json", ...args).stdout);

const SET = {
  "my docs/main.ditamap": map(refs("topics/a.dita", "topics/b.dita")),
  "my docs/topics/a.dita": topic("a", '<xref href="B.dita"/>\n<image href="gone.png"/>'),
  "my docs/topics/b.dita": topic("b"),
};
const FOUND = ["my docs/topics/a.dita:3 path-case-mismatch", "my docs/topics/a.dita:4 file-missing"];

test("it is Windows, with the portable engine", () => {
  assert.deepEqual(
    [
      node(ROOT, ["-p", "process.platform"]).stdout.trim(),
      /libxml2-wasm/.test(gate(ROOT, "--version").stdout),
    ],
    ["win32", true],
  );
});

test("backslashes, globs, drive letters in either case and a wrongly cased input give the same findings", () => {
  const cwd = makeSet(SET);
  const main = `${cwd}/my docs/main.ditamap`;
  for (const input of [
    "my docs\\main.ditamap",
    "my docs\\**\\*.ditamap",
    ".\\my docs\\",
    "MY DOCS\\Main.ditamap",
    onDrive(main),
    onDrive(main, "z"),
  ])
    assert.deepEqual([input, places(reportOf(cwd, input))], [input, FOUND]);
});

test("every report is what Linux writes", () => {
  const cwd = `${sampleCopy()}/broken`;
  const outputs = (folder) =>
    ["json", "sarif", "xml", "md", "html", "txt"].flatMap((extension) => [
      "-o",
      `../${folder}/r.${extension}`,
    ]);
  assert.deepEqual([cli(cwd, outputs("linux")).status, gate(cwd, ...outputs("windows")).status], [1, 1]);
  assert.deepEqual(snapshot(`${cwd}/../windows`), snapshot(`${cwd}/../linux`));
});

test("init, --fix and mv write forward slashes, and the cache hits", () => {
  const cwd = makeSet({ ...SET, "my docs/topics/gone.png": "" });
  for (const args of [
    ["init"],
    ["--fix"],
    ["mv", "my docs\\main.ditamap", "maps\\"],
    ["mv", "my docs\\topics\\b.dita", "my docs\\topics\\B.dita"],
  ])
    assert.equal(gate(cwd, ...args).status, 0, args.join(" "));
  assert.match(read(cwd, ".ditagaterc.yaml"), /map: "?maps\/main\.ditamap/);
  assert.equal(
    read(cwd, "maps/main.ditamap"),
    map(refs("../my%20docs/topics/a.dita", "../my%20docs/topics/B.dita")),
  );
  assertRefused(gate(cwd, "mv", "Maps\\main.ditamap", "x.ditamap"), /is spelt/);
  const cached = () => gate(cwd, "--stats", "--cache-dir", onDrive(`${cwd}/.cache`)).stderr;
  // A map, two topics and a picture.
  assert.match(cached() + cached(), /Parsed 4 files[^]*Parsed 0 files/);
});

function withShare(folder) {
  fs.rmSync(`${process.env.WINEPREFIX}/dosdevices/unc`, { recursive: true, force: true });
  fs.mkdirSync(`${process.env.WINEPREFIX}/dosdevices/unc/server`, { recursive: true });
  fs.symlinkSync(folder, `${process.env.WINEPREFIX}/dosdevices/unc/server/share`);
}

test("a set on a share is checked", () => {
  withShare(makeSet(SET));
  const { findings } = reportOf(makeSet(), "\\\\server\\share\\my docs\\main.ditamap");
  assert.deepEqual(
    findings.map(({ rule }) => rule),
    ["path-case-mismatch", "file-missing"],
  );
});

test("an address in content never opens a share", () => {
  withShare(makeSet({ "b.dita": topic("b"), "e.ent": "" }));
  const addresses = [
    "file://server/share/b.dita",
    "file:////server/share/b.dita",
    "%5C%5Cserver/share/b.dita",
    "\\\\server\\share\\b.dita",
  ];
  const cwd = makeSet({
    "a.dita": topic("a", addresses.map((address) => `<xref href="${address}"/>`).join("\n")),
    "c.dita": '<!DOCTYPE topic [<!ENTITY e SYSTEM "file://server/share/e.ent">]><topic id="c">&e;</topic>',
  });
  const { findings, summary } = reportOf(cwd, "a.dita", "c.dita");
  assert.deepEqual([findings.filter(({ rule }) => rule === "file-missing").length, summary.files], [4, 2]);
  assert.match(findings.at(-1).message, /e\.ent", which is not there/);
});

test("a file that another program holds open is either edited whole or named", () => {
  const cwd = makeSet({ ...SET, "hold.cjs": 'require("fs").openSync("my docs/topics/a.dita", "r");' });
  const before = snapshot(cwd);
  const result = node(cwd, ["--require", "./hold.cjs", CLI, "mv", "my docs/topics/b.dita", "my docs/c.dita"]);
  if (result.status === 2) {
    assertRefused(result, /a\.dita.*Nothing was changed/);
    assert.deepEqual(snapshot(cwd), before);
  } else {
    assert.match(read(cwd, "my docs/topics/a.dita"), /"\.\.\/c\.dita"/);
  }
});

test("a killed mv is taken back, and one that is still writing is left alone", async () => {
  const cwd = makeSet(EDITED_SET);
  const hooked = ({ folder }, args) => ["--require", onDrive(`${folder}/hook.cjs`), CLI, ...args];
  node(cwd, hooked(interrupted(AT_THE_MOVE, "process.kill(process.pid);"), MOVE));
  assert.ok(fs.existsSync(`${cwd}/.ditagate-journal.json`));
  const pause = interrupted(AT_THE_MOVE, PAUSE);
  const retry = spawn("sh", [`${ROOT}/test/system/windows/node.sh`, ...hooked(pause, MOVE)], {
    cwd,
    stdio: "ignore",
  });
  const ended = once(retry, "close");
  await until(() => fs.existsSync(`${pause.folder}/flag`));
  const refused = gate(cwd, "rename", "k", "j");
  fs.rmSync(`${pause.folder}/flag`);
  assertRefused(refused, /Another edit/);
  assert.equal((await ended)[0], 0);
  const undisturbed = makeSet(EDITED_SET);
  cli(undisturbed, MOVE);
  assert.deepEqual(snapshot(cwd), snapshot(undisturbed));
});

test("the example wrapper calls dita.bat, and cmd expands nothing in its arguments", () => {
  const cwd = makeSet({ "a & b.dita": topic("a"), "dita.bat": "@echo off\r\necho %* > called.txt\r\n" });
  assert.equal(node(cwd, [`${ROOT}/dita-ot/gate-then-build.mjs`, "a & b.dita", "--format=html5"]).status, 0);
  assert.match(read(cwd, "called.txt"), /"--input=a & b\.dita" "--format=html5"/);
  assertRefused(
    { ...node(cwd, [`${ROOT}/dita-ot/gate-then-build.mjs`, "a & b.dita", "--output=%OS%"]), stdout: "" },
    /percent sign/,
  );
});

test("build finds dita.bat at DITA_HOME, and reads its log and its status", () => {
  const home = makeSet({
    "dita ot/catalog-dita.xml": '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
    "dita ot/bin/dita.bat":
      "@echo off\r\necho %* > called.txt\r\necho Error: Out of memory 1>&2\r\nexit /b 3\r\n",
  });
  const cwd = makeSet({ "a & b.dita": '<topic id="a"><title>A</title></topic>' });
  const args = [CLI, "build", "--", "-i", "a & b.dita", "-f", "html5", "-o", "site\\"];
  const { status, stdout } = node(cwd, args, { DITA_HOME: onDrive(`${home}/dita ot`) });
  assert.match(stdout, /status 3.*Out of memory/s);
  assert.match(read(cwd, "called.txt"), /"-i" "a & b\.dita" "-f" "html5" "-o" "site\\\\"/);
  assert.equal(status, 1);
});
