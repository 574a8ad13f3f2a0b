import path from "node:path";
import { type CauseGroup, GENERATED } from "../../findings/causes.js";
import type { Finding } from "../../findings/report.js";
import { RULES } from "../../rules/index.js";
import { groupBy } from "../../support/collections.js";
import { listed } from "../../support/words.js";
import { didYouMean } from "./wording.js";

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
  if (pattern && rule === "schematron") return `The Schematron pattern "${pattern}" fails`;
  const summary = RULES.find(({ id }) => id === rule)?.summary.replace(/\.$/, "") ?? rule;
  return HEADINGS[kind]?.(name) ?? (hazard ? `DITA-OT breaks this: ${hazard}` : summary);
}

/** The folder in which most of the missing files have a file of the same name. */
function likelyFolder(findings: Finding[]): string | undefined {
  const folders = findings.flatMap(({ file, suggestion }) =>
    suggestion ? path.posix.dirname(path.posix.join(file, "..", suggestion.replace(/#.*/, ""))) : [],
  );
  return [...groupBy(folders, (folder) => folder)].find(([, same]) => same.length > findings.length / 2)?.[0];
}

const MOST_PATTERNS = 20;

function adviceOnGenerated(findings: Finding[]): string {
  const patterns = [...new Set(findings.flatMap(({ generated }) => generated ?? []))].sort();
  const rest = patterns.length > MOST_PATTERNS ? " The JSON report has each, as generated." : "";
  return `The build probably makes them. Run that step before the gate, or list these under ignore.targets: ${listed(patterns, MOST_PATTERNS)}.${rest}`;
}

function adviceOnFolder(findings: Finding[]): string {
  const folder = likelyFolder(findings);
  return folder
    ? `Files of the same names lie in ${folder}. Correct the addresses, or move the files back.`
    : "Restore the files, or correct the addresses. If the build makes them, run that step before the gate.";
}

/** One piece of advice for the group. A rule's remedy holds no text of the user's, and marks code with backticks. */
export function adviceFor({ cause, rule, findings }: CauseGroup): { text: string; isRemedy: boolean } {
  if (cause === GENERATED) return { text: adviceOnGenerated(findings), isRemedy: false };
  if (cause?.startsWith("folder:")) return { text: adviceOnFolder(findings), isRemedy: false };
  const { message = "", suggestion, hazard, pattern } = findings[0] ?? {};
  const isShared =
    (cause ?? hazard ?? pattern) !== undefined || findings.every((each) => each.message === message);
  if (!isShared) return { text: RULES.find(({ id }) => id === rule)?.remedy ?? "", isRemedy: true };
  return {
    text: suggestion === undefined ? message : `${message} ${didYouMean(suggestion)}`,
    isRemedy: false,
  };
}
