import { damageOfBreaking, faultsOf, type Rule } from "../kit/rule.js";
import { isByPrint, isOptional } from "../publishing/exclusion.js";
import { undefinedKey } from "./undefined-key.js";

export const keyUndefined: Rule = {
  id: "key-undefined",
  severity: "error",
  summary: "A key has no definition in this key scope, and there is no fallback.",
  explanation:
    "The link, image or text would be missing from the output. Filters apply before keys are gathered, and a topic is checked in every key scope that uses it. Keys in reused content resolve where the content lands.",
  remedy: "Define the key, correct its name, or put the name of its key scope before it.",
  *checkTopic(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "key")) {
      const exclusion = topic.map.exclusionOfKey(fault.key);
      if (!fault.fallback && !isByPrint(exclusion) && !isOptional(edge, exclusion))
        yield { ...undefinedKey(edge, fault, topic.map, context), damage: damageOfBreaking(edge) };
    }
  },
};
