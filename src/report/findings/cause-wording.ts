import path from "node:path";
import { type CauseGroup, GENERATED, type Tally } from "../../findings/causes.js";
import type { Finding } from "../../findings/report.js";
import { RULES } from "../../rules/index.js";
import { groupBy } from "../../support/collections.js";
import { counted, listed } from "../../support/words.js";

const HEADINGS: Record<string, (name: string) => string> = {
  file: (name) => `The file ${name} is missing`,
  folder: (name) => `Files are missing from the folder ${name}`,
  generated: () => "Files that Git ignores are missing",
  key: (name) => `The key "${name}" is not defined`,
  id: (name) => `There is no id ${name}`,
  filter: (name) => `The filter rule at ${name} removes link targets`,
  pages: (name) => `The pages of ${name} are gone`,
  grammar: (name) => `The grammar "${name}" is not at hand`,
};

export function headingOf({ cause = "", rule, findings }: CauseGroup): string {
  const [, kind = "", name = ""] = /^(\w+):([^]*)/.exec(cause) ?? [];
  const { hazard, pattern } = findings[0] ?? {};
  if (pattern && rule === "schematron") return `The house rule "${pattern}" is broken`;
  const summary = RULES.find(({ id }) => id === rule)?.summary.replace(/\.$/, "") ?? rule;
  return HEADINGS[kind]?.(name) ?? (hazard ? `DITA-OT breaks this: ${hazard}` : summary);
}

/** The folder in which most of the missing files have a namesake. */
function likelyFolder(findings: Finding[]): string | undefined {
  const folders = findings.flatMap(({ file, suggestion }) =>
    suggestion ? path.posix.dirname(path.posix.join(file, "..", suggestion.replace(/#.*/, ""))) : [],
  );
  return [...groupBy(folders, (folder) => folder)].find(([, same]) => same.length > findings.length / 2)?.[0];
}

const MOST_PATTERNS = 20;

function cureOfGenerated(findings: Finding[]): string {
  const patterns = [...new Set(findings.flatMap(({ generated }) => generated ?? []))].sort();
  const rest = patterns.length > MOST_PATTERNS ? " The JSON report has each, as generated." : "";
  return `The build probably makes them. Run that step before the gate, or list these under ignore.targets: ${listed(patterns, MOST_PATTERNS)}.${rest}`;
}

/** One cure for the whole group. `isOurs`: it holds no text of the user's, and marks code with backticks. */
export function cureOf({ cause, rule, findings }: CauseGroup): { text: string; isOurs: boolean } {
  if (cause === GENERATED) return { text: cureOfGenerated(findings), isOurs: false };
  if (cause?.startsWith("folder:")) {
    const folder = likelyFolder(findings);
    const text = folder
      ? `Files of the same names lie in ${folder}. Correct the addresses, or move the files back.`
      : "Restore the files, or correct the addresses. If the build makes them, run that step before the gate.";
    return { text, isOurs: false };
  }
  const [first] = findings;
  const isShared =
    first &&
    (cause !== undefined ||
      findings.every(({ message }) => message === first.message) ||
      first.hazard !== undefined ||
      first.pattern !== undefined);
  if (!isShared) return { text: RULES.find(({ id }) => id === rule)?.remedy ?? "", isOurs: true };
  return {
    text:
      first.suggestion === undefined ? first.message : `${first.message} Did you mean "${first.suggestion}"?`,
    isOurs: false,
  };
}

export function countsOf({ errors, warnings, infos }: Omit<Tally, "name">): string {
  const counts = { error: errors, warning: warnings, note: infos };
  return Object.entries(counts)
    .flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []))
    .join(", ");
}
