import type { DocumentLink, Location } from "vscode-languageserver";
import { graphOf } from "../../resolve/book/graph.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import { Impact, type ImpactTarget } from "../../resolve/queries/impact.js";
import { distinct } from "../../support/collections.js";
import { realPathOf } from "../../support/files.js";
import { isSpelling, splitAtSlash, tokensOf } from "../../support/words.js";
import type { FileView } from "../file-view.js";
import { rangeIn } from "../protocol/conversions.js";

export function definitionAt(view: FileView, cursor: number): Location[] {
  const link = view.linkAt(cursor);
  return distinct((link ? view.targetsOf(link) : []).map((target) => view.locationOf(target)));
}

export function documentLinks(view: FileView): DocumentLink[] {
  return view.links().flatMap((link) => {
    const range = rangeIn(view.lines, link.start, link.end);
    const url = link.isKey
      ? link.edges.find(({ destination }) => destination)?.destination?.wanted
      : link.link.href;
    if (url && /^https?:\/\//i.test(url)) return { range, target: url };
    const [target] = view.targetsOf(link);
    if (!target) return [];
    const location = view.locationOf(target);
    const { line } = location.range.start;
    return { range, target: line > 0 ? `${location.uri}#L${line + 1}` : location.uri };
  });
}

/** The word of a list that the cursor is in. */
export function wordAt(
  text: string,
  { start, end }: { start: number; end: number },
  cursor: number,
  separators: RegExp,
): { start: number; end: number } {
  const word = { start: cursor, end: cursor };
  while (word.start > start && !separators.test(text[word.start - 1] ?? "")) word.start--;
  while (word.end < end && !separators.test(text[word.end] ?? "")) word.end++;
  return word;
}

function impactTargetAt(view: FileView, cursor: number): ImpactTarget {
  const { text } = view.lines;
  const value = view.valueAt(cursor);
  const link = view.linkAt(cursor);
  const qualified = (entry: MapEntry | undefined, key: string): string =>
    [
      ...(entry?.context.scope?.path() ?? []),
      tokensOf(entry?.properties.keys).find((own) => isSpelling(key, own)) ?? key,
    ].join(".");
  if (value?.attribute === "keys") {
    const { start, end } = wordAt(text, value, cursor, /\s/);
    const entries = view.resolvedBooks.flatMap((book) => book.entries);
    const entry = entries.find(({ source, node }) => source === view.source && node.offset === value.offset);
    return { key: qualified(entry, text.slice(start, end)) };
  }
  if (link?.isKey && !text.slice(link.start, cursor).includes("/"))
    return { key: qualified(link.edges[0]?.definitions?.[0], splitAtSlash(link.link.key ?? "")[0]) };
  const node = view.identifiedAt(cursor);
  const own = view.source && node ? [{ source: view.source, node }] : [];
  const [target = view.file] = link ? view.targetsOf(link) : own;
  return typeof target === "string"
    ? { real: realPathOf(target) }
    : { real: target.source.real, ...(target.node.parent && { elements: [target] }) };
}

function declarationsOf(target: ImpactTarget, view: FileView): Location[] {
  if ("key" in target)
    return view.books
      .flatMap(({ resolved }) => resolved.rootScope?.lookUp(target.key) ?? [])
      .map((each) => view.locationOf(each, "keys"));
  return target.elements?.map((each) => view.locationOf(each, "id")) ?? [view.locationOf(target.real)];
}

/** What `ditagate impact` lists for the key, the id or the target at the cursor, or else for the file. */
export function referencesAt(view: FileView, cursor: number, withDeclaration: boolean): Location[] {
  const target = impactTargetAt(view, cursor);
  const impact = new Impact(target);
  for (const resolved of view.resolvedBooks) impact.add(undefined, graphOf(resolved));
  if (view.analysis) impact.addUnpublished(view.analysis.session.workspace);
  const uses = [...impact.dependents.values()].map((each) => {
    const { key, origin } = each.link;
    return view.locationOf(each, key === undefined ? origin.attribute : origin.keyAttribute);
  });
  return distinct([...(withDeclaration ? declarationsOf(target, view) : []), ...uses]);
}
