import type { Finding, Report } from "../../findings/report.js";
import { groupBy } from "../../support/collections.js";
import { forXml } from "../escape.js";
import type { ReportInput } from "./report-input.js";
import { fullMessage, summaryLines, verdictLine } from "./wording.js";

interface TestCase {
  xml: string;
  fails: boolean;
}

/** Only what fails the gate is a failure, so the test report and the exit status agree. */
function findingCase(finding: Finding, report: Report): TestCase {
  const { rule, file, line, column, severity } = finding;
  const message = forXml(fullMessage(finding, report));
  const detail = `${forXml(file)}:${line}:${column}: ${severity}: ${message}`;
  const fails = severity === "error";
  const body = fails
    ? `<failure type="${rule}" message="${message}">${detail}</failure>`
    : `<system-out>${detail}</system-out>`;
  const attributes = `name="${rule} at ${line}:${column}" classname="${forXml(file)}" file="${forXml(file)}" line="${line}"`;
  return { xml: `<testcase ${attributes}>${body}</testcase>`, fails };
}

/** Jenkins treats a report without any test as a fault, so the gate itself is always one. */
function gateCase({ summary }: Report): TestCase {
  const fails = !summary.passed && summary.errors === 0;
  const failure = fails ? `<failure type="max-warnings" message="${forXml(verdictLine(summary))}"/>` : "";
  const log = [verdictLine(summary), ...summaryLines(summary)].map(forXml).join("\n");
  const xml = `<testcase name="summary" classname="ditagate">${failure}<system-out>${log}</system-out></testcase>`;
  return { xml, fails };
}

const totals = (cases: TestCase[]): string =>
  `tests="${cases.length}" failures="${cases.filter(({ fails }) => fails).length}" errors="0"`;

export function render({ report }: ReportInput): string {
  const suites = [{ name: "ditagate", cases: [gateCase(report)] }];
  for (const [name, findings] of groupBy(report.findings, ({ file }) => file))
    suites.push({ name, cases: findings.map((each) => findingCase(each, report)) });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="ditagate" ${totals(suites.flatMap(({ cases }) => cases))}>`,
    ...suites.flatMap(({ name, cases }) => [
      `  <testsuite name="${forXml(name)}" ${totals(cases)}>`,
      ...cases.map(({ xml }) => `    ${xml}`),
      "  </testsuite>",
    ]),
    "</testsuites>\n",
  ].join("\n");
}
