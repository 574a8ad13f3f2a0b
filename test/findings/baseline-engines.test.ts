import assert from "node:assert/strict";
import { test } from "node:test";
import { cli, makeSet, map, read, refs, ROOT, topic, TOPIC_DOCTYPE, write } from "../helpers.ts";

const ENGINES = ["libxmljs2", "libxml2-wasm"];
const DECLARATIONS = `<!ELEMENT topic (p*)><!ATTLIST topic id ID #REQUIRED class CDATA "- topic/topic ">
<!ELEMENT p EMPTY><!ATTLIST p class CDATA "- topic/p " xmlns:q CDATA #FIXED "urn:q" q:a CDATA #IMPLIED>`;
const withDtd = (body, declarations = "") =>
  `<!DOCTYPE topic [${DECLARATIONS}${declarations}]>\n<topic id="t">${body}</topic>\n`;
const invalid = (count) => '<p z="1"/>\n'.repeat(count);

/** The engines word each of these differently, or report another number of errors in it. */
const FILES = {
  "doctype.dita": '<!DOCTYP topic>\n<topic id="t"/>',
  "declaration.dita": `<?xml version="1.0"standalone="no"?>${TOPIC_DOCTYPE}><topic id="t"/>`,
  "name.dita": topic("t", '<p xml:a:b="1"/>'),
  "character.dita": topic("t", "<p>\ufffe</p>"),
  "subset.dita": withDtd("", "<!ELEMENT b (a b)>"),
  "notation.dita": withDtd("<p/>", '<!NOTATION n SYSTEM "n"><!NOTATION n SYSTEM "n">'),
  "undeclared.dita": withDtd(
    '<p/><b n="n"/>',
    '<!ENTITY u SYSTEM "u" NDATA n><!ELEMENT b ANY><!ATTLIST b n NOTATION (n) #IMPLIED>',
  ),
  "many.dita": withDtd(`${invalid(120)}<p y="1"/>`),
  "mismatch.dita": topic("t", "<p></b>"),
};
const setOf = (files) => makeSet({ ...files, "main.ditamap": map(refs(...Object.keys(files))) });

function gate(cwd, engine, ...args) {
  const { stdout } = cli(cwd, ["main.ditamap", "--format", "json", ...args], { DITAGATE_ENGINE: engine });
  const { findings, mended = [], summary } = JSON.parse(stdout);
  const failing = findings.filter(({ severity }) => severity !== "info");
  return { failing: failing.map(({ file, rule }) => `${file} ${rule}`), mended, summary };
}

test("a baseline that one engine writes holds on the other", () => {
  const cwd = setOf(FILES);
  for (const [writer, reader] of [ENGINES, ENGINES.toReversed()]) {
    gate(cwd, writer, "--baseline", `${writer}.json`, "--update-baseline");
    const { failing, mended } = gate(cwd, reader, "--baseline", `${writer}.json`);
    assert.deepEqual({ failing, mended }, { failing: [], mended: [] }, writer);
  }
  const [native, portable] = ENGINES.map((engine) =>
    JSON.parse(read(cwd, `${engine}.json`)).findings.filter(({ file }) => file !== "many.dita"),
  );
  assert.equal(new Set(native.map(({ file }) => file)).size, Object.keys(FILES).length - 1);
  assert.deepEqual(portable, native);
});

test("baselines that the first release wrote with either engine hold on both", () => {
  const cwd = setOf(FILES);
  for (const writer of ENGINES) {
    write(cwd, { "known.json": read(ROOT, `test/released/baseline-1-${writer}.json`) });
    for (const reader of ENGINES)
      assert.deepEqual(gate(cwd, reader, "--baseline", "known.json").failing, [], `${writer} on ${reader}`);
  }
});

test("a new fault in a file of the baseline still fails", () => {
  const cwd = setOf({
    "a.dita": topic("t", "<p></b>"),
    "b.dita": withDtd(invalid(120)),
    "c.dita": withDtd(invalid(2)),
  });
  gate(cwd, "libxmljs2", "--baseline", "known.json", "--update-baseline");
  write(cwd, {
    "a.dita": topic("t", "<p>a & b</p>"),
    "b.dita": withDtd(`${invalid(110)}<p y="1"/>`),
    "c.dita": withDtd(invalid(3)),
  });
  const failing = ["a.dita xml-malformed", "b.dita grammar-invalid", "c.dita grammar-invalid"];
  assert.deepEqual(gate(cwd, "libxmljs2", "--baseline", "known.json").failing, failing);

  // This engine stops before the new fault of b.dita, so it must not count that file as validated.
  const portable = gate(cwd, "libxml2-wasm", "--baseline", "known.json");
  assert.deepEqual(portable.failing, [failing[0], failing[2]]);
  assert.equal(portable.summary.validated, 1);
});

test("both engines fail content after the root element, where only the DTD binds a prefix", () => {
  const sound = withDtd('<p q:a="1"/>');
  const cwd = setOf({ "a.dita": `${sound}<p/>`, "b.dita": `${sound}<!-- end --><?done?>\n` });
  for (const engine of ENGINES) assert.deepEqual(gate(cwd, engine).failing, ["a.dita xml-malformed"]);
});

test("both engines fail a DTD whose attribute lists a notation that is not declared", () => {
  const cwd = setOf({ "a.dita": withDtd("<p/>", "<!ELEMENT b ANY><!ATTLIST b n NOTATION (n) #IMPLIED>") });
  for (const engine of ENGINES) assert.deepEqual(gate(cwd, engine).failing, ["a.dita grammar-invalid"]);
});
