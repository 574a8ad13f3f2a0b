// The paths in rules files, project files and baselines. Each is rewritten in place, so comments and layout stay.
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type * as Yaml from "yaml";
import { isRecord, parseData } from "../../config/data-file.js";
import { readSettingsText } from "../../support/decode.js";
import { isFile, realPathOf, statOf } from "../../support/files.js";
import { lazyRequire } from "../../support/lazy.js";
import { localFile } from "../../support/paths.js";
import { readProlog } from "../../xml/prolog.js";
import { attributeOf, localName, scan } from "../../xml/scan.js";
import { applied, type Change, type EditedFile } from "../edit-plan.js";
import type { Relocation } from "./relocation.js";

// This needs positions, which js-yaml has no documented way to give. config/data-file.ts says why settings use js-yaml.
const yaml = lazyRequire("yaml") as () => typeof Yaml;

interface DataValue {
  value: string;
  /** The keys that lead to it, joined by "/". */
  keyPath: string;
  siblings: unknown;
}

/** Returns what a value must become. */
type ValueRewriter = (value: DataValue) => string;

const RULES_PATHS =
  /^(extends|catalogs|projects|baseline|trustedFolders|linkOrigins|mimeTypes|schematron\/schema|deliverables\/(map|filters|resources|redirects|addresses))$/;
const RULES_GLOBS = /^(ignore\/(files|targets)|(overrides|schematron)\/files)$/;
const PROJECT_HREFS = /(^includes|\/inputs?|\/ditavals?|\/params\/(href|path|file))$/;
const FILE_PARAMS = ["args.filter", "args.resources"];

function scalarText(value: string, { type }: Yaml.Scalar): string {
  if (type === "QUOTE_SINGLE") return `'${value.replaceAll("'", "''")}'`;
  return type === "PLAIN" && /^[\w./-]*[./][\w./-]*[a-z/]$/i.test(value) ? value : JSON.stringify(value);
}

function locateChanges(file: string, text: string, rewrite: ValueRewriter): Change[] {
  const { parseDocument, visit, isPair, isMap } = yaml();
  const changes: Change[] = [];
  visit(parseDocument(text), {
    Scalar(role, node, ancestors) {
      const { value, range } = node;
      if (role === "key" || typeof value !== "string" || !range) return;
      const keyPath = ancestors
        .flatMap((each) => (isPair(each) ? String(each.key) : []))
        .filter((key) => key !== "<<")
        .join("/");
      const owner = ancestors.at(-2);
      const siblings: unknown = isMap(owner) && owner.items.length < 10 ? owner.toJSON() : undefined;
      const to = rewrite({ value, keyPath, siblings });
      if (to === value) return;
      const [offset, end] = range;
      const scalar = { end, text: scalarText(to, node) + (node.type?.startsWith("BLOCK") ? "\n" : "") };
      changes.push({ file: plainFile(file), offset, attribute: keyPath, from: value, to, scalar });
    },
  });
  return changes;
}

/** The strings of a file as a check reads them. Nothing if a check cannot read it. */
function valuesIn(file: string, text: string): DataValue[] | undefined {
  const values: DataValue[] = [];
  const seen = new Set<unknown>();
  const add = (value: unknown, keys: string[], siblings: unknown): void => {
    if (typeof value === "string") values.push({ value, keyPath: keys.join("/"), siblings });
    // Aliases can make a cycle.
    if (typeof value !== "object" || value === null || seen.has(value)) return;
    seen.add(value);
    for (const [key, each] of Object.entries(value))
      add(each, Array.isArray(value) ? keys : [...keys, key], value);
  };
  try {
    add(parseData(file, text), [], undefined);
    return values;
  } catch {
    return undefined;
  }
}

/**
 * A check reads these files with js-yaml, which gives no positions, so the values are located with the yaml package.
 * The two differ on loosely indented lists, and an alias has no text of its own. So the result is read back, and
 * where it is not as intended, the file is left to the writer.
 */
function changesInData(file: string, text: string, rewrite: ValueRewriter): Change[] {
  const located = locateChanges(file, text, rewrite);
  const values = valuesIn(file, text);
  const splices = located.flatMap(({ offset, scalar }) => (scalar ? { start: offset, ...scalar } : []));
  const result = valuesIn(file, applied(text, splices))?.map(({ value }) => value);
  if (!values || isDeepStrictEqual(result, values.map(rewrite))) return located;
  return values
    .map((each) => ({ attribute: each.keyPath, from: each.value, to: rewrite(each) }))
    .filter(({ from, to }) => from !== to)
    .map((change) => ({
      ...change,
      file: plainFile(file),
      offset: Math.max(0, text.indexOf(change.from)),
      obstacle: "the file has an alias or an indentation that mv cannot rewrite",
    }));
}

