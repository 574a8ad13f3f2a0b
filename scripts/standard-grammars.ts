import path from "node:path";
import { pathToFileURL } from "node:url";
import { loadSettings } from "../src/config/load-settings.js";
import { DISK } from "../src/support/stores/file-store.js";
import { readCatalogs } from "../src/xml/catalog/read-catalogs.js";
import { XmlReader } from "../src/xml/document.js";
import { loadEngine } from "../src/xml/engine/engines.js";
import type { Dtd } from "../src/xml/grammar/dtd.js";
import type { Grammar } from "../src/xml/grammar/grammar.js";
import { type DitaVersion, ditaVersionOf } from "../src/xml/grammar/vocabulary.js";

export interface Shell {
  publicId: string;
  ditaVersion: DitaVersion;
  isMap: boolean;
  grammar: Grammar;
  dtd: Dtd;
}

/** The catalogs of a folder laid out as the shared `grammars` folder is. */
export function standardCatalogs(folder: string): string[] {
  return [
    "dita-1.3/catalog.xml",
    "dita-2.0/base/catalog.xml",
    "dita-2.0/techcomm/catalog.xml",
    "lwdita/catalog-dita.xml",
  ].map((catalog) => path.resolve(folder, catalog));
}

/** Every DITA topic and map shell that the catalogs name. */
export async function loadShells(catalogs: string[]): Promise<Shell[]> {
  // For the second opinion, which libxml2 gives from the catalogs themselves.
  process.env.XML_CATALOG_FILES = catalogs.map((catalog) => pathToFileURL(catalog).href).join(" ");
  const { limits } = await loadSettings({ allowCode: false });
  const engine = await loadEngine();
  const reader = new XmlReader({ catalogs, folders: [], limits }, engine, DISK);
  const publicIds = [...readCatalogs(engine, catalogs).entries.values()]
    .flat()
    .map(({ match }) => match)
    .filter((publicId) => publicId.startsWith("-//OASIS//DTD ") && !publicId.includes("DITAVAL"));

  const shells = new Map<Grammar, Shell>();
  for (const publicId of new Set(publicIds)) {
    const file = catalogs[0] ?? "";
    const text = `<!DOCTYPE r PUBLIC "${publicId}" "none.dtd"><r/>`;
    const { grammar, named } = reader.read({ file, text }, reader.accessFor(file));
    if (!grammar?.dtd) {
      console.error(`Left out ${publicId}: ${named?.cause ?? "its file is not there"}`);
    } else if (!shells.has(grammar)) {
      const { dtd } = grammar;
      shells.set(grammar, {
        publicId,
        ditaVersion: ditaVersionOf(publicId),
        isMap: dtd.contentModels.has("map"),
        grammar,
        dtd,
      });
    }
  }
  return [...shells.values()];
}
