import { TextDocument } from "vscode-languageserver-textdocument";
import { EditorClient } from "../../scripts/editor-client.ts";
import { excluding, makeSet, map, PNG, refs, topic } from "../helpers.ts";

export const SET = {
  ".ditagaterc.json": JSON.stringify({
    deliverables: [
      { name: "admin", map: "main.ditamap" },
      { name: "user", title: "User PDF", map: "main.ditamap", filters: ["user.ditaval"] },
    ],
  }),
  "user.ditaval": excluding("audience", "admin"),
  "main.ditamap":
    map(`<topicref keys="setup" href="t/b.dita" audience="admin"/><topicref keys="setup" href="t/c.dita"/>
${refs("a.dita", "m.md")}<topicgroup keyscope="other"><keydef keys="logo" href="logo.png" format="png"/></topicgroup>`),
  "a.dita": topic("a", '<p><xref keyref="setup">x</xref></p>\n<p conref="t/c.dita#c/intro"/>'),
  "t/b.dita": topic("b"),
  "t/c.dita": topic("c", '<p id="intro">Intro</p><note id="care"/>'),
  "m.md": "# M\n\n[see](t/c.dita#c/intro) [setup]\n",
  "logo.png": PNG,
};

export async function open(t, files = SET, ...options) {
  const editor = new EditorClient(makeSet(files));
  t.after(() => editor.stop());
  return editor.start(...options);
}

export const shown = ({ diagnostics }) =>
  [...diagnostics]
    .flatMap(([name, all]) =>
      all
        .filter(({ severity }) => severity < 3)
        .map(({ code, range }) => `${name}:${range.start.line + 1} ${code}`),
    )
    .sort();
export const placesOf = (editor, locations) =>
  locations.map(({ uri, range }) => `${editor.nameOf(uri)}:${range.start.line + 1}`).sort();
export const applied = (editor, { changes }) =>
  Object.fromEntries(
    Object.entries(changes).map(([uri, edits]) => [
      editor.nameOf(uri),
      TextDocument.applyEdits(TextDocument.create(uri, "", 0, editor.textOf(editor.nameOf(uri))), edits),
    ]),
  );
