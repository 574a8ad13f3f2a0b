import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { EditorClient } from "../../scripts/editor-client.ts";
import { makeSet, map, refs, topic, until, write } from "../helpers.ts";
import { open, placesOf, SET, shown } from "./session.ts";

const messagesOn = (editor, name) =>
  (editor.diagnostics.get(name) ?? []).map(({ message }) => message).join("\n");
const statusOf = ({ statuses }) => statuses.at(-1);

test("a topic in no map has its addresses checked, and its keys against the nearest book, until a map names it", async (t) => {
  const editor = await open(t, {
    "one/main.ditamap": map('<topicref href="a.dita" keys="first"/>'),
    "one/a.dita": topic("a"),
    "two/main.ditamap": map('<topicgroup keyscope="s"><topicref href="b.dita" keys="second"/></topicgroup>'),
    "two/b.dita": topic("b"),
  });
  const body = '<xref href="gone.dita"/>\n<xref keyref="second"/>\n<xref keyref="first"/>';
  await editor.type("two/new.dita", topic("new", body));
  await editor.settled();
  assert.deepEqual(shown(editor), ["two/new.dita:3 file-missing", "two/new.dita:5 key-undefined"]);
  assert.match(messagesOn(editor, "two/new.dita"), /is in no book.*keys against two/);
  assert.deepEqual(placesOf(editor, await editor.ask("definition", "two/new.dita", '"sec')), [
    "two/b.dita:2",
  ]);
  assert.equal((await editor.ask("documentLink", "two/new.dita", "")).length, 1);
  assert.equal(statusOf(editor).state, "passed");

  await editor.type(
    "two/main.ditamap",
    editor.textOf("two/main.ditamap").replace("</topicgroup>", `${refs("new.dita")}$&`),
  );
  await editor.settled();
  assert.deepEqual(shown(editor), ["two/new.dita:3 file-missing", "two/new.dita:5 key-undefined"]);
  assert.doesNotMatch(messagesOn(editor, "two/new.dita"), /no book/);
  assert.equal(statusOf(editor).state, "failed");
});

test("a file that is no DITA gets no note", async (t) => {
  const editor = await open(t, { ...SET, "README.md": "[x](gone.md)", "pom.xml": "<project/>" });
  for (const name of ["README.md", "pom.xml"]) await editor.type(name);
  await editor.settled();
  assert.deepEqual([messagesOn(editor, "README.md"), messagesOn(editor, "pom.xml")], ["", ""]);
});

test("a fault that stops the check is shown once, stands on each open topic, and goes when it is mended", async (t) => {
  const editor = await open(
    t,
    { "main.ditamap": map(refs("a.dita")), "a.dita": topic("a") },
    { baseline: "known.json" },
  );
  await editor.type("a.dita");
  await editor.type("a.dita", topic("a", "<p/>"));
  await editor.settled();
  assert.match(messagesOn(editor, "a.dita"), /not checked.*known\.json/);
  assert.deepEqual([editor.told.length, statusOf(editor).state], [1, "not checked"]);
  write(editor.folder, { "known.json": '{ "version": 1, "findings": [] }' });
  await editor.touch("known.json");
  assert.deepEqual([editor.diagnostics.size, statusOf(editor).state], [0, "passed"]);
});

test("an edit in a second folder reaches the book, and a file outside the workspace is checked and told so", async (t) => {
  const editor = new EditorClient(
    makeSet({
      "guide/main.ditamap": map(refs("a.dita")),
      "guide/a.dita": topic("a", '<note conref="../common/lib.dita#lib/hot"/>'),
      "common/lib.dita": topic("lib", '<note id="hot"/>'),
      "away/x.dita": topic("x", '<xref href="gone.dita"/>\n<xref href="y.dita"/>'),
      "away/y.dita": topic("y", '<image href="gone.png"/>'),
    }),
  );
  t.after(() => editor.stop());
  await editor.start({}, true, false, ["guide", "common"]);
  await editor.type("common/lib.dita", topic("lib", '<note id="warm"/>'));
  await editor.type("away/x.dita");
  await editor.settled();
  assert.deepEqual(shown(editor), ["away/x.dita:3 file-missing", "guide/a.dita:3 fragment-missing"]);
  assert.match(messagesOn(editor, "away/x.dita"), /outside the workspace/);
  assert.deepEqual(placesOf(editor, await editor.ask("definition", "away/x.dita", '"y.d')), [
    "away/y.dita:2",
  ]);
  assert.deepEqual(editor.told, []);
  await editor.connection.sendNotification("textDocument/didClose", {
    textDocument: { uri: editor.uriOf("away/x.dita") },
  });
  await until(() => !editor.diagnostics.has("away/x.dita"));
});

test("a deleted file is missing while its tab is open, and is back when it is saved", async (t) => {
  const editor = await open(t);
  await editor.type("t/b.dita");
  await editor.settled();
  fs.rmSync(`${editor.folder}/t/b.dita`);
  await editor.touch("t/b.dita");
  await editor.type("t/b.dita", topic("b", "<p/>"));
  await editor.settled();
  assert.ok(shown(editor).includes("main.ditamap:3 file-missing"));
  assert.match(messagesOn(editor, "t/b.dita"), /is deleted/);
  write(editor.folder, { "t/b.dita": editor.textOf("t/b.dita") });
  await editor.touch("t/b.dita");
  assert.deepEqual(shown(editor), []);
});

test("with one deliverable chosen, only its findings show, and what it excludes is dimmed", async (t) => {
  const editor = await open(t);
  await editor.type(
    "a.dita",
    topic("a", '<p>Kept <ph audience="admin">in\n<image href="gone.png"/></ph><ph audience="admin"/></p>'),
  );
  await editor.type("t/b.dita");
  await editor.settled();
  const { state, deliverables } = statusOf(editor);
  assert.deepEqual([state, deliverables.map(({ title }) => title)], ["failed", ["admin", "User PDF"]]);
  assert.ok(editor.statuses.some((each) => each.state === "checking"));
  const choose = async (chosen) => {
    await editor.connection.sendNotification("ditagate/choose", { chosen });
    await editor.settled();
  };
  const dimmed = (name) =>
    (editor.diagnostics.get(name) ?? [])
      .filter(({ tags }) => tags?.includes(1))
      .map(({ range: { start, end } }) => `${start.line}:${start.character}-${end.line}:${end.character}`);
  await choose(deliverables[1]);
  assert.deepEqual(
    [shown(editor), statusOf(editor).state, statusOf(editor).deliverables],
    [[], "passed", deliverables],
  );
  assert.deepEqual([dimmed("a.dita"), dimmed("t/b.dita")], [["2:8-3:29", "3:29-3:51"], ["0:0-5:0"]]);
  await choose({ ...deliverables[1], name: "gone" });
  await until(() => statusOf(editor).state === "failed");
  assert.deepEqual([statusOf(editor).chosen, dimmed("a.dita"), editor.told], [undefined, [], []]);
});
