import { RULES } from "../rules/index.js";
import type { Rule } from "../rules/kit/rule.js";

export function renderRuleList(): string {
  return RULES.map(({ id, severity, summary }) => `${id.padEnd(21)}${severity.padEnd(9)}${summary}\n`).join(
    "",
  );
}

function kindsOf({ kinds = [] }: Rule): string {
  return kinds.map(({ name, text }, index) => `${index === 0 ? "\n" : ""}- \`${name}\`: ${text}\n`).join("");
}

export function renderRule(rule: Rule): string {
  const { id, severity, summary, explanation, remedy } = rule;
  return `${id} (default: ${severity})\n\n${summary}\n\n${explanation}\n\nTo mend it: ${remedy}\n${kindsOf(rule)}`;
}

/** `docs/rules.md` */
export function renderRulesPage(): string {
  const sections = RULES.map(
    (rule) =>
      `## ${rule.id}\n\nDefault: ${rule.severity}. ${rule.summary}\n\n${rule.explanation}\n\n**To mend it:** ${rule.remedy}\n${kindsOf(rule)}`,
  );
  return [
    "# Rules\n",
    "One fault gives one finding, at the place a writer must edit. Severities are set in the [rules file](rules-file.md). `ditagate explain <rule>` prints the same text; the build writes this page from the rules.\n",
    ...sections,
  ].join("\n");
}
