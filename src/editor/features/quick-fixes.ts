import type { CodeAction, Range } from "vscode-languageserver";
import { type Change, planEdits } from "../../edit/edit-plan.js";
import { changesToFix } from "../../edit/fix.js";
import type { DetailedFinding } from "../../findings/collector.js";
import { shownIn } from "../../run/live/live-check.js";
import type { Lines } from "../../support/lines.js";
import { locateAttribute } from "../../xml/locate.js";
import { attributeValue } from "../../xml/scan.js";
import { spellingsOf } from "../../xml/source-texts.js";
import type { FileView } from "../file-view.js";
import { offsetIn, rangeOf } from "../protocol/conversions.js";
import { safeEditOf } from "../protocol/workspace-edits.js";
import type { Buffers } from "../state/buffers.js";
import { diagnosticOf } from "./diagnostics.js";

function suggestedChange(
  { diagnostic: { source, offset, attributes = [], subject } }: DetailedFinding,
  to: string,
  text: string,
): Change[] {
  const file = { path: source.path, real: source.real, digest: undefined };
  for (const attribute of attributes) {
    const span = locateAttribute(text, offset, spellingsOf(attribute));
    const from = span && attributeValue(text.slice(span.valueStart, span.valueEnd));
    if (from !== undefined) return [{ file, offset, attribute, from, to }];
  }
  // In Markdown or in a comment, the subject is written without escapes.
  const at = text.indexOf(subject, offset);
  return subject !== "" && at >= 0 && !text.slice(offset, at).includes("\n")
    ? [{ file, offset: at, attribute: "", from: subject, to }]
    : [];
}

/** Whether the range touches the finding, or the start tag that contains it. */
function isTouched({ finding, diagnostic }: DetailedFinding, range: Range, lines: Lines): boolean {
  const own = rangeOf(finding);
  const [start, end] = [offsetIn(lines, own.start), offsetIn(lines, own.end)];
  const isInTag = lines.text[diagnostic.offset] === "<";
  const [from, to] = isInTag
    ? [diagnostic.offset, Math.max(end, lines.text.indexOf(">", end))]
    : [start, end];
  return offsetIn(lines, range.start) <= to && offsetIn(lines, range.end) >= from;
}

/** What `--fix` would repair at the cursor, and each "did you mean". */
export async function quickFixesIn(view: FileView, range: Range, buffers: Buffers): Promise<CodeAction[]> {
  const { run, analysis, source, lines } = view;
  if (!run || !analysis) return [];
  const { workspace } = analysis.session;
  const actions: CodeAction[] = [];
  for (const found of shownIn(run)) {
    const { finding, diagnostic } = found;
    if (diagnostic.source.real !== source?.real || !isTouched(found, range, lines)) continue;
    const certain = await changesToFix([found], workspace);
    const changes =
      certain.length > 0 || finding.suggestion === undefined
        ? certain
        : suggestedChange(found, finding.suggestion, lines.text);
    const plan = planEdits(workspace.store, changes);
    const change = plan.edits[0]?.changes[0];
    const edit = safeEditOf(plan, buffers);
    if (!change || !edit) continue;
    actions.push({
      title: change.from === "" ? `Add ${change.attribute}="${change.to}"` : `Change to "${change.to}"`,
      kind: "quickfix",
      isPreferred: certain.length > 0,
      diagnostics: [diagnosticOf(found, run.report, analysis.runner.context.texts, buffers)],
      edit,
    });
  }
  return actions;
}
