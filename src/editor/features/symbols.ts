import path from "node:path";
import { type SymbolInformation, SymbolKind } from "vscode-languageserver/node.js";
import type { FactNode } from "../../harvest/facts.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { Located } from "../../resolve/model/source.js";
import type { Analysis } from "../../run/check/analysis.js";
import { append } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import { keyMeaningsIn, matches } from "../meanings.js";
import { rangeOf } from "../protocol/conversions.js";
import type { Buffers } from "../state/buffers.js";

const MOST_SYMBOLS = 200;

function* symbolsOf(
  analysis: Analysis,
  query: string,
  buffers: Buffers,
): Generator<[SymbolKind, () => SymbolInformation]> {
  const { sources, books, runner } = analysis;
  const meaningOf = keyMeaningsIn(analysis);
  const { texts, nameOf } = runner.context;
  const symbol = (
    name: string,
    kind: SymbolKind,
    { source, node }: Located,
  ): [SymbolKind, () => SymbolInformation] => [
    kind,
    // To place it, its file must be read.
    () => ({
      name,
      kind,
      containerName: nameOf(source.path),
      location: {
        uri: buffers.uriFor(source.path),
        range: rangeOf(texts.locate(source.path, node.offset, ["keys"])),
      },
    }),
  ];
  const seen = new Set<FactNode>();
  for (const entry of [...new Set(books.map(({ resolved }) => resolved))].flatMap(({ entries }) => entries)) {
    if (entry.properties.keys === undefined || seen.has(entry.node) || isSubjectScheme(entry.source))
      continue;
    seen.add(entry.node);
    const { text, title = text } = meaningOf(entry);
    for (const key of tokensOf(entry.properties.keys))
      if (matches(query, key, title, text))
        yield symbol(title ? `${key}: ${title}` : key, SymbolKind.Key, entry);
  }
  for (const source of sources) {
    const [node] = source.isDita() ? source.nodes : [];
    const { title = path.basename(source.path) } = source.facts;
    if (node && matches(query, title, path.basename(source.path)))
      yield symbol(title, SymbolKind.File, { source, node });
  }
}

/** Keys, topics and maps, found by name or by title. */
export async function workspaceSymbols(
  analyses: Analysis[],
  query: string,
  buffers: Buffers,
): Promise<SymbolInformation[]> {
  const byKind = new Map<SymbolKind, SymbolInformation[]>();
  for (const analysis of analyses) {
    const { library } = analysis.session.workspace;
    for (const [kind, symbol] of await library.withLoaded(() => [...symbolsOf(analysis, query, buffers)]))
      if ((byKind.get(kind)?.length ?? 0) < MOST_SYMBOLS) append(byKind, kind, symbol());
  }
  return [...byKind.values()].flat();
}
