import { counted, quoted } from "../../support/words.js";
import type { Difference } from "../../verify/comparison.js";
import type { Diagnostic, Rule } from "../kit/rule.js";
import { checkOutputs, type OutputDiagnostics, subjectsOf } from "./differences.js";

/** So many missing topics have one cause, such as a build that stopped. */
const MANY = 10;

const andMore = ({ more }: Difference): string =>
  more ? `, and the ${more === 1 ? "passage" : counted(more, "passage")} after it` : "";

function* lostPages(output: OutputDiagnostics): Generator<Diagnostic> {
  const { name } = output;
  const { root, isRecognized } = output.output;
  const empty = output.ofKind("empty-page");
  if (empty.length > 1) {
    const pages = counted(empty.length, "page");
    const message = `${pages} of ${name} are empty: ${subjectsOf(empty)}. Look in the build's log for the cause that they share.`;
    yield output.merged(empty, root, `${pages} empty`, message);
  } else if (empty[0])
    yield output.one(
      empty[0],
      `The page of this topic, ${output.pageOf(empty[0])}, is empty. Look in the build's log for an error about it.`,
    );
  else if (!isRecognized && output.ofKind("missing-glyphs").length === 0)
    yield output.one(
      { at: root, subject: "everything" },
      `Nothing of this book was found in ${name}. Check that the build ran, and that it wrote there.`,
    );

  const missing = output.ofKind("missing-topic");
  if (missing.length >= MANY) {
    const topics = counted(missing.length, "topic");
    yield output.merged(
      missing,
      root,
      `${topics} missing`,
      `${name} lacks ${topics}: ${subjectsOf(missing)}.`,
    );
  } else
    for (const each of missing)
      yield output.one(
        each,
        `${name} lacks the topic ${each.subject}${each.page ? `, which should be its page ${each.page}` : ""}.`,
      );

  const unlisted = output.ofKind("not-in-contents");
  if (unlisted.length >= MANY) {
    const pages = counted(unlisted.length, "page");
    yield output.merged(
      unlisted,
      root,
      `${pages} not in the contents`,
      `The contents of ${name} do not lead to ${pages}: ${subjectsOf(unlisted)}.`,
    );
  } else
    for (const each of unlisted)
      yield output.one(each, `The contents of ${name} do not lead to this topic's page, ${each.subject}.`);
}

function* lostContent(output: OutputDiagnostics): Generator<Diagnostic> {
  for (const each of output.ofKind("missing-words"))
    yield output.one(
      each,
      `The words ${quoted(each.subject)}${andMore(each)}${each.more ? "," : ""} are missing from ${output.pageOf(each)}.`,
    );
  for (const each of output.ofKind("missing-picture")) {
    const doubt = each.more
      ? ` It may be another of the ${each.more + 1} pictures of its size, which a PDF does not tell apart.`
      : "";
    yield output.one(each, `The picture ${each.subject} is missing from ${output.pageOf(each)}.${doubt}`, {
      identity: each.target,
    });
  }
  for (const each of output.ofKind("clipped-words"))
    yield output.one(
      each,
      `The words ${quoted(each.subject)} run off ${output.pageOf(each)}. Break the line, or make the table or picture smaller.`,
      { severity: "warning" },
    );
  const unprinted = output.ofKind("missing-glyphs");
  const [first] = unprinted;
  if (!first) return;
  const others = unprinted.length > 1 ? `, and of ${counted(unprinted.length - 1, "more passage")},` : "";
  const message = `Letters of ${quoted(first.subject)}${others} print as "#" or as boxes in ${output.name}, first on ${first.page ?? ""}. Give the build a font that has them.`;
  yield output.merged(
    unprinted,
    first.at,
    "missing glyphs",
    message,
    output.output.isRecognized ? { severity: "warning" } : {},
  );
}

export const contentLost: Rule = {
  id: "content-lost",
  severity: "error",
  summary: "With verify: the output lacks a page, words or a picture that the filter keeps.",
  explanation:
    "A build can drop content and still succeed. Text that runs off the page of a PDF, or that prints as `#`, is a warning. See [verifying output](verify.md).",
  remedy:
    "Run `ditagate check` for the same build, and read the build's log. Then change the markup that the build drops.",
  ...checkOutputs((output) => [...lostPages(output), ...lostContent(output)]),
};
