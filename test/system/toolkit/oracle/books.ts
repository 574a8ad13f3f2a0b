// Small books that mix the features on which DITA-OT and the specification part, drawn from a seed.
import { excluding, map, TOPIC_DOCTYPE } from "../../../helpers.ts";
import { DRAW, FEATURES, serialize } from "./features.ts";
import { Dice, entryOf, expectationOf, Topic, when } from "./model.ts";

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';

/** What a link may aim at inside a topic. The first three are sound in any output, with or without text. */
const ELEMENTS = {
  section: '<section id="section"><title>S</title>s</section>',
  fig: '<fig id="fig"><title>F</title><p>f</p></fig>',
  step: '<ol><li id="step">s</li></ol>',
  p: '<p id="p">p</p>',
  secret: '<p id="secret" audience="x">s</p>',
  draft: '<draft-comment><p id="draft">d</p></draft-comment>',
  quote: '<p><q id="quote">q</q></p>',
};

const KEYS = `<keydef keys="image" href="i.svg" format="svg"/><keydef keys="download" href="f.zip" format="zip"/>
<keydef keys="peer" href="../peer/p.html" scope="peer" format="html" navtitle="Peer"/>`;

const FILES = {
  "main.ditaval": excluding("audience", "x"),
  "y.ditaval": excluding("audience", "y"),
  "z.ditaval": excluding("audience", "z"),
  "i.svg": SVG,
  "../above.svg": SVG,
  "../peer/p.html": "<p>Peer</p>",
  "f.zip": "zip",
};

function linkFrom(topic, target, dice) {
  const { name } = target;
  const ids = Object.keys(ELEMENTS);
  const id = dice.chance(0.3) ? dice.pick(dice.chance(0.8) ? ids.slice(0, 3) : ids) : undefined;
  const address = dice.chance(0.3)
    ? `keyref="${name}${id ? `/${id}` : ""}"`
    : `href="${name}.dita${id ? `#${name}/${id}` : dice.pick(["", `#${name}`])}"`;
  return `<p>[<xref ${address}>${topic.say(undefined, target)}</xref>]</p>`;
}

function textOf(topic) {
  const { name, title, attributes, shortdesc, body } = topic;
  const { section, ...blocks } = ELEMENTS;
  const words = [undefined, "x", "y", "z"].map(
    (audience) => `<p${when(audience)}>${topic.say(audience)}</p>`,
  );
  // The last word gives the ids before it their copy.
  return `${TOPIC_DOCTYPE}>\n<topic id="${name}"${attributes}><title>${title}</title>${shortdesc}<body>
${[...words, ...body, ...Object.values(blocks), section].join("\n")}<section><p>${topic.say()}</p></section>
</body><topic id="${name}1"><title>Nested</title></topic></topic>\n`;
}

function bookmapOf(top, tables) {
  const chapters = top.map((entry) =>
    entry.topic && !entry.name && !entry.text
      ? serialize({ ...entry, name: "chapter" })
      : `<chapter navtitle="Chapter">${serialize(entry)}</chapter>`,
  );
  return `<!DOCTYPE bookmap PUBLIC "-//OASIS//DTD DITA BookMap//EN" "bookmap.dtd">
<bookmap><title>Book</title><frontmatter>${KEYS}<booklists><toc/></booklists></frontmatter>\n${[...chapters, ...tables].join("\n")}</bookmap>`;
}

/** The files of a book whose root is `book/main.ditamap`, and what a build with `book/main.ditaval` should publish. */
export function generateBook(seed) {
  const dice = new Dice(seed);
  const [top, tables, late, features, topics, entries] = [[], [], [], [], [], []];
  const files = { ...FILES };
  const addTopic = () =>
    topics[topics.push(new Topic(String.fromCharCode(97 + topics.length), topics.length + 10)) - 1];
  const mains = Array.from({ length: 5 }, addTopic);
  for (const topic of mains) {
    const entry = entryOf(topic, { keys: topic.name });
    (entries.length > 1 && dice.chance(0.4) ? entries.at(-1).children : top).push(entry);
    entries.push(entry);
    if (dice.chance(0.4)) topic.body.push(linkFrom(topic, dice.pick(mains), dice));
  }
  // The first topic stays plain, so that no book is empty. Each other one takes one feature at most.
  for (const [index, topic] of mains.entries()) {
    if (index === 0 || !dice.chance(0.5)) continue;
    const feature = dice.pick(DRAW);
    FEATURES[feature]({ topic, entry: entries[index], top, tables, late, files, topics, addTopic }, dice);
    features.push(feature);
  }
  for (const step of late) step();
  for (const topic of topics) files[topic.file ?? `${topic.name}.dita`] = topic.text ?? textOf(topic);
  if (dice.chance(0.2)) features.push("bookmap");
  files["main.ditamap"] = features.includes("bookmap")
    ? bookmapOf(top, tables)
    : map([...top.map(serialize), KEYS, ...tables].join("\n"));
  return {
    features,
    files: Object.fromEntries(Object.entries(files).map(([name, text]) => [`book/${name}`, text])),
    expected: expectationOf(top, topics),
  };
}
