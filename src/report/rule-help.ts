import { RULES } from "../rules/index.js";
import type { Rule } from "../rules/kit/rule.js";

export function renderRuleList(): string {
  return RULES.map(({ id, severity, summary }) => `${id.padEnd(21)}${severity.padEnd(9)}${summary}\n`).join(
    "",
  );
}

export function renderRule({ id, severity, summary, explanation, remedy }: Rule): string {
  return `${id} (default: ${severity})\n\n${summary}\n\n${explanation}\n\nTo mend it: ${remedy}\n`;
}

/** `docs/rules.md` */
export function renderRulesPage(): string {
  const sections = RULES.map(
    ({ id, severity, summary, explanation, remedy }) =>
      `## ${id}\n\nDefault: ${severity}. ${summary}\n\n${explanation}\n\n**To mend it:** ${remedy}\n`,
  );
  return [
    "# Rules\n",
    "One fault gives one finding, at the place a writer must edit. Severities are set in the [rules file](rules-file.md). `ditagate explain <rule>` prints the same text; `npm run docs` writes this page from the rules.\n",
    ...sections,
  ].join("\n");
}
