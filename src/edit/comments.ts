// References in comments and in Oxygen's tracked changes. They are not rewritten, but they are reported, because
// they would be broken if the writer restored them.
import path from "node:path";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Source } from "../resolve/model/source.js";
import { parseUri } from "../resolve/model/uri.js";
import { Lines } from "../support/lines.js";
import { quoted } from "../support/words.js";
import { unescapeXml } from "../xml/scan.js";
import { textOfFile } from "../xml/source-texts.js";
import type { SkippedEdit } from "./edit-plan.js";

const INACTIVE_TEXT = /<!--[^]*?-->|<\?oxy_(?:delete|attributes)\s[^]*?\?>|<!\[CDATA\[[^]*?\]\]>/g;
const REFERENCE = /\b(href|conref|conrefend|data|keyref|conkeyref|datakeyref)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
/** How Oxygen keeps the former value of an attribute. */
const FORMER_VALUE = /\b(\w+)="<change [^>]*?oldValue="([^"]*)"/g;

export interface CommentedReference {
  source: Source;
  value: string;
  isKey: boolean;
}

export function staleInComments(
  { store }: Workspace,
  sources: Source[],
  isStale: (reference: CommentedReference) => boolean,
): SkippedEdit[] {
  const stale: SkippedEdit[] = [];
  for (const source of sources.filter((each) => each.isDita() && each.syntax === "xml")) {
    const lines = new Lines(textOfFile(store, source.path));
    for (const { 0: match, index } of lines.text.matchAll(INACTIVE_TEXT)) {
      const isComment = match.startsWith("<!--");
      const text = isComment ? match : match.startsWith("<?") ? unescapeXml(match) : "";
      const pattern = match.startsWith("<?oxy_attributes") ? FORMER_VALUE : REFERENCE;
      for (const [, attribute = "", double, single] of text.matchAll(pattern)) {
        const value = unescapeXml(double ?? single ?? "");
        if (!isStale({ source, value, isKey: attribute.endsWith("keyref") })) continue;
        const reason = `${quoted(value)} goes stale in a ${isComment ? "comment" : "tracked change"}`;
        stale.push({ path: source.path, line: lines.positionAt(index).line, reason, isInComment: true });
      }
    }
  }
  return stale;
}

/** The file that a commented href names, if it is a local one. */
export function fileNamedBy({ source, value, isKey }: CommentedReference): string | undefined {
  const { scheme, path: name } = parseUri(value);
  return isKey || scheme ? undefined : name === "" ? source.path : path.resolve(source.folder, name);
}
