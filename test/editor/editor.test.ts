import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { check, makeSet, map, topic, until, write } from "../helpers.ts";
import { applied, open, placesOf, SET, shown } from "./session.ts";

test("an unsaved buffer stands in for the disk, for other files too, until it is closed", async (t) => {
  const editor = await open(t);
  assert.deepEqual(shown(editor), []);
  await editor.type("t/c.dita", topic("c", '<p id="other"/>'));
  await until(() => shown(editor).length === 2);
  assert.deepEqual(shown(editor), ["a.dita:4 fragment-missing", "m.md:3 fragment-missing"]);
  await editor.connection.sendNotification("textDocument/didClose", {
    textDocument: { uri: editor.uriOf("t/c.dita") },
  });
  await until(() => shown(editor).length === 0);
});

test("places are right with CRLF, a legacy encoding and characters outside the BMP, and name the deliverable", async (t) => {
  const editor = await open(t);
  await editor.type("a.dita", topic("a", '<p>😀<xref href="t/b.dita">x</xref></p>').replaceAll("\n", "\r\n"));
  await editor.type(
    "t/b.dita",
    `<?xml version="1.0" encoding="windows-1252"?>${topic("b", '<p>é<image href="gone.png"/></p>')}`,
  );
  await editor.settled();
  const [[{ range, message }], [legacy]] = ["a.dita", "t/b.dita"].map((name) => editor.diagnostics.get(name));
  assert.deepEqual(
    [range, legacy.range.start],
    [
      { start: { line: 2, character: 11 }, end: { line: 2, character: 26 } },
      { line: 2, character: 11 },
    ],
  );
  assert.match(message, /Deliverable: User PDF/);
});

test("definition, links, references and hover go through keys and conrefs", async (t) => {
  const editor = await open(t);
  assert.deepEqual(placesOf(editor, await editor.ask("definition", "a.dita", 'keyref="se')), [
    "t/b.dita:2",
    "t/c.dita:2",
  ]);
  await editor.type("t/c.dita", SET["t/c.dita"].replace("<body>", "<body>\n"));
  assert.deepEqual(placesOf(editor, await editor.ask("definition", "m.md", "(t/c")), ["t/c.dita:4"]);
  assert.deepEqual(
    (await editor.ask("documentLink", "a.dita", "")).map(({ target }) => target),
    [`${editor.uriOf("t/b.dita")}#L2`, `${editor.uriOf("t/c.dita")}#L4`],
  );
  assert.deepEqual(placesOf(editor, await editor.ask("references", "t/c.dita", 'id="in')), [
    "a.dita:4",
    "m.md:3",
  ]);
  assert.deepEqual(placesOf(editor, await editor.ask("references", "main.ditamap", 'keys="se')), [
    "a.dita:3",
    "m.md:3",
  ]);
  assert.equal(
    (await editor.ask("hover", "a.dita", 'keyref="se')).contents.value,
    "b (t/b.dita)\n    in admin\nc (t/c.dita)\n    in User PDF",
  );
});

test("completion works in a half-typed buffer", async (t) => {
  const editor = await open(t);
  const offered = async (typed, name = "a.dita") => {
    await editor.type(name, name === "a.dita" ? topic("a", `<p id="own"/>\n${typed}`) : `# M\n\n${typed}`);
    await editor.settled();
    return (await editor.ask("completion", name, typed)).items.map(({ label }) => label);
  };
  assert.deepEqual(await offered('<xref keyref="'), ["setup", "other.logo"]);
  assert.deepEqual(await offered('<xref href="t/'), ["b.dita", "c.dita"]);
  assert.deepEqual(await offered('<xref href="t/c.dita#'), ["c"]);
  assert.deepEqual(await offered('<xref href="t/c.dita#c/'), ["intro", "care"]);
  assert.deepEqual(await offered('<note conref="t/c.dita#c/'), ["care"]);
  assert.deepEqual(await offered('<p conkeyref="setup/'), ["intro"]);
  assert.deepEqual(await offered('<xref href="#./'), ["own"]);
  assert.deepEqual(await offered("[x](t/c.dita#c/in", "m.md"), ["intro"]);
});

test("quick fixes repair, and take a suggestion", async (t) => {
  const editor = await open(t);
  await editor.type("a.dita", topic("a", '<xref href="T/c.dita">x</xref>\n<xref keyref="setpu">x</xref>'));
  const fixed = async (marker) =>
    applied(editor, (await editor.ask("codeAction", "a.dita", marker))[0].edit)["a.dita"];
  assert.match(await fixed("T/c"), /href="t\/c\.dita"/);
  assert.match(await fixed("setpu"), /keyref="setup"/);
});

