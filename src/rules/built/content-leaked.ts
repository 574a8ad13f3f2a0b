import type { Exclusion } from "../../resolve/model/conditions.js";
import { groupBy } from "../../support/collections.js";
import { extensionOf } from "../../support/paths.js";
import { counted, quoted } from "../../support/words.js";
import type { Difference } from "../../verify/comparison.js";
import type { Diagnostic, Rule } from "../kit/rule.js";
import { checkOutputs, type OutputDiagnostics } from "./differences.js";

/** If a rule of the filter fails so often, and for most of what it should remove, the build did not apply it. */
const MANY = 10;

function messageOf(leak: Difference, output: OutputDiagnostics): string {
  const { kind, subject, exclusion } = leak;
  const page = output.pageOf(leak);
  const reason = `the filter excludes (${exclusion?.attribute ?? ""}=${quoted(exclusion?.value ?? "")})`;
  const stale = "If an earlier build left it there, empty the folder before you build.";
  if (kind === "leaked-file") return `${page} is a file that only content has which ${reason}. ${stale}`;
  if (kind === "leaked-topic")
    return `This topic, which ${reason}, is published on ${page}.${extensionOf(page) === "pdf" ? "" : ` ${stale}`}`;
  const what = kind === "leaked-picture" ? `The picture ${subject}` : `The words ${quoted(subject)}`;
  return `${what}, which ${reason}, ${kind === "leaked-picture" ? "is" : "are"} published on ${page}.`;
}

const placeOfRule = (exclusion: Exclusion | undefined): string =>
  JSON.stringify([exclusion?.rule?.at, exclusion?.rule?.attribute, exclusion?.rule?.value]);

function* leaks(output: OutputDiagnostics): Generator<Diagnostic> {
  const removed = groupBy(output.output.exclusions, placeOfRule);
  const all = output.ofKind("leaked-topic", "leaked-words", "leaked-picture", "leaked-file");
  for (const [rule, same] of groupBy(all, ({ exclusion }) => placeOfRule(exclusion))) {
    const [first] = same;
    if (first?.exclusion && same.length >= MANY && 2 * same.length > (removed.get(rule)?.length ?? 0)) {
      const condition = `${first.exclusion.attribute}=${quoted(first.exclusion.value)}`;
      const message = `Content with ${condition}, which the filter excludes, is published in ${counted(same.length, "place")} of ${output.name}. The first is ${quoted(first.subject)} on ${output.pageOf(first)}. Give the build the same filter, and an empty folder.`;
      yield output.merged(
        same,
        output.output.root,
        `${condition} in ${counted(same.length, "place")}`,
        message,
      );
    } else for (const leak of same) yield output.one(leak, messageOf(leak, output));
  }
}

export const contentLeaked: Rule = {
  id: "content-leaked",
  severity: "error",
  summary: "With verify: the output has words, a picture or a file that only excluded content has.",
  explanation:
    "The build had another filter, did not apply it to some content, or wrote into a folder that still held an earlier build. See [verifying output](verify.md).",
  remedy:
    "Build into an empty folder, with the deliverable's filter. If the leak stays, `ditagate check` may name its cause.",
  ...checkOutputs(leaks),
};
