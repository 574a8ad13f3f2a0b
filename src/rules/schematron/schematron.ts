import type { Rule } from "../kit/rule.js";
import { diagnosticsIn } from "./schematron-diagnostics.js";

export const schematron: Rule = {
  id: "schematron",
  severity: "error",
  isByRole: true,
  summary: "An assertion of your Schematron schema fails, or one of its reports fires.",
  explanation:
    "The message is the schema's own. A `severity`, or else a `role`, that starts with `warn` or `caution` makes it a warning, one that starts with `info` or `hint` a note, and any other, or none, an error.",
  remedy: "Do what the message says. To switch one pattern off, list its name under `ignore.patterns`.",
  checkTopic: (topic) => diagnosticsIn(topic, true),
};
