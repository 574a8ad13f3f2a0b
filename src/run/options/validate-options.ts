import { PROCESSORS, TOOLKIT_VERSION } from "../../config/build.js";
import { isRecord } from "../../config/data-file.js";
import { DitagateError } from "../../support/errors.js";
import { nearestWord } from "../../support/near-miss.js";
import type { CheckOptions } from "./options.js";

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const isCount =
  (least: number) =>
  (value: unknown): boolean =>
    typeof value === "number" && value >= least && (Number.isInteger(value) || value === Infinity);

type Kind = [description: string, accepts: (value: unknown) => boolean];

const TEXT: Kind = ["a string that is not empty", isText];
const TEXTS: Kind = [
  "an array of strings that are not empty",
  (value) => Array.isArray(value) && value.every(isText),
];
const SWITCH: Kind = ["true or false", (value) => typeof value === "boolean"];

const KINDS: Record<keyof CheckOptions, Kind> = {
  paths: TEXTS,
  cwd: ["a string", (value) => typeof value === "string"],
  config: TEXT,
  configCode: SWITCH,
  catalogs: TEXTS,
  filters: TEXTS,
  resources: TEXTS,
  project: TEXT,
  deliverables: TEXTS,
  processor: [PROCESSORS.join(" or "), (value) => PROCESSORS.some((name) => name === value)],
  transtype: TEXT,
  toolkit: ['a version such as "4.4"', (value) => typeof value === "string" && TOOLKIT_VERSION.test(value)],
  params: [
    "an object of strings, numbers and booleans",
    (value) =>
      isRecord(value) &&
      !(value instanceof Map) &&
      Object.values(value).every((each) => ["string", "number", "boolean"].includes(typeof each)),
  ],
  linkOrigins: TEXT,
  mimeTypes: TEXT,
  schematron: TEXTS,
  baseline: TEXT,
  since: TEXT,
  updateBaseline: SWITCH,
  maxWarnings: ["a whole number of 0 or more", isCount(0)],
  external: SWITCH,
  cache: SWITCH,
  cacheDir: TEXT,
  jobs: ["a whole number of 1 or more", isCount(1)],
};

/** A misspelt `filters` must not pass for no filter. Null counts as absent. */
export function validatedOptions(options: unknown): CheckOptions {
  if (!isRecord(options))
    throw new DitagateError("check() takes an object of options, such as { paths: [...] }.");
  const kinds = new Map(Object.entries(KINDS));
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== null);
  for (const name of Object.keys(options))
    if (!kinds.has(name))
      throw new DitagateError(
        `check() has no option "${name}". Did you mean "${nearestWord(name, kinds.keys()) ?? ""}"?`,
      );
  for (const [name, value] of given) {
    const [description, accepts] = kinds.get(name) ?? TEXT;
    if (!accepts(value)) throw new DitagateError(`The option "${name}" of check() must be ${description}.`);
  }
  return Object.fromEntries(given);
}
