// Writes the built-in vocabulary from the standard grammars, or with --check fails if it disagrees with them.
// usage: npm run vocabulary -- [--check] GRAMMARS_FOLDER
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { type Element, parseXml } from "libxmljs2";
import { loadSettings } from "../src/config/load-settings.js";
import { compareText } from "../src/support/collections.js";
import { groupBy } from "../src/support/collections.js";
import { PACKAGE_ROOT } from "../src/support/paths.js";
import { tokensOf } from "../src/support/words.js";
import type { AttributeDefaults } from "../src/xml/grammar/grammar.js";
import type { DitaVersion, VocabularyTable } from "../src/xml/grammar/vocabulary.js";
import { isPredefinedEntity, unescapeXml } from "../src/xml/scan.js";
import { loadShells, type Shell, standardCatalogs } from "./standard-grammars.js";

/** These describe a shell or XML itself, not an element. */
const UNWANTED = /^(domains|specializations|xmlns|xml:|ditaarch:)/;
/** `mapkeyref` is left out: it only records which map a link came from. */
const ADDRESSING =
  /href|(?<!^map)keyref|^conref|^(mapref|anchorref|longdescref|data|archive|classid|subjectrefs)$/;

const sorted = <T>(entries: Iterable<[string, T]>): Record<string, T> =>
  Object.fromEntries([...entries].sort(([a], [b]) => compareText(a, b)));

function* ditaElements(
  shells: Shell[],
): Generator<{ shell: Shell; name: string; defaults: AttributeDefaults }> {
  for (const shell of shells) {
    for (const name of shell.dtd.contentModels.keys()) {
      const all = shell.grammar.defaultsOf(name) ?? {};
      if (!all.class?.includes("/")) continue;
      const wanted = Object.entries(all).filter(([attribute]) => !UNWANTED.test(attribute));
      yield { shell, name, defaults: sorted(wanted) };
    }
  }
}

function versionTable(shells: Shell[]): VocabularyTable["versions"][DitaVersion] {
  const [inTopics, inMaps] = [new Map<string, AttributeDefaults>(), new Map<string, AttributeDefaults>()];
  for (const { shell, name, defaults } of ditaElements(shells)) {
    const table = shell.isMap ? inMaps : inTopics;
    if (!table.has(name)) table.set(name, defaults);
  }
  const elements = new Map([...inMaps, ...inTopics]);
  const differs = ([name, defaults]: [string, AttributeDefaults]): boolean =>
    JSON.stringify(defaults) !== JSON.stringify(elements.get(name));
  return { elements: sorted(elements), inMaps: sorted([...inMaps].filter(differs)) };
}

