import type { InlayHint, Range } from "vscode-languageserver/node.js";
import { isReuse } from "../../resolve/model/source.js";
import { shortened } from "../../support/words.js";
import type { FileView } from "../file-view.js";
import { keyMeaningsIn } from "../meanings.js";
import { offsetIn, rangeIn } from "../protocol/conversions.js";

const LONGEST = 60;

/** Beside each reference that takes its words from a key: those words, in each deliverable. */
export function inlayHintsIn(view: FileView, range: Range): InlayHint[] {
  const { lines, analysis } = view;
  if (!analysis) return [];
  const [from, to] = [offsetIn(lines, range.start), offsetIn(lines, range.end)];
  const meaningOf = keyMeaningsIn(analysis);
  return view.links().flatMap(({ isKey, link, node, edges, start, end }) => {
    if (!isKey || isReuse(link.origin.kind) || node.shape.hasContent || end < from || start > to) return [];
    const definitions = new Set(edges.flatMap((edge) => edge.definitions?.[0] ?? []));
    const texts = [...new Set([...definitions].flatMap((each) => meaningOf(each).text ?? []))];
    if (texts.length === 0) return [];
    const label = shortened(texts.join(" | "), LONGEST);
    return { position: rangeIn(lines, end + 1).start, label, tooltip: texts.join("\n"), paddingLeft: true };
  });
}
