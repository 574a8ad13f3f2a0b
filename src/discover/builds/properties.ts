// Properties, Ant and Gradle files, which all set DITA-OT's properties. They are read as data, and never run.
import { getOrCreate } from "../../support/collections.js";
import type { TextElement } from "../survey.js";
import { expand } from "./scripts/variables.js";
import { buildOfProperties, MOST_BUILDS, type Written, type WrittenBuild } from "./written-build.js";

/** A property's value as it is spelt, and where. */
type Spelt = Pick<Written, "spelling" | "from">;
type Lookup = (name: string) => Spelt | undefined;

function buildBy(file: string, lookUp: Lookup): WrittenBuild {
  return buildOfProperties(file, (name) => {
    const found = lookUp(name);
    const text = found && expand(found.spelling, (other) => lookUp(other)?.spelling);
    return found && text ? { ...found, file, text } : undefined;
  });
}

export function buildOfPropertiesFile(file: string, text: string): WrittenBuild {
  const properties = new Map<string, Spelt>();
  for (const { 1: name = "", 2: value = "", index } of text.matchAll(/^[ \t]*([\w.-]+)[ \t]*[=:](.*)/gm))
    properties.set(name, { spelling: value.trim().replace(/\\([:= ])/g, "$1"), from: index });
  return buildBy(file, (name) => properties.get(name));
}

/** Each `<ant>`, `<antcall>` or `<target>` that sets an input, with what the elements around it set. */
export function buildsInAnt(
  file: string,
  element: TextElement,
  around: Lookup = () => undefined,
): WrittenBuild[] {
  const own = new Map<string, Spelt>();
  for (const {
    name: kind,
    attributes: { name = "", value, location },
    offset,
  } of element.children) {
    const spelling = value ?? location ?? "";
    // Handing a property on under its own name sets nothing.
    const isHandedOn = spelling === `\${${name}}` && around(name) !== undefined;
    if ((kind === "property" || kind === "param") && !isHandedOn) own.set(name, { spelling, from: offset });
  }
  const lookUp: Lookup = own.size > 0 ? (name) => own.get(name) ?? around(name) : around;
  const inner: WrittenBuild[] = [];
  for (const child of element.children)
    if (inner.length <= MOST_BUILDS) inner.push(...buildsInAnt(file, child, lookUp));
  const isBuild = own.has("args.input") ? inner.length === 0 : own.has("args.filter") || own.has("transtype");
  return isBuild && lookUp("args.input") ? [buildBy(file, lookUp), ...inner] : inner;
}

const GRADLE_VARIABLE =
  /^(?:(?:def|val|var|final|String|File) |ext\.)(\w+) ?= ?(?:file\()?["']([^"'\n]*)["']\)?;?\r?$/gm;
/** `input 'a'`, `input.set(file("a"))`, `put('args.draft', 'yes')` and `property(name: 'a', value: 'b')`; or `filter name`. */
const GRADLE_SETTING =
  /(?<=^|[\s{'"])([a-z][\w.-]{0,60})['"]?[ \t=(:,]{1,9}(?:value: ?)?(?:\w{1,20}\()?["']([^"'\n]{1,500})(?=["'])|^[ \t]{1,40}(input|filter)(?:\.set)?[ \t=(]{1,9}(\w[\w.]{0,60})(?![\w.]|\(["'])/gm;

function gradleSettingsIn(block: string, start: number): Map<string, Spelt> {
  const settings = new Map<string, Spelt>();
  const pattern = new RegExp(GRADLE_SETTING);
  for (let match = pattern.exec(block); match; match = pattern.exec(block)) {
    const { 1: name, 2: value, 3: bareName = "", 4: variable = "", index } = match;
    const property = (name ?? bareName).replace(/\.set$/, "").replace(/^(input|filter)$/, "args.$1");
    getOrCreate(settings, property, () => ({ spelling: value ?? `\${${variable}}`, from: start + index }));
    // The value may be the name of a property in turn.
    pattern.lastIndex -= value?.length ?? 0;
  }
  return settings;
}

/** The blocks that start at the margin are a script's tasks. */
export function buildsInGradle(file: string, text: string): WrittenBuild[] {
  const variables = new Map<string, Spelt>();
  for (const { 1: name = "", 2: spelling = "", index } of text.matchAll(GRADLE_VARIABLE))
    variables.set(name, { spelling, from: index });
  let start = 0;
  return text.split(/^(?=\S)/m).flatMap((block) => {
    const own = gradleSettingsIn(block, start);
    start += block.length;
    if (!own.has("args.input")) return [];
    const build = buildBy(file, (name) => own.get(name) ?? variables.get(name));
    // Other tasks have inputs too.
    return build.transtype !== undefined || /DitaOt|^dita\b|\.ditamap/.test(block) ? build : [];
  });
}
