// What teams write. Each feature changes a book at one topic: `entry` is its topicref.
import { map, TOPIC_DOCTYPE } from "../../../helpers.ts";
import { entryOf, when } from "./model.ts";

const attributesOf = (attributes) =>
  Object.entries(attributes)
    .map(([name, value]) => ` ${name}="${value}"`)
    .join("");
export const serialize = ({ name = "topicref", attributes, before, children, text }) =>
  text ?? `<${name}${attributesOf(attributes)}>${before}${children.map(serialize).join("")}</${name}>\n`;

const ditavalref = (filter, isRenamed, isScoped) =>
  `<ditavalref href="${filter}.ditaval"><ditavalmeta>${isRenamed ? `<dvrResourceSuffix>-${filter}</dvrResourceSuffix>` : ""}${isScoped ? `<dvrKeyscopeSuffix>${filter}</dvrKeyscopeSuffix>` : ""}</ditavalmeta></ditavalref>`;
const library = (body) =>
  `${TOPIC_DOCTYPE}>\n<topic id="lib"><title>Library</title><body>${body}</body></topic>`;
const audienceOf = (dice) => dice.pick([undefined, "x", "y", "z"]);
const phrase = (topic, audience) => `<ph${when(audience)}>${topic.say(audience)}</ph>`;
const resourceOnly = (href, more) =>
  entryOf(undefined, { href, "processing-role": "resource-only", ...more });

/** The entry becomes the only child of a new one. */
function wrap(entry, name, attributes) {
  return Object.assign(entry, entryOf(undefined, attributes), {
    name,
    isLeftOut: false,
    children: [{ ...entry }],
  });
}

/** The entry is written in another map, and `text` stands in its place. */
function moveOut({ entry, topic, late, files }, attributes, text) {
  const inner = { ...entry, attributes: { ...entry.attributes, ...attributes } };
  late.push(() => (files[`${topic.name}.ditamap`] = map(serialize(inner))));
  entry.text = text;
}

/** Gives the topic a neighbour in the same branch, and a link to it. */
function linkToChild({ entry, topic, addTopic }, dice) {
  const child = addTopic();
  entry.children.push(entryOf(child, { keys: child.name }));
  const address = dice.chance(0.5) ? `href="${child.name}.dita"` : `keyref="${child.name}"`;
  return () => topic.body.push(`<p><xref ${address}>${topic.say(undefined, child)}</xref></p>`);
}

