import fs from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../support/collections.js";
import { PACKAGE_ROOT } from "../../support/paths.js";
import type { Entity } from "./dtd.js";
import type { Defaults } from "./grammar.js";

export type Edition = "1.3" | "2.0" | "lightweight";

/** `config/vocabulary.json`, as `scripts/vocabulary.ts` writes it. */
export interface VocabularyTable {
  /** `inMaps` holds the few elements, such as `shortdesc`, that maps declare differently. */
  editions: Record<Edition, { elements: Record<string, Defaults>; inMaps: Record<string, Defaults> }>;
  attributes: string[];
  /** The elements that hold elements and no text, in every edition that has them. */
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

/** The edition that a public identifier or a schema's address names. Without a version it is 1.3, as in DITA-OT. */
export function editionOf(identifier: string): Edition {
  return /lightweight|\blw-/i.test(identifier)
    ? "lightweight"
    : /\b2\.[\dx]\b/.test(identifier)
      ? "2.0"
      : "1.3";
}

/** The defaults of a standard element. The other editions stand in for one that `edition` lacks. */
export function standardDefaults(element: string, edition: Edition, inMap: boolean): Defaults | undefined {
  const { editions } = table("vocabulary.json") as VocabularyTable;
  for (const { elements, inMaps } of [editions[edition], ...Object.values(editions)]) {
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
