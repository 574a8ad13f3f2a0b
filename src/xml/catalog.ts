import fs from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { readSettingsText } from "../support/decode.js";
import { DitagateError } from "../support/errors.js";
import { isFile } from "../support/files.js";
import { FATAL_LEVEL, parseErrors } from "./libxml.js";
import { type ExternalId, readProlog } from "./prolog.js";
import { attributeOf, localName, scan, type XmlElement } from "./scan.js";

const FAILED_TO_LOAD = 1549;
const NOWHERE = "urn:ditagate:nowhere";

/** The local file that `reference` names, seen from the file `base`. */
export function localFile(reference: string, base: string | URL): string | undefined {
  try {
    const escaped = reference.replace(/%(?![\da-f]{2})/gi, "%25").replace(/^([a-z]:[\\/])/i, "file:///$1");
    return fileURLToPath(new URL(escaped, typeof base === "string" ? pathToFileURL(base) : base));
  } catch {
    return undefined;
  }
}

function loadedFile(text: string, options: { noent?: boolean; dtdload?: boolean }): string | undefined {
  const first = parseErrors(text, options).find((error) => error.file ?? error.code === FAILED_TO_LOAD);
  const address = first?.file ?? first?.str1;
  return address && /^(file:|\/)/.test(address) ? localFile(address, new URL("file:///")) : undefined;
}

/**
 * Asks libxml2 which file the catalogs give for an identifier. The binding has no call for that, so the file is
 * loaded the wrong way round, a DTD as content or XML as a DTD, and its address is taken from the first error.
 */
export function resolveInCatalogs(
  { publicId, systemId }: ExternalId,
  holds: "dtd" | "xml",
): string | undefined {
  // libxml2 would open an existing file in preference to the catalogs, before anyone has vetted it.
  const exists = (id: string): boolean =>
    fs.existsSync(id) || fs.existsSync(localFile(id, `${process.cwd()}/`) ?? "");
  const system = systemId && /^[\w:/.~+@=-]{2,}$/.test(systemId) && !exists(systemId) ? systemId : NOWHERE;
  const identifier =
    publicId && !publicId.includes('"') ? `PUBLIC "${publicId}" "${system}"` : `SYSTEM "${system}"`;
  const file =
    holds === "dtd"
      ? loadedFile(`<!DOCTYPE r [<!ENTITY e ${identifier}>]><r>&e;</r>`, { noent: true })
      : loadedFile(`<!DOCTYPE r ${identifier}><r/>`, { dtdload: true });
  return file === localFile(system, new URL("file:///")) ? undefined : file;
}

function baseOf(element: XmlElement | undefined, catalog: string): URL {
  if (!element) return pathToFileURL(catalog);
  return new URL(attributeOf(element, "xml:base") ?? "", baseOf(element.parent, catalog));
}

/** The catalogs and all that they lead to, there or not. libxml2 passes over a broken one in silence; we do not. */
export function catalogClosure(catalogs: readonly string[]): string[] {
  const files = new Set(catalogs);
  for (const catalog of files) {
    if (!isFile(catalog)) continue;
    const text = readSettingsText(catalog, "catalog");
    const fault = parseErrors(text, {}).find((error) => error.level === FATAL_LEVEL);
    if (fault)
      throw new DitagateError(
        `${catalog}:${fault.line}: This catalog is malformed: ${fault.message.trim()}.`,
      );
    const { elements } = scan(text, readProlog(text).end, Infinity);
    if (!elements[0] || localName(elements[0]) !== "catalog") {
      throw new DitagateError(`${catalog} is not an OASIS catalog: its root element is not <catalog>.`);
    }
    for (const element of elements) {
      const next = attributeOf(element, "catalog");
      const file = next && localFile(next, baseOf(element, catalog));
      if (file) files.add(file);
    }
  }
  return [...files];
}
