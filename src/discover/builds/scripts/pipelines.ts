// Reads CI workflows and package.json, which are data files with scripts as values.

import type * as Yaml from "yaml";
import { ContentError } from "../../../support/errors.js";
import { lazyRequire } from "../../../support/lazy.js";
import { extensionOf } from "../../../support/paths.js";
import { MOST_BUILDS, type ParsedBuild } from "../model.js";
import { buildsOfArguments } from "./dita-command.js";
import { buildsInScript, iterationsFor, type ScriptContext, type VariableValues } from "./scripts.js";
import { commandsIn } from "./shell-words.js";
import { expand } from "./variables.js";

// This needs positions, which js-yaml has no documented way to give. config/data-file.ts says why settings use js-yaml.
const yaml = lazyRequire("yaml") as () => typeof Yaml;

const ACTION = /^dita-ot\/dita-ot-action\b/;
/** A file that cannot be parsed is reported only if it matches this. */
const MENTIONS_BUILD = /\bdita(\.bat)?"?\s+-|dita-ot-action/;
const MOST_VARIABLES = 500;

function textAt(node: unknown, ...keys: string[]): string | undefined {
  const value: unknown = keys.length === 0 ? node : yaml().isMap(node) && node.getIn(keys, true);
  return yaml().isScalar(value) && value.value !== null ? value.source : undefined;
}

function entriesAt(node: unknown, ...keys: string[]): [string, unknown][] {
  const map: unknown = yaml().isMap(node) && keys.length > 0 ? node.getIn(keys, true) : node;
  return yaml().isMap(map) ? map.items.map(({ key, value }) => [String(key), value]) : [];
}

/** The scalar values among `entries`, each under every name by which a script can refer to it. */
function variablesOf(entries: [string, unknown][], prefixes: string[]): VariableValues {
  return new Map(
    entries.flatMap(([name, node]) => {
      const value = textAt(node);
      return value === undefined ? [] : prefixes.map((prefix) => [prefix + name, value] as const);
    }),
  );
}

/** The axes of a job's matrix, as loops. If it mixes axes with `include` or `exclude`, its values stay unknown. */
function loopsOf(job: Yaml.YAMLMap): VariableValues[][] {
  const axes = entriesAt(job, "strategy", "matrix").slice(0, 20);
  if (axes.length > 1 && axes.some(([name]) => name === "include" || name === "exclude")) return [];
  return axes.map(([name, list]) =>
    (yaml().isSeq(list) ? list.items : []).map((item) =>
      yaml().isMap(item)
        ? variablesOf(entriesAt(item), [name === "include" ? "matrix." : `matrix.${name}.`])
        : variablesOf([[name, item]], ["matrix."]),
    ),
  );
}

function contextIn(node: Yaml.YAMLMap, outer: ScriptContext): ScriptContext {
  const own = variablesOf([...entriesAt(node, "env"), ...entriesAt(node, "variables")], ["", "env."]);
  const shell = textAt(node, "shell") ?? "";
  return {
    ...outer,
    variables:
      own.size > 0 && outer.variables.size < MOST_VARIABLES
        ? new Map([...outer.variables, ...own])
        : outer.variables,
    loops: node.has("strategy") ? loopsOf(node) : outer.loops,
    folder:
      textAt(node, "working-directory") ??
      textAt(node, "defaults", "run", "working-directory") ??
      outer.folder,
    dialect: /^(pwsh|powershell)/.test(shell) ? "powershell" : shell === "cmd" ? "batch" : outer.dialect,
  };
}

/**
 * The builds of a dita-ot-action step. As in the action itself, `transtype` wins over `project`, and that over
 * `build`. With none of them it builds a PDF.
 */
function buildsOfAction(step: Yaml.YAMLMap, { file, variables, loops }: ScriptContext): ParsedBuild[] {
  const given = (name: string): string | undefined => textAt(step, "with", name) || undefined;
  const [transtype, project] = [given("transtype"), given("project")];
  if (!transtype && !project && given("build")) return [];
  const properties = commandsIn(given("properties") ?? "", "sh")
    .flat()
    .map(({ text }) => text);
  const rawArguments =
    project && !transtype
      ? ["-p", project]
      : ["-i", given("input") ?? "document.ditamap", "-f", transtype ?? "pdf", ...properties];
  const searchFrom = step.range?.[0] ?? 0;
  return iterationsFor(rawArguments, loops).flatMap((values) => {
    const valueOf = (name: string): string | undefined => values.get(name) ?? variables.get(name);
    const words = rawArguments.map((raw) => ({ text: expand(raw, valueOf), raw, file, searchFrom }));
    return buildsOfArguments(file, words);
  });
}

function collectBuilds(node: unknown, around: ScriptContext, builds: ParsedBuild[]): void {
  const { isMap, isSeq, isScalar } = yaml();
  const read = (script: string, searchFrom = 0): void => {
    for (const build of /dita/i.test(script) ? buildsInScript(script, searchFrom, around) : [])
      builds.push(build);
  };
  if (builds.length > MOST_BUILDS) return;
  if (isScalar(node)) read(textAt(node) ?? "", node.range?.[0]);
  // GitLab runs the lines of one list in the same shell, so they are read as one script.
  else if (isSeq(node) && node.items.every(isScalar))
    read(node.items.map((item) => textAt(item)).join("\n"), node.range?.[0]);
  else if (isSeq(node)) for (const item of node.items) collectBuilds(item, around, builds);
  else if (isMap(node)) {
    const inner = contextIn(node, around);
    if (ACTION.test(textAt(node, "uses") ?? ""))
      for (const build of buildsOfAction(node, inner)) builds.push(build);
    for (const [name, value] of entriesAt(node))
      if (!/^(name|description|title)$/.test(name)) collectBuilds(value, inner, builds);
  }
}

/** Throws a `ContentError` for a file that names a build and cannot be parsed. */
export function buildsInPipeline(file: string, text: string): ParsedBuild[] {
  const builds: ParsedBuild[] = [];
  const isJson = extensionOf(file) === "json";
  const around: ScriptContext = { file, dialect: "sh", variables: new Map(), loops: [] };
  const options = { uniqueKeys: false, prettyErrors: false, logLevel: "silent" } as const;
  for (const { contents, errors } of yaml().parseAllDocuments(text, options)) {
    const [error] = errors;
    if (error && MENTIONS_BUILD.test(text))
      throw new ContentError(`It is not valid ${isJson ? "JSON" : "YAML"}: ${error.message}`, error.pos[0]);
    const scripts = isJson && yaml().isMap(contents) ? contents.get("scripts", true) : contents;
    collectBuilds(scripts, around, builds);
  }
  return builds;
}
