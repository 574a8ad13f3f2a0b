import { append } from "../../../support/collections.js";
import { buildOfProperties, pathsIn, type Written, type WrittenBuild } from "../written-build.js";

/** `dita` itself, a variable that holds it, or its container image. */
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
    p: "project",
  }),
);
const SUBCOMMANDS = /^-*(install|uninstall|plugins|transtypes|deliverables|version)\b/;
const MOST_REPEATS = 30;

/** Each option's values, by the property that it sets. */
function optionsIn(words: Written[]): Map<string, Written[]> {
  const options = new Map<string, Written[]>();
  words.forEach((word, index) => {
    const [, name, attached] = /^(?:-D|--?)([\w.-]+)(?:=([^]*))?$/.exec(word.text) ?? [];
    const value =
      attached === undefined
        ? words[index + 1]
        : { ...word, text: attached, spelling: word.spelling.replace(/^[^=]*=/, "") };
    if (name && value?.text) append(options, PROPERTIES.get(name) ?? name, value);
  });
  return options;
}

/** The builds that the arguments of `dita` ask for: one for each input and format. */
export function buildsOfArguments(origin: string, words: Written[]): WrittenBuild[] {
  const options = optionsIn(words);
  const all = (name: string): Written[] => options.get(name)?.slice(0, MOST_REPEATS) ?? [];
  const common = {
    ...buildOfProperties(origin, (name) => all(name).at(-1)),
    filters: all("args.filter").flatMap(pathsIn),
    resources: all("args.resources").flatMap(pathsIn),
    propertyFiles: all("propertyfile"),
    project: all("project").at(-1),
    deliverableIds: all("deliverable").map(({ text }) => text),
  };
  if (!common.input && !common.project && common.propertyFiles.length === 0) return [];
  const orNone = (name: string): (Written | undefined)[] => (options.has(name) ? all(name) : [undefined]);
  return orNone("args.input").flatMap((input) =>
    orNone("transtype").map((format) => ({ ...common, input, transtype: format?.text })),
  );
}

/** The arguments of a command that runs a DITA-OT build. Nothing for any other command, such as one on a folder called dita. */
export function ditaArgumentsIn(words: Written[]): Written[] | undefined {
  const isProgram = ({ text }: Written, index: number): boolean =>
    PROGRAM.test(text) &&
    /^[-$%]/.test(words[index + 1]?.text ?? "") &&
    (text.includes("dita-ot") || !/^-[a-z]$/i.test(words[index - 1]?.text ?? ""));
  const start = words.findIndex(isProgram);
  return start < 0 || SUBCOMMANDS.test(words[start + 1]?.text ?? "") ? undefined : words.slice(start + 1);
}
