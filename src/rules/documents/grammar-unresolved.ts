import { forValidDita } from "../kit/harm.js";
import { problems } from "../kit/problems.js";
import { atNode, type Rule } from "../kit/rule.js";

export const grammarUnresolved: Rule = {
  id: "grammar-unresolved",
  severity: "warning",
  summary:
    "The grammar cannot be read, or the catalogs lack it, and the built-in vocabulary was used instead.",
  explanation:
    "Files of this type have their links checked, but are not validated. Reported once for each DOCTYPE. An OASIS identifier is reported only where some catalog has others. With a transtype, the rule also covers a published file that names no grammar at all: DITA-OT leaves it out, or stops.",
  remedy: "Add the grammar's catalog with `--catalog`, or correct the public identifier.",
  *checkTopic(topic) {
    for (const diagnostic of problems(topic, "grammar-unresolved"))
      yield { ...diagnostic, identity: diagnostic.subject, prefersFirstFile: true };
    for (const [source] of topic.files) {
      const [node] = source.facts.isBare ? source.nodes : [];
      if (!node) continue;
      const isRoot = source === topic.map.rootMap;
      if (!isRoot && source.kind !== "map" && !topic.map.publication?.usesOf(source)) continue;
      const message =
        "This file has no DOCTYPE, schema or class attributes, so DITA-OT does not take it for DITA. Add the DOCTYPE of its type.";
      yield {
        ...atNode({ source, node }, [], "no grammar", message),
        ...forValidDita({ all: isRoot ? "stops" : "loses" }),
        ifNoTranstype: "off",
      };
    }
  },
};
