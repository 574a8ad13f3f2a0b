// libxml2 cannot handle raw spaces, legacy encodings or `prefer` in a catalog, and opens any file that an entry
// names. So it gets a copy of the catalogs, in which identifiers are hexadecimal and each entry leads to its own
// number instead of a file.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { type CatalogEntry, type Catalogs, entryFor, type ExternalId } from "../catalog/catalog.js";
import type { CatalogResolver } from "./engine.js";

const ANSWER = /ditagate-entry:(\d+)-/;
const hex = (text: string): string => `x:${Buffer.from(text).toString("hex")}`;
const addressIn = (folder: string, name: number | "all"): string =>
  pathToFileURL(path.join(folder, `${name}.xml`)).href;

/**
 * The environment for a new parser process, since libxml2 reads its list of catalogs only from there. The parser
 * process creates the folder, and its parent removes it.
 */
export function catalogEnvironment(): { DITAGATE_CATALOG_COPY: string; XML_CATALOG_FILES: string } {
  const folder = path.join(os.tmpdir(), `ditagate-${randomUUID()}`);
  return { DITAGATE_CATALOG_COPY: folder, XML_CATALOG_FILES: addressIn(folder, "all") };
}

function writeCopy(catalogs: Catalogs, folder: string): void {
  fs.mkdirSync(folder, { mode: 0o700 });
  const files = [...catalogs.entries.keys()];
  const copyOf = (file: string): string => addressIn(folder, files.indexOf(file)).replaceAll("&", "&amp;");
  let number = 0;
  const spelt = ({ kind, match, target }: CatalogEntry): string => {
    const [id, answer] = [hex(match), `ditagate-entry:${number++}-`];
    if (kind === "system" || kind === "public") return `<${kind} ${kind}Id="${id}" uri="${answer}"/>`;
    if (kind === "rewriteSystem") return `<${kind} systemIdStartString="${id}" rewritePrefix="${answer}"/>`;
    if (kind === "systemSuffix") return "";
    const start =
      kind === "nextCatalog" ? "" : `${kind === "delegateSystem" ? "system" : "public"}IdStartString="${id}"`;
    return `<${kind} ${start} catalog="${copyOf(target)}"/>`;
  };
  const write = (name: number | "all", lines: string[]): void =>
    fs.writeFileSync(
      path.join(folder, `${name}.xml`),
      `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog" prefer="public">${lines.join("\n")}</catalog>`,
    );
  files.forEach((file, index) => write(index, catalogs.entries.get(file)?.map(spelt) ?? []));
  // With the network off, libxml2 looks its own answer up again, which must leave it as it is.
  const same = '<rewriteSystem systemIdStartString="ditagate-entry:" rewritePrefix="ditagate-entry:"/>';
  write("all", [same, ...catalogs.roots.map((root) => `<nextCatalog catalog="${copyOf(root)}"/>`)]);
}

/**
 * libxmljs2 has no function for a catalog lookup. So `errorsOfLoading` makes libxml2 load the identifier, and the error
 * message names the entry that matched. A process that cannot write the copy uses our own lookup.
 */
export function resolverByCopy(
  catalogs: Catalogs,
  errorsOfLoading: (text: string) => { message: string }[],
): CatalogResolver {
  const folder = process.env.DITAGATE_CATALOG_COPY;
  const ownLookup: CatalogResolver = (id) => entryFor(catalogs, id);
  if (!folder) return ownLookup;
  try {
    writeCopy(catalogs, folder);
  } catch {
    return ownLookup;
  }
  const entries = [...catalogs.entries.values()].flat();
  return (id) => {
    if (needsOwnLookup(catalogs, id)) return ownLookup(id);
    const errors = errorsOfLoading(
      `<!DOCTYPE r PUBLIC "${hex(id.publicId ?? "")}" "${hex(id.systemId ?? "")}"><r/>`,
    );
    return entries[Number(ANSWER.exec(errors.map(({ message }) => message).join("\n"))?.[1])];
  };
}

/**
 * Whether libxml2 would resolve an identifier wrongly. It lacks suffix entries, tries delegates in written order, and
 * never leaves a cycle of catalogs.
 */
function needsOwnLookup({ roots, entries }: Catalogs, { publicId = "", systemId = "" }: ExternalId): boolean {
  const all = [...entries.values()].flat();
  const reached = [...roots, ...all.flatMap(({ kind, target }) => (kind === "nextCatalog" ? target : []))];
  const isOdd = ({ kind, match }: CatalogEntry): boolean =>
    kind === "systemSuffix"
      ? systemId.endsWith(match)
      : kind.startsWith("delegate") && (kind === "delegateSystem" ? systemId : publicId).startsWith(match);
  return all.some(isOdd) || (new Set(reached).size < reached.length && hasCycle(entries, roots, []));
}

function hasCycle(entries: Catalogs["entries"], files: string[], above: string[]): boolean {
  const next = (file: string): string[] =>
    entries.get(file)?.flatMap(({ kind, target }) => (kind === "nextCatalog" ? target : [])) ?? [];
  return (
    above.length > 8 ||
    files.some((file) => above.includes(file) || hasCycle(entries, next(file), [...above, file]))
  );
}
