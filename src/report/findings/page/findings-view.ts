/// <reference lib="dom" />
import type { Tally } from "../../../findings/causes.js";
import type { Finding } from "../../../findings/report.js";
import type { PageData, Prose } from "./data.js";
import { type Child, html, paged, table } from "./elements.js";
import { filterControls, matchesSearch } from "./search.js";
import { allFindings, data, fileLink, route, titleFor } from "./state.js";

const FIRST_ROWS = 5;

function deliverablesOf(names: string[]): HTMLElement {
  const all = html("p", { class: "quiet" }, `Deliverable: ${names.map(titleFor).join(", ")}`);
  return names.length > 3
    ? html("details", { class: "quiet" }, html("summary", {}, `In ${names.length} deliverables`), all)
    : all;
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
    html(
      "p",
      {},
      finding.consequence !== undefined && html("strong", {}, `${finding.consequence} `),
      message,
      suggestion !== undefined && html("strong", {}, ` Did you mean "${suggestion}"?`),
    ),
    excerpt &&
      html(
        "pre",
        {},
        part(excerpt.column, column).trimStart(),
        html("mark", {}, part(column, endColumn)),
        part(endColumn),
      ),
    data.report.summary.deliverables.length > 1 && deliverables.length > 0 && deliverablesOf(deliverables),
  );
}

export const findingList = (shown: Finding[]): HTMLElement =>
  paged(shown, html("ul", { class: "findings" }), findingItem);

function countTable(label: string, tallies: Tally[]): HTMLElement {
  const cellsOf = ({ name, errors, warnings, infos }: Tally): Child[] => [
    html("a", { href: route({ [label.toLowerCase()]: name }) }, label === "Rule" ? name : titleFor(name)),
    ...[errors, warnings, infos].map(String),
  ];
  return table(`${label}s`, [label, "Errors", "Warnings", "Notes"], tallies, cellsOf, FIRST_ROWS);
}

const withCode = (prose: Prose): Child[] =>
  prose.map((part, index) => (index % 2 === 0 || part === "" ? part : html("code", {}, part)));

function causeItem({
  heading,
  cure,
  severity,
  isUnused,
  findings: members,
}: PageData["causes"][number]): Node {
  const count = `${members.length} ${severity === "info" ? "note" : severity}${members.length === 1 ? "" : "s"}`;
  const summary = html(
    "summary",
    {},
    html("b", {}, count),
    " ",
    ...withCode(heading),
    isUnused && html("span", { class: "quiet" }, " (in files that no book uses)"),
  );
  const details = html("details", {}, summary);
  details.addEventListener(
    "toggle",
    () => details.append(findingList(members.flatMap((index) => allFindings[index] ?? []))),
    { once: true },
  );
  return html(
    "li",
    { class: `cause ${severity}` },
    details,
    html("p", { class: "quiet" }, ...withCode(cure)),
  );
}

function causeList(): Child {
  const list = html("ul", { class: "findings" });
  return (
    data.causes.length > 0 &&
    html(
      "section",
      { "aria-label": "Causes" },
      html("h2", {}, `What to mend first (${data.causes.length})`),
      paged(data.causes, list, causeItem, list, FIRST_ROWS),
    )
  );
}

export function findingsView(state: URLSearchParams): Child[] {
  const { deliverables } = data.report.summary;
  const allows = (name: string, values: string[]): boolean =>
    !state.get(name) || values.includes(state.get(name) ?? "");
  const results = (): Node => {
    const shown = allFindings.filter(
      (each) =>
        allows("severity", [each.severity]) &&
        allows("rule", [each.rule]) &&
        allows("deliverable", each.deliverables) &&
        matchesSearch(state, each.file, each.rule, each.message),
    );
    return html(
      "div",
      {},
      html("p", { role: "status", class: "quiet" }, `${shown.length} of ${allFindings.length} findings`),
      findingList(shown),
    );
  };
  const rules = data.rules.map(({ name }) => name).sort();
  const isNarrowed = state.get("rule") ?? state.get("deliverable");
  return [
    !isNarrowed && causeList(),
    html(
      "div",
      { class: "columns" },
      countTable("Rule", data.rules),
      countTable("Deliverable", data.deliverables),
    ),
    html("h2", {}, "Findings"),
    filterControls(
      state,
      { Severity: ["error", "warning", "info"], Rule: rules, Deliverable: deliverables },
      results,
    ),
  ];
}
