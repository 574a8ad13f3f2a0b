import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import { DitagateError } from "../../support/errors.js";
import type { Diagnostic, Rule } from "../kit/rule.js";

/** The assertions that fired in the files if `wereEvaluated` is true, and otherwise those that raised an error. */
export function* diagnosticsIn({ files }: ResolvedTopic, wereEvaluated: boolean): Generator<Diagnostic> {
  for (const [source] of files) {
    const { schematronDiagnostics = [], schemaFault } = source.facts;
    if (schemaFault !== undefined) throw new DitagateError(schemaFault);
    for (const { offset, attribute, severity, pattern, subject, message, details } of schematronDiagnostics) {
      if ((severity !== undefined) !== wereEvaluated) continue;
      yield {
        source,
        offset,
        attributes: attribute ? [attribute] : [],
        subject,
        // Several nodes may have one subject, and each may have words of its own.
        identity: `${source.real} ${offset} ${attribute ?? ""} ${subject} ${message}`,
        severity,
        pattern,
        message: () => ({ message, details }),
      };
    }
  }
}

export const schematron: Rule = {
  id: "schematron",
  severity: "error",
  severityBy: "role",
  summary: "An assertion of your Schematron schema fails, or one of its reports fires.",
  explanation:
    "The message is the schema's own. A `severity`, or else a `role`, that starts with `warn` or `caution` makes it a warning, one that starts with `info` or `hint` a note, and any other, or none, an error.",
  remedy: "Do what the message says. To switch one pattern off, list its name under `ignore.patterns`.",
  checkTopic: (topic) => diagnosticsIn(topic, true),
};
