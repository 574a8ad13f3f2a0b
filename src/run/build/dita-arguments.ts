// Works out what one `dita` command will build. Discovery's readers parse the words and the property files.
import os from "node:os";
import path from "node:path";
import { installedHome } from "../../config/catalogs.js";
import type { ProjectArguments } from "../../config/project-file.js";
import type { LocatedValue } from "../../discover/builds/model.js";
import { buildOfPropertiesFile, propertiesIn } from "../../discover/builds/properties.js";
import { withPropertyFiles } from "../../discover/builds/resolve-builds.js";
import { buildsOfArguments, optionsIn } from "../../discover/builds/scripts/dita-command.js";
import { distinct } from "../../support/collections.js";
import { readSettingsText } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import { isFile } from "../../support/files.js";
import { pathOfUrl, upwardFrom } from "../../support/paths.js";

/** A `dita` command as DITA-OT understands it. Every path is absolute. */
export interface DitaCommand extends ProjectArguments {
  args: string[];
  /** It has an input or a project file. Beside a project file, DITA-OT ignores the input and the transtypes. */
  input: string | undefined;
  transtypes: string[];
  project: string | undefined;
  deliverables: string[];
  outputFolder: string;
  /** The name of a PDF without its extension, where the command sets one. */
  outputBase: string | undefined;
  logFile: string | undefined;
}

/** The files that DITA-OT reads unasked, the strongest first. They override its arguments and property files. */
function configurationFiles(cwd: string): string[] {
  const home = installedHome();
  const folders = [...upwardFrom(cwd), os.homedir(), ...(home ? [home] : [])];
  const files = folders.map((folder) => path.join(folder, ".ditaotrc"));
  return [...files, ...(home ? [path.join(home, "local.properties")] : [])].filter(isFile);
}

export function readDitaCommand(args: string[], cwd: string): DitaCommand {
  const words = args.map((text): LocatedValue => ({ text, raw: text, file: "", searchFrom: 0 }));
  const options = optionsIn(words);
  const pathOf = (text: string): string =>
    (/^file:/i.test(text) ? pathOfUrl(text) : undefined) ?? path.resolve(cwd, text);
  const pathsOf = (values: LocatedValue[] = []): string[] => values.map(({ text }) => pathOf(text));

  const parsed = buildsOfArguments("", words, Infinity);
  const files = [...configurationFiles(cwd), ...pathsOf(parsed[0]?.propertyFiles)].map((file) => ({
    file,
    text: readSettingsText(file, "property file"),
  }));
  const layers = files.map(({ file, text }) => buildOfPropertiesFile(file, text));
  const builds = parsed.map((build) => withPropertyFiles(build, layers));
  const property = (name: string): string | undefined =>
    files.map(({ text }) => propertiesIn(text).get(name)?.raw).find(Boolean) ??
    options.get(name)?.at(-1)?.text;

  // Of several inputs, DITA-OT builds the last, once for each format.
  const last = builds.at(-1);
  if (!last?.input && !last?.project)
    throw new DitagateError(
      'The arguments for dita name nothing to build. Give --input or --project, as in "ditagate build -- -i guide.ditamap -f html5".',
    );
  const given = last.project ? undefined : last.input?.text;
  const inputs = given ? [pathOf(given), path.resolve(cwd, property("args.input.dir") ?? "", given)] : [];
  return {
    args,
    input: inputs.find(isFile) ?? inputs[0],
    transtypes: last.project ? [] : distinct(builds.flatMap(({ transtype }) => transtype ?? [])),
    project: last.project && pathOf(last.project.text),
    deliverables: last.deliverableIds ?? [],
    filters: pathsOf(last.filters),
    resources: pathsOf(last.resources),
    params: last.params,
    outputFolder: pathOf(property("output.dir") ?? "out"),
    outputBase: property("args.output.base"),
    logFile: pathsOf(options.get("logfile")).at(-1),
  };
}
