// Small books that mix the features on which DITA-OT and the specification part, drawn from a seed.
import fc from "fast-check";
import { excluding, map, TOPIC_DOCTYPE } from "../helpers.ts";

const NAMES = ["a", "b", "c", "d", "e"];
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';

/** What a link may aim at inside a topic. The first three are sound in any output, with or without text. */
const ELEMENTS = {
  section: '<section id="section"><title>S</title>s</section>',
  fig: '<fig id="fig"><title>F</title><p>f</p></fig>',
  step: '<ol><li id="step">s</li></ol>',
  p: '<p id="p">p</p>',
  item: '<ul><li id="item">i</li></ul>',
  secret: '<p id="secret" audience="x">EXCLUDED</p>',
  draft: '<draft-comment><p id="draft">d</p></draft-comment>',
  note: '<p>n<fn id="note">n</fn></p>',
  quote: '<p><q id="quote">q</q></p>',
  term: '<p><indexterm id="term">t</indexterm></p>',
};

class Dice {
  constructor(seed) {
    this.numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 2000 });
  }
  chance(share) {
    return this.numbers.pop() < share * 10_000;
  }
  pick(items) {
    return items[this.numbers.pop() % items.length];
  }
}

const attributesOf = (attributes) =>
  Object.entries(attributes)
    .map(([name, value]) => ` ${name}="${value}"`)
    .join("");
const serialize = ({ name = "topicref", attributes, before = "", children }) =>
  `<${name}${attributesOf(attributes)}>${before}${children.map(serialize).join("")}</${name}>\n`;
const ditavalref = (file, suffix, scope) =>
  `<ditavalref href="${file}"><ditavalmeta>${suffix && `<dvrResourceSuffix>${suffix}</dvrResourceSuffix>`}${scope && `<dvrKeyscopeSuffix>${scope}</dvrKeyscopeSuffix>`}</ditavalmeta></ditavalref>`;

/** Each changes the book at one topic. `entry` is that topic's topicref, and `topic` its parts. */
const FEATURES = {
  combine: ({ entry }, dice) =>
    (entry.attributes.chunk = dice.pick(["to-content", "to-content by-document"])),
  split: ({ entry }) => (entry.attributes.chunk = "by-topic"),
  select: ({ entry, name }, dice) =>
    Object.assign(entry.attributes, {
      href: `${name}.dita#${name}1`,
      chunk: dice.pick(["to-content select-topic", "to-content select-branch"]),
    }),
  nestedTopic: ({ entry, name }) => (entry.attributes.href = `${name}.dita#${name}1`),
  element: ({ entry, name }) => (entry.attributes.href = `${name}.dita#${name}/section`),
  heading: ({ wrap }, dice) =>
    wrap({
      name: "topichead",
      attributes: { navtitle: "H", ...(dice.chance(0.5) && { chunk: "to-content" }) },
    }),
  copyTo: ({ entry, name }, dice) =>
    (entry.attributes["copy-to"] = `${dice.pick([`${name}-copy`, `${name}-copy`, "copy", "a"])}.dita`),
  secondCopy: ({ name, top }) =>
    top.push({ attributes: { href: `${name}.dita`, "copy-to": `${name}-again.dita` }, children: [] }),
  branch: ({ entry }, dice) => (entry.before = ditavalref("y.ditaval", dice.pick(["", "-y"]), "")),
  branches: ({ entry }, dice) => {
    const isScoped = dice.chance(0.3);
    entry.before = ditavalref("y.ditaval", "", "") + ditavalref("x.ditaval", "-x", isScoped ? "x" : "");
  },
  filteredEntry: ({ entry, topic, below }) => {
    entry.attributes.audience = "x";
    for (const each of [topic, ...below]) each.body.push("<p>EXCLUDED</p>");
  },
  ownValue: ({ entry, topic, below, wrap }) => {
    FEATURES.filteredEntry({ entry, topic, below });
    wrap({ name: "topicgroup", attributes: { audience: "x y" } });
  },
  filteredRoot: ({ topic }) => (topic.attributes.audience = "x"),
  unprinted: ({ entry }) => (entry.attributes.print = "no"),
  resourceOnly: ({ entry }) => (entry.attributes["processing-role"] = "resource-only"),
  leftOut: ({ entry }) => Object.assign(entry, { name: "topicgroup", attributes: {} }),
  scope: ({ wrap, name }) => wrap({ name: "topicgroup", attributes: { keyscope: `scope-${name}` } }),
  submap: ({ entry, name, files, late }, dice) => {
    const inner = { ...entry };
    const children = dice.chance(0.2) ? inner.children.splice(0) : [];
    late.push(() => (files[`${name}.ditamap`] = map(serialize(inner))));
    const attributes = { href: `${name}.ditamap`, ...(dice.chance(0.9) && { format: "ditamap" }) };
    Object.assign(entry, { name: "topicref", attributes, before: "", children });
    for (const child of children) child.attributes.format ??= "dita";
  },
  reltable: ({ name, tables }, dice) =>
    tables.push(
      `<reltable><relrow>${[name, dice.pick(NAMES)].map((each) => `<relcell><topicref href="${each}.dita"/></relcell>`).join("")}</relrow></reltable>`,
    ),
  pull: ({ topic }, dice) =>
    topic.body.push(
      `<div ${dice.pick(['conref="lib/lib.dita#lib/', 'conkeyref="lib/'])}${dice.pick(["block", "keyed", "media"])}"/>`,
    ),
  range: ({ topic, name }, dice) =>
    topic.body.push(
      `<p conref="lib/lib.dita#lib/first" conrefend="lib/lib.dita#lib/last"/><p><xref href="#${name}/${dice.pick(["middle", "inner"])}">see</xref></p>`,
    ),
  image: ({ topic }, dice) =>
    topic.body.push(
      dice.pick([
        '<image href="i.svg"/>',
        '<image keyref="image"/>',
        '<image keyref="nothing"/>',
        '<image href="../above.svg"/>',
      ]),
    ),
  file: ({ topic }, dice) =>
    topic.body.push(
      `<p><xref ${dice.pick(['href="f.pdf" format="pdf"', 'href="f.pdf"', 'href="page.html" format="html"', 'href="www.example.org" format="html" scope="external"', 'href=""'])}>see</xref></p>`,
    ),
  glossary: ({ topic }, dice) =>
    topic.body.push(`<p>[<${dice.pick(["term", "abbreviated-form"])} keyref="word"/>]</p>`),
  stem: ({ top, files, name }, dice) => {
    const href = dice.pick([`${name}.xml`, "index.dita", "other.dita"]);
    files[href] =
      `${TOPIC_DOCTYPE}><topic id="other"><title>Other</title><body><p>WORDS-${href}</p></body></topic>`;
    top.push({ attributes: { href }, children: [] });
  },
};