const IN_MAPS = {
  combine: ({ entry }, dice) =>
    (entry.attributes.chunk = dice.pick(["to-content", "to-content by-document"])),
  split: ({ entry }) => (entry.attributes.chunk = "by-topic"),
  select: ({ entry, topic }, dice) => {
    Object.assign(entry.attributes, {
      href: `${topic.name}.dita#${topic.name}1`,
      ...(dice.chance(0.6) && { chunk: dice.pick(["to-content select-topic", "to-content select-branch"]) }),
    });
    topic.isCut = true;
  },
  heading: ({ entry }, dice) =>
    wrap(entry, "topichead", { navtitle: "Heading", ...(dice.chance(0.3) && { chunk: "to-content" }) }),
  copyTo: ({ entry, topic }, dice) =>
    (entry.attributes["copy-to"] = `${dice.pick([`${topic.name}-copy`, `${topic.name}-copy`, "a"])}.dita`),
  secondCopy: ({ topic, top }) => top.push(entryOf(topic, { "copy-to": `${topic.name}-again.dita` })),
  filteredEntry: ({ entry }) => (entry.attributes.audience = "x"),
  filteredRoot: ({ topic }) => (topic.attributes = when("x")),
  unprinted: ({ entry }) => (entry.attributes.print = "no"),
  resourceOnly: ({ entry }) => (entry.attributes["processing-role"] = "resource-only"),
  leftOut: ({ entry }) => Object.assign(entry, { name: "topicgroup", attributes: {}, isLeftOut: true }),
  scope: ({ entry, topic }) => wrap(entry, "topicgroup", { keyscope: `scope-${topic.name}` }),
  submap: (place) => moveOut(place, {}, `<mapref href="${place.topic.name}.ditamap"/>`),
  mapConref: (place, dice) => {
    place.entry.children.push(entryOf(place.addTopic(), dice.chance(0.5) ? { audience: "x" } : {}));
    moveOut(place, { id: "part" }, `<topicref conref="${place.topic.name}.ditamap#part"/>`);
  },
  mapPush: (place, dice) => {
    const { entry, topic, addTopic, top, files } = place;
    const [pushed, isInSubmap] = [addTopic(), dice.chance(0.5)];
    const target = isInSubmap ? `${topic.name}.ditamap` : "main.ditamap";
    const children = [entryOf(addTopic(), { id: `at-${topic.name}` }), { ...entryOf(pushed), text: "" }];
    entry.children.push({ ...entryOf(), name: "topicgroup", children });
    if (isInSubmap) IN_MAPS.submap(place);
    files[`push-${topic.name}.ditamap`] = map(
      `<topicgroup><topicref conaction="mark" conref="${target}#at-${topic.name}"/><topicref conaction="pushafter" href="${pushed.name}.dita"/></topicgroup>`,
    );
    top.push({ ...entryOf(), text: `<mapref href="push-${topic.name}.ditamap"/>` });
  },
  reltable: ({ topic, topics, tables }, dice) => {
    const [other, byKey] = [dice.pick(topics.slice(0, 5)), dice.chance(0.5)];
    const cell = ({ name }) =>
      `<relcell><topicref ${byKey ? `keyref="${name}"` : `href="${name}.dita"`}/></relcell>`;
    tables.push(`<reltable><relrow>${cell(topic)}${cell(other)}</relrow></reltable>`);
    topic.related.push(other);
  },
  stem: ({ top, topic, addTopic }, dice) => {
    const other = addTopic();
    other.file = dice.pick([`${topic.name}.xml`, `other-${topic.name}.dita`, "index.dita"]);
    top.push(entryOf(other, { href: other.file }));
  },
};

const IN_BRANCHES = {
  branch: ({ entry, topic }, dice) => {
    Object.assign(entry, { before: ditavalref("y", dice.chance(0.3)), filters: ["y"] });
    topic.shortdesc = `<shortdesc>About ${phrase(topic, "y")}</shortdesc>`;
  },
  branches: (place, dice) => {
    const [link, isScoped] = [linkToChild(place, dice), dice.chance(0.5)];
    Object.assign(place.entry, {
      before: ditavalref("y", dice.chance(0.5), isScoped) + ditavalref("z", true, isScoped),
      filters: ["y", "z"],
    });
    if (dice.chance(0.7)) link();
  },
  branchWithLibrary: (place, dice) => {
    Object.assign(place.entry, { before: ditavalref("y"), filters: ["y"] });
    IN_TOPICS[dice.pick(["pull", "push", "keyText"])](
      place,
      dice,
      dice.chance(0.5) ? place.entry.children : place.top,
    );
  },
};

