import { pathToFileURL } from "node:url";
import { readSettingsText } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import { isFile } from "../../support/files.js";
import { localFile } from "../../support/paths.js";
import type { XmlEngine } from "../engine/engine.js";
import { readProlog } from "../prolog.js";
import { attributeOf, localName, scan, type XmlElement } from "../scan.js";

function baseOf(element: XmlElement | undefined, catalog: string): URL {
  if (!element) return pathToFileURL(catalog);
  return new URL(attributeOf(element, "xml:base") ?? "", baseOf(element.parent, catalog));
}

/** The catalogs and all that they lead to, there or not. libxml2 passes over a broken one in silence; we do not. */
export function catalogClosure(engine: XmlEngine, catalogs: readonly string[]): string[] {
  const files = new Set(catalogs);
  for (const catalog of files) {
    if (!isFile(catalog)) continue;
    const text = readSettingsText(catalog, "catalog");
    const [fault] = engine.faultsOfForm(text, false);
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
