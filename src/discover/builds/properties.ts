// Properties, Ant and Gradle files, which all set DITA-OT's properties. They are read as data, and never run.
import type { PlainElement } from "../../config/project-file.js";
import { getOrCreate } from "../../support/collections.js";
import { buildOfProperties, type LocatedValue, MOST_BUILDS, type ParsedBuild } from "./model.js";
import { expand } from "./scripts/variables.js";

/** A property's value as it is written, with its offset. */
type RawValue = Pick<LocatedValue, "raw" | "searchFrom">;
type PropertyLookup = (name: string) => RawValue | undefined;

function buildBy(file: string, lookUp: PropertyLookup): ParsedBuild {
  return buildOfProperties(file, (name) => {
    const found = lookUp(name);
    const text = found && expand(found.raw, (other) => lookUp(other)?.raw);
    return found && text ? { ...found, file, text } : undefined;
  });
}

export function propertiesIn(text: string): Map<string, RawValue> {
  const properties = new Map<string, RawValue>();
  for (const { 1: name = "", 2: value = "", index } of text.matchAll(/^[ \t]*([\w.-]+)[ \t]*[=:](.*)/gm))
    properties.set(name, { raw: value.trim().replace(/\\([:= ])/g, "$1"), searchFrom: index });
  return properties;
}

export function buildOfPropertiesFile(file: string, text: string): ParsedBuild {
  const properties = propertiesIn(text);
  return buildBy(file, (name) => properties.get(name));
}

/**
 * One build for each `<ant>`, `<antcall>` or `<target>` that sets an input. It inherits the properties of the elements
 * around it.
 */
export function buildsInAnt(
  file: string,
  element: PlainElement,
  around: PropertyLookup = () => undefined,
): ParsedBuild[] {
  const own = new Map<string, RawValue>();
  for (const { name: kind, attributes, offset } of element.children) {
    const { name = "", value, location } = attributes;
    const raw = value ?? location ?? "";
    // <property name="a" value="${a}"/> only passes on the outer value, and must not hide it.
    const isHandedOn = raw === `\${${name}}` && around(name) !== undefined;
    if ((kind === "property" || kind === "param") && !isHandedOn) own.set(name, { raw, searchFrom: offset });
  }
  const lookUp: PropertyLookup = own.size > 0 ? (name) => own.get(name) ?? around(name) : around;
  const inner: ParsedBuild[] = [];
  for (const child of element.children)
    if (inner.length <= MOST_BUILDS) inner.push(...buildsInAnt(file, child, lookUp));
  const isBuild = own.has("args.input") ? inner.length === 0 : own.has("args.filter") || own.has("transtype");
  return isBuild && lookUp("args.input") ? [buildBy(file, lookUp), ...inner] : inner;
}

const GRADLE_VARIABLE =
  /^(?:(?:def|val|var|final|String|File) |ext\.)(\w+) ?= ?(?:file\()?["']([^"'\n]*)["']\)?;?\r?$/gm;
/**
 * Matches a setting with a literal value, as in `input 'a'`, `input.set(file("a"))`, `put('args.draft', 'yes')` and
 * `property(name: 'a', value: 'b')`, or with a variable, as in `filter name`.
 */
const GRADLE_SETTING =
  /(?<=^|[\s{'"])([a-z][\w.-]{0,60})['"]?[ \t=(:,]{1,9}(?:value: ?)?(?:\w{1,20}\()?["']([^"'\n]{1,500})(?=["'])|^[ \t]{1,40}(input|filter)(?:\.set)?[ \t=(]{1,9}(\w[\w.]{0,60})(?![\w.]|\(["'])/gm;

function gradleSettingsIn(block: string, start: number): Map<string, RawValue> {
  const settings = new Map<string, RawValue>();
  const pattern = new RegExp(GRADLE_SETTING);
  for (let match = pattern.exec(block); match; match = pattern.exec(block)) {
    const { 1: name, 2: value, 3: bareName = "", 4: variable = "", index } = match;
    const property = (name ?? bareName).replace(/\.set$/, "").replace(/^(input|filter)$/, "args.$1");
    getOrCreate(settings, property, () => ({ raw: value ?? `\${${variable}}`, searchFrom: start + index }));
    // In property(name: "a", value: "b") this value is the name of the next match, so it is scanned again.
    pattern.lastIndex -= value?.length ?? 0;
  }
  return settings;
}

/** Takes each block that starts at the left margin for one Gradle task. */
export function buildsInGradle(file: string, text: string): ParsedBuild[] {
  const variables = new Map<string, RawValue>();
  for (const { 1: name = "", 2: raw = "", index } of text.matchAll(GRADLE_VARIABLE))
    variables.set(name, { raw, searchFrom: index });
  let start = 0;
  return text.split(/^(?=\S)/m).flatMap((block) => {
    const own = gradleSettingsIn(block, start);
    start += block.length;
    if (!own.has("args.input")) return [];
    const build = buildBy(file, (name) => own.get(name) ?? variables.get(name));
    // Any Gradle task may have an input, so there must be some other sign of DITA-OT.
    return build.transtype !== undefined || /DitaOt|^dita\b|\.ditamap/.test(block) ? build : [];
  });
}
