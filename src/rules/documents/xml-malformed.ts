import type { Halt } from "../../resolve/model/resolution.js";
import { Source } from "../../resolve/model/source.js";
import { discoveryProblemsOf, problems } from "../kit/problems.js";
import type { Diagnostic, Rule } from "../kit/rule.js";

const atHalt = (halt: Halt): Diagnostic => ({ ...halt, subject: halt.message });

export const xmlMalformed: Rule = {
  id: "xml-malformed",
  severity: "error",
  summary: "A file is not well-formed, undecodable, unreadable, or past a limit.",
  explanation:
    "None of the file's links can be checked, so it fails the gate. Only its first error is reported, and links into it stay quiet until it is fixed. The rule also covers a ditavalref's unusable DITAVAL file, a [build description](discovery.md#faults-in-build-descriptions) that cannot be read, and maps or conrefs that multiply past a limit.",
  remedy:
    "Fix the cause that the message names. If a sound file is past a limit, raise it under `limits` in the rules file.",
  checkSet: (set, context) => discoveryProblemsOf(set, context, "unreadable"),
  *checkTopic(topic) {
    for (const diagnostic of problems(topic, "xml-malformed")) {
      const isNeeded =
        diagnostic.source === topic.map.rootMap ||
        (diagnostic.source instanceof Source && diagnostic.source.syntax === "tree");
      yield { ...diagnostic, damage: isNeeded ? { all: "stops" } : { all: "loses", strict: "stops" } };
    }
    yield* topic.halts.map(atHalt);
  },
  checkBook: ({ halt }) => (halt ? [atHalt(halt)] : []),
};