const plainFile = (file: string): EditedFile => ({ path: file, real: realPathOf(file), digest: undefined });

/** Only the part of a glob before its first wildcard is a path. */
function globAfter(relocation: Relocation, file: string, glob: string): string {
  const [, negation = "", fixed = "", rest = ""] =
    /^(!?)((?:[^*?[\]{}()/]*(?:\/|$))*)([^]*)$/.exec(glob) ?? [];
  if (/^\w+:\/\//.test(fixed)) return glob;
  if (fixed !== "") return negation + relocation.path(file, fixed) + rest;
  return negation + relocation.path(file, "./").replace(/^\.\/(\.\/)?/, "") + rest;
}

export function changesInRulesFile(relocation: Relocation, file: string, text: string): Change[] {
  const prefix = path.basename(file) === "package.json" ? "ditagate/" : "";
  return changesInData(file, text, ({ value, keyPath: fullKeyPath }) => {
    const keyPath = fullKeyPath.startsWith(prefix) ? fullKeyPath.slice(prefix.length) : "";
    const isPackage = keyPath === "extends" && !statOf(path.resolve(path.dirname(file), value));
    if (RULES_PATHS.test(keyPath) && !isPackage) return relocation.path(file, value);
    return RULES_GLOBS.test(keyPath) ? globAfter(relocation, file, value) : value;
  });
}

function hrefAfter(relocation: Relocation, file: string, href: string): string {
  const target = localFile(href, file);
  return target ? relocation.href(file, href, target) : href;
}

function pathsAfter(relocation: Relocation, file: string, paths: string): string {
  return paths
    .split(path.delimiter)
    .map((each) => each && relocation.path(file, each))
    .join(path.delimiter);
}

export function changesInProjectData(relocation: Relocation, file: string, text: string): Change[] {
  return changesInData(file, text, ({ value, keyPath, siblings }) => {
    if (PROJECT_HREFS.test(keyPath)) return hrefAfter(relocation, file, value);
    const namesFiles =
      keyPath.endsWith("/params/value") && isRecord(siblings) && FILE_PARAMS.includes(String(siblings.name));
    return namesFiles ? pathsAfter(relocation, file, value) : value;
  });
}

export function changesInProjectXml(relocation: Relocation, file: string, text: string): Change[] {
  return scan(text, readProlog(text).end, Infinity).elements.flatMap((element) => {
    // An output path is relative to the build's output folder, not to this file.
    if (localName(element) === "output") return [];
    const isFileParam = FILE_PARAMS.includes(attributeOf(element, "name") ?? "");
    return ["href", "path", ...(isFileParam ? ["value"] : [])].flatMap((attribute) => {
      const from = attributeOf(element, attribute);
      const to = from && (attribute !== "value" ? hrefAfter : pathsAfter)(relocation, file, from);
      return from && to && to !== from
        ? [{ file: plainFile(file), offset: element.offset, attribute, from, to }]
        : [];
    });
  });
}

/** A baseline entry holds its file's path, usually an href as its subject, and sometimes a root map as its deliverable. */
export function changesInBaseline(
  relocation: Relocation,
  file: string | undefined,
  inDocuments: Change[],
): Change[] {
  if (!file) return [];
  const text = readSettingsText(file, "baseline");
  const hrefs = new Map(inDocuments.map((change) => [`${change.file.path}\0${change.from}`, change.to]));
  const folder = path.dirname(file);
  return changesInData(file, text, ({ value, keyPath, siblings: entry }) => {
    if (keyPath === "findings/file") return relocation.path(file, value);
    if (keyPath === "findings/subject" && isRecord(entry))
      return hrefs.get(`${path.resolve(folder, String(entry.file))}\0${value}`) ?? value;
    if (keyPath !== "findings/deliverables") return value;
    const renamed = relocation.moves.find(({ from }) => path.basename(from) === value);
    if (renamed) return path.basename(renamed.to);
    return isFile(path.resolve(folder, value)) ? relocation.path(file, value) : value;
  });
}