function vocabularyOf(shells: Shell[]): VocabularyTable {
  const ditaVersion = (name: DitaVersion): VocabularyTable["versions"][DitaVersion] =>
    versionTable(shells.filter((shell) => shell.ditaVersion === name));
  const attributes = [...ditaElements(shells)].flatMap(({ shell, name }) => [
    ...shell.dtd.attributesOf(name).keys(),
  ]);
  const models = groupBy(ditaElements(shells), ({ name }) => name);
  const isContainer = (name: string, { dtd }: Shell): boolean =>
    /^(?![^]*#PCDATA)[^]*\(/.test(dtd.contentModels.get(name) ?? "");
  return {
    versions: {
      "1.3": ditaVersion("1.3"),
      "2.0": ditaVersion("2.0"),
      lightweight: ditaVersion("lightweight"),
    },
    attributes: [...new Set(attributes)].sort(),
    containers: [...models]
      .flatMap(([name, uses]) => (uses.every(({ shell }) => isContainer(name, shell)) ? name : []))
      .sort(),
  };
}

function characterEntitiesOf(shells: Shell[]): Record<string, number[]> {
  const entities = new Map<string, number[]>();
  for (const [name, entity] of shells.flatMap((shell) => [...shell.dtd.entities])) {
    const characters = "value" in entity ? Array.from(unescapeXml(entity.value)) : [];
    if (characters.length === 0 || characters.length > 3 || isPredefinedEntity(name) || entities.has(name))
      continue;
    entities.set(
      name,
      characters.map((character) => character.codePointAt(0) ?? 0),
    );
  }
  return sorted(entities);
}

/** Attributes that address a resource in some grammar, and that no origin in `config/default.yaml` covers. */
async function uncoveredAttributes(shells: Shell[]): Promise<string[]> {
  const { origins } = await loadSettings({ allowCode: false });
  const uncovered = [...ditaElements(shells)].flatMap(({ shell, name, defaults }) => {
    const tokens = ["*", ...tokensOf(defaults.class)];
    const covered = origins
      .filter((origin) => [origin.class].flat().some((token) => tokens.includes(token ?? "")))
      .flatMap((origin) => [origin.attribute, origin.keyAttribute]);
    return [...shell.dtd.attributesOf(name).keys()]
      .filter((attribute) => ADDRESSING.test(attribute) && !covered.includes(attribute))
      .map((attribute) => `${attribute} on ${defaults.class ?? name}`);
  });
  return [...new Set(uncovered)];
}

/** Where our reading of a shell differs from libxml2's own, which is the second opinion. */
function misreadDefaults({ publicId, grammar, dtd }: Shell): string[] {
  const names = [...dtd.contentModels.keys()].filter((name) => !name.includes(":"));
  const probe = `<!DOCTYPE r PUBLIC "${publicId}" "none.dtd"><r>${names.map((name) => `<${name}/>`).join("")}</r>`;
  const document = parseXml(probe, {
    nonet: true,
    dtdload: true,
    dtdattr: true,
    noent: true,
    huge: true,
    recover: true,
  });
  return names.flatMap((name, index) => {
    const theirs = document.get<Element>(`/*/*[${index + 1}]`)?.attrs() ?? [];
    const ours = Object.entries(grammar.defaultsOf(name) ?? {}).filter(([key]) => !key.startsWith("xmlns"));
    const agree = ours.every(([key, value]) =>
      theirs.some((a) => a.name() === key.replace(/.*:/, "") && a.value() === value),
    );
    return agree && ours.length === theirs.length
      ? []
      : [`libxml2 reads <${name}> of ${publicId} differently`];
  });
}

/** One fact a line, for readable diffs. */
function layOut(value: unknown, depth: number): string {
  if (depth === 0 || typeof value !== "object" || value === null || Array.isArray(value))
    return JSON.stringify(value);
  const lines = Object.entries(value).map(
    ([key, inner]) => `${JSON.stringify(key)}:${layOut(inner, depth - 1)}`,
  );
  return `{\n${lines.join(",\n")}\n}`;
}

const { values, positionals } = parseArgs({
  options: { check: { type: "boolean" } },
  allowPositionals: true,
});
const shells = await loadShells(standardCatalogs(positionals[0] ?? "../shared/grammars"));
const faults = (await uncoveredAttributes(shells)).map(
  (attribute) => `config/default.yaml lacks ${attribute}`,
);
faults.push(...shells.flatMap(misreadDefaults));
const tables = {
  "vocabulary.json": layOut(vocabularyOf(shells), 4),
  "entities.json": layOut(characterEntitiesOf(shells), 1),
};
for (const [name, content] of Object.entries(tables)) {
  const file = path.join(PACKAGE_ROOT, "config", name);
  if (!values.check) fs.writeFileSync(file, `${content}\n`);
  else if (fs.readFileSync(file, "utf8") !== `${content}\n`)
    faults.push(`config/${name} disagrees with the grammars`);
}
console.log(
  faults.join("\n") || `The built-in vocabulary and the default origins agree with ${shells.length} shells.`,
);
process.exitCode = faults.length > 0 ? 1 : 0;
