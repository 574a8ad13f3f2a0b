import fs from "node:fs";
import path from "node:path";

/** A small seeded generator (mulberry32), so that a set is the same on every machine. */
export function randomFrom(seed: number): (below: number) => number {
  let state = seed >>> 0;
  return (below) => {
    state = (state + 0x6d2b79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * below);
  };
}

export const PRODUCTS = [
  "alto",
  "basso",
  "canto",
  "dolce",
  "etude",
  "forte",
  "grave",
  "hymn",
  "intro",
  "jig",
];
const WORDS =
  "valve pump filter gauge hose seal clamp nozzle tank drain check open close replace before after the each".split(
    " ",
  );

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const doctype = (root: string, name: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE ${root} PUBLIC "-//OASIS//DTD DITA ${name}//EN" "${root}.dtd">\n`;
const map = (lines: string[]): string =>
  `${doctype("map", "Map")}<map>\n  <title>Generated</title>\n${lines.map((line) => `  ${line}\n`).join("")}</map>\n`;
const textKey = (key: string, text: string): string =>
  `<keydef keys="${key}"><topicmeta><keywords><keyword>${text}</keyword></keywords></topicmeta></keydef>`;
const concept = (id: string, body: string[], rest = ""): string =>
  `${doctype("concept", "Concept")}<concept id="${id}">\n  <title>Topic ${id}</title>\n  <conbody>\n${body.map((line) => `    ${line}\n`).join("")}  </conbody>\n${rest}</concept>\n`;

/**
 * A sound set: chapters that are key scopes, each with its own map, and topics that link by address and by key,
 * reuse a library, and hold conditional content. `main.ditamap` is the root; there is a DITAVAL for each product.
 */
export function generateSet(topics: number, seed: number, perChapter = 100): Map<string, string> {
  const random = randomFrom(seed);
  const files = new Map<string, string>();
  const chapterOf = (topic: number): number => Math.floor(topic / perChapter);
  const prose = (words: number): string =>
    range(words)
      .map(() => WORDS[random(WORDS.length)])
      .join(" ");
  const chapters = range(Math.ceil(topics / perChapter));
  const snippets = range(20);

  files.set(
    "main.ditamap",
    map([
      '<mapref href="keys.ditamap"/>',
      ...chapters.map((c) => `<mapref href="c${c}/chapter.ditamap" keyscope="c${c}"/>`),
    ]),
  );
  files.set(
    "keys.ditamap",
    map([
      '<keydef keys="library" href="library.dita"/>',
      '<keydef keys="logo" href="logo.svg" format="svg"/>',
      textKey("company", "Example"),
    ]),
  );
  files.set(
    "library.dita",
    concept(
      "library",
      snippets.map((s) => `<note id="n${s}"><p>${prose(12)} <keyword keyref="model"/></p></note>`),
    ),
  );
  files.set("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
  for (const product of PRODUCTS) {
    files.set(
      `${product}.ditaval`,
      `<val>\n  <prop att="product" action="exclude"/>\n  <prop att="product" val="${product}" action="include"/>\n</val>\n`,
    );
  }
  for (const chapter of chapters) {
    const own = range(Math.min(perChapter, topics - chapter * perChapter)).map(
      (index) => chapter * perChapter + index,
    );
    files.set(
      `c${chapter}/chapter.ditamap`,
      map([
        textKey("model", `Model ${chapter}`),
        ...own.map((t) => `<topicref href="t${t}.dita" keys="t${t}"/>`),
      ]),
    );
    for (const topic of own) {
      const near = (): number => own[random(own.length)] ?? topic;
      const [far, farther, neighbour] = [random(topics), random(topics), near()];
      const body = [
        `<p id="intro">${prose(40)} <keyword keyref="company"/> <keyword keyref="model"/></p>`,
        `<p>${prose(25)} <xref href="t${neighbour}.dita#t${neighbour}/intro">the introduction</xref></p>`,
        `<p>${prose(25)} <xref keyref="t${near()}"/></p>`,
        `<p>${prose(10)} <xref keyref="c${chapterOf(far)}.t${far}/intro">the introduction</xref></p>`,
        `<note conkeyref="library/n${random(snippets.length)}"/>`,
        `<ul>${range(4)
          .map(() => `<li>${prose(8)} <b>${prose(2)}</b></li>`)
          .join("")}</ul>`,
        `<p product="${PRODUCTS[random(PRODUCTS.length)] ?? ""}">${prose(20)} <xref href="#./intro">the introduction</xref></p>`,
        `<image keyref="logo"/>`,
      ];
      const related = `  <related-links>\n    <link href="../c${chapterOf(farther)}/t${farther}.dita" role="friend" type="concept"/>\n  </related-links>\n`;
      files.set(`c${chapter}/t${topic}.dita`, concept(`t${topic}`, body, related));
    }
  }
  return files;
}

/** Scopes that each include the same map of keys, and use a few of them. */
export function generateScopes(scopes: number, keys: number): Map<string, string> {
  const groups = range(scopes).map(
    (s) => `<topicgroup keyscope="s${s}"><mapref href="keys.ditamap"/><topicref href="t.dita"/></topicgroup>`,
  );
  return new Map([
    ["main.ditamap", map(groups)],
    ["keys.ditamap", map(range(keys).map((k) => textKey(`k${k}`, `Key ${k}`)))],
    [
      "t.dita",
      concept(
        "t",
        range(10).map((k) => `<p><keyword keyref="k${Math.floor((k * keys) / 10)}"/></p>`),
      ),
    ],
  ]);
}

export function generateTiny(): Map<string, string> {
  return new Map([
    ["main.ditamap", map(['<topicref href="a.dita"/>', '<topicref href="b.dita"/>'])],
    ["a.dita", concept("a", ['<p><xref href="b.dita"/></p>'])],
    ["b.dita", concept("b", ['<p><xref href="a.dita"/></p>'])],
  ]);
}

export function writeSet(folder: string, files: Map<string, string>): void {
  for (const [name, content] of files) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
}
