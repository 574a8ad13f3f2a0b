import type Yaml from "js-yaml";
import { causeOf, DitagateError } from "../support/errors.js";
import { lazyRequire } from "../support/lazy.js";

// Settings are read with js-yaml, because the yaml package rejects loosely indented lists that released rules files may
// have, and takes over twice as long to load. That package is used only where positions are needed.
const yaml = lazyRequire("js-yaml") as () => typeof Yaml;

/** Parses JSON or YAML, by extension, and names the file and line of a syntax error. */
export function parseData(file: string, text: string, isJson = /\.json$/i.test(file)): unknown {
  try {
    return isJson ? JSON.parse(text) : yaml().load(text);
  } catch (error) {
    if (error instanceof yaml().YAMLException) {
      throw new DitagateError(`${file}:${error.mark.line + 1}: Not valid YAML: ${error.reason}.`);
    }
    const offset = /position (\d+)/.exec(causeOf(error))?.[1];
    const line = offset ? `:${text.slice(0, Number(offset)).split("\n").length}` : "";
    throw new DitagateError(`${file}${line}: Not valid JSON: ${causeOf(error)}.`);
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
