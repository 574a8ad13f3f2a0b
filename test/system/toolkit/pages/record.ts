// The pages that real builds wrote for the naming books, and what `pages` lists for the same builds.
import fs from "node:fs";
import { cli, makeSet } from "../../../helpers.ts";
import { differences } from "./built-site.ts";
import { NAMING_BOOKS } from "./naming-books.ts";

export const RECORD = new URL("recorded.tsv", import.meta.url);

/** Each book in which `pages` is known to differ, with those builds. docs/releases.md states the limits. */
const LIMITS = {
  combine: ["4.4 html5", "4.4 xhtml"],
  "combine a nested topic": ["4.4 html5", "4.4 xhtml"],

  "combine by parameter": ["3.7 html5"],
  "combine by parameter, old": ["3.7 html5"],
  "a key above the map, shifted": ["4.4 xhtml"],
  "a filter above the map, shifted": ["4.4 xhtml"],
  "a library above the map, shifted": ["4.4 xhtml"],
  "the head of a topic": ["4.4 xhtml"],
  "a resource that links to another by key": ["3.7 html5", "4.2 html5", "4.4 html5", "4.4 xhtml"],
  "an abstract": ["4.4 xhtml"],
  "a task": ["4.4 xhtml"],
  "a task of one step": ["4.4 xhtml"],
};

/** In 4.4 it is chance which of two uses of a topic is written. */
const CHANCY = ["combine under what also stands alone", "combine twice"];

/** A row is a book, the builds that agree on it, and then each page with its ids. */
export function readRecord() {
  const rows = fs.readFileSync(RECORD, "utf8").split("\n").filter(Boolean);
  return rows.flatMap((row) => {
    const [book, builds, ...pages] = row.split("\t");
    const entries = pages.map((page) => page.split("#")).map(([name, ...anchors]) => [name, { anchors }]);
    return builds.split(", ").map((build) => ({ book, build, site: Object.fromEntries(entries) }));
  });
}

export function writeRecord(outcomes) {
  const rows = Object.keys(NAMING_BOOKS).flatMap((book) => {
    const alike = new Map();
    for (const { build, site } of outcomes.filter((each) => each.book === book)) {
      const pages = Object.entries(site).map(([name, { anchors }]) =>
        [name, ...anchors.filter((id) => !id.startsWith("ariaid"))].join("#"),
      );
      alike.set(pages.join("\t"), [...(alike.get(pages.join("\t")) ?? []), build]);
    }
    return [...alike].map(([pages, builds]) => `${book}\t${builds.sort().join(", ")}\t${pages}\n`);
  });
  fs.writeFileSync(RECORD, rows.join(""));
}

export const filesOf = (book, folder) =>
  Object.entries(NAMING_BOOKS[book].files).map(([name, text]) => [`${folder}/${name}`, text]);

/** Where `pages` differs from a build without a stated limit, or agrees in spite of one. One run lists every book. */
export function surprisesAmong(outcomes) {
  const books = [...new Set(outcomes.map(({ book }) => book))];
  const folderOf = (book) => `${books.indexOf(book)}/book`;
  const deliverables = outcomes.map(({ book, build }, index) => {
    const [toolkit, transtype] = build.split(" ");
    return {
      name: `${index}`,
      map: `${folderOf(book)}/main.ditamap`,
      toolkit,
      transtype,
      params: NAMING_BOOKS[book].params,
    };
  });
  const cwd = makeSet({
    ...Object.fromEntries(books.flatMap((book) => filesOf(book, folderOf(book)))),
    ".ditagaterc.json": JSON.stringify({ deliverables }),
  });
  const listed = JSON.parse(cli(cwd, ["pages", "--anchors", "--json"]).stdout).deliverables;
  return outcomes.flatMap(({ book, build, site }, index) => {
    const lines = differences(listed.find(({ name }) => name === `${index}`).pages, site);
    if (CHANCY.includes(book) && build.startsWith("4.4")) return [];
    const isLimit = LIMITS[book]?.includes(build) ?? false;
    return isLimit === lines.length > 0
      ? []
      : `${book}, ${build}: ${lines.join("; ") || "no longer differs"}`;
  });
}
