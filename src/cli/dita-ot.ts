// What the DITA-OT plugin runs. Ant passes its properties in the environment, where no text needs quoting.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { ditaOtCatalog } from "../config/catalogs.js";
import { DitagateError } from "../support/errors.js";
import { statOf } from "../support/files.js";
import { checkAndReport, outputsOf } from "./outputs.js";
import { runProgram } from "./process.js";

/** The parameters that change a verdict. `dita-ot/build.xml` passes each. */
const PARAMS = [
  "generate.copy.outer",
  "args.draft",
  "onlytopic.in.map",
  "args.html5.toc",
  "args.xhtml.toc",
  "args.outext",
  "root-chunk-override",
];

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
  // Where the separator is ":", that of "file:" separates nothing.
  const items = property(name)?.split(path.delimiter === ":" ? /(?<!(?:^|:)file):/ : path.delimiter) ?? [];
  return items.filter(Boolean).map((item) => fileOf(item, [property("basedir"), process.cwd()]));
}

await runProgram(async () => {
  const input = property("args.input");
  if (!input) throw new DitagateError("The build has no args.input.");
  const inputFolder = property("args.input.dir");
  const one = (name: string): string | undefined => filesOf(name)[0];
  const report = property("ditagate.report");
  const format = property("ditagate.report.format");
  const outputs = [
    ...outputsOf([]).map((log) => ({ ...log, view: { all: true } })),
    ...(report
      ? outputsOf([
          ...(format ? [{ name: "format", value: format }] : []),
          { name: "output", value: fileOf(report, [process.cwd()]) },
        ])
      : []),
  ];
  const filters = filesOf("args.filter");
  const transtype = property("transtype");
  const params = PARAMS.flatMap((name) =>
    [property(name) ?? []].flat().map((value) => [name, value] as const),
  );
  const run = await checkAndReport(
    {
      paths: [
        fileOf(input, [
          inputFolder && fileOf(inputFolder, [process.cwd()]),
          property("basedir"),
          process.cwd(),
        ]),
      ],
      filters: filters.length > 0 ? filters : filesOf("dita.input.valfile"),
      resources: filesOf("args.resources"),
      catalogs: [ditaOtCatalog(property("dita.dir") ?? "") ?? []].flat(),
      transtype: transtype === "ditagate" ? undefined : transtype,
      params: Object.fromEntries(params),
      config: one("ditagate.config"),
      baseline: one("ditagate.baseline"),
    },
    outputs,
  );
  // Ant logs any status but 0 as an error. Node exits with 1 when it cannot start this script, so findings get their own.
  const warnsOnly = /^(true|yes|on)$/i.test(property("ditagate.warn-only") ?? "");
  return run.report.summary.passed || warnsOnly ? 0 : 11;
});
