// The parsers that are ours. On any text each must end, and throw nothing but a ContentError.
import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { parseXml } from "libxmljs2";
import { spliceFor } from "../../src/edit/value-edit.ts";
import { conditionBasesIn } from "../../src/harvest/dita/conditions.ts";
import { hrefOffset } from "../../src/harvest/lightweight/markdown-tree.ts";
import { conditionGroups } from "../../src/resolve/model/conditions.ts";
import { escapePath, parseUri } from "../../src/resolve/model/uri.ts";
import { decode } from "../../src/support/decode.ts";
import { ContentError } from "../../src/support/errors.ts";
import { resolveFrom } from "../../src/support/paths.ts";
import { XmlReader } from "../../src/xml/document.ts";
import { locateAttribute } from "../../src/xml/locate.ts";
import { readProlog } from "../../src/xml/prolog.ts";
import { scan } from "../../src/xml/scan.ts";
import { wellFormednessError } from "../../src/xml/well-formed.ts";
import { loadEngine } from "../../src/xml/engine/engines.ts";
import { DISK } from "../../src/support/stores/file-store.ts";
import { makeSet, write } from "../helpers.ts";

const engine = await loadEngine();
const RUNS = { seed: 42, numRuns: 3000 };
const soup = (...pieces) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: "grapheme", maxLength: 2 }),
      ),
      { maxLength: 14, size: "max" },
    )
    .map((all) => all.join(""));
const markup = soup(
  "<a>",
  "</a>",
  "<b",
  "/>",
  ">",
  " c=",
  '"d"',
  "'",
  '"',
  " ",
  "\n",
  "<!--",
  "-->",
  "--",
  "<?p",
  "?>",
  "<![CDATA[",
  "]]>",
  "&amp;",
  "&#",
  "1;",
  "<b/>",
  "x:y",
  "\u0001",
);
const dtd = soup(
  "<!ENTITY ",
  "% ",
  "e ",
  "%e;",
  "&e;",
  '"',
  "'",
  ">",
  "<!ATTLIST r ",
  "a CDATA ",
  "SYSTEM ",
  '<!ENTITY e "<b/>">',
  '<!ENTITY % e "">',
  "<![",
  "IGNORE[",
  "]]>",
  "]",
  "<!--",
  "-->",
  "&#37;",
);

function orContentError(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ContentError)) throw error;
    return undefined;
  }
}

test("a repaired URI needs no further repair, and means the same", () => {
  fc.assert(
    fc.property(
      soup("/", "\\", " ", "%", "%20", "%C3", "%A9", "#", "?", ":", "..", "a", "é", "<", "\t", "file:"),
      (value) => {
        const first = parseUri(value);
        const second = parseUri(first.repaired);
        assert.deepEqual([second.defects, second.path, second.fragment], [[], first.path, first.fragment]);
      },
    ),
    RUNS,
  );
});

test("an escaped file name reads back as itself, and resolves as Node resolves it", () => {
  fc.assert(
    fc.property(
      soup("/", "../", "./", " ", "%", "%41", "#", "?", ":", "a", ".", "é", "\\"),
      fc.constantFrom("/", "/a", "/a/b"),
      (name, folder) => {
        assert.equal(resolveFrom(folder, name), path.resolve(folder, name));
        const uri = parseUri(escapePath(`x${name}`));
        assert.deepEqual(
          [uri.path.replace(/^\.\//, ""), uri.defects, uri.scheme],
          [`x${name}`, [], undefined],
        );
      },
    ),
    RUNS,
  );
});

test("the prolog reader stays within the text", () => {
  fc.assert(
    fc.property(
      soup(
        "<!DOCTYPE a",
        " PUBLIC ",
        " SYSTEM ",
        '"x"',
        "'",
        "[",
        "]",
        ">",
        "<!--",
        "-->",
        "<?xml-model href=",
        "?>",
        " ",
        "<a/>",
      ),
      (text) => {
        assert.ok((orContentError(() => readProlog(text))?.end ?? 0) <= text.length);
      },
    ),
    RUNS,
  );
});

test("a document that we accept with an internal subset, libxml2 reads to the same elements", () => {
  const folder = makeSet();
  const reader = new XmlReader(
    {
      catalogs: [],
      folders: [folder],
      limits: { depth: 50, entityCharacters: 10_000, fileBytes: 1000 },
    },
    engine,
    DISK,
  );
  let accepted = 0;
  fc.assert(
    fc.property(dtd, fc.constantFrom("", "&e;"), (subset, body) => {
      const source = { file: `${folder}/a.dita`, text: `<!DOCTYPE r [${subset}]><r>${body}</r>` };
      const ours = orContentError(() => reader.read(source, reader.accessFor(source.file)));
      if (!ours || /%e;/.test(subset)) return;
      accepted++;
      assert.equal(ours.elements.length, parseXml(source.text, { noent: true }).find("//*").length);
    }),
    RUNS,
  );
  assert.ok(accepted > 100);
});

test("an entity file is malformed for us exactly when it is for libxml2", () => {
  const folder = makeSet();
  const reader = new XmlReader(
    { catalogs: [], folders: [folder], limits: { depth: 50, entityCharacters: 10_000, fileBytes: 1000 } },
    engine,
    DISK,
  );
  const pieces = [
    '<!ENTITY a "x">',
    '<!ENTITY b "',
    '">',
    "%",
    "&",
    "&a;",
    "&#38;",
    "<!--",
    "-->",
    "-",
    "<?p ",
    "?>",
    "<![INCLUDE[",
    "<![IGNORE[",
    "]]>",
    "<!ELEMENT r ",
    "(a|b)",
    "ANY",
    ">",
    " ",
  ];
  const source = {
    file: `${folder}/a.dita`,
    text: `<!DOCTYPE r [<!ENTITY % e SYSTEM "${folder}/e.ent">%e;]><r/>`,
  };
  let accepted = 0;
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 5 }), (parts) => {
      write(folder, { "e.ent": parts.join("") });
      const isOurs = orContentError(() => reader.read(source, reader.accessFor(source.file))) !== undefined;
      let isTheirs = true;
      try {
        parseXml(`<!DOCTYPE r SYSTEM "${folder}/e.ent"><r/>`, { dtdload: true });
      } catch {
        isTheirs = false;
      }
      accepted += Number(isOurs);
      assert.equal(isOurs, isTheirs);
    }),
    RUNS,
  );
  assert.ok(accepted > 100);
});

