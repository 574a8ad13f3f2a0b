import type { Problem } from "../../harvest/facts.js";
import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import type { Diagnostic } from "../kit/rule.js";

export function* problems(topic: ResolvedTopic, rule: Problem["rule"]): Generator<Diagnostic> {
  for (const [source] of topic.files) {
    const facts = source.halfTyped ?? source.facts;
    for (const { rule: id, offset, attribute, message, subject = message, grammar } of facts.problems) {
      if (id !== rule) continue;
      // libxml2 puts line numbers in its messages, and a baseline must survive their moving.
      const stable = subject.replace(/ line \d+/g, "");
      yield {
        source,
        offset,
        attributes: attribute ? [attribute] : [],
        subject: stable,
        describe: () => ({ message, cause: grammar && `grammar:${grammar}` }),
      };
    }
  }
}
