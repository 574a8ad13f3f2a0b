import path from "node:path";
import { isAnswered } from "../../resolve/site/host/host.js";
import { formatUrl, redirectLine } from "../../resolve/site/host/redirects.js";
import { counted, quoted } from "../../support/words.js";
import type { Diagnostic, Rule } from "../kit/rule.js";
import type { VanishedDeliverable, VanishedPages } from "./inbound.js";

/** The outermost folder in a URL that no longer holds any page. */
function goneFolderOf(url: string, foldersWithPages: Set<string>): string | undefined {
  const names = url.split("/").slice(0, -1);
  return names
    .map((_, index) => names.slice(0, index + 1).join("/"))
    .find((folder) => !foldersWithPages.has(folder));
}

function* vanishedPages({ site: { name, host, redirects }, pages }: VanishedPages): Generator<Diagnostic> {
  const { rootMap, build } = host.site.graph;
  const foldersWithPages = new Set<string>();
  for (const url of host.site.pages.keys())
    for (let up = path.posix.dirname(url); !foldersWithPages.has(up); up = path.posix.dirname(up))
      foldersWithPages.add(up);
  for (const { url, movedTo, isCertain } of pages) {
    const response = host.request(formatUrl(url));
    // If a redirect names this page and leads nowhere, address-missing reports that redirect.
    if (!rootMap || isAnswered(response) || response.hops.some(({ isPattern }) => !isPattern)) continue;
    const line = movedTo === undefined ? undefined : redirectLine(url, movedTo);
    const folder = goneFolderOf(url, foldersWithPages);
    const where = movedTo === undefined ? "" : ` It is ${isCertain ? "now" : "probably"} ${movedTo}.`;
    const fix = redirects
      ? `Add ${line ? quoted(line) : "a line for it"} to the redirects.`
      : "Give the deliverable a redirects file in the rules file, and redirect it there.";
    // If the new URL is itself redirected, adding the line could make a loop.
    const canAdd = redirects && isCertain && line && host.redirects.find(movedTo ?? "")?.isPattern !== false;
    yield {
      source: redirects?.entry ?? rootMap,
      offset: redirects ? 0 : (rootMap.nodes[0]?.offset ?? 0),
      subject: url,
      deliverables: name === undefined ? [] : [name],
      ...(build.family === undefined && !redirects && { severity: "info" }),
      message: () => ({
        message: `The page ${url} is gone, so links to it from outside break.${where} ${fix}`,
        cause: folder && `pages:${folder}/`,
        repair: canAdd ? { from: "", line } : undefined,
      }),
    };
  }
}

function vanishedDeliverable({ source, name, pageCount, isHtml }: VanishedDeliverable): Diagnostic {
  const message = `The deliverable ${quoted(name)} is gone, so links from outside to its ${counted(pageCount, "page")} break. Redirect them on its host.`;
  return { source, offset: 0, subject: name, message, severity: isHtml ? undefined : "info" };
}

export const pageVanished: Rule = {
  id: "page-vanished",
  severity: "warning",
  summary: "With --since: an HTML page is gone, and no redirect covers it.",
  explanation:
    "Bookmarks, search engines and Help buttons still point to it. Where a deliverable names neither a transtype nor `redirects`, this is a note. See [inbound links](releases.md#inbound-links).",
  remedy: "Add a line to the deliverable's `redirects`. `--fix` does so where the move is certain.",
  checkSet: ({ vanished }) =>
    vanished.flatMap((each) => ("site" in each ? [...vanishedPages(each)] : vanishedDeliverable(each))),
};
