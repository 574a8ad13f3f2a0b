import { RULES } from "../rules/index.js";
import type { Rule } from "../rules/kit/rule.js";
import { TOOLKIT_MESSAGES } from "../rules/toolkit-messages.js";
import { listed } from "../support/words.js";

const defaultOf = ({ severity, severityBy }: Rule): string => (severityBy ? `by ${severityBy}` : severity);

export function renderRuleList(): string {
  return RULES.map((rule) => `${rule.id.padEnd(24)}${defaultOf(rule).padEnd(9)}${rule.summary}\n`).join("");
}

function kindsOf({ kinds = [] }: Rule): string {
  return kinds.map(({ name, text }, index) => `${index === 0 ? "\n" : ""}- \`${name}\`: ${text}\n`).join("");
}

export function renderRule(rule: Rule): string {
  const { id, summary, explanation, remedy } = rule;
  return `${id} (default: ${defaultOf(rule)})\n\n${summary}\n\n${explanation}\n\nTo fix it: ${remedy}\n${kindsOf(rule)}`;
}

export function renderRuleSection(rule: Rule): string {
  return `## ${rule.id}\n\nDefault: ${defaultOf(rule)}. ${rule.summary}\n\n${rule.explanation}\n\n**To fix it:** ${rule.remedy}\n${kindsOf(rule)}`;
}

/** `docs/rules.md` */
export function renderRulesPage(): string {
  return [
    "# Rules\n",
    "One fault gives one finding, at the place a writer must edit. Severities are set in the [rules file](rules-file.md). `ditagate explain <rule>` prints the same text; the build writes this page from the rules.\n",
    ...RULES.map(renderRuleSection),
  ].join("\n");
}

/** Nothing for a name that is not shaped like a message id. A log writes one in brackets. */
export function renderToolkitMessage(name: string): string | undefined {
  const id = /^\[?((?:DOT[AJX]|PDF[JX]|INDX)\d{3}[IWEF]?)\]?$/i.exec(name)?.[1]?.toUpperCase();
  if (!id) return undefined;
  const message = TOOLKIT_MESSAGES.find(({ ids }) => ids.some((each) => each.startsWith(id)));
  if (!message)
    return `${id} is no message of DITA-OT 4.4 that content causes, so no rule foresees it. Look at the build's parameters, plugins and stylesheets.\n`;
  const rules = RULES.filter((rule) => message.rules.includes(rule.id));
  const texts = rules.map(({ kinds, ...rule }) =>
    renderRule({ ...rule, kinds: kinds?.filter((kind) => kind.name === message.hazard) ?? [] }),
  );
  return [
    `${id} (DITA-OT): ${message.cause}\n`,
    rules.length > 0 ? `Foreseen by ${listed(message.rules, 9)}.\n` : "Not foreseen by any rule.\n",
    ...texts,
  ].join("\n");
}

/** `docs/toolkit-messages.md` */
export function renderMessagesPage(): string {
  const rows = TOOLKIT_MESSAGES.map(({ ids, cause, rules, hazard }) => {
    const links = rules.map((id) => `[${id}](rules.md#${id})`).join(", ");
    return `| ${ids.join(", ")} | ${cause} | ${links || "not foreseen"}${hazard ? ` (\`${hazard}\`)` : ""} |\n`;
  });
  return `# DITA-OT's messages

Each message of DITA-OT 4.4 that content can cause, and the rules that foresee it. A rule may miss some causes of its message. \`ditagate explain DOTJ021E\` answers from this table; the build writes this page from it.

| Message | Cause | Rule |
|---|---|---|
${rows.join("")}`;
}
