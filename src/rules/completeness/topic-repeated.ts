import { quoted } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";

export const topicRepeated: Rule = {
  id: "topic-repeated",
  severity: "off",
  summary: "A topic appears twice in the contents.",
  explanation:
    "Links to it can reach only one of the two places. A use with `copy-to`, or in another key scope or branch, is a copy of its own, and is not reported.",
  remedy: "Remove one topicref, or give it a `copy-to`.",
  *checkBook({ topicUses }, { locationOf }) {
    for (const uses of topicUses.values()) {
      for (const use of uses.slice(1)) {
        const { entry, selected, renamedTo } = use;
        const first = uses.find(
          (each) =>
            each.entry.context === entry.context &&
            each.selected === selected &&
            each.renamedTo === renamedTo,
        );
        if (!first || first === use) continue;
        const subject = entry.reference?.link.key ?? entry.reference?.link.href ?? "";
        const message = (): string =>
          `${quoted(subject)} stands in the contents already, at ${locationOf(first.entry.source.path, first.entry.node.offset)}, so links to it reach only one of the two. Remove one, or give it a copy-to.`;
        yield atNode(entry, ["keyref", "href"], subject, message);
      }
    }
  },
};
