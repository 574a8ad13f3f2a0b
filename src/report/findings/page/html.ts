import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import {
  type CauseGroup,
  groupByCause,
  talliesByDeliverable,
  talliesByRule,
} from "../../../findings/causes.js";
import { worstFirst } from "../../../findings/summary.js";
import { RULES } from "../../../rules/index.js";
import { PACKAGE_ROOT } from "../../../support/paths.js";
import type { ListedFile } from "../../links/link-listing.js";
import { adviceFor, headingOf } from "../cause-wording.js";
import type { ReportInput } from "../report-input.js";
import { summaryLines, verdictLine } from "../wording.js";
import type { PageData, PageFile, PageLink, Prose } from "./data.js";
import { STYLE } from "./style.js";

function pageFiles(files: Map<string, ListedFile>): PageFile[] {
  const indexes = new Map([...files.keys()].map((name, index) => [name, index]));
  return [...files].map(([name, { description, is_located, links }]) => {
    const distinct = new Map<string, PageLink>();
    for (const link of [...links.broken, ...links.outgoing]) {
      const state = link.is_external ? "external" : link.is_located ? "located" : "broken";
      const target =
        (link.is_external ? undefined : indexes.get(link.path)) ?? (link.path || "undefined key");
      const element = link.class.at(-1)?.replace(/.*\//, "") ?? "";
      const identity = JSON.stringify([target, element, link.key]);
      if (!distinct.has(identity))
        distinct.set(identity, [target, state, element, link.line, link.key ?? ""]);
    }
    return { name, title: description ?? "", missing: !is_located, links: [...distinct.values()] };
  });
}

const proseOf = (text: string, hasCode: boolean): Prose => (hasCode ? text.split("`") : [text]);

function adviceProse(group: CauseGroup): Prose {
  const { text, isRemedy } = adviceFor(group);
  return [...(group.consequence ? [`${group.consequence} `, ""] : []), ...proseOf(text, isRemedy)];
}

const allowed = (content: string): string =>
  `'sha256-${createHash("sha256").update(content).digest("base64")}'`;

/** One file that needs no network. Its policy lets nothing load or run but its own script and style. */
export function render({ report, links }: ReportInput): string {
  const script = fs.readFileSync(path.join(PACKAGE_ROOT, "dist/page.js"), "utf8").replaceAll("\r", "");
  const { summary } = report;
  const findings = worstFirst(report.findings);
  const indexes = new Map(findings.map((finding, index) => [finding, index]));
  const data: PageData = {
    report: { ...report, findings },
    causes: groupByCause(findings, summary).map((group) => ({
      heading: proseOf(headingOf(group), group.cause === undefined),
      advice: adviceProse(group),
      severity: group.severity,
      isUnused: group.isUnused,
      findings: group.findings.map((finding) => indexes.get(finding) ?? 0),
    })),
    rules: talliesByRule(findings),
    deliverables: talliesByDeliverable(findings, summary),
    verdict: verdictLine(summary),
    coverage: summaryLines(summary),
    remedies: Object.fromEntries(
      RULES.map(({ id, summary, remedy }) => [id, `${summary} ${remedy}`.replaceAll("`", "")]),
    ),
    files: pageFiles(links),
  };
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(STYLE)}">
<title>ditagate. ${data.verdict}</title>
<style>${STYLE}</style>
<body>
<noscript>${data.verdict} The findings need JavaScript: if your CI server blocks it, download this file and open it.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script type="module">${script}</script>
</body>
</html>
`;
}
