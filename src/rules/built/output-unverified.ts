import { counted, quoted } from "../../support/words.js";
import type { Difference, DifferenceKind } from "../../verify/comparison.js";
import type { Diagnostic, Rule } from "../kit/rule.js";
import { checkOutputs, type OutputDiagnostics, subjectsOf } from "./differences.js";

function* unverified(output: OutputDiagnostics): Generator<Diagnostic> {
  const { name } = output;
  // What cannot be read fails the run.
  for (const each of output.ofKind("unreadable-source"))
    yield output.one(
      each,
      `${each.subject} cannot be read in full, so it was not compared with ${name}. "ditagate check" tells why.`,
      { severity: "error" },
    );
  for (const each of output.ofKind("unreadable-page"))
    yield output.one(each, `Cannot read ${output.pageOf({ page: each.subject })}: ${each.reason ?? ""}.`, {
      severity: "error",
    });
  for (const each of output.ofKind("absent-source"))
    yield output.one(
      each,
      `${each.subject} is missing from the source or has an unknown format, so it was not compared with ${name}.`,
    );

  const messages: [DifferenceKind, string, (all: Difference[]) => string][] = [
    [
      "unknown-page",
      "unknown pages",
      (all) =>
        `${name} has ${counted(all.length, "page")} that no topic of the book explains and no link leads to: ${subjectsOf(all)}. An earlier build may have left them there.`,
    ],
    [
      "unplaced-topic",
      "unplaced topics",
      (all) =>
        `No page of ${name} could be told to be that of ${counted(all.length, "topic")} with hardly any words: ${subjectsOf(all)}.`,
    ],
    [
      "unknown-contents",
      "unknown contents",
      (all) =>
        `No link of ${name} leads to ${counted(all.length, "page")}: ${subjectsOf(all)}. A script may write the contents.`,
    ],
    [
      "reordered-words",
      "reordered words",
      (all) =>
        `${name} does not give back the letters of ${counted(all.length, "passage")} in the order of the source, so they were not compared. The first is ${quoted(all[0]?.subject ?? "")}.`,
    ],
  ];
  for (const [kind, subject, messageOf] of messages) {
    const all = output.ofKind(kind);
    if (all[0])
      yield output.merged(all, all.length === 1 ? all[0].at : output.output.root, subject, messageOf(all));
  }
}

export const outputUnverified: Rule = {
  id: "output-unverified",
  severity: "warning",
  summary: "With verify: a topic or a file of the output could not be judged.",
  explanation:
    "It may be sound, but nothing shows that. A topic, a map or a page that is there and cannot be read is an error. See [verifying output](verify.md).",
  remedy:
    "Look at it yourself. Empty the output folder before a build, and run `verify` where the build's generated topics are at hand.",
  ...checkOutputs(unverified),
};
