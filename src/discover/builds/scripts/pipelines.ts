// CI workflows and package.json: data files whose values are scripts.

import type * as Yaml from "yaml";
import { ContentError } from "../../../support/errors.js";
import { lazyRequire } from "../../../support/lazy.js";
import { extensionOf } from "../../../support/paths.js";
import { MOST_BUILDS, type WrittenBuild } from "../written-build.js";
import { buildsOfArguments } from "./dita-command.js";
import { buildsInScript, type ScriptPlace, type Turn, turnsFor } from "./scripts.js";
import { commandsIn } from "./shell-words.js";
import { expand } from "./variables.js";

const yaml = lazyRequire("yaml") as () => typeof Yaml;

const ACTION = /^dita-ot\/dita-ot-action\b/;
/** What makes a file that cannot be parsed a build description. */
const SPEAKS_OF_A_BUILD = /\bdita(\.bat)?"?\s+-|dita-ot-action/;
const MOST_VARIABLES = 500;

function textAt(node: unknown, ...keys: string[]): string | undefined {
  const value: unknown = keys.length === 0 ? node : yaml().isMap(node) && node.getIn(keys, true);
  return yaml().isScalar(value) && value.value !== null ? value.source : undefined;
}

function entriesAt(node: unknown, ...keys: string[]): [string, unknown][] {
  const map: unknown = yaml().isMap(node) && keys.length > 0 ? node.getIn(keys, true) : node;
  return yaml().isMap(map) ? map.items.map(({ key, value }) => [String(key), value]) : [];
}

/** The plain values among `entries`, under each name by which a script can ask for them. */
function turnOf(entries: [string, unknown][], prefixes: string[]): Turn {
  return new Map(
    entries.flatMap(([name, node]) => {
      const value = textAt(node);
      return value === undefined ? [] : prefixes.map((prefix) => [prefix + name, value] as const);
    }),
  );
}

/** A matrix that mixes axes with `include` or `exclude` is left unknown. */
function loopsOf(job: Yaml.YAMLMap): Turn[][] {
  const axes = entriesAt(job, "strategy", "matrix").slice(0, 20);
  if (axes.length > 1 && axes.some(([name]) => name === "include" || name === "exclude")) return [];
  return axes.map(([name, list]) =>
    (yaml().isSeq(list) ? list.items : []).map((item) =>
      yaml().isMap(item)
        ? turnOf(entriesAt(item), [name === "include" ? "matrix." : `matrix.${name}.`])
        : turnOf([[name, item]], ["matrix."]),
    ),
  );
}

function within(node: Yaml.YAMLMap, outer: ScriptPlace): ScriptPlace {
  const own = turnOf([...entriesAt(node, "env"), ...entriesAt(node, "variables")], ["", "env."]);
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

/** As the action's own script decides: a transtype comes first, then a project, then a script, and else a PDF. */
function buildsOfAction(step: Yaml.YAMLMap, { file, variables, loops }: ScriptPlace): WrittenBuild[] {
  const given = (name: string): string | undefined => textAt(step, "with", name) || undefined;
  const [transtype, project] = [given("transtype"), given("project")];
  if (!transtype && !project && given("build")) return [];
  const properties = commandsIn(given("properties") ?? "", "sh")
    .flat()
    .map(({ text }) => text);
  const spellings =
    project && !transtype
      ? ["-p", project]
      : ["-i", given("input") ?? "document.ditamap", "-f", transtype ?? "pdf", ...properties];
  const from = step.range?.[0] ?? 0;
  return turnsFor(spellings, loops).flatMap((turn) =>
    buildsOfArguments(
      file,
      spellings.map((spelling) => ({
        text: expand(spelling, (name) => turn.get(name) ?? variables.get(name)),
        spelling,
        file,
        from,
      })),
    ),
  );
}

function gather(node: unknown, around: ScriptPlace, builds: WrittenBuild[]): void {
  const { isMap, isSeq, isScalar } = yaml();
  const read = (script: string, from = 0): void => {
    for (const build of /dita/i.test(script) ? buildsInScript(script, from, around) : []) builds.push(build);
  };
  if (builds.length > MOST_BUILDS) return;
  if (isScalar(node)) read(textAt(node) ?? "", node.range?.[0]);
  // The lines of one list share a shell, as in GitLab.
  else if (isSeq(node) && node.items.every(isScalar))
    read(node.items.map((item) => textAt(item)).join("\n"), node.range?.[0]);
  else if (isSeq(node)) for (const item of node.items) gather(item, around, builds);
  else if (isMap(node)) {
    const inner = within(node, around);
    if (ACTION.test(textAt(node, "uses") ?? ""))
      for (const build of buildsOfAction(node, inner)) builds.push(build);
    for (const [name, value] of entriesAt(node))
      if (!/^(name|description|title)$/.test(name)) gather(value, inner, builds);
  }
}

/** Throws a `ContentError` for a file that names a build and cannot be parsed. */
export function buildsInPipeline(file: string, text: string): WrittenBuild[] {
  const builds: WrittenBuild[] = [];
  const isJson = extensionOf(file) === "json";
  const around: ScriptPlace = { file, dialect: "sh", variables: new Map(), loops: [] };
  for (const { contents, errors } of yaml().parseAllDocuments(text, {
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: "silent",
  })) {
    const [error] = errors;
    if (error && SPEAKS_OF_A_BUILD.test(text))
      throw new ContentError(`It is not valid ${isJson ? "JSON" : "YAML"}: ${error.message}`, error.pos[0]);
    gather(isJson && yaml().isMap(contents) ? contents.get("scripts", true) : contents, around, builds);
  }
  return builds;
}
