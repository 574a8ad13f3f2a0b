import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { CancellationTokenSource } from "vscode-languageserver/node.js";
import { EditorClient } from "../../scripts/editor-client.ts";
import { makeSet, map, refs, topic, until } from "../helpers.ts";
import { open, placesOf, SET } from "./session.ts";

test("nothing is served before initialize or after shutdown, and exit tells which it was", async (t) => {
  const editor = new EditorClient(makeSet(SET));
  t.after(() => editor.stop());
  await assert.rejects(editor.settled(), { code: -32002 });
  await editor.type("a.dita", "<broken");
  await editor.start();
  assert.equal(editor.diagnostics.has("a.dita"), false);
  await assert.rejects(editor.start(), { code: -32600 });
  await editor.connection.sendRequest("shutdown");
  await assert.rejects(editor.settled(), { code: -32600 });
  await editor.connection.sendNotification("exit");
  assert.deepEqual(await once(editor.child, "exit"), [0, null]);

  const other = await open(t);
  await other.connection.sendNotification("exit");
  assert.deepEqual(await once(other.child, "exit"), [1, null]);
});

test("a request that waits can be cancelled, and the first check shows its progress", async (t) => {
  const editor = new EditorClient(makeSet(SET));
  t.after(() => editor.stop());
  const progress = [];
  editor.connection.onUnhandledProgress(({ value }) => progress.push(value.kind));
  const capabilities = { window: { workDoneProgress: true } };
  await editor.connection.sendRequest("initialize", {
    processId: null,
    rootUri: editor.uriOf(""),
    capabilities,
  });
  void editor.connection.sendNotification("initialized", {});
  const source = new CancellationTokenSource();
  const place = {
    textDocument: { uri: editor.uriOf("a.dita") },
    position: { line: 0, character: 0 },
    context: {},
  };
  const request = editor.connection.sendRequest("textDocument/references", place, source.token);
  source.cancel();
  await assert.rejects(request, { code: -32800 });
  await until(() => progress.length === 2);
  assert.deepEqual(progress, ["begin", "end"]);
});

test("a rename reports to the editor's own token", async (t) => {
  const editor = await open(t);
  const tokens = new Set();
  editor.connection.onUnhandledProgress(({ token }) => tokens.add(token));
  await editor.ask("rename", "t/c.dita", 'id="in', { newName: "fresh", workDoneToken: "mine" });
  assert.deepEqual([...tokens], ["mine"]);
});

test("references include the declaration when that is asked for", async (t) => {
  const editor = await open(t);
  const references = async (marker, includeDeclaration) =>
    placesOf(editor, await editor.ask("references", "a.dita", marker, { context: { includeDeclaration } }));
  assert.deepEqual(await references("#c/in", false), ["a.dita:4", "m.md:3"]);
  assert.deepEqual(await references("#c/in", true), ["a.dita:4", "m.md:3", "t/c.dita:3"]);
  assert.deepEqual(await references('keyref="se', true), [
    "a.dita:3",
    "m.md:3",
    "main.ditamap:3",
    "main.ditamap:3",
  ]);
});

test("URIs that differ in their escapes are one document, and its diagnostics carry its version", async (t) => {
  const editor = await open(t, { "main.ditamap": map(refs("a@b.dita")), "a@b.dita": topic("a") });
  const [plain, escaped] = ["@", "%40"].map((at) => editor.uriOf("a@b.dita").replace(/@|%40/, at));
  const sent = [];
  editor.connection.onNotification("textDocument/publishDiagnostics", ({ uri, version, diagnostics }) =>
    sent.push([uri, version, diagnostics.length]),
  );
  const tell = (method, params) =>
    editor.connection.sendNotification(`textDocument/${method}`, params).then(() => editor.settled());
  await tell("didOpen", { textDocument: { uri: escaped, languageId: "xml", version: 1, text: topic("a") } });
  await tell("didChange", {
    textDocument: { uri: plain, version: 7 },
    contentChanges: [{ text: topic("a", '<image href="gone.png"/>') }],
  });
  assert.deepEqual(sent, [[escaped, 7, 1]]);
  await tell("didClose", { textDocument: { uri: plain } });
  assert.deepEqual(
    sent.findLast(([uri]) => uri === escaped),
    [escaped, undefined, 0],
  );
  assert.equal(sent.at(-1)[2], 0);
});
