import assert from "node:assert/strict";
import { test } from "node:test";
import { assertRefused, cli, makeSet, map, refs, topic } from "../helpers.ts";
import { expectVerified, FILTER, pdf, png, verify, VERIFY } from "./outputs.ts";

const STACK = "Stack the shelves with a gap between the pots.";
const book = (body, pages, more = {}) => ({
  "main.ditamap": map(refs("a.dita")),
  "a.dita": topic("a", `<p>${STACK}</p>\n${body}`),
  "out/main.pdf": pdf(pages),
  ...more,
});

test("a passage may break at a hyphen or go on on the next page, and nowhere else", () => {
  expectVerified(
    book(
      `<p>Raise the temperature slowly for three hours, and then hold it.</p>
<p>Open the lid only when the kiln is cold.⟨content-lost⟩</p>`,
      [
        ["a", STACK, "Raise the temper-", "ature slowly for three", "Kiln guide, page 1"],
        [
          "Running head",
          "hours, and then hold it.",
          "Open the lid only when",
          "some other words",
          "the kiln is cold.",
        ],
      ],
    ),
  );
});

test("of two equal passages, the one that is missing is named", () => {
  const body =
    "<p>Let it cool down.⟨content-lost⟩</p>\n<p>Sweep the floor of the kiln.</p>\n<p>Let it cool down.</p>";
  expectVerified(book(body, [["a", STACK, "Sweep the floor of the kiln.", "Let it cool down."]]));
});

test("clipped text and a font that lacks a script are warnings, and the font is one", () => {
  const long = `fire ${"--cone six ".repeat(20)}--end`;
  const { findings, summary } = expectVerified(
    book(
      `<codeblock>${long}⟨content-lost⟩</codeblock>\n<p>Привет means hello.⟨content-lost⟩</p>\n<p>窯の温度</p>`,
      [["a", STACK, long, "###### means hello.", "####"]],
    ),
  );
  assert.match(findings[0].message, /run off page 1 of out\/main.pdf/);
  assert.match(findings[1].message, /and of 1 more passage, print as "#"/);
  assert.ok(summary.passed);
});

test("a line of code that a browser cuts off is a warning too", () => {
  const line = "fire the kiln with the program for cone six and then hold it for twenty minutes";
  const { summary } = expectVerified(
    book(`<codeblock>${line}⟨content-lost⟩</codeblock>`, [["a", STACK, line.slice(0, 62)]]),
  );
  assert.deepEqual([summary.errors, summary.warnings], [0, 1]);
});

test("pictures are told by their sizes, also when a formatter scales them", () => {
  const body = `<image href="front.png"/><image href="wide.png"/>
<image href="back.png"/>⟨content-lost⟩
<image href="board.png" audience="staff"/>⟨content-leaked⟩`;
  const pictures = {
    "front.png": png(40, 30),
    "wide.png": png(200, 20),
    "back.png": png(30, 70),
    "board.png": png(52, 24),
  };
  expectVerified(
    book(
      body,
      [["a", STACK, { picture: [40, 30] }, { picture: [100, 10] }, { picture: [52, 24] }]],
      pictures,
    ),
  );
});

test("leaked words and dead links stand at their source", () => {
  const body = `<p audience="staff">Dealers get a rebate.</p>⟨content-leaked⟩
<p><xref href="b.dita"/></p>⟨link-dead⟩
<p><xref href="form.csv" format="csv">the form</xref></p>⟨link-dead⟩
<p><xref href="https://example.com/" scope="external">the shop</xref> <xref href="#a">the top</xref></p>`;
  const lines = [
    ...["a", STACK, "Dealers get a rebate."],
    { text: "b", link: "/Dest [0 /XYZ 0 792 null]" },
    { text: "the form", link: "/A << /S /URI /URI (0d27d08a.csv) >>" },
    { text: "the shop", link: "/A << /S /URI /URI (https://example.com/) >>" },
    { text: "the top", link: "/Dest [0 /XYZ 50 760 null]" },
  ];
  expectVerified(book(body, [lines], { "b.dita": topic("b"), "form.csv": "1" }));
});

test("a PDF that is malformed, encrypted or too large gets a clear error", () => {
  const sound = pdf([["a", STACK]]);
  const key = `<${"ab".repeat(32)}>`;
  const cwd = makeSet({
    ...FILTER,
    ...book("", []),
    "small.yaml": "limits: { fileBytes: 500 }",
    ...{
      "sound.pdf": sound,
      "text.pdf": "Hello",
      "cut.pdf": sound.slice(0, 300),
      "hollow.pdf": "%PDF-1.4\n%%EOF",
    },
    "locked.pdf": pdf(
      [[STACK]],
      `/ID [${key} ${key}] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ${key} /U ${key} >>`,
    ),
  });
  const run = (file, ...args) => cli(cwd, [...VERIFY, "--built", file, ...args]);
  assertRefused(run("text.pdf"), /text.pdf: it is no PDF/);
  assertRefused(run("cut.pdf"), /cut.pdf: it is cut short/);
  assertRefused(run("hollow.pdf"), /hollow.pdf: Invalid PDF/);
  assertRefused(run("locked.pdf"), /locked.pdf: it is encrypted/);
  assertRefused(run("sound.pdf", "--config", "small.yaml"), /sound.pdf: .*limits.fileBytes/);
});

test("a passage is not blamed for another that has the same words, or the words of two", () => {
  const body = `<dl><dlentry><dt>Cone six</dt><dd>For most glazes</dd></dlentry></dl>
<p>Sweep the floor of the kiln.</p>
<p>Wipe the lid of the kiln.</p>
<p>Cone six: for most glazes</p>`;
  const lines = [
    "a",
    STACK,
    "Cone six",
    "For most glazes",
    "Sweep the floor of the kiln.",
    "Wipe the lid of the kiln.",
  ];
  expectVerified(book(body, [[...lines, "Cone six: for most glazes"]]));
  const { findings } = verify(makeSet({ ...FILTER, ...book(body, [lines]) }), ...VERIFY, "--built", "out");
  assert.deepEqual(
    findings.filter(({ line }) => line !== 7),
    [],
  );
});
