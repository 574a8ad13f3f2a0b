import type { FactNode } from "../../harvest/facts.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { Source } from "../../resolve/model/source.js";
import type { KeyScope } from "../../resolve/model/use-site.js";
import { append, getOrCreate } from "../../support/collections.js";
import { quoted, tokensOf } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";
import { areVariants } from "../kit/variants.js";

export const keyDuplicate: Rule = {
  id: "key-duplicate",
  severity: "info",
  summary: "A key is defined a second time in the same map and scope, after filtering.",
  explanation:
    "Only the first definition has any effect. A definition that overrides one in another map is ordinary, and is not reported. Without a filter, definitions under different values of one condition count as variants.",
  remedy: "Remove or rename one of the definitions, or give them conditions that exclude each other.",
  *checkBook(book, context) {
    const seen = new Map<KeyScope | undefined, Map<Source, Map<string, FactNode[]>>>();
    for (const {
      source,
      node,
      properties,
      context: { scope, filter },
    } of book.entries) {
      if (properties.keys === undefined || isSubjectScheme(source)) continue;
      const inScope = getOrCreate(seen, scope, () => new Map<Source, Map<string, FactNode[]>>());
      const definitions = getOrCreate(inScope, source, () => new Map<string, FactNode[]>());
      for (const key of tokensOf(properties.keys)) {
        append(definitions, key, node);
        const first = definitions.get(key)?.find((other) => filter.isGiven || !areVariants(other, node));
        if (!first || first.offset === node.offset) continue;
        const message = (): string =>
          `The key ${quoted(key)} is defined already, at ${context.locationOf(source.path, first.offset)}, so this definition has no effect.`;
        yield { ...atNode({ source, node }, ["keys"], key, message), target: key };
      }
    }
  },
};
