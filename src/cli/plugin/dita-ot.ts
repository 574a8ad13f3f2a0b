// What the DITA-OT plugin runs. Ant passes its properties in the environment, where no text needs quoting.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { RELEVANT_PARAMS } from "../../config/build.js";
import { ditaOtCatalog, toolkitVersion } from "../../config/catalogs.js";
import { runCheck } from "../../run/check/run-check.js";
import type { CheckOptions } from "../../run/options/options.js";
import { planOf } from "../../run/options/plan.js";
import { DitagateError } from "../../support/errors.js";
import { statOf } from "../../support/files.js";
import { relativePath } from "../../support/paths.js";
import { outputsOf, refuseToReplaceInputs, writeReports } from "../outputs.js";
import { runProgram } from "../process.js";
import { addToSharedReport } from "./shared-report.js";

/** Ant leaves `${name}` in place of a property that is not set. */
function property(name: string): string | undefined {
  const value = process.env[`DITAGATE_${name.toUpperCase().replace(/[.-]/g, "_")}`];
  return value && value !== `\${${name}}` ? value : undefined;
}

/** DITA-OT gives paths and file URIs. A relative path may start at the input folder, at Ant's base or where Ant was run. */
function fileOf(value: string, folders: (string | undefined)[]): string {
  if (/^file:/i.test(value)) return fileURLToPath(value);
  const candidates = folders.flatMap((folder) => (folder ? path.resolve(folder, value) : []));
  return candidates.find((file) => statOf(file)) ?? candidates.at(-1) ?? value;
}

function filesOf(name: string): string[] {
  // Where paths are separated by ":", the colon of a "file:" URI is no separator.
  const items = property(name)?.split(path.delimiter === ":" ? /(?<!(?:^|:)file):/ : path.delimiter) ?? [];
  return items.filter(Boolean).map((item) => fileOf(item, [property("basedir"), process.cwd()]));
}

/** Ant is not told a deliverable's name, so the name is made from its input, transtype, filters and parameters. */
function nameOfBuild({ paths = [], filters = [], transtype, params = {} }: CheckOptions): string {
  const [input = "", ...others] = [...paths, ...filters].map((file) => relativePath(process.cwd(), file));
  const traits = [transtype ?? [], others, Object.entries(params).map((param) => param.join("="))].flat();
  return traits.length > 0 ? `${input} (${traits.join(", ")})` : input;
}

await runProgram(async () => {
  const input = property("args.input");
  if (!input) throw new DitagateError("The build has no args.input.");
  const inputFolder = property("args.input.dir");
  const one = (name: string): string | undefined => filesOf(name)[0];
  const report = property("ditagate.report");
  const format = property("ditagate.report.format");
  const [shared] = report
    ? outputsOf([
        ...(format ? [{ name: "format", value: format }] : []),
        { name: "output", value: fileOf(report, [process.cwd()]) },
      ])
    : [];
  const filters = filesOf("args.filter");
  const transtype = property("transtype");
  const params = RELEVANT_PARAMS.flatMap((name) =>
    [property(name) ?? []].flat().map((value) => [name, value] as const),
  );
  const folders = [inputFolder && fileOf(inputFolder, [process.cwd()]), property("basedir"), process.cwd()];
  const options = {
    paths: [fileOf(input, folders)],
    filters: filters.length > 0 ? filters : filesOf("dita.input.valfile"),
    resources: filesOf("args.resources"),
    catalogs: [ditaOtCatalog(property("dita.dir") ?? "") ?? []].flat(),
    transtype: transtype === "ditagate" ? undefined : transtype,
    toolkit: /^\d+\.\d+/.exec(property("otversion") ?? "")?.[0] ?? toolkitVersion(property("dita.dir")),
    params: Object.fromEntries(params),
    config: one("ditagate.config"),
    baseline: one("ditagate.baseline"),
  };
  const plan = planOf(options);
  if (shared) refuseToReplaceInputs(plan, [shared]);
  const run = await runCheck(plan);
  if (shared) await addToSharedReport(shared, nameOfBuild(options), run);
  const log = outputsOf([]).map((output) => ({ ...output, view: { all: true } }));
  await writeReports(run, log);
  // Ant logs any status but 0 as an error. Node exits with 1 when it cannot start this script, so findings get 11.
  const warnsOnly = /^(true|yes|on)$/i.test(property("ditagate.warn-only") ?? "");
  return run.report.summary.passed || warnsOnly ? 0 : 11;
});
