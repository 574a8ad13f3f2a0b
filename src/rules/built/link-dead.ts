import { counted, quoted } from "../../support/words.js";
import type { Diagnostic, Rule } from "../kit/rule.js";
import { checkOutputs, type OutputDiagnostics } from "./differences.js";

function* deadLinks(output: OutputDiagnostics): Generator<Diagnostic> {
  for (const link of output.ofKind("dead-link", "dead-anchor", "dead-resource")) {
    const { kind, subject, more } = link;
    const where = `${output.pageOf(link)}${more ? ` and ${counted(more, "other page")}` : ""}`;
    if (kind === "dead-resource")
      yield output.one(
        link,
        `The style sheet or script ${quoted(subject)} of ${where} is not in the output.`,
        { severity: "warning" },
      );
    else {
      const end = kind === "dead-anchor" ? "reaches no anchor" : "leads nowhere";
      yield output.one(link, `The link ${quoted(subject)} on ${where} ${end}.`);
    }
  }
}

export const linkDead: Rule = {
  id: "link-dead",
  severity: "error",
  summary: "With verify: a link of the output reaches no file or anchor in it.",
  explanation:
    "Links to the web and to peers are not followed. A missing style sheet or script is a warning. See [verifying output](verify.md).",
  remedy: "Publish the target, or correct the link. `ditagate check` tells why most such links break.",
  ...checkOutputs(deadLinks),
};
