// A book as its writer means it: which words and links each published copy of a topic should have.
// The build's filter excludes the audience "x". The branch filters y.ditaval and z.ditaval exclude "y" and "z".
import fc from "fast-check";

export class Dice {
  constructor(seed) {
    this.numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 600 });
  }
  chance(share) {
    return this.numbers.pop() < share * 10_000;
  }
  pick(items) {
    return items[this.numbers.pop() % items.length];
  }
}

export const when = (audience) => (audience ? ` audience="${audience}"` : "");

export class Topic {
  body = [];
  /** `{ word, audience }`, `times` if it is repeated, and for a link `to`, a topic. A word that `isShared` has a page of its own too. */
  words = [];
  related = [];
  attributes = "";
  shortdesc = "";
  /** Its pages are cut in a way that the model does not follow, so only its links are judged. */
  isCut = false;

  constructor(name, number) {
    Object.assign(this, { name, title: `Title${number}t` });
  }

  /** A word that stands nowhere else in the book. */
  say(audience, to) {
    const word = `${to ? "Link" : "Kept"}${this.title.slice(5, -1)}${this.words.length.toString().padStart(2, "0")}w`;
    this.words.push({ word, audience, to });
    return word;
  }
}

/** `filters` are the audiences that its ditavalrefs exclude, one for each copy of the branch. */
export const entryOf = (topic, attributes = {}) => ({
  topic,
  attributes: { ...(topic && { href: `${topic.name}.dita` }), ...attributes },
  before: "",
  filters: [],
  children: [],
});

function copiesIn(entry, excluded, isListed) {
  const { topic, attributes, filters, children } = entry;
  const values = attributes.audience?.split(" ") ?? [];
  return (filters.length > 0 ? filters : [undefined]).flatMap((filter) => {
    const inner = [...excluded, filter ?? []].flat();
    if (values.length > 0 && values.every((value) => inner.includes(value))) return [];
    const listed = isListed && attributes["processing-role"] !== "resource-only" && !entry.isLeftOut;
    const isKept = topic && !inner.some((value) => topic.attributes === when(value));
    const copy = isKept && {
      topic,
      excluded: inner,
      isListed: listed,
      isUnprinted: attributes.print === "no",
      words: topic.words.filter(({ audience }) => !inner.includes(audience)),
    };
    const below = children.flatMap((child) => copiesIn(child, inner, entry.isLeftOut ? isListed : listed));
    return [
      copy || [],
      below.map((each) => ({ ...each, isUnprinted: each.isUnprinted || attributes.print === "no" })),
    ].flat();
  });
}

export function expectationOf(top, topics) {
  const copies = top.flatMap((entry) => copiesIn(entry, ["x"], true));
  const allowed = new Set(
    copies.flatMap(({ topic, words }) => [topic.title, ...words.map(({ word }) => word)]),
  );
  const all = topics.flatMap(({ title, words }) => [
    title,
    ...words.flatMap(({ word, isShared }) => (isShared ? [] : word)),
  ]);
  return {
    copies: copies.filter(({ isListed }) => isListed),
    forbidden: all.filter((word) => !allowed.has(word)),
  };
}
