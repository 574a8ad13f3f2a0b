import path from "node:path";
import type { Severity } from "../config/settings.js";
import type { Harm } from "../rules/kit/harm.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import type { DetailedFinding } from "./collector.js";
import type { Finding, Summary } from "./report.js";
import { worstFirst } from "./summary.js";

/** The findings that one edit would mend, or else those of one rule. */
export interface CauseGroup {
  cause: string | undefined;
  rule: string;
  severity: Severity;
  /** The gravest among them. */
  harm: Harm | undefined;
  consequence: string | undefined;
  /** They lie in files that no book uses. */
  isUnused: boolean;
  findings: Finding[];
}

/** So many missing files in one folder are one mistake: the folder. */
const FILES_THAT_BLAME_A_FOLDER = 10;

/** The missing files that Git ignores have one cause: the step that makes them has not run. */
export const GENERATED = "generated:";

const sharedCauseOf = ({ cause, generated }: Finding): string | undefined =>
  generated === undefined ? cause : GENERATED;

export function assignFolderCauses(findings: DetailedFinding[]): void {
  const missing = findings.filter(
    ({ cause, finding }) => cause?.startsWith("file:") && finding.generated === undefined,
  );
  for (const [folder, inFolder] of groupBy(missing, ({ cause = "" }) =>
    path.posix.dirname(cause.slice("file:".length)),
  )) {
    const isMany = new Set(inFolder.map(({ cause }) => cause)).size >= FILES_THAT_BLAME_A_FOLDER;
    for (const { finding, cause } of inFolder) finding.cause = isMany ? `folder:${folder}` : cause;
  }
}

/** The gravest first, then the largest, and what no book uses last. */
export function groupByCause(findings: Finding[], { deliverables }: Summary): CauseGroup[] {
  const groups = groupBy(
    worstFirst(findings),
    (finding) =>
      `${finding.severity} ${sharedCauseOf(finding) ?? `${finding.rule} ${finding.hazard ?? (finding.pattern === undefined ? "" : finding.subject)}`}`,
  );
  const isUnused = (finding: Finding): boolean =>
    deliverables.length > 0 && finding.deliverables.length === 0;
  const all = [...groups.values()].flatMap((members) => {
    const used = members.filter((each) => !isUnused(each));
    const sorted = [...used, ...members.filter(isUnused)];
    return sorted.slice(0, 1).map((first) => ({
      cause: sharedCauseOf(first),
      rule: first.rule,
      severity: first.severity,
      harm: first.harm,
      consequence: first.consequence,
      isUnused: used.length === 0,
      findings: sorted,
    }));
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

/** Counts findings under each of their names, the worst first. */
export function talliesOf(
  findings: Finding[],
  namesOf: (finding: Finding) => string[],
  names: string[] = [],
): Tally[] {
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
