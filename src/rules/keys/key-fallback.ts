import { faultsOf, type Rule } from "../kit/rule.js";
import { undefinedKey } from "./key-undefined.js";

export const keyFallback: Rule = {
  id: "key-fallback",
  severity: "warning",
  summary: "A key is undefined, but an `href`, a `conref` or the element's own text is used instead.",
  explanation:
    "The output is intact, but may not be what was meant. The fallback is checked. An undefined key in a draft comment, which no reader sees, is reported here too.",
  remedy: "Define the key, or remove the reference to it.",
  *checkFaults(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "key"))
      if (fault.fallback) yield undefinedKey(edge, fault, topic.map, context);
  },
};
