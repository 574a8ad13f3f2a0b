import type { Scene } from "../../resolve/model/graph.js";
import { DitagateError } from "../../support/errors.js";
import type { Draft } from "../kit/rule.js";

/** The drafts for what the schemas said of a walk's files: where they could be evaluated, or else where they could not. */
export function* breachesIn({ files }: Scene, wereEvaluated: boolean): Generator<Draft> {
  for (const [source] of files) {
    const { breaches = [], schemaFault } = source.facts;
    if (schemaFault !== undefined) throw new DitagateError(schemaFault);
    for (const { offset, attribute, severity, pattern, subject, message, details } of breaches) {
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
        describe: () => ({ message, details }),
      };
    }
  }
}
