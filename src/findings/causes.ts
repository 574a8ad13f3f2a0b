import path from "node:path";
import type { Severity } from "../config/settings.js";
import type { UnreadMap } from "../resolve/model/edge.js";
import type { Harm } from "../rules/kit/harm.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import type { DetailedFinding } from "./collector.js";
import type { Finding, Summary } from "./report.js";
import { worstFirst } from "./summary.js";

/** The findings that one edit would fix, or else those of one rule. */
export interface CauseGroup {
  cause: string | undefined;
  rule: string;
  severity: Severity;
  /** The worst harm among them. */
  harm: Harm | undefined;
  consequence: string | undefined;
  /** They lie in files that no book uses. */
  isUnused: boolean;
  findings: Finding[];
}

/** When this many files are missing from one folder, the folder is taken to be the cause. */
const MIN_FILES_FOR_FOLDER_CAUSE = 10;

/** The missing files that Git ignores have one cause: the step that makes them has not run. */
export const GENERATED = "generated:";

const sharedCauseOf = ({ cause, generated }: Finding): string | undefined =>
  generated === undefined ? cause : GENERATED;

export function assignFolderCauses(findings: DetailedFinding[]): void {
  const missing = findings.filter(
    ({ cause, finding }) => cause?.startsWith("file:") && finding.generated === undefined,
  );
  const byFolder = groupBy(missing, ({ cause = "" }) => path.posix.dirname(cause.slice("file:".length)));
  for (const [folder, inFolder] of byFolder) {
    const isMany = new Set(inFolder.map(({ cause }) => cause)).size >= MIN_FILES_FOR_FOLDER_CAUSE;
    for (const { finding, cause } of inFolder) finding.cause = isMany ? `folder:${folder}` : cause;
  }
}

function groupKeyOf(finding: Finding): string {
  const { severity, rule, hazard, pattern, subject } = finding;
  return `${severity} ${sharedCauseOf(finding) ?? `${rule} ${hazard ?? (pattern === undefined ? "" : subject)}`}`;
}

/** The most severe first, then the largest, and what no book uses last. */
export function groupByCause(findings: Finding[], { deliverables }: Summary): CauseGroup[] {
  const groups = groupBy(worstFirst(findings), groupKeyOf);
  const isUnused = (finding: Finding): boolean =>
    deliverables.length > 0 && finding.deliverables.length === 0;
  const all = [...groups.values()].flatMap((members) => {
    const used = members.filter((each) => !isUnused(each));
    const sorted = [...used, ...members.filter(isUnused)];
    if (!sorted[0]) return [];
    const { rule, severity, harm, consequence } = sorted[0];
    const cause = sharedCauseOf(sorted[0]);
    return { cause, rule, severity, harm, consequence, isUnused: used.length === 0, findings: sorted };
  });
  return worstFirst(all.sort((a, b) => b.findings.length - a.findings.length)).sort(
    (a, b) => Number(a.isUnused) - Number(b.isUnused),
  );
}

export interface Tally {
  name: string;
  errors: number;
  warnings: number;
  infos: number;
}

/** Counts findings under each of their names, the worst first. `names` are listed even if they have none. */
function talliesOf(findings: Finding[], namesOf: (finding: Finding) => string[], names: string[]): Tally[] {
  const tallies = new Map<string, Tally>();
  const tallyOf = (name: string): Tally =>
    getOrCreate(tallies, name, () => ({ name, errors: 0, warnings: 0, infos: 0 }));
  names.forEach(tallyOf);
  for (const finding of findings)
    for (const name of namesOf(finding)) tallyOf(name)[`${finding.severity}s`]++;
  return [...tallies.values()].sort(
    (a, b) => b.errors - a.errors || b.warnings - a.warnings || b.infos - a.infos,
  );
}

export const talliesByRule = (findings: Finding[]): Tally[] => talliesOf(findings, ({ rule }) => [rule], []);

export const talliesByDeliverable = (findings: Finding[], summary: Summary): Tally[] =>
  talliesOf(findings, ({ deliverables }) => deliverables, summary.deliverables);

/** Leaves out the findings that only follow from an error among `shown`. One fault gives one finding. */
export function withoutConsequences(found: DetailedFinding[], shown: DetailedFinding[]): DetailedFinding[] {
  if (!found.some(({ diagnostic }) => diagnostic.unlessFailing)) return found;
  const errors = groupBy(
    shown.filter(({ finding }) => finding.severity === "error"),
    ({ diagnostic }) => diagnostic.source.real,
  );
  const isFailing = ({ source, node, target }: UnreadMap): boolean =>
    (errors.get(source.real)?.some(({ diagnostic }) => diagnostic.offset === node.offset) ?? false) ||
    (target !== undefined && errors.has(target.real));
  return found.filter(({ diagnostic }) => !diagnostic.unlessFailing?.some(isFailing));
}
