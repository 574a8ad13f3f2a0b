import type { Workspace } from "../../resolve/files/workspace.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import { memoized } from "../../support/cache/memo.js";
import { quoted, splitAtSlash, tokensOf } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";

/** Every key that any file names, under any filter, with and without its scope names. */
const keysReferencedIn = memoized((workspace: Workspace): Set<string> => {
  const names = new Set<string>();
  for (const { key } of workspace.reached().flatMap(({ nodes }) => nodes.flatMap(({ links }) => links))) {
    const parts = key === undefined ? [] : splitAtSlash(key)[0].split(".");
    parts.forEach((_, start) => names.add(parts.slice(start).join(".")));
  }
  return names;
});

export const keyUnused: Rule = {
  id: "key-unused",
  severity: "off",
  summary: "A key is defined, and never referenced.",
  explanation:
    "A reference in any file that was read counts, in any scope and under any filter. Another book may use the key all the same.",
  remedy: "Remove the key if no other book needs it.",
  *checkBook(book, { workspace }) {
    for (const { source, node, properties } of book.entries) {
      for (const key of isSubjectScheme(source) ? [] : tokensOf(properties.keys)) {
        if (keysReferencedIn(workspace).has(key)) continue;
        const message = `Nothing refers to the key ${quoted(key)}.`;
        yield { ...atNode({ source, node }, ["keys"], key, message), target: key };
      }
    }
  },
};