test("renaming a key, an id or a file edits every reference, in buffers too", async (t) => {
  const editor = await open(t);
  await editor.type("a.dita", `\n\n${SET["a.dita"]}`);
  const renamed = async (name, marker) =>
    applied(editor, await editor.ask("rename", name, marker, { newName: "fresh" }));
  const replaced = (names, from, to) =>
    Object.fromEntries(names.map((name) => [name, editor.textOf(name).replaceAll(from, to)]));
  assert.deepEqual(
    await renamed("a.dita", 'keyref="se'),
    replaced(["a.dita", "m.md", "main.ditamap"], "setup", "fresh"),
  );
  assert.deepEqual(
    await renamed("a.dita", "#c/in"),
    replaced(["a.dita", "m.md", "t/c.dita"], "intro", "fresh"),
  );
  await assert.rejects(editor.ask("rename", "t/c.dita", 'id="in', { newName: "care" }), /is taken/);
  const files = [{ oldUri: editor.uriOf("t/c.dita"), newUri: editor.uriOf("t/d.dita") }];
  assert.deepEqual(
    applied(editor, await editor.connection.sendRequest("workspace/willRenameFiles", { files })),
    replaced(["a.dita", "m.md", "main.ditamap"], "t/c.dita", "t/d.dita"),
  );
});

test("a faulty rules file is a diagnostic on it, and the server recovers by itself", async (t) => {
  const editor = await open(t, { ...SET, ".ditagaterc.json": '{ "rule": {} }' }, {}, false);
  assert.match(editor.diagnostics.get(".ditagaterc.json")[0].message, /Nothing is checked.*"rule"/);
  write(editor.folder, { ".ditagaterc.json": "{}" });
  await until(() => !editor.diagnostics.has(".ditagaterc.json"));
  fs.rmSync(`${editor.folder}/logo.png`);
  await until(() => shown(editor).includes("main.ditamap:5 file-missing"));
});

test("a baseline hides known findings, and an untrusted folder runs no code", async (t) => {
  const cwd = makeSet({ ...SET, "t/b.dita": topic("b", '<image href="gone.png"/>') });
  await check({ cwd, baseline: "known.json", updateBaseline: true });
  const files = {
    ...SET,
    "t/b.dita": topic("b", '<image href="gone.png"/>\n<image href="new.png"/>'),
    "known.json": fs.readFileSync(`${cwd}/known.json`),
  };
  assert.deepEqual(shown(await open(t, files, { baseline: "known.json" })), ["t/b.dita:4 file-missing"]);
  const untrusted = await open(
    t,
    { "main.ditamap": map(""), ".ditagaterc.cjs": 'require("fs").writeFileSync("ran", "");' },
    { trusted: false },
  );
  assert.deepEqual(
    [[...untrusted.diagnostics.keys()], fs.existsSync(`${untrusted.folder}/ran`)],
    [[".ditagaterc.cjs"], false],
  );
});

test("no request ends the server", async (t) => {
  const editor = await open(t);
  const far = { line: 999, character: 999 };
  for (const method of [
    "definition",
    "hover",
    "references",
    "completion",
    "codeAction",
    "rename",
    "prepareRename",
    "documentLink",
    "unknown",
  ]) {
    for (const uri of [
      "untitled:1",
      editor.uriOf("gone.dita"),
      editor.uriOf("logo.png"),
      editor.uriOf("t"),
      editor.uriOf("a.dita"),
      undefined,
    ])
      await editor.connection
        .sendRequest(`textDocument/${method}`, {
          textDocument: uri && { uri },
          position: far,
          range: { start: far, end: far },
        })
        .catch(() => undefined);
  }
  assert.equal((await editor.ask("definition", "a.dita", 'conref="t')).length, 1);
});

test("no edit is handed over for a file that the editor may read otherwise, and a refused move is told", async (t) => {
  const text = `<?xml version="1.0" encoding="ISO-8859-1"?>${topic("a", '<p>Größe <xref href="t/c.dita#c/intro"/></p>')}`;
  const editor = await open(t, { ...SET, "a.dita": Buffer.from(text, "latin1") });
  const told = [];
  editor.connection.onNotification("window/showMessage", ({ message }) => told.push(message));
  const rename = () => editor.ask("rename", "t/c.dita", 'id="in', { newName: "fresh" });
  await assert.rejects(rename(), /a\.dita is in ISO-8859-1.*"ditagate rename"/i);
  const files = [{ oldUri: editor.uriOf("t/c.dita"), newUri: editor.uriOf("t/d.dita") }];
  await assert.rejects(editor.connection.sendRequest("workspace/willRenameFiles", { files }));
  assert.match(told.join(), /c\.dita were not rewritten.*"ditagate mv"/);
  await editor.type("a.dita", text.replace("öß", "\ufffd\ufffd"));
  await assert.rejects(rename(), /"ditagate rename"/);
  await editor.type("a.dita", text);
  assert.equal(applied(editor, await rename())["a.dita"], text.replace("intro", "fresh"));
});

test("an editor that takes them gets versioned edits and progress, and can cancel", async (t) => {
  const editor = await open(t, SET, {}, true, true);
  await editor.type("a.dita");
  const rename = () => editor.ask("rename", "t/c.dita", 'id="in', { newName: "fresh" });
  const versions = (await rename()).documentChanges.map(
    ({ textDocument: { uri, version } }) => `${editor.nameOf(uri)} ${version}`,
  );
  assert.deepEqual(versions, ["a.dita 1", "m.md null", "t/c.dita null"]);
  editor.connection.onUnhandledProgress(({ token }) =>
    editor.connection.sendNotification("window/workDoneProgress/cancel", { token }),
  );
  await assert.rejects(rename(), /cancelled/);
});
