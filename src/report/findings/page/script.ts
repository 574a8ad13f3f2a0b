/// <reference lib="dom" />
// The HTML report's script. Text only ever goes into text nodes.
import type { Finding } from "../../../findings/report.js";
import type { PageData, PageFile, PageLink } from "./data.js";

const PAGE_SIZE = 100;
const MOST_DRAWN = 12;
const data = JSON.parse(document.getElementById("data")?.textContent ?? "") as PageData;
const { findings } = data.report;

type Child = Node | string | false | undefined;

function fill<T extends Element>(
  element: T,
  attributes: Record<string, string | number>,
  children: Child[],
): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

function html<K extends keyof HTMLElementTagNameMap>(
  name: K,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(name), attributes, children);
}

function svg(name: string, attributes: Record<string, string | number>, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
}

function tally<T>(items: T[], keysOf: (item: T) => string[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push(item);
    }
  }
  return groups;
}

const byRule = tally(findings, ({ rule }) => [rule]);
const byDeliverable = tally(findings, ({ deliverables }) => deliverables);
const byFile = tally(findings, ({ file }) => [file]);
const fileNamed = new Map(data.files.map((file) => [file.name, file]));
const incoming = tally(
  data.files.flatMap((from) => from.links.map((link) => ({ from, link }))),
  ({ link: [target] }) => (typeof target === "number" ? [data.files[target]?.name ?? ""] : []),
);

const route = (parameters: Record<string, string>): string =>
  `#${new URLSearchParams(parameters).toString()}`;
const fileLink = (name: string, text = name): HTMLElement => html("a", { href: route({ file: name }) }, text);

/** Shows a long list a page at a time, which keeps a large set quick. */
function paged<T>(
  items: T[],
  list: HTMLElement,
  itemOf: (item: T) => Node,
  around: HTMLElement = list,
): HTMLElement {
  const more = html("button", { type: "button" });
  const showMore = (): void => {
    const added = items.slice(list.children.length, list.children.length + PAGE_SIZE).map(itemOf);
    list.append(...added);
    more.textContent = `Show more (${items.length - list.children.length} left)`;
    more.hidden = list.children.length >= items.length;
    if (more.hidden && added[0] instanceof Element && more.isConnected) added[0].querySelector("a")?.focus();
  };
  more.addEventListener("click", showMore);
  showMore();
  return html("div", {}, around, more);
}

function table<T>(label: string, header: string[], items: T[], cellsOf: (item: T) => Child[]): HTMLElement {
  const body = html("tbody");
  const head = html("thead", {}, html("tr", {}, ...header.map((name) => html("th", { scope: "col" }, name))));
  const row = (item: T): Node => html("tr", {}, ...cellsOf(item).map((cell) => html("td", {}, cell)));
  const content =
    items.length > 0
      ? paged(items, body, row, html("table", {}, head, body))
      : html("p", { class: "quiet" }, "None.");
  return html("section", { "aria-label": label }, html("h2", {}, `${label} (${items.length})`), content);
}

function findingItem(finding: Finding): Node {
  const { file, line, column, endColumn, severity, rule, message, suggestion, excerpt, deliverables } =
    finding;
  const part = (from: number, to = Infinity): string =>
    excerpt?.text.slice(from - excerpt.column, to - excerpt.column) ?? "";
  return html(
    "li",
    { class: `finding ${severity}` },
    html(
      "div",
      {},
      html("b", {}, severity),
      " ",
      fileLink(file, `${file}:${line}:${column}`),
      " ",
      html("span", { class: "quiet", title: data.remedies[rule] ?? "" }, rule),
    ),
    html("p", {}, message, suggestion !== undefined && html("strong", {}, ` Did you mean "${suggestion}"?`)),
    excerpt &&
      html(
        "pre",
        {},
        part(excerpt.column, column).trimStart(),
        html("mark", {}, part(column, endColumn)),
        part(endColumn),
      ),
    data.report.summary.deliverables.length > 1 &&
      deliverables.length > 0 &&
      html("p", { class: "quiet" }, `Deliverable: ${deliverables.join(", ")}`),
  );
}

const findingList = (shown: Finding[]): HTMLElement =>
  paged(shown, html("ul", { class: "findings" }), findingItem);

function countTable(
  label: string,
  parameter: string,
  names: string[],
  groups: Map<string, Finding[]>,
): HTMLElement {
  return table(`${label}s`, [label, "Errors", "Warnings", "Notes"], names, (name) => [
    html("a", { href: route({ [parameter]: name }) }, name),
    ...["error", "warning", "info"].map((severity) =>
      String(groups.get(name)?.filter((each) => each.severity === severity).length ?? 0),
    ),
  ]);
}

/** Filter controls that keep their state in the address, so that Back returns to the same list. */
function filters(
  state: URLSearchParams,
  choices: Record<string, string[]>,
  results: () => Node,
): HTMLElement {
  const output = html("div", {}, results());
  const bind = (name: string, control: HTMLInputElement | HTMLSelectElement): HTMLElement => {
    control.value = state.get(name.toLowerCase()) ?? "";
    control.addEventListener("input", () => {
      state.set(name.toLowerCase(), control.value);
      history.replaceState(null, "", `#${state.toString()}`);
      output.replaceChildren(results());
    });
    control.id = name.toLowerCase();
    return html("div", {}, html("label", { for: control.id }, name), control);
  };
  const selects = Object.entries(choices).map(([name, values]) =>
    bind(
      name,
      html(
        "select",
        {},
        html("option", { value: "" }, "All"),
        ...values.map((value) => html("option", { value }, value)),
      ),
    ),
  );
  return html(
    "div",
    {},
    html(
      "div",
      { class: "filters", role: "search" },
      bind("Search", html("input", { type: "search", placeholder: "Press /" })),
      ...selects,
    ),
    output,
  );
}

