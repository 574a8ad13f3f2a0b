// References in comments and in Oxygen's tracked changes. They are not rewritten, but they are reported, because
// they would be broken if the writer restored them.
import path from "node:path";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Source } from "../resolve/model/source.js";
import { parseUri } from "../resolve/model/uri.js";
import { quoted } from "../support/words.js";
import { unescapeXml } from "../xml/scan.js";
import { SourceTexts } from "../xml/source-texts.js";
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
  const texts = new SourceTexts(store);
  return sources
    .filter((source) => source.isDita() && source.syntax === "xml")
    .flatMap((source) => {
      const lines = texts.linesOf(source.path);
      texts.forget(source.path);
      return [...lines.text.matchAll(INACTIVE_TEXT)].flatMap(({ 0: match, index }) => {
        const isComment = match.startsWith("<!--");
        const text = isComment ? match : match.startsWith("<?") ? unescapeXml(match) : "";
        return [...text.matchAll(match.startsWith("<?oxy_attributes") ? FORMER_VALUE : REFERENCE)]
          .map(([, attribute = "", double, single]) => ({
            source,
            value: unescapeXml(double ?? single ?? ""),
            isKey: attribute.endsWith("keyref"),
          }))
          .filter(isStale)
          .map(({ value }) => ({
            path: source.path,
            line: lines.positionAt(index).line,
            reason: `${quoted(value)} goes stale in a ${isComment ? "comment" : "tracked change"}`,
            isInComment: true,
          }));
      });
    });
}

/** The file that a commented href names, if it is a local one. */
export function fileNamedBy({ source, value, isKey }: CommentedReference): string | undefined {
  const { scheme, path: name } = parseUri(value);
  return isKey || scheme ? undefined : name === "" ? source.path : path.resolve(source.folder, name);
}