test("the quick check of form agrees with a full parse, and the scanner with libxml2's tree", () => {
  let sound = 0;
  fc.assert(
    fc.property(markup, (content) => {
      const text = `<r>${content}</r>`;
      const { elements } = scan(text, 0, 100);
      let document;
      try {
        document = parseXml(text, { old10: true });
      } catch {
        assert.ok(wellFormednessError(text, engine.syntaxFaults(text, true)));
        return;
      }
      sound++;
      assert.equal(wellFormednessError(text, engine.syntaxFaults(text, true)), undefined);
      assert.equal(elements.length, document.find("//*").length);
    }),
    { ...RUNS, numRuns: 10_000 },
  );
  assert.ok(sound > 500);
});

test("an attribute is found, read and rewritten as libxml2 reads it", () => {
  const value = soup("a", ">", "/", " href=", "&amp;", "&#10;", "&#xE9;", "\n", "\r\n", "'").filter(
    (text) => !/["<]|&(?!amp;|#10;|#xE9;)/.test(text),
  );
  const space = fc.constantFrom(" ", "\n", "\t ");
  fc.assert(
    fc.property(value, value, space, soup("b", "&", '"', "'", "<", "é"), (other, href, gap, to) => {
      const text = `<a xhref="${other}"${gap}href${gap}=${gap}"x${href}"/>`;
      const valueIn = (xml) => parseXml(xml).root().attr("href").value();
      const span = locateAttribute(text, 0, ["href"]);
      assert.equal(text.slice(span.valueStart, span.valueEnd), `x${href}`);
      assert.equal(scan(text, 0, 9).elements[0].attributes[3], valueIn(text));
      const {
        start,
        end,
        text: inserted,
      } = spliceFor(text, { offset: 0, attribute: "href", from: valueIn(text), to }, () => false);
      assert.equal(valueIn(text.slice(0, start) + inserted + text.slice(end)), to);
    }),
    { ...RUNS, numRuns: 1000 },
  );
  fc.assert(
    fc.property(markup, fc.nat(20), (text, offset) => {
      assert.ok((locateAttribute(text, offset, ["c"])?.end ?? 0) <= text.length);
    }),
    RUNS,
  );
});

test("condition groups read back as they were written, and any text gives clean tokens", () => {
  const word = fc.stringMatching(/^[a-c]{1,2}$/);
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.tuple(word, fc.array(word, { minLength: 1 })), { selector: ([name]) => name }),
      (groups) => {
        assert.deepEqual(
          [
            ...conditionGroups(
              "product",
              groups.map(([name, values]) => `${name}( ${values.join(" ")})`).join(" "),
            ),
          ],
          groups,
        );
      },
    ),
    { ...RUNS, numRuns: 500 },
  );
  fc.assert(
    fc.property(soup("(", ")", " ", "a", "a(props ", "@props/", "__proto__"), (text) => {
      assert.ok([...conditionGroups("p", text).values()].flat().every((token) => /^[^\s()]+$/.test(token)));
      assert.ok(Object.values(conditionBasesIn(text)).every((bases) => bases.at(-1) === "props"));
    }),
    RUNS,
  );
});

test("any bytes decode or give a cause, and a Markdown address is looked for only within its link", () => {
  fc.assert(
    fc.property(
      fc.constantFrom([], [0xff, 0xfe], [0xef, 0xbb, 0xbf], [0, 0x3c]),
      fc.uint8Array(),
      (mark, bytes) => {
        assert.ok(decode(Buffer.from([...mark, ...bytes])).text.length <= bytes.length + mark.length);
      },
    ),
    RUNS,
  );
  fc.assert(
    fc.property(soup("[", "]", "(", ")", "`", "\\", "<", " "), (text) => {
      assert.ok(hrefOffset(text, 0, text.length) <= text.length + 1);
    }),
    RUNS,
  );
});
