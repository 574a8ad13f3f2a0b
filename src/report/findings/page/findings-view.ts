/// <reference lib="dom" />
import type { Tally } from "../../../findings/causes.js";
import type { Finding } from "../../../findings/report.js";
import { didYouMean } from "../wording.js";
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

function excerptOf({ excerpt, column, endColumn }: Finding): Child {
  if (!excerpt) return undefined;
  const part = (from: number, to = Infinity): string =>
    excerpt.text.slice(from - excerpt.column, to - excerpt.column);
  const marked = html("mark", {}, part(column, endColumn));
  return html("pre", {}, part(excerpt.column, column).trimStart(), marked, part(endColumn));
}

function findingItem(finding: Finding): Node {
  const { file, line, column, severity, rule, message, consequence, suggestion, deliverables } = finding;
  const ruleName = html("span", { class: "quiet", title: data.remedies[rule] ?? "" }, rule);
  const before = consequence !== undefined && html("strong", {}, `${consequence} `);
  const after = suggestion !== undefined && html("strong", {}, ` ${didYouMean(suggestion)}`);
  return html(
    "li",
    { class: `finding ${severity}` },
    html("div", {}, html("b", {}, severity), " ", fileLink(file, `${file}:${line}:${column}`), " ", ruleName),
    html("p", {}, before, message, after),
    excerptOf(finding),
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

function causeItem({ heading, advice, severity, isUnused, findings }: PageData["causes"][number]): Node {
  const noun = severity === "info" ? "note" : severity;
  const count = html("b", {}, `${findings.length} ${noun}${findings.length === 1 ? "" : "s"}`);
  const note = isUnused && html("span", { class: "quiet" }, " (in files that no book uses)");
  const details = html("details", {}, html("summary", {}, count, " ", ...withCode(heading), note));
  const members = findings.flatMap((index) => allFindings[index] ?? []);
  details.addEventListener("toggle", () => details.append(findingList(members)), { once: true });
  const paragraph = html("p", { class: "quiet" }, ...withCode(advice));
  return html("li", { class: `cause ${severity}` }, details, paragraph);
}

function causeList(): Child {
  if (data.causes.length === 0) return undefined;
  const heading = html("h2", {}, `What to fix first (${data.causes.length})`);
  const list = html("ul", { class: "findings" });
  const content = paged(data.causes, list, causeItem, list, FIRST_ROWS);
  return html("section", { "aria-label": "Causes" }, heading, content);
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
    const status = html(
      "p",
      { role: "status", class: "quiet" },
      `${shown.length} of ${allFindings.length} findings`,
    );
    return html("div", {}, status, findingList(shown));
  };
  const rules = data.rules.map(({ name }) => name).sort();
  const isNarrowed = state.get("rule") ?? state.get("deliverable");
  const tables = [countTable("Rule", data.rules), countTable("Deliverable", data.deliverables)];
  const choices = { Severity: ["error", "warning", "info"], Rule: rules, Deliverable: deliverables };
  return [
    !isNarrowed && causeList(),
    html("div", { class: "columns" }, ...tables),
    html("h2", {}, "Findings"),
    filterControls(state, choices, results),
  ];
}
