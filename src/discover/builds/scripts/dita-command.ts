import { append } from "../../../support/collections.js";
import { buildOfProperties, type LocatedValue, type ParsedBuild, pathsIn } from "../model.js";

/** Matches the `dita` command, a variable that holds it, or its container image. */
const PROGRAM =
  /(^|[\\/@])dita(\.bat|\.cmd)?$|^[$%][{(]?dita(_?(ot|cmd|bin|command|exe))*[})%]?$|(^|\/)dita-ot(:\S+)?$/i;
const PROPERTIES = new Map(
  Object.entries({
    i: "args.input",
    input: "args.input",
    f: "transtype",
    format: "transtype",
    filter: "args.filter",
    r: "args.resources",
    resource: "args.resources",
    p: "project.file",
    project: "project.file",
    o: "output.dir",
    output: "output.dir",
    l: "logfile",
  }),
);
const SUBCOMMANDS = /^-*(install|uninstall|plugins|transtypes|deliverables|version)\b/;
const MOST_REPEATS = 30;

/** The values of the options, keyed by the DITA-OT property that each sets. */
export function optionsIn(words: LocatedValue[]): Map<string, LocatedValue[]> {
  const options = new Map<string, LocatedValue[]>();
  words.forEach((word, index) => {
    const [, prefix, name, attached] = /^(-D|--?)([\w.-]+)(?:=([^]*))?$/.exec(word.text) ?? [];
    const value =
      attached === undefined
        ? words[index + 1]
        : { ...word, text: attached, raw: word.raw.replace(/^[^=]*=/, "") };
    if (!name || !value?.text) return;
    // -Dproject and -Dformat set parameters of some plugin, and are not dita's options of those names.
    append(options, prefix === "-D" ? name : (PROPERTIES.get(name) ?? name), value);
  });
  return options;
}

/** The builds that the arguments of `dita` ask for: one for each input and format. */
export function buildsOfArguments(
  origin: string,
  words: LocatedValue[],
  mostRepeats = MOST_REPEATS,
): ParsedBuild[] {
  const options = optionsIn(words);
  const all = (name: string): LocatedValue[] => options.get(name)?.slice(0, mostRepeats) ?? [];
  const common = {
    ...buildOfProperties(origin, (name) => all(name).at(-1)),
    filters: all(options.has("args.filter") ? "args.filter" : "dita.input.valfile").flatMap(pathsIn),
    resources: all("args.resources").flatMap(pathsIn),
    propertyFiles: all("propertyfile"),
    project: all("project.file").at(-1),
    deliverableIds: all("deliverable").map(({ text }) => text),
  };
  if (!common.input && !common.project && common.propertyFiles.length === 0) return [];
  const orNone = (name: string): (LocatedValue | undefined)[] =>
    options.has(name) ? all(name) : [undefined];
  return orNone("args.input").flatMap((input) =>
    orNone("transtype").map((format) => ({ ...common, input, transtype: format?.text })),
  );
}

/**
 * The arguments of a command that runs a DITA-OT build. Returns undefined for any other command, such as one that only
 * names a folder called dita.
 */
export function ditaArgumentsIn(words: LocatedValue[]): LocatedValue[] | undefined {
  const isProgram = ({ text }: LocatedValue, index: number): boolean =>
    PROGRAM.test(text) &&
    /^[-$%]/.test(words[index + 1]?.text ?? "") &&
    (text.includes("dita-ot") || !/^-[a-z]$/i.test(words[index - 1]?.text ?? ""));
  const start = words.findIndex(isProgram);
  return start < 0 || SUBCOMMANDS.test(words[start + 1]?.text ?? "") ? undefined : words.slice(start + 1);
}
