import { emptinessOf } from "../../resolve/book/expanded-map.js";
import { atNode, type Rule } from "../kit/rule.js";
import { describeExclusion } from "./exclusion.js";

export const deliverableEmpty: Rule = {
  id: "deliverable-empty",
  severity: "error",
  summary: "The filter removes the root map or all that it publishes, or a map for print has no topic.",
  explanation:
    "The build stops, or writes a book without a topic. Nothing in it was checked, so it cannot pass.",
  remedy: "Correct the DITAVAL file, or the conditions in the map.",
  *checkBook(book, context) {
    const { rootMap, inputs, build } = book;
    const { emptiedBy, isEmpty } = emptinessOf(book);
    const [root] = rootMap?.nodes ?? [];
    if (!rootMap || !root) return;
    const at = { source: rootMap, node: root };
    // A map of keys may be checked on its own, or lie in a folder, as long as nobody means to print it.
    if (isEmpty && !inputs.isUnnamed && build.family === "print") {
      const message = "This map puts no topic in the contents. Add a topicref, or build another map.";
      yield { ...atNode(at, [], "no topic", message), damage: { fop: "stops" }, ifIntact: "warning" };
    }
    if (!emptiedBy) return;
    const { attribute, value } = emptiedBy;
    const message = `The filter leaves nothing of this map to publish: ${describeExclusion(emptiedBy, context)}. Correct the filter, or the condition.`;
    yield { ...atNode(at, [attribute], `${attribute}=${value}`, message), exclusion: emptiedBy };
  },
};
