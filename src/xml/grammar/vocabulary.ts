import { lazy } from "../../support/lazy.js";
import { readPackageJson } from "../../support/paths.js";
import type { Entity } from "./dtd.js";
import type { AttributeDefaults } from "./grammar.js";

export type DitaVersion = "1.3" | "2.0" | "lightweight";

/** `config/vocabulary.json`, as `scripts/vocabulary.ts` writes it. */
export interface VocabularyTable {
  /** `inMaps` holds the few elements, such as `shortdesc`, that maps declare differently. */
  versions: Record<
    DitaVersion,
    { elements: Record<string, AttributeDefaults>; inMaps: Record<string, AttributeDefaults> }
  >;
  attributes: string[];
  /** The elements that hold elements and no text, in every version of DITA that has them. */
  containers: string[];
}

const vocabulary = lazy(() => readPackageJson("config/vocabulary.json") as VocabularyTable);
const attributes = lazy(() => new Set(vocabulary().attributes));
const containers = lazy(() => new Set(vocabulary().containers));
const entities = lazy(() => readPackageJson("config/entities.json") as Record<string, number[]>);

const own = <T>(record: Record<string, T>, key: string): T | undefined =>
  Object.hasOwn(record, key) ? record[key] : undefined;

/** The version of DITA that a public identifier or a schema's address names. Without one it is 1.3, as in DITA-OT. */
export function ditaVersionOf(identifier: string): DitaVersion {
  if (/lightweight|\blw-/i.test(identifier)) return "lightweight";
  return /\b2\.[\dx]\b/.test(identifier) ? "2.0" : "1.3";
}

/**
 * The defaults of a standard element. If the given version of DITA lacks the element, another version supplies them.
 */
export function standardDefaults(
  element: string,
  ditaVersion: DitaVersion,
  inMap: boolean,
): AttributeDefaults | undefined {
  const { versions } = vocabulary();
  for (const { elements, inMaps } of [versions[ditaVersion], ...Object.values(versions)]) {
    const defaults = (inMap ? own(inMaps, element) : undefined) ?? own(elements, element);
    if (defaults) return defaults;
  }
  return undefined;
}

export const isStandardAttribute = (name: string): boolean => attributes().has(name);
export const isStandardContainer = (name: string): boolean => containers().has(name);

/** A character entity that the standard DTDs declare, such as `nbsp`. */
export function standardEntity(name: string): Entity | undefined {
  const codes = own(entities(), name);
  return codes && { value: codes.map((code) => `&#${code};`).join("") };
}