function matches(state: URLSearchParams, ...texts: string[]): boolean {
  const words = state.get("search")?.toLowerCase().split(/\s+/) ?? [];
  const text = texts.join(" ").toLowerCase();
  return words.every((word) => text.includes(word));
}

function findingsView(state: URLSearchParams): Child[] {
  const { deliverables } = data.report.summary;
  const allows = (name: string, values: string[]): boolean =>
    !state.get(name) || values.includes(state.get(name) ?? "");
  const results = (): Node => {
    const shown = findings.filter(
      (each) =>
        allows("severity", [each.severity]) &&
        allows("rule", [each.rule]) &&
        allows("deliverable", each.deliverables) &&
        matches(state, each.file, each.rule, each.message),
    );
    return html(
      "div",
      {},
      html("p", { role: "status", class: "quiet" }, `${shown.length} of ${findings.length} findings`),
      findingList(shown),
    );
  };
  const rules = [...byRule.keys()].sort();
  return [
    html(
      "div",
      { class: "columns" },
      countTable("Rule", "rule", rules, byRule),
      countTable("Deliverable", "deliverable", deliverables, byDeliverable),
    ),
    html("h2", {}, "Findings"),
    filters(
      state,
      { Severity: ["error", "warning", "info"], Rule: rules, Deliverable: deliverables },
      results,
    ),
  ];
}

function filesView(state: URLSearchParams): Child[] {
  const results = (): Node =>
    table(
      "Files",
      ["File", "Title", "In", "Out", "Findings"],
      data.files.filter(({ name, title }) => matches(state, name, title)),
      ({ name, title, missing, links }) => [
        fileLink(name),
        missing ? html("span", { class: "broken" }, "missing") : title,
        ...[incoming.get(name), links, byFile.get(name)].map((list) => String(list?.length ?? 0)),
      ],
    );
  return [filters(state, {}, results)];
}

function drawing(file: PageFile, sources: PageFile[], targets: PageFile[]): SVGElement {
  const [width, rowHeight, gap] = [250, 34, 100];
  const rows = Math.min(MOST_DRAWN + 1, Math.max(1, sources.length, targets.length));
  const middle = (rows * rowHeight) / 2;
  const box = ({ name, missing }: PageFile, column: number, y: number): SVGElement => {
    const x = column * (width + gap) + 2;
    const kind = missing
      ? "node missing"
      : byFile.get(name)?.some(({ severity }) => severity === "error")
        ? "node faulty"
        : "node";
    const text = svg("text", { x: x + 8, y: y + 4 }, name.length > 32 ? `…${name.slice(-31)}` : name);
    const frame = svg("rect", { x, y: y - 13, width, height: 26, rx: 5 });
    return svg(
      "a",
      { href: route({ file: name }), class: column === 1 ? `${kind} centre` : kind, "aria-label": name },
      svg("title", {}, name),
      frame,
      text,
    );
  };
  const side = (files: PageFile[], column: 0 | 2): SVGElement[] => {
    const yOf = (index: number): number =>
      middle + (index - (Math.min(files.length, rows) - 1) / 2) * rowHeight;
    const drawn = files.slice(0, MOST_DRAWN).flatMap((other, index) => {
      const x = column === 0 ? width + 2 : 2 * width + gap + 2;
      const [from, to] = column === 0 ? [yOf(index), middle] : [middle, yOf(index)];
      const curve = `M${x},${from} C${x + gap / 2},${from} ${x + gap / 2},${to} ${x + gap - 8},${to} h7 l-6,-4 m6,4 l-6,4`;
      return [
        svg("path", { d: curve, class: other.missing || file.missing ? "edge broken" : "edge" }),
        box(other, column, yOf(index)),
      ];
    });
    const rest = svg(
      "text",
      { x: column * (width + gap) + 10, y: yOf(MOST_DRAWN) + 4 },
      `and ${files.length - MOST_DRAWN} more, listed below`,
    );
    return files.length > MOST_DRAWN ? [...drawn, rest] : drawn;
  };
  const attributes = {
    viewBox: `0 0 ${3 * width + 2 * gap + 4} ${rows * rowHeight}`,
    role: "group",
    "aria-label": "Neighbourhood",
  };
  return svg("svg", attributes, ...side(sources, 0), box(file, 1, middle), ...side(targets, 2));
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

const main = html("main", { tabindex: -1 });

function show(): void {
  const state = new URLSearchParams(location.hash.slice(1));
  const file = state.get("file");
  main.replaceChildren();
  fill(
    main,
    {},
    file !== null ? fileView(file) : state.has("files") ? filesView(state) : findingsView(state),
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
    html("p", { class: "quiet" }, data.coverage.join(" ")),
    html("nav", {}, html("a", { href: "#findings" }, "Findings"), html("a", { href: "#files" }, "Files")),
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
