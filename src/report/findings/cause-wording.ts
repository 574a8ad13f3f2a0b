import path from "node:path";
import type { CauseGroup, Tally } from "../../findings/causes.js";
import type { Finding } from "../../findings/report.js";
import { RULES } from "../../rules/index.js";
import { groupBy } from "../../support/collections.js";
import { counted } from "../../support/words.js";

const HEADINGS: Record<string, (name: string) => string> = {
  file: (name) => `The file ${name} is missing`,
  folder: (name) => `Files are missing from the folder ${name}`,
  key: (name) => `The key "${name}" is not defined`,
  id: (name) => `There is no id ${name}`,
  filter: (name) => `The filter rule at ${name} removes link targets`,
  grammar: (name) => `The grammar "${name}" is not at hand`,
};

export function headingOf({ cause = "", rule, findings }: CauseGroup): string {
  const [, kind = "", name = ""] = /^(\w+):([^]*)/.exec(cause) ?? [];
  const hazard = findings[0]?.hazard;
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

/** One cure for the whole group. */
export function cureOf({ cause, rule, findings }: CauseGroup): string {
  if (cause?.startsWith("folder:")) {
    const folder = likelyFolder(findings);
    return folder
      ? `Files of the same names lie in ${folder}. Correct the addresses, or move the files back.`
      : "Restore the files, or correct the addresses. If the build makes them, list the folder under ignore.targets.";
  }
  const [first] = findings;
  if (!first || !(cause ?? first.hazard)) return RULES.find(({ id }) => id === rule)?.remedy ?? "";
  return first.suggestion === undefined
    ? first.message
    : `${first.message} Did you mean "${first.suggestion}"?`;
}

export function countsOf({ errors, warnings, infos }: Omit<Tally, "name">): string {
  const counts = { error: errors, warning: warnings, note: infos };
  return Object.entries(counts)
    .flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []))
    .join(", ");
}
