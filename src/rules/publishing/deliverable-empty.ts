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
    // A map of keys may be checked on its own, or lie in a folder, as long as nobody means to print it.
    if (isEmpty && !inputs.isUnnamed && rootMap && root && build.family === "print")
      yield {
        ...atNode(
          { source: rootMap, node: root },
          [],
          "no topic",
          "This map puts no topic in the contents. Add a topicref, or build another map.",
        ),
        damage: { fop: "stops" },
        ifIntact: "warning",
      };
    if (!emptiedBy || !rootMap || !root) return;
    const message = `The filter leaves nothing of this map to publish: ${describeExclusion(emptiedBy, context)}. Correct the filter, or the condition.`;
    const subject = `${emptiedBy.attribute}=${emptiedBy.value}`;
    yield {
      ...atNode({ source: rootMap, node: root }, [emptiedBy.attribute], subject, message),
      exclusion: emptiedBy,
    };
  },
};
