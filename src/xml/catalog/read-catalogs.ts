import { pathToFileURL } from "node:url";
import { readSettingsText } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import { isFile } from "../../support/files.js";
import { pathOfUrl, urlOf } from "../../support/paths.js";
import { tokensOf } from "../../support/words.js";
import { isSyntaxFault, type XmlEngine } from "../engine/engine.js";
import { readProlog } from "../prolog.js";
import { attributeOf, localName, scan, type XmlElement } from "../scan.js";
import { type CatalogEntry, type Catalogs, type EntryKind, normalizeSystemId } from "./catalog.js";

/** For each element: its kind, and the attributes with what it matches and where it leads. */
const ENTRY_FORMS = new Map<string, [EntryKind, string, string]>([
  ["system", ["system", "systemId", "uri"]],
  ["uri", ["system", "name", "uri"]],
  ["rewriteSystem", ["rewriteSystem", "systemIdStartString", "rewritePrefix"]],
  ["rewriteURI", ["rewriteSystem", "uriStartString", "rewritePrefix"]],
  ["systemSuffix", ["systemSuffix", "systemIdSuffix", "uri"]],
  ["uriSuffix", ["systemSuffix", "uriSuffix", "uri"]],
  ["delegateSystem", ["delegateSystem", "systemIdStartString", "catalog"]],
  ["delegateURI", ["delegateSystem", "uriStartString", "catalog"]],
  ["public", ["public", "publicId", "uri"]],
  ["delegatePublic", ["delegatePublic", "publicIdStartString", "catalog"]],
  ["nextCatalog", ["nextCatalog", "catalog", "catalog"]],
]);

const resolved = (reference: string | undefined, base: string): string | undefined =>
  reference === undefined ? undefined : urlOf(reference, base)?.href;

function entriesIn(file: string, elements: XmlElement[]): CatalogEntry[] {
  const inherited: { base: string; prefer: string | undefined }[] = [];
  const entries: CatalogEntry[] = [];
  for (const element of elements) {
    const outer = inherited[element.parent?.index ?? -1] ?? {
      base: pathToFileURL(file).href,
      prefer: "public",
    };
    const base = resolved(attributeOf(element, "xml:base"), outer.base) ?? outer.base;
    const prefer = attributeOf(element, "prefer") ?? outer.prefer;
    inherited.push({ base, prefer });
    const [kind, matched = "", leading = ""] = ENTRY_FORMS.get(localName(element)) ?? [];
    const [written, address] = [attributeOf(element, matched), resolved(attributeOf(element, leading), base)];
    const target = leading === "catalog" ? address && pathOfUrl(address) : address;
    if (!kind || !written || !target) continue;
    const isPublic = kind === "public" || kind === "delegatePublic";
    // In XML a public identifier always comes with a system one, so under `prefer="system"` public entries never
    // apply.
    if (isPublic && prefer === "system") continue;
    const match =
      kind === "nextCatalog" ? "" : isPublic ? tokensOf(written).join(" ") : normalizeSystemId(written);
    entries.push({ kind, match, target });
  }
  return entries;
}

function elementsOf(engine: XmlEngine, catalog: string): XmlElement[] {
  const text = readSettingsText(catalog, "catalog");
  const fault = engine.syntaxFaults(text, false).find(isSyntaxFault);
  if (fault)
    throw new DitagateError(`${catalog}:${fault.line}: This catalog is malformed: ${fault.message.trim()}.`);
  const { elements } = scan(text, readProlog(text).end, Infinity);
  if (!elements[0] || localName(elements[0]) !== "catalog")
    throw new DitagateError(`${catalog} is not an OASIS catalog: its root element is not <catalog>.`);
  return elements;
}

/** Reads the catalogs and all that they lead to. A malformed one is an error here, though other resolvers skip it. */
export function readCatalogs(engine: XmlEngine, roots: string[]): Catalogs {
  const entries = new Map<string, CatalogEntry[]>(roots.map((root) => [root, []]));
  for (const file of entries.keys()) {
    const own = isFile(file) ? entriesIn(file, elementsOf(engine, file)) : [];
    entries.set(file, own);
    for (const { kind, target } of own)
      if (/^(delegate|next)/.test(kind) && !entries.has(target)) entries.set(target, []);
  }
  return { roots, entries };
}
