import { pathToFileURL } from "node:url";

/** The value of `XML_CATALOG_FILES` for a parser process. libxml2 reads it once, and splits it at spaces. */
export function catalogVariable(catalogs: readonly string[]): string {
  return catalogs.map((catalog) => pathToFileURL(catalog).href).join(" ");
}
