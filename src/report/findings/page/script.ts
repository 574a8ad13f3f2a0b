/// <reference lib="dom" />
// The HTML report's script.
import type { PageChanges } from "../../../findings/report.js";
import { changeCounts, changeHeadline, changeRows, changesIn } from "../changes.js";
import type { PageFile, PageLink } from "./data.js";
import { drawing, legend } from "./drawing.js";
import { type Child, fill, html, table } from "./elements.js";
import { findingList, findingsView } from "./findings-view.js";
import { filterControls, matchesSearch } from "./search.js";
import { byFile, data, fileLink, fileNamed, incoming, titleFor } from "./state.js";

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
  const targetOf = ([target]: PageLink): PageFile | undefined =>
    typeof target === "number" ? data.files[target] : undefined;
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
    html(
      "p",
      { class: file.missing ? "broken" : "quiet" },
      file.missing ? "This file is missing." : file.title,
    ),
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

function changesView(changes: PageChanges[]): Child[] {
  return [
    html("p", {}, changeHeadline(changes)),
    ...changes.map((each) =>
      table(
        `${titleFor(each.deliverable)}: ${changeCounts(each)}`,
        ["Change", "Page"],
        changeRows(each),
        (row) => row,
        20,
      ),
    ),
  ];
}

const changes = changesIn(data.report);
const main = html("main", { tabindex: -1 });

function show(): void {
  const state = new URLSearchParams(location.hash.slice(1));
  const file = state.get("file");
  main.replaceChildren();
  fill(
    main,
    {},
    changes && state.has("pages")
      ? changesView(changes)
      : file !== null
        ? fileView(file)
        : state.has("files")
          ? filesView(state)
          : findingsView(state),
  );
}

document.body.append(
  html(
    "header",
    {},
    html(
      "h1",
      {},
      "ditagate ",
      html("span", { class: data.report.summary.passed ? "passed" : "broken" }, data.verdict),
    ),
    html("p", { class: "quiet" }, ...data.coverage.flatMap((line) => [line, html("br")])),
    html(
      "nav",
      {},
      html("a", { href: "#findings" }, "Findings"),
      html("a", { href: "#files" }, "Files"),
      changes && html("a", { href: "#pages" }, "Changed pages"),
    ),
  ),
  main,
);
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
