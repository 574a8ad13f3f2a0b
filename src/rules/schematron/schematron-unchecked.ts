import type { Rule } from "../kit/rule.js";
import { diagnosticsIn } from "./schematron.js";

export const schematronUnchecked: Rule = {
  id: "schematron-unchecked",
  severity: "error",
  summary: "A Schematron test could not be evaluated on this file.",
  explanation:
    "The test raised an error at this node, as `contains(text(), …)` does where an element has several text nodes. So nobody knows whether the rule is kept. It is also reported where an `xml-model` instruction names a schema that is not there.",
  remedy: "Fix the test, as by writing `.` for `text()`, or list its pattern under `ignore.patterns`.",
  checkTopic: (topic) => diagnosticsIn(topic, false),
};
