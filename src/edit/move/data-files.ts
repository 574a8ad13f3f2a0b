// The paths in rules files, project files and baselines. Each is rewritten in place, so comments and layout stay.
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type * as Yaml from "yaml";
import { isRecord, parseData } from "../../config/data-file.js";
import { realPathOf, statOf } from "../../support/files.js";
import { lazyRequire } from "../../support/lazy.js";
import { localFile } from "../../support/paths.js";
import { readProlog } from "../../xml/prolog.js";
import { attributeOf, localName, scan } from "../../xml/scan.js";
import { applied, type Change, type Edited } from "../edit-plan.js";
import type { Relocation } from "./relocation.js";

const yaml = lazyRequire("yaml") as () => typeof Yaml;

/** Given a value and the keys that lead to it, joined by "/", returns what it must become. */
type Rewriter = (value: string, place: string, siblings: unknown) => string;

const RULES_PATHS =
  /^(extends|catalogs|projects|trustedFolders|linkOrigins|mimeTypes|schematron\/schema|deliverables\/(map|filters|resources|redirects|addresses))$/;
const RULES_GLOBS = /^(ignore\/(files|targets)|(overrides|schematron)\/files)$/;
const PROJECT_ADDRESSES = /(^includes|\/inputs?|\/ditavals?|\/params\/(href|path|file))$/;
const FILE_PARAMS = ["args.filter", "args.resources"];

function spelt(value: string, { type }: Yaml.Scalar): string {
  if (type === "QUOTE_SINGLE") return `'${value.replaceAll("'", "''")}'`;
  return type === "PLAIN" && /^[\w./-]*[./][\w./-]*[a-z/]$/i.test(value) ? value : JSON.stringify(value);
}

function locateChanges(file: string, text: string, rewrite: Rewriter): Change[] {
  const { parseDocument, visit, isPair, isMap } = yaml();
  const changes: Change[] = [];
  visit(parseDocument(text), {
    Scalar(role, node, ancestors) {
      const { value, range } = node;
      if (role === "key" || typeof value !== "string" || !range) return;
      const place = ancestors
        .flatMap((each) => (isPair(each) ? String(each.key) : []))
        .filter((key) => key !== "<<")
        .join("/");
      const owner = ancestors.at(-2);
      const to = rewrite(value, place, isMap(owner) && owner.items.length < 10 ? owner.toJSON() : undefined);
      const scalar = { end: range[1], text: spelt(to, node) + (node.type?.startsWith("BLOCK") ? "\n" : "") };
      if (to !== value)
        changes.push({ file: plainFile(file), offset: range[0], attribute: place, from: value, to, scalar });
    },
  });
  return changes;
}

interface DataValue {
  value: string;
  place: string;
  siblings: unknown;
}

