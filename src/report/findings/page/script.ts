/// <reference lib="dom" />
// The HTML report's script.
import type { PageChanges } from "../../../findings/report.js";
import { changeCounts, changeHeadline, changeRows, changesIn } from "../changes.js";
import type { PageFile, PageLink } from "./data.js";
import { drawing, legend } from "./drawing.js";
import { type Child, fill, html, table } from "./elements.js";
import { findingList, findingsView } from "./findings-view.js";
import { filterControls, matchesSearch } from "./search.js";
import { byFile, data, fileLink, fileNamed, incoming, targetOf, titleFor } from "./state.js";

function filesView(state: URLSearchParams): Child[] {
  const results = (): Node =>
    table(
      "Files",
      ["File", "Title", "In", "Out", "Findings"],
      data.files.filter(({ name, title }) => matchesSearch(state, name, title)),
      ({ name, title, missing, links }) => [
        fileLink(name),
        missing ? html("span", { class: "broken" }, "missing") : title,
        ...[incoming.get(name), links, byFile.get(name)].map((list) => String(list?.length ?? 0)),
      ],
    );
  return [filterControls(state, {}, results)];
}

function fileView(name: string): Child[] {
  const file = fileNamed.get(name) ?? { name, title: "", missing: false, links: [] };
  const links = incoming.get(name) ?? [];
  const others = (files: (PageFile | undefined)[]): PageFile[] =>
    [...new Set(files)]
      .flatMap((each) => (each && each !== file ? [each] : []))
      .sort((a, b) => Number(b.missing) - Number(a.missing));
  const details = ([, , element, line, key]: PageLink): Child[] => [
    key ? `${element}, key ${key}` : element,
    String(line),
  ];
  return [
    html("h2", { class: "name" }, name),
    file.missing
      ? html("p", { class: "broken" }, "This file is missing.")
      : html("p", { class: "quiet" }, file.title),
    drawing(file, others(links.map(({ from }) => from)), others(file.links.map(targetOf))),
    legend(),
    findingList(byFile.get(name) ?? []),
    html(
      "div",
      { class: "columns" },
      table("Incoming links", ["From", "Element", "Line"], links, ({ from, link }) => [
        fileLink(from.name),
        ...details(link),
      ]),
      table("Outgoing links", ["To", "Element", "Line"], file.links, (link) => {
        const target = targetOf(link);
        const mark = link[1] === "broken" && html("span", { class: "broken" }, " broken");
        return [html("span", {}, target ? fileLink(target.name) : String(link[0]), mark), ...details(link)];
      }),
    ),
  ];
}

const FIRST_PAGES = 20;

function changesView(changes: PageChanges[]): Child[] {
  const tables = changes.map((each) => {
    const label = `${titleFor(each.deliverable)}: ${changeCounts(each)}`;
    return table(label, ["Change", "Page"], changeRows(each), (row) => row, FIRST_PAGES);
  });
  return [html("p", {}, changeHeadline(changes)), ...tables];
}

const changes = changesIn(data.report);
const main = html("main", { tabindex: -1 });

function viewOf(state: URLSearchParams): Child[] {
  const file = state.get("file");
  if (changes && state.has("pages")) return changesView(changes);
  if (file !== null) return fileView(file);
  return state.has("files") ? filesView(state) : findingsView(state);
}

function show(): void {
  main.replaceChildren();
  fill(main, {}, viewOf(new URLSearchParams(location.hash.slice(1))));
}

const verdict = html("span", { class: data.report.summary.passed ? "passed" : "broken" }, data.verdict);
const coverage = html("p", { class: "quiet" }, ...data.coverage.flatMap((line) => [line, html("br")]));
const tab = (href: string, text: string): Child => html("a", { href }, text);
const tabs = [
  tab("#findings", "Findings"),
  tab("#files", "Files"),
  changes && tab("#pages", "Changed pages"),
];
const heading = html("h1", {}, "ditagate ", verdict);
document.body.append(html("header", {}, heading, coverage, html("nav", {}, ...tabs)), main);
addEventListener("hashchange", () => {
  show();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  if (event.key !== "/" || !search || event.target === search) return;
  event.preventDefault();
  search.focus();
});
show();