/** `home` is the list of topicrefs that gets what the feature needs. */
const IN_TOPICS = {
  pull: ({ topic, top, files }, dice, home = top) => {
    const [name, byKey] = [`lib-${topic.name}`, dice.chance(0.5)];
    files[`lib/${name}.dita`] = library(
      `<div id="block"><p>${topic.say()} ${phrase(topic, audienceOf(dice))}</p></div>`,
    );
    if (byKey || home !== top) home.push(resourceOnly(`lib/${name}.dita`, { keys: name }));
    topic.body.push(`<div ${byKey ? `conkeyref="${name}/block"` : `conref="lib/${name}.dita#lib/block"`}/>`);
  },
  push: ({ topic, top, files }, dice, home = top) => {
    const file = `lib/push-${topic.name}.dita`;
    files[file] = library(
      `<p conaction="pushbefore">${topic.say()} ${phrase(topic, audienceOf(dice))}</p><p conaction="mark" conref="../${topic.name}.dita#${topic.name}/p"/>`,
    );
    home.push(resourceOnly(file));
  },
  keyText: ({ topic, top }, dice, home = top) => {
    const [key, audience] = [`text-${topic.name}`, dice.pick(["x", "y"])];
    home.push({
      ...entryOf(),
      text: `<keydef keys="${key}"><topicmeta><keywords><keyword${when(audience)}>${topic.say(audience)}</keyword><keyword>Name</keyword></keywords></topicmeta></keydef>`,
    });
    topic.body.push(`<p><keyword keyref="${key}"/></p>`);
  },
  range: ({ topic, files }, dice) => {
    files[`lib/range-${topic.name}.dita`] = library(
      `<p id="first">${topic.say()}</p><p id="middle"><ph id="inner">${topic.say()}</ph></p><p id="last">${topic.say()}</p>`,
    );
    const file = `lib/range-${topic.name}.dita#lib`;
    topic.body.push(
      `<p conref="${file}/first" conrefend="${file}/last"/><p><xref href="#${topic.name}/${dice.pick(["middle", "inner"])}">see</xref></p>`,
    );
  },
  ownConref: ({ topic }, dice) => {
    topic.body.push(
      `<p id="hint">${topic.say()} <xref href="#${dice.pick([".", topic.name])}/section">see</xref></p><p conref="#${topic.name}/hint"/>`,
    );
    topic.words.at(-1).times = 2;
  },
  image: ({ topic }, dice) =>
    topic.body.push(
      dice.pick(['<image href="i.svg"/>', '<image keyref="image"/>', '<image href="../above.svg"/>']),
    ),
  download: ({ topic }, dice) =>
    topic.body.push(
      `<p><xref ${dice.pick(['href="f.zip" format="zip"', 'href="f.zip"', 'keyref="download"'])}>see</xref></p>`,
    ),
  peer: ({ topic }, dice) =>
    topic.body.push(
      `<p><xref ${dice.pick(['href="../peer/p.html" scope="peer" format="html"', 'keyref="peer"'])}>see</xref></p>`,
    ),
  glossary: ({ topic, top, files }, dice) => {
    const key = `term-${topic.name}`;
    files[`${key}.dita`] =
      `<!DOCTYPE glossentry PUBLIC "-//OASIS//DTD DITA Glossary Entry//EN" "glossentry.dtd">\n<glossentry id="term"><glossterm>${topic.say()}</glossterm></glossentry>`;
    topic.words.at(-1).isShared = true;
    top.push(
      entryOf(undefined, { href: `${key}.dita`, keys: key, toc: "no", print: dice.pick(["yes", "no"]) }),
    );
    topic.body.push(`<p>[<${dice.pick(["term", "abbreviated-form"])} keyref="${key}"/>]</p>`);
  },
  table: ({ topic }, dice) => {
    const [audience, isSpanned] = [audienceOf(dice), dice.chance(0.7)];
    const row = (count, own, span = "") =>
      `<row${when(own)}>${Array.from({ length: count }, (_, index) => `<entry${index ? "" : span}>${topic.say(own)}</entry>`).join("")}</row>`;
    const rows = [
      row(2, undefined, isSpanned ? ' morerows="1"' : ""),
      row(isSpanned ? 1 : 2, audience),
      dice.chance(0.5) ? row(2) : "",
    ];
    topic.body.push(
      `<table><tgroup cols="2"><colspec colname="one"/><colspec colname="two"/><tbody>${rows.join("")}</tbody></tgroup></table>`,
    );
  },
  task: ({ entry, addTopic }, dice) => {
    const task = addTopic();
    const step = (audience) => `<step${when(audience)}><cmd>${task.say(audience)}</cmd></step>`;
    const steps = `${dice.chance(0.3) ? `<stepsection>${task.say()}</stepsection>` : ""}${step("x")}${step(dice.pick([undefined, undefined, "x"]))}${dice.chance(0.4) ? step() : ""}`;
    task.text = `<!DOCTYPE task PUBLIC "-//OASIS//DTD DITA Task//EN" "task.dtd">\n<task id="${task.name}"><title>${task.title}</title><taskbody><steps>${steps}</steps></taskbody></task>`;
    entry.children.push(entryOf(task));
  },
};

export const FEATURES = { ...IN_MAPS, ...IN_BRANCHES, ...IN_TOPICS };
/** Branches and reuse come up most, since they are where words leak. */
export const DRAW = [IN_MAPS, IN_BRANCHES, IN_BRANCHES, IN_BRANCHES, IN_TOPICS].flatMap(Object.keys);
