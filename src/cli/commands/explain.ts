import { renderRule, renderRuleList, renderToolkitMessage } from "../../report/rule-help.js";
import { RULES } from "../../rules/index.js";
import { DitagateError } from "../../support/errors.js";
import { nearestWord } from "../../support/near-miss.js";
import type { Command } from "../arguments.js";
import { print } from "../terminal.js";

export const command: Command = {
  usage:
    "explain [rule | message id]\n\nTells what a rule means and how to fix it, or which rule foresees a message of DITA-OT, such as DOTJ021E. Without either, lists the rules.",
  flags: {},
  async run({ positionals }) {
    const texts = positionals.map((name) => {
      const message = renderToolkitMessage(name);
      if (message) return message;
      const rule = RULES.find(({ id }) => id === name);
      if (rule) return renderRule(rule);
      const ids = RULES.map(({ id }) => id);
      throw new DitagateError(`There is no rule "${name}". Did you mean "${nearestWord(name, ids) ?? ""}"?`);
    });
    await print(texts.join("\n") || renderRuleList());
    return 0;
  },
};
