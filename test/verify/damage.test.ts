// Damages an intact output at random, and expects exactly that damage to be found.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { makeSet, map, refs, topic } from "../helpers.ts";
import { contents, FILTER, page, pdf, png, verify } from "./outputs.ts";

const WORDS = "kiln glaze clay shelf cone heat vent lid pot slip wheel bisque oxide brick ash wax".split(" ");
const sentence = fc
  .array(fc.constantFrom(...WORDS), { minLength: 4, maxLength: 14 })
  .map((words) => words.join(" "));
const paragraphs = fc.array(sentence, { minLength: 2, maxLength: 4 });
const books = fc.record({
  topics: fc.array(fc.record({ kept: paragraphs, secret: sentence }), { minLength: 3, maxLength: 4 }),
  victim: fc.nat(),
  paragraph: fc.nat(),
});

/** Each takes the output of one topic, and returns the rule and the place of the finding that it must cause. */
const DAMAGES = {
  none: () => undefined,
  removeWords(built, { name, index }) {
    built.paragraphs.splice(index, 1);
    return `content-lost ${name}.dita:${3 + index}`;
  },
  removePicture(built, { name, after }) {
    built.pictures = [];
    return `content-lost ${name}.dita:${after}`;
  },
  injectWords(built, { name, index, after, secret }) {
    built.paragraphs.splice(index, 0, secret);
    return `content-leaked ${name}.dita:${after + 1}`;
  },
  injectPicture(built, { name, after, number }) {
    built.pictures.push([`${name}-staff.png`, [90, 7 + number]]);
    return `content-leaked ${name}.dita:${after + 2}`;
  },
  removeTopic(built, { number }) {
    built.isGone = true;
    return `content-lost main.ditamap:${3 + number}`;
  },
};
const HTML_DAMAGES = {
  ...DAMAGES,
  emptyPage(built, { name }) {
    built.isEmpty = true;
    return `content-lost ${name}.dita:2`;
  },
  removeFromContents(built, { number }) {
    built.isUnlisted = true;
    return `content-lost main.ditamap:${3 + number}`;
  },
  injectDeadLink(built, { name }) {
    built.extra = '<a href="index.html#nowhere">More</a>';
    return `link-dead ${name}.dita:2`;
  },
};

function htmlOf(topics) {
  const listed = topics.filter(({ isUnlisted }) => !isUnlisted).map(({ name }) => `${name}.html`);
  const files = { "index.html": contents(...listed) };
  for (const { name, paragraphs, pictures, isGone, isEmpty, extra = "" } of topics) {
    const body = [
      ...paragraphs.map((text) => `<p>${text}</p>`),
      ...pictures.map(([file]) => `<img src="${file}">`),
    ];
    if (!isGone) files[`${name}.html`] = isEmpty ? "" : page(name, body.join("") + extra);
    for (const [file, size] of pictures) files[file] = png(...size);
  }
  return files;
}

/** Lines are short and pages hold five, so that many paragraphs break across pages. */
function pdfOf(topics) {
  const lines = topics.flatMap(({ name, paragraphs, pictures, isGone }) => [
    ...(isGone ? [] : [name, ...paragraphs.flatMap((text) => text.match(/(\S+\s*){1,4}/g))]),
    ...pictures.map(([, picture]) => ({ picture })),
  ]);
  const pages = Array.from({ length: Math.ceil(lines.length / 5) }, (_, index) => [
    "Running head",
    ...lines.slice(5 * index, 5 * index + 5),
    `Page ${index + 1}`,
  ]);
  return { "main.pdf": pdf(pages) };
}

/** The source of a book, its damaged output, and the finding that the damage must cause. */
function damaged({ topics, victim, paragraph }, damage, write) {
  const files = { "main.ditamap": map(refs(...topics.map((_, number) => `topic${number}.dita`))) };
  let expected;
  const built = topics.map(({ kept, secret: words }, number) => {
    const name = `topic${number}`;
    const [texts, secret] = [
      kept.map((text, index) => `${text} part ${number}${index}.`),
      `${words} for staff ${number}.`,
    ];
    const rest = [
      `<image href="${name}.png"/>`,
      `<p audience="staff">${secret}</p>`,
      `<image href="${name}-staff.png" audience="staff"/>`,
    ];
    files[`${name}.dita`] = topic(name, [...texts.map((text) => `<p>${text}</p>`), ...rest].join("\n"));
    files[`${name}.png`] = png(7 + number, 90);
    files[`${name}-staff.png`] = png(90, 7 + number);
    const own = { name, paragraphs: [...texts], pictures: [[`${name}.png`, [7 + number, 90]]] };
    if (number === victim % topics.length)
      expected = damage(own, {
        name,
        number,
        secret,
        index: paragraph % texts.length,
        after: 3 + texts.length,
      });
    return own;
  });
  for (const [name, content] of Object.entries(write(built))) files[`out/${name}`] = content;
  return { files, expected };
}

for (const [transtype, damages, write] of [
  ["html5", HTML_DAMAGES, htmlOf],
  ["pdf", DAMAGES, pdfOf],
])
  test(`each thing that is removed, emptied or injected in ${transtype} is found, and nothing else`, () => {
    // One run verifies all the books, each as a deliverable, since starting a process takes longer than a book.
    const cases = Object.values(damages).flatMap((damage, index) =>
      fc.sample(books, { seed: 33 + index, numRuns: 5 }).map((book) => damaged(book, damage, write)),
    );
    const deliverables = cases.map((_, index) => ({
      ...{ name: `b${index}`, map: `b${index}/main.ditamap`, output: `b${index}/out` },
      ...{ transtype, filters: ["f.ditaval"] },
    }));
    const files = cases.flatMap(({ files }, index) =>
      Object.entries(files).map(([name, content]) => [`b${index}/${name}`, content]),
    );
    const cwd = makeSet({
      ...FILTER,
      ...Object.fromEntries(files),
      ".ditagaterc.json": JSON.stringify({ deliverables }),
    });
    assert.deepEqual(
      verify(cwd, "verify")
        .findings.map(({ rule, file, line }) => `${rule} ${file}:${line}`)
        .sort(),
      cases.flatMap(({ expected }, index) => expected?.replace(" ", ` b${index}/`) ?? []).sort(),
    );
  });
