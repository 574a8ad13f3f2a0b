import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { TextDocument } from "vscode-languageserver-textdocument";
import { excluding, map, PNG, refs, topic } from "../helpers.ts";
import { open, placesOf } from "./session.ts";

const named = (audience, words) =>
  `<keydef keys="name" audience="${audience}"><topicmeta><keywords><keyword>${words}</keyword></keywords></topicmeta></keydef>`;
const FILES = {
  ".ditagaterc.json": JSON.stringify({
    deliverables: ["x", "y"].map((name) => ({ name, map: "main.ditamap", filters: [`${name}.ditaval`] })),
  }),
  "x.ditaval": excluding("audience", "y"),
  "y.ditaval": excluding("audience", "x"),
  "main.ditamap": map(`${refs("a.dita")}
<topicref keys="k17" href="t/b.dita"/>
<keydef keys="logo" href="logo.png" format="png"/>${named("x", "Alto &amp; co")}${named("y", "Basso")}`),
  "a.dita": topic("a"),
  "t/b.dita": topic("b", '<p id="p" audience="x"/>').replace("<title>b", "<title>Draining the tank"),
  "logo.png": PNG,
};

/** Asks with the cursor at `|`. */
async function completing(editor, line, name = "a.dita") {
  const text = name === "a.dita" ? topic("a", line) : FILES[name].replace("</map>", `${line}\n</map>`);
  await editor.type(name, text.replace("|", ""));
  await editor.settled();
  return (await editor.ask("completion", name, text.split("|")[0])).items;
}

const labels = (items) => items.map(({ label }) => label);
const accepted = (editor, { textEdit }) =>
  TextDocument.applyEdits(TextDocument.create("", "", 0, editor.textOf("a.dita")), [textEdit]).split("\n")[2];

test("completion finds a key or a topic by its title, shows a key's text, and replaces the whole value", async (t) => {
  const editor = await open(t, FILES);
  const [key, ...others] = await completing(editor, '<xref keyref="tank dr|old/tail"/>');
  assert.deepEqual([accepted(editor, key), others], ['<xref keyref="k17"/>', []]);
  assert.ok(key.filterText.startsWith("tank dr"));
  const [file] = await completing(editor, '<xref href="drain|ed.dita#x"/>');
  assert.deepEqual([accepted(editor, file), file.detail], ['<xref href="t/b.dita"/>', "Draining the tank"]);
  assert.equal((await completing(editor, '<ph keyref="nam|"/>'))[0].detail, "Alto & co");
  assert.deepEqual(labels(await completing(editor, '<topicref keyref="|"', "main.ditamap")), [
    "k17",
    "logo",
    "name",
  ]);
});

test("an image is offered pictures, a conref topics, and a folder opens the list again", async (t) => {
  const editor = await open(t, FILES);
  assert.deepEqual(labels(await completing(editor, '<image keyref="|"/>')), ["logo"]);
  assert.deepEqual(labels(await completing(editor, '<p conkeyref="|"/>')), ["k17"]);
  const files = await completing(editor, '<image href="|"/>');
  assert.deepEqual(
    files.map(({ label, command }) => [label, command?.command]),
    [
      ["logo.png", undefined],
      ["t/", "editor.action.triggerSuggest"],
    ],
  );
});

test("a hover gives a title as readers get it, and the first words of what has none", async (t) => {
  const editor = await open(t, FILES);
  const section =
    '<section id="s"><title>Oiling<indexterm>Index</indexterm> <ph conref="#a/w"/></title></section>';
  await editor.type(
    "a.dita",
    topic("a", `${section}<p><ph id="w">gears</ph><xref href="#a/s"/><xref href="#a/w"/></p>`),
  );
  await editor.settled();
  const hover = async (at) => (await editor.ask("hover", "a.dita", at)).contents.value.split("\n")[0];
  assert.equal(await hover('<xref href="#a/s'), "Oiling gears (a.dita#a/s)");
  assert.equal(await hover('<xref href="#a/w'), "gears (a.dita#a/w)");
});

test("a text key's words stand beside its reference, and keys and topics are symbols", async (t) => {
  const editor = await open(t, FILES);
  await editor.type(
    "a.dita",
    topic("a", '<ph keyref="name"/><ph keyref="name">Own</ph><xref keyref="k17"/>'),
  );
  const range = { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } };
  assert.deepEqual(
    (await editor.ask("inlayHint", "a.dita", "", { range })).map(({ label, position }) => [label, position]),
    [["Alto & co | Basso", { line: 2, character: 17 }]],
  );
  const symbols = await editor.connection.sendRequest("workspace/symbol", { query: "TANK" });
  assert.deepEqual(
    symbols.map(({ name }) => name),
    ["k17: Draining the tank", "Draining the tank"],
  );
  assert.deepEqual(
    placesOf(
      editor,
      symbols.map(({ location }) => location),
    ),
    ["main.ditamap:4", "t/b.dita:2"],
  );
});

test("a diagnostic leads to its rule's help, and to the filter rule and key definition behind it", async (t) => {
  const editor = await open(t, { ...FILES, "a.dita": topic("a", '<xref keyref="k17/p">x</xref>') });
  const [{ code, codeDescription, relatedInformation }] = editor.diagnostics.get("a.dita");
  assert.match(
    fs.readFileSync(new URL(codeDescription.href), "utf8"),
    new RegExp(`^## ${code}\n[^]*To fix it`),
  );
  assert.deepEqual(
    placesOf(
      editor,
      relatedInformation.map(({ location }) => location),
    ),
    ["main.ditamap:4", "y.ditaval:2"],
  );
});

test("only the quick fixes of the link at the cursor are offered, and only if they are asked for", async (t) => {
  const editor = await open(t, FILES);
  await editor.type("a.dita", topic("a", '<ph keyref="nmae"/> and <image keyref="lgoo"/>'));
  const titles = async (marker, context = {}) =>
    (await editor.ask("codeAction", "a.dita", marker, { context })).map(({ title }) => title);
  assert.deepEqual(
    [await titles("<p"), await titles("lg"), await titles("> a")],
    [['Change to "name"'], ['Change to "logo"'], []],
  );
  assert.deepEqual(await titles("lg", { only: ["refactor"] }), []);
  assert.deepEqual(await titles("lg", { only: ["quickfix"] }), ['Change to "logo"']);
});
