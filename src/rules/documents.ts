import type { FactNode, Problem } from "../harvest/facts.js";
import type { Filter } from "../resolve/filter.js";
import type { Graph } from "../resolve/graph.js";
import type { Source } from "../resolve/source.js";
import { quoted } from "../support/words.js";
import type { Draft, Rule, RuleContext } from "./rule.js";

function* problems(graph: Graph, rule: Problem["rule"]): Generator<Draft> {
  for (const source of graph.sources.keys()) {
    for (const { rule: id, offset, attribute, message, subject = message } of source.facts.problems) {
      if (id !== rule) continue;
      // libxml2 puts line numbers in its messages, and a baseline must survive their moving.
      const stable = subject.replace(/ line \d+/g, "");
      yield {
        source,
        offset,
        attributes: attribute ? [attribute] : [],
        subject: stable,
        describe: () => ({ message }),
      };
    }
  }
}

export const xmlMalformed: Rule = {
  id: "xml-malformed",
  severity: "error",
  summary: "A file is not well-formed, undecodable, unreadable, or past a limit.",
  explanation:
    "None of the file's links can be checked, so it fails the gate. Only its first error is reported, and links into it stay quiet until it is mended. The rule also covers a ditavalref's unusable DITAVAL file, and maps or conrefs that multiply past a limit.",
  remedy:
    "Mend the cause that the message names. If a sound file is past a limit, raise it under `limits` in the rules file.",
  *check(graph) {
    yield* problems(graph, "xml-malformed");
    for (const { source, offset, message } of graph.halts)
      yield { source, offset, subject: message, describe: () => ({ message }) };
  },
};

export const vocabularyUnknown: Rule = {
  id: "vocabulary-unknown",
  severity: "error",
  summary: "No class is known for a DITA file's root element.",
  explanation:
    "Links are found by class. When neither the file, its grammar nor the built-in vocabulary gives the root element one, nothing in the file can be checked.",
  remedy:
    "Give the specialization's catalog with `--catalog`. If the file is not DITA, set `format` on the link to it.",
  check: (graph) => problems(graph, "vocabulary-unknown"),
};

export const elementUnknown: Rule = {
  id: "element-unknown",
  severity: "warning",
  summary: "An element of no known class has an href, which is left unchecked.",
  explanation:
    "It probably belongs to a specialized domain. Without its grammar there is no telling whether it is a link, or what its scope and format default to. Reported once for each element name in a file.",
  remedy: "Give the specialization's catalog with `--catalog`.",
  check: (graph) => problems(graph, "element-unknown"),
};

export const grammarInvalid: Rule = {
  id: "grammar-invalid",
  severity: "error",
  summary: "A file is invalid against its DTD.",
  explanation:
    "A file is validated when its DTD is found, through a catalog or a local system identifier. Its links are still checked. Files that name a RELAX NG or XSD shell are counted as not validated.",
  remedy: "Change the element or attribute to one that the DTD allows there.",
  check: (graph) => problems(graph, "grammar-invalid"),
};

export const grammarUnresolved: Rule = {
  id: "grammar-unresolved",
  severity: "warning",
  summary: "A catalog is in use but lacks this DOCTYPE, and the built-in vocabulary stood in.",
  explanation:
    "Files of this type have their links checked, but are not validated. Reported once for each DOCTYPE.",
  remedy: "Add the grammar's catalog with `--catalog`, or correct the public identifier.",
  *check(graph) {
    for (const draft of problems(graph, "grammar-unresolved")) yield { ...draft, identity: draft.subject };
  },
};

function* repeats(
  source: Source,
  filter: Filter,
  id: string,
  nodes: readonly FactNode[],
  context: RuleContext,
): Generator<Draft> {
  if (nodes.length < 2) return;
  const [first, ...later] = nodes.filter((node) => node.id === id && !source.exclusionOf(node, filter));
  for (const { offset, shape } of later) {
    const within = shape.part === "topic" ? "file" : source.facts.kind;
    const describe = (): { message: string } => ({
      message: `The id ${quoted(id)} is used already in this ${within}, at ${context.placeOf(source.path, first?.offset ?? 0)}. Links to it find only the first. Rename one.`,
    });
    yield { source, offset, attributes: ["id"], subject: id, describe };
  }
}

export const duplicateId: Rule = {
  id: "duplicate-id",
  severity: "warning",
  summary: "An id stands twice in one topic or map, after filtering.",
  explanation:
    "A link or conref to the id finds only the first element. The same id under conditions that exclude each other is sound, and so is the same id in two topics.",
  remedy: "Rename or remove one of the ids.",
  *check(graph, context) {
    for (const [source, filters] of graph.sources) {
      if (!source.repeatsAnId()) continue;
      // A DTD makes a repeated topic id invalid, and that finding is enough.
      const topics = source.facts.validated
        ? []
        : [...new Set(source.topicIds())].map((id) => [id, source.topicsNamed(id)] as const);
      const elements = source.owners().flatMap((owner) => [...(source.elementsOf(owner) ?? [])]);
      for (const [id, nodes] of [...topics, ...elements]) {
        for (const filter of nodes.length > 1 ? filters : [])
          yield* repeats(source, filter, id, nodes, context);
      }
    }
  },
};

export const orphan: Rule = {
  id: "orphan",
  severity: "warning",
  summary: "With a folder as input: a topic or image that nothing reaches.",
  explanation:
    "No root map in the folder leads to it, under any filter. An image that only an orphan uses is not reported. In a folder without a map, topics are the roots and are no orphans.",
  remedy: "Add it to a map, delete it, or list it under `ignore.files`.",
  *checkSet({ orphans }) {
    const message = "No map leads to this file, so it is never published. Refer to it, or delete it.";
    for (const source of orphans) yield { source, offset: 0, subject: "", describe: () => ({ message }) };
  },
};
