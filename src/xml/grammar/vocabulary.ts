import fs from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../support/collections.js";
import { PACKAGE_ROOT } from "../../support/paths.js";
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

const tables = new Map<string, unknown>();

function table(name: string): unknown {
  return getOrCreate(tables, name, (): unknown =>
    JSON.parse(fs.readFileSync(path.join(PACKAGE_ROOT, "config", name), "utf8")),
  );
}

const own = <T>(record: Record<string, T>, key: string): T | undefined =>
  Object.hasOwn(record, key) ? record[key] : undefined;

/** The version of DITA that a public identifier or a schema's address names. Without one it is 1.3, as in DITA-OT. */
export function ditaVersionOf(identifier: string): DitaVersion {
  return /lightweight|\blw-/i.test(identifier)
    ? "lightweight"
    : /\b2\.[\dx]\b/.test(identifier)
      ? "2.0"
      : "1.3";
}

/**
 * The defaults of a standard element. If the given version of DITA lacks the element, another version supplies them.
 */
export function standardDefaults(
  element: string,
  ditaVersion: DitaVersion,
  inMap: boolean,
): AttributeDefaults | undefined {
  const { versions } = table("vocabulary.json") as VocabularyTable;
  for (const { elements, inMaps } of [versions[ditaVersion], ...Object.values(versions)]) {
    const defaults = (inMap ? own(inMaps, element) : undefined) ?? own(elements, element);
    if (defaults) return defaults;
  }
  return undefined;
}

let standardAttributes: Set<string> | undefined;

export function isStandardAttribute(name: string): boolean {
  standardAttributes ??= new Set((table("vocabulary.json") as VocabularyTable).attributes);
  return standardAttributes.has(name);
}

let containers: Set<string> | undefined;

export function isStandardContainer(name: string): boolean {
  containers ??= new Set((table("vocabulary.json") as VocabularyTable).containers);
  return containers.has(name);
}

/** A character entity that the standard DTDs declare, such as `nbsp`. */
export function standardEntity(name: string): Entity | undefined {
  const codes = own(table("entities.json") as Record<string, number[]>, name);
  return codes && { value: codes.map((code) => `&#${code};`).join("") };
}
