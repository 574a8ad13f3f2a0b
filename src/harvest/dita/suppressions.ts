import type { XmlDocument } from "../../xml/document.js";
import type { Directive } from "../../xml/scan.js";
import type { Suppression } from "../facts.js";

const DIRECTIVE = /^<(?:!--|\?)\s*ditagate-ignore\s+([^]*?)\s*(?:--|\?)>$/;
const ATTEMPT = /^<(?:!--|\?)\s*ditagate([-_:.]\w|\s+(ignore|disable)\b)/i;

/** The rules that `<!-- ditagate-ignore rule, rule: why -->` or `<?ditagate-ignore rule?>` names. */
function suppressedRules(markup: string): string[] {
  const [names = ""] = DIRECTIVE.exec(markup.trim())?.[1]?.split(":") ?? [];
  return names.split(/[\s,]+/).filter(Boolean);
}

/** Undefined for a comment that only mentions ditagate. */
export function suppressionOf(
  { text, offset, before, within }: Directive,
  { elements, sourceOffset }: Pick<XmlDocument, "elements" | "sourceOffset">,
): Suppression | undefined {
  if (!ATTEMPT.test(text.trim())) return undefined;
  const next = elements[before];
  const covers =
    next && next.parent === within
      ? { start: sourceOffset(next.offset), end: sourceOffset(next.contentEnd - 1) }
      : undefined;
  return { offset: sourceOffset(offset), rules: suppressedRules(text), covers };
}
