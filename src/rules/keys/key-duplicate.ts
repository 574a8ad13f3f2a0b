import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { KeyScope } from "../../resolve/model/place.js";
import type { Source } from "../../resolve/model/source.js";
import { getOrCreate } from "../../support/collections.js";
import { quoted, tokensOf } from "../../support/words.js";
import type { Draft, Rule } from "../kit/rule.js";

export const keyDuplicate: Rule = {
  id: "key-duplicate",
  severity: "info",
  summary: "A key is defined a second time in the same map and scope, after filtering.",
  explanation:
    "Only the first definition has any effect. A definition that overrides one in another map is ordinary, and is not reported.",
  remedy: "Remove or rename one of the definitions, or give them conditions that exclude each other.",
  *check(graph, context) {
    const seen = new Map<KeyScope | undefined, Map<Source, Map<string, number>>>();
    for (const { source, node, properties, context: place } of graph.entries) {
      if (properties.keys === undefined || isSubjectScheme(source)) continue;
      const inScope = getOrCreate(seen, place.scope, () => new Map<Source, Map<string, number>>());
      const offsets = getOrCreate(inScope, source, () => new Map<string, number>());
      for (const key of tokensOf(properties.keys)) {
        const first = getOrCreate(offsets, key, () => node.offset);
        if (first === node.offset) continue;
        const describe: Draft["describe"] = () => ({
          message: `The key ${quoted(key)} is defined already, at ${context.placeOf(source.path, first)}, so this definition has no effect.`,
        });
        yield { source, offset: node.offset, attributes: ["keys"], subject: key, target: key, describe };
      }
    }
  },
};
