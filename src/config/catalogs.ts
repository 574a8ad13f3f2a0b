import path from "node:path";
import { fileURLToPath } from "node:url";
import { DitagateError } from "../support/errors.js";
import { isFile, readRegularFile, realPathOf } from "../support/files.js";
import { tokensOf } from "../support/words.js";

/** DITA-OT 3 moved its catalog into the base plugin. */
export function ditaOtCatalog(home: string): string | undefined {
  return ["plugins/org.dita.base/catalog-dita.xml", "catalog-dita.xml"]
    .map((place) => path.resolve(home, place))
    .find(isFile);
}

/** The folder of the DITA-OT at `DITA_HOME`, or else on the `PATH`. */
export function installedHome(): string | undefined {
  const { DITA_HOME, PATH = "" } = process.env;
  if (DITA_HOME) {
    if (!ditaOtCatalog(DITA_HOME))
      throw new DitagateError(`DITA_HOME is ${DITA_HOME}, which holds no DITA-OT catalog.`);
    return DITA_HOME;
  }
  const name = process.platform === "win32" ? "dita.bat" : "dita";
  const command = PATH.split(path.delimiter)
    .map((folder) => path.join(folder, name))
    .find(isFile);
  if (!command) return undefined;
  const home = path.resolve(realPathOf(command), "../..");
  // Homebrew keeps the toolkit in libexec, behind a wrapper script.
  return [home, path.join(home, "libexec")].find(ditaOtCatalog);
}

/** The files in which the releases of DITA-OT state their version. */
const VERSION_FILES: [file: string, pattern: RegExp][] = [
  ["plugins/org.dita.base/plugin.xml", /<plugin\b[^>]*\sversion="(\d+\.\d+)/],
  ["config/configuration.properties", /^otversion\s*=\s*(\d+\.\d+)/m],
  ["lib/configuration.properties", /^otversion\s*=\s*(\d+\.\d+)/m],
];

/** The version of a DITA-OT, by default the installed one. */
export function toolkitVersion(home = installedHome()): string | undefined {
  for (const [place, pattern] of home ? VERSION_FILES : []) {
    const file = path.resolve(home ?? "", place);
    const version = isFile(file) && pattern.exec(readRegularFile(file).toString())?.[1];
    if (version) return version;
  }
  return undefined;
}

/** Every catalog in the order it is consulted: those given, DITA-OT's, then `XML_CATALOG_FILES`. */
export function collectCatalogs(given: string[]): string[] {
  for (const catalog of given) {
    if (!isFile(catalog)) throw new DitagateError(`The catalog ${catalog} is not there, or is not a file.`);
  }
  const variable = process.env.XML_CATALOG_FILES ?? "";
  const fromEnvironment = (isFile(variable) ? [variable] : tokensOf(variable)).map((entry) => {
    const catalog = entry.startsWith("file:") ? fileURLToPath(entry) : path.resolve(entry);
    if (!isFile(catalog)) throw new DitagateError(`XML_CATALOG_FILES names ${entry}, which is not there.`);
    return catalog;
  });
  const home = installedHome();
  const installed = home && ditaOtCatalog(home);
  return [...new Set([...given, ...(installed ? [installed] : []), ...fromEnvironment])];
}