function linkIn(dice) {
  const name = dice.pick(NAMES);
  const ids = Object.keys(ELEMENTS);
  const id = dice.chance(0.4) ? dice.pick(dice.chance(0.7) ? ids.slice(0, 3) : ids) : undefined;
  const whole = dice.pick(["", "", `#${name}`, `#${name}1`]);
  const address = dice.chance(0.3)
    ? `keyref="${name}${id ? `/${id}` : ""}"`
    : `href="${name}.dita${id ? `#${name}/${id}` : whole}"`;
  return `<p>[<xref ${address}>${dice.chance(0.6) ? "see" : ""}</xref>]</p>`;
}

function topicText(name, { attributes, body }) {
  const { section, ...blocks } = ELEMENTS;
  return `${TOPIC_DOCTYPE}>\n<topic id="${name}"${attributesOf(attributes)}><title>Title ${name}</title><body><p>WORDS-${name}.dita</p>
${[...body, ...Object.values(blocks), section].join("\n")}
</body><topic id="${name}1"><title>Title ${name}1</title></topic></topic>\n`;
}

const LIBRARY = `${TOPIC_DOCTYPE}>\n<topic id="lib"><title>Library</title><body>
<div id="block"><fig id="own"><title>O</title></fig><p><xref href="#lib/own"/></p></div>
<div id="keyed"><p>[<xref keyref="b"/>]</p></div><div id="media"><object data="v.mp4"/></div>
<p id="first">1</p><p id="middle"><ph id="inner">2</ph></p><p id="last">3</p></body></topic>`;

const KEYS = `<keydef keys="lib" href="lib/lib.dita"/><keydef keys="image" href="i.svg" format="svg"/><keydef keys="nothing"/>
<glossref keys="word" href="word.dita"/>`;

/** The files of a book whose root is `book/main.ditamap`, to be built with `book/x.ditaval`. */
export function generateBook(seed) {
  const dice = new Dice(seed);
  const [top, tables, late, features] = [[], [], [], []];
  const files = {
    "x.ditaval": excluding("audience", "x"),
    "y.ditaval": excluding("audience", "y"),
    "lib/lib.dita": LIBRARY,
    "lib/v.mp4": "video",
    "i.svg": SVG,
    "../above.svg": SVG,
    "f.pdf": "%PDF",
    "page.html": '<html><body><img src="lib/v.mp4" alt=""></body></html>',
    "word.dita":
      '<!DOCTYPE glossentry PUBLIC "-//OASIS//DTD DITA Glossary Entry//EN" "glossentry.dtd">\n<glossentry id="word"><glossterm>word</glossterm></glossentry>',
  };
  const places = [];
  for (const name of NAMES) {
    const entry = { attributes: { href: `${name}.dita`, keys: name }, children: [] };
    (places.length > 1 && dice.chance(0.5) ? places.at(-1).entry.children : top).push(entry);
    const topic = { attributes: {}, body: dice.chance(0.5) ? [linkIn(dice)] : [] };
    const wrap = (outer) => Object.assign(entry, { before: "", ...outer, children: [{ ...entry }] });
    places.push({ name, entry, topic, wrap, top, tables, late, files });
  }
  for (const place of places.toReversed())
    place.below = places
      .filter(({ entry }) => place.entry.children.includes(entry))
      .flatMap((child) => [child.topic, ...child.below]);
  // The first topic stays plain, so that no book is empty. Each other one takes one feature at most.
  for (const place of places.slice(1).filter(() => dice.chance(0.5))) {
    const feature = dice.pick(Object.keys(FEATURES));
    FEATURES[feature](place, dice);
    features.push(feature);
  }
  for (const step of late) step();
  for (const { name, topic } of places) files[`${name}.dita`] = topicText(name, topic);
  files["main.ditamap"] = map([...top.map(serialize), KEYS, ...tables].join("\n"));
  return {
    features,
    files: Object.fromEntries(Object.entries(files).map(([name, text]) => [`book/${name}`, text])),
  };
}
