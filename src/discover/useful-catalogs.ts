import path from "node:path";
import { ditaOtCatalog } from "../config/catalogs.js";
import type { PlainElement } from "../config/project-file.js";
import { type FileIndex, looseTargetsOf } from "../resolve/files/file-index.js";
import { memoized } from "../support/cache/memo.js";
import { decode } from "../support/decode.js";
import { orUndefined } from "../support/errors.js";
import { localFile } from "../support/paths.js";
import { descendantsOf, type FolderContents } from "./folder-contents.js";
import { isSampleOrCopy } from "./samples-and-copies.js";

const CATALOG_NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog";
const GRAMMAR_NAME =
  /<!DOCTYPE\s+\S+\s+(?:PUBLIC|SYSTEM)\s*["']([^"']+)|(?:<\?xml-model[^>]*href|noNamespaceSchemaLocation)\s*=\s*["']([^"']+)/;

const PROLOG_LENGTH = 8192;

const grammarNamedBy = memoized(({ store }: FileIndex, file: string): string | undefined => {
  const head = orUndefined(() => store.readEnds(file, PROLOG_LENGTH).bytes.subarray(0, PROLOG_LENGTH));
  return head && GRAMMAR_NAME.exec(decode(head).text)?.slice(1).find(Boolean);
});

/**
 * The documents whose grammars matter: the maps, without samples and copies, and the files that they refer to. If
 * there is no map, all the topics.
 */
function documentsIn(contents: FolderContents): string[] {
  const all = contents.maps();
  const main = all.filter((map) => !isSampleOrCopy(contents, map));
  const maps = main.length > 0 ? main : all;
  const named = new Set([...maps, ...maps.flatMap((map) => looseTargetsOf(contents.index, map))]);
  return maps.length > 0
    ? [...named].filter((file) => /\.(dita|ditamap|bookmap|xml)$/i.test(file))
    : contents.named(/\.dita$/i);
}

function namedByPlugins(contents: FolderContents): string[] {
  return contents.named(/^plugin\.xml$/).flatMap((plugin) =>
    descendantsOf(contents.treeOf(plugin))
      .filter(({ attributes }) => attributes.extension?.startsWith("dita.specialization.catalog"))
      .flatMap(({ attributes: { file, value } }) => (file ?? value ?? "").split(","))
      .map((name) => path.resolve(path.dirname(plugin), name.trim())),
  );
}

/** The identifiers that a catalog resolves to an existing file, and the catalogs that it includes. */
function entriesOf(
  contents: FolderContents,
  catalog: string,
): { identifiers: string[]; catalogs: Set<string> } {
  const catalogs = new Set([catalog]);
  const identifiers: string[] = [];
  const visit = ({ attributes, children }: PlainElement, around: string): void => {
    const base = localFile(attributes["xml:base"] ?? "", around) ?? around;
    const [next, target] = [attributes.catalog, attributes.uri].map(
      (address) => address && localFile(address, base),
    );
    if (next) catalogs.add(next);
    if (target && contents.isFile(target))
      identifiers.push(attributes.publicId ?? attributes.systemId ?? attributes.name ?? "");
    for (const child of children) visit(child, base);
  };
  for (const file of catalogs) {
    const root = contents.treeOf(file);
    if (root?.name === "catalog") visit(root, file);
  }
  return { identifiers, catalogs };
}

/** The fewest catalogs that resolve what the set's documents name. Those that resolve most are taken first. */
export function usefulCatalogs(contents: FolderContents): string[] {
  const candidates = [
    ...contents.named(/catalog.*\.xml$/i).filter((file) => contents.textOf(file).includes(CATALOG_NAMESPACE)),
    ...namedByPlugins(contents),
    ...contents.passedOver.flatMap(
      ({ entry, reason }) => (reason === "a DITA-OT" && ditaOtCatalog(entry.path)) || [],
    ),
  ];
  if (candidates.length === 0) return [];
  const wanted = new Set(documentsIn(contents).flatMap((file) => grammarNamedBy(contents.index, file) ?? []));
  const resolvable = [...new Set(candidates)].map((file) => {
    const { identifiers, catalogs } = entriesOf(contents, file);
    const resolved = [...new Set(identifiers)].filter((each) => wanted.has(each));
    return { file, size: catalogs.size, resolved };
  });
  return resolvable
    .sort((a, b) => b.resolved.length - a.resolved.length || b.size - a.size)
    .filter(({ resolved }) => resolved.filter((identifier) => wanted.delete(identifier)).length > 0)
    .map(({ file }) => file);
}
