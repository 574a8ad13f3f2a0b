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

function* symbolsOf(analysis: Analysis, query: string): Generator<[name: string, SymbolKind, Located]> {
  const { sources, books } = analysis;
  const meaningOf = keyMeaningsIn(analysis);
  const seen = new Set<FactNode>();
  for (const entry of [...new Set(books.map(({ resolved }) => resolved))].flatMap(({ entries }) => entries)) {
    if (entry.properties.keys === undefined || seen.has(entry.node) || isSubjectScheme(entry.source))
      continue;
    seen.add(entry.node);
    const { text, title = text } = meaningOf(entry);
    for (const key of tokensOf(entry.properties.keys))
      if (matches(query, key, title, text)) yield [title ? `${key}: ${title}` : key, SymbolKind.Key, entry];
  }
  for (const source of sources) {
    const [node] = source.isDita() ? source.nodes : [];
    const { title = path.basename(source.path) } = source.facts;
    if (node && matches(query, title, path.basename(source.path)))
      yield [title, SymbolKind.File, { source, node }];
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
    const { texts, nameOf, workspace } = analysis.runner.context;
    const symbols = await workspace.library.withLoaded(() => [...symbolsOf(analysis, query)]);
    for (const [name, kind, { source, node }] of symbols) {
      // A range costs a read of the file, so only the symbols that are shown get one.
      if ((byKind.get(kind)?.length ?? 0) >= MOST_SYMBOLS) continue;
      const range = rangeOf(texts.locate(source.path, node.offset, ["keys"]));
      const location = { uri: buffers.uriFor(source.path), range };
      append(byKind, kind, { name, kind, containerName: nameOf(source.path), location });
    }
  }
  return [...byKind.values()].flat();
}
