import type { Edge, Fault, Graph } from "../resolve/graph.js";
import { splitKeyReference } from "../resolve/key-binding.js";
import type { KeyScope } from "../resolve/key-scope.js";
import type { Source } from "../resolve/source.js";
import { isSubjectScheme } from "../resolve/subject-scheme.js";
import type { Workspace } from "../resolve/workspace.js";
import { getOrCreate } from "../support/collections.js";
import { quoted, tokensOf } from "../support/words.js";
import { describeExclusion } from "./publishing.js";
import { atLink, type Draft, faultsOf, type Rule, type RuleContext } from "./rule.js";

function undefinedKey(
  edge: Edge,
  { key, fallback }: Fault & { kind: "key" },
  graph: Graph,
  context: RuleContext,
): Draft {
  const { link, place, source } = edge;
  const { scope } = place.context;
  const { rootMap } = graph;
  const exclusion = graph.excludedKeys.get(key) ?? graph.excludedKeys.get(key.replace(/.*\./, ""));
  const describe: Draft["describe"] = () => {
    const near = scope && !exclusion ? context.suggestions.key(scope, key) : undefined;
    const map = rootMap ? ` in ${context.nameOf(rootMap.path)}` : "";
    const stands =
      fallback &&
      (fallback === "text" ? "The element's own text stands in." : `${quoted(link.href ?? "")} stands in.`);
    const advice = exclusion
      ? `Its definition is filtered out: ${describeExclusion(exclusion, context)}. Give this reference the same condition.`
      : near?.endsWith(`.${key}`)
        ? "It is defined in another key scope, whose name must come before it."
        : "Define it, or correct the name.";
    return {
      message: [`The key ${quoted(key)} is not defined${map}.`, stands, advice].filter(Boolean).join(" "),
      suggestion: near && near + (link.key ?? "").slice(key.length),
    };
  };
  const host = place.host === source ? undefined : place.host;
  return {
    ...atLink(edge, describe),
    attributes: [link.origin.keyAttribute ?? ""],
    subject: link.key ?? "",
    target: key,
    scope,
    host,
  };
}

export const keyUndefined: Rule = {
  id: "key-undefined",
  severity: "error",
  summary: "A key has no definition in this key scope, and there is no fallback.",
  explanation:
    "The link, image or text would be missing from the output. Filters apply before keys are gathered, and a topic is checked in every key scope that uses it. Keys in reused content resolve where the content lands.",
  remedy: "Define the key, correct its name, or put the name of its key scope before it.",
  *check(graph, context) {
    for (const [edge, fault] of faultsOf(graph, "key"))
      if (!fault.fallback) yield undefinedKey(edge, fault, graph, context);
  },
};

export const keyFallback: Rule = {
  id: "key-fallback",
  severity: "warning",
  summary: "A key is undefined, but an `href`, a `conref` or the element's own text stands in.",
  explanation: "The output is whole, but may not be what was meant. The address that stands in is checked.",
  remedy: "Define the key, or remove the reference to it.",
  *check(graph, context) {
    for (const [edge, fault] of faultsOf(graph, "key"))
      if (fault.fallback) yield undefinedKey(edge, fault, graph, context);
  },
};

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

const referencedKeys = new WeakMap<Workspace, Set<string>>();

/** Every key that any file names, under any filter, with and without its scope names. */
function keysReferencedIn(workspace: Workspace): Set<string> {
  const known = referencedKeys.get(workspace);
  if (known) return known;
  const names = new Set<string>();
  for (const { key } of workspace.allSources().flatMap(({ nodes }) => nodes.flatMap(({ links }) => links))) {
    const parts = key === undefined ? [] : splitKeyReference(key)[0].split(".");
    parts.forEach((_, start) => names.add(parts.slice(start).join(".")));
  }
  referencedKeys.set(workspace, names);
  return names;
}

export const keyUnused: Rule = {
  id: "key-unused",
  severity: "off",
  summary: "A key is defined, and never referenced.",
  explanation:
    "A reference in any file that was read counts, in any scope and under any filter. Another book may use the key all the same.",
  remedy: "Remove the key if no other book needs it.",
  *check(graph, { workspace }) {
    for (const { source, node, properties } of graph.entries) {
      for (const key of isSubjectScheme(source) ? [] : tokensOf(properties.keys)) {
        if (keysReferencedIn(workspace).has(key)) continue;
        const message = `Nothing refers to the key ${quoted(key)}.`;
        yield {
          source,
          offset: node.offset,
          attributes: ["keys"],
          subject: key,
          target: key,
          describe: () => ({ message }),
        };
      }
    }
  },
};