/** The strings of a file as a check reads them. Nothing if a check cannot read it. */
function valuesIn(file: string, text: string): DataValue[] | undefined {
  const values: DataValue[] = [];
  const seen = new Set<unknown>();
  const add = (value: unknown, keys: string[], siblings: unknown): void => {
    if (typeof value === "string") values.push({ value, place: keys.join("/"), siblings });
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
function changesInData(file: string, text: string, rewrite: Rewriter): Change[] {
  const located = locateChanges(file, text, rewrite);
  const wanted = valuesIn(file, text)?.map(({ value, place, siblings }) => ({
    attribute: place,
    from: value,
    to: rewrite(value, place, siblings),
  }));
  const splices = located.flatMap(({ offset, scalar }) => (scalar ? { start: offset, ...scalar } : []));
  const result = valuesIn(file, applied(text, splices))?.map(({ value }) => value);
  if (
    !wanted ||
    isDeepStrictEqual(
      result,
      wanted.map(({ to }) => to),
    )
  )
    return located;
  return wanted
    .filter(({ from, to }) => from !== to)
    .map((change) => ({
      ...change,
      file: plainFile(file),
      offset: Math.max(0, text.indexOf(change.from)),
      obstacle: "the file has an alias or an indentation that mv cannot rewrite",
    }));
}

const plainFile = (file: string): Edited => ({ path: file, real: realPathOf(file), digest: undefined });

/** Only the part of a glob before its first wildcard is a path. */
function globAfter(relocation: Relocation, file: string, glob: string): string {
  const [, negation = "", fixed = "", rest = ""] =
    /^(!?)((?:[^*?[\]{}()/]*(?:\/|$))*)([^]*)$/.exec(glob) ?? [];
  if (/^\w+:\/\//.test(fixed)) return glob;
  return (
    negation +
    (fixed === "" ? relocation.path(file, "./").replace(/^\.\/(\.\/)?/, "") : relocation.path(file, fixed)) +
    rest
  );
}

export function changesInRulesFile(relocation: Relocation, file: string, text: string): Change[] {
  const prefix = path.basename(file) === "package.json" ? "ditagate/" : "";
  return changesInData(file, text, (value, fullPlace) => {
    const place = fullPlace.startsWith(prefix) ? fullPlace.slice(prefix.length) : "";
    const isPackage = place === "extends" && !statOf(path.resolve(path.dirname(file), value));
    if (RULES_PATHS.test(place) && !isPackage) return relocation.path(file, value);
    return RULES_GLOBS.test(place) ? globAfter(relocation, file, value) : value;
  });
}

function addressAfter(relocation: Relocation, file: string, address: string): string {
  const target = localFile(address, file);
  return target ? relocation.address(file, address, target) : address;
}

function pathsAfter(relocation: Relocation, file: string, paths: string): string {
  return paths
    .split(path.delimiter)
    .map((each) => each && relocation.path(file, each))
    .join(path.delimiter);
}

export function changesInProjectData(relocation: Relocation, file: string, text: string): Change[] {
  return changesInData(file, text, (value, place, siblings) => {
    if (PROJECT_ADDRESSES.test(place)) return addressAfter(relocation, file, value);
    const namesFiles =
      place.endsWith("/params/value") && isRecord(siblings) && FILE_PARAMS.includes(String(siblings.name));
    return namesFiles ? pathsAfter(relocation, file, value) : value;
  });
}

export function changesInProjectXml(relocation: Relocation, file: string, text: string): Change[] {
  return scan(text, readProlog(text).end, Infinity).elements.flatMap((element) => {
    // The output folder starts at the build's own, not at this file.
    if (localName(element) === "output") return [];
    const isFileParam = FILE_PARAMS.includes(attributeOf(element, "name") ?? "");
    return ["href", "path", ...(isFileParam ? ["value"] : [])].flatMap((attribute) => {
      const from = attributeOf(element, attribute);
      const to = from && (attribute !== "value" ? addressAfter : pathsAfter)(relocation, file, from);
      return from && to && to !== from
        ? [{ file: plainFile(file), offset: element.offset, attribute, from, to }]
        : [];
    });
  });
}

/** An entry names its file, mostly a link as it is written there, and perhaps a root map as its deliverable. */
export function changesInBaseline(
  relocation: Relocation,
  file: string,
  text: string,
  inDocuments: Change[],
): Change[] {
  const addresses = new Map(inDocuments.map((change) => [`${change.file.path}\0${change.from}`, change.to]));
  const folder = path.dirname(file);
  return changesInData(file, text, (value, place, entry) => {
    if (place === "findings/file") return relocation.path(file, value);
    if (place === "findings/subject" && isRecord(entry))
      return addresses.get(`${path.resolve(folder, String(entry.file))}\0${value}`) ?? value;
    if (place !== "findings/deliverables") return value;
    const renamed = relocation.moves.find(({ from }) => path.basename(from) === value);
    return renamed
      ? path.basename(renamed.to)
      : statOf(path.resolve(folder, value))?.isFile()
        ? relocation.path(file, value)
        : value;
  });
}
