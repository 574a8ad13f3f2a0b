import { faultsOf, type Rule } from "../kit/rule.js";
import { undefinedKey } from "./undefined-key.js";

export const keyFallback: Rule = {
  id: "key-fallback",
  severity: "warning",
  summary: "A key is undefined, but an `href`, a `conref` or the element's own text stands in.",
  explanation:
    "The output is whole, but may not be what was meant. The address that stands in is checked. An undefined key in a draft comment, which no reader sees, is reported here too.",
  remedy: "Define the key, or remove the reference to it.",
  *checkTopic(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "key"))
      if (fault.fallback) yield undefinedKey(edge, fault, topic.map, context);
  },
};
