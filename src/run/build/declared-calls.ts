// The `dita` commands that build the deliverables of a rules file.
import fs from "node:fs";
import path from "node:path";
import { mergeBuildSettings } from "../../config/build.js";
import { installedHome } from "../../config/catalogs.js";
import type { Deliverable, ListedCondition } from "../../config/settings.js";
import { rulesOfConditions } from "../../resolve/filters/ditaval.js";
import { DitagateError } from "../../support/errors.js";
import { extensionOf } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { PreparedSet } from "../check/prepare.js";
import type { Session } from "../sets/session.js";
import { loadProjects } from "../sets/settings-trees.js";
import { type DitaCall, targetsInProject } from "./dita-call.js";

/** `--name` makes a path absolute and "true" a "yes", but `dita` takes it only for a parameter that a plugin declares. */
function paramArguments(params: Deliverable["params"] = {}): string[] {
  const home = installedHome();
  const plugins = home ? textOfFile(DISK, path.join(home, "config/plugins.xml")) : "";
  const declared = new Set([...plugins.matchAll(/<param\b[^<]*?\sname="([^"]+)"/g)].map(([, name]) => name));
  return Object.entries(params).map(([name, value]) => `${declared.has(name) ? "--" : "-D"}${name}=${value}`);
}

/** `dita` knows no listed conditions, so they become a DITAVAL file in `folder`. */
function writeDitaval(conditions: ListedCondition[], folder: string): string {
  const escaped = (text: string): string => text.replace(/[&<"]/g, (each) => `&#${each.charCodeAt(0)};`);
  const props = rulesOfConditions(conditions).map(({ attribute = "", value, excludes }) => {
    const val = value === undefined ? "" : ` val="${escaped(value)}"`;
    return `  <prop att="${escaped(attribute)}"${val} action="${excludes ? "exclude" : "include"}"/>\n`;
  });
  const file = path.join(fs.mkdtempSync(path.join(folder, "filter-")), "conditions.ditaval");
  fs.writeFileSync(file, `<val>\n${props.join("")}</val>\n`);
  return file;
}

function callOfDeliverable(deliverable: Deliverable, set: PreparedSet, scratch: () => string): DitaCall {
  const { settings, folder } = set.session;
  const { name, plainName = name, inputs, conditions = [], resources } = deliverable;
  const { transtype, params } = mergeBuildSettings(settings.build, deliverable);
  if (!transtype)
    throw new DitagateError(
      `${settings.rulesFile ?? ""}: the deliverable "${plainName}" cannot be built without a transtype. Give it one, such as html5 or pdf.`,
    );
  const filters = [
    ...deliverable.filters,
    ...(conditions.length > 0 ? [writeDitaval(conditions, scratch())] : []),
  ];
  const output = deliverable.output ?? path.join(folder, "out", plainName.replace(/^\.|[\\/:*?"<>|]/g, "_"));
  const isPdfFile = extensionOf(output) === "pdf";
  const outputFolder = isPdfFile ? path.dirname(output) : output;
  const outputBase = isPdfFile ? path.parse(output).name : params?.["args.output.base"]?.toString();
  return {
    args: [
      ...inputs.map((input) => `--input=${input}`),
      `--format=${transtype}`,
      `--output=${outputFolder}`,
      ...(filters.length > 0 ? [`--filter=${filters.join(path.delimiter)}`] : []),
      ...resources.map((resource) => `--resource=${resource}`),
      ...paramArguments({ ...params, ...(outputBase && { "args.output.base": outputBase }) }),
    ],
    cwd: folder,
    set,
    targets: set.books.flatMap((book) =>
      book.name === name ? { book, folder: outputFolder, base: outputBase } : [],
    ),
  };
}

/** The deliverables of a project file are built through that file, since it can say more than a rules file. */
async function callsOfProject(project: string, chosen: Deliverable[], set: PreparedSet): Promise<DitaCall[]> {
  const { session } = set;
  const all = await loadProjects(session, [project]);
  const own = chosen.filter(({ name, plainName = name, projectFile }) =>
    all.some((each) => each.name === plainName && each.projectFile === projectFile),
  );
  // Only a deliverable with an id can be built by itself, and older versions take one id at a time.
  const groups = own.length === all.length ? [own] : own.map((each) => [each]);
  return groups.map((group) => {
    const ids = group.length === all.length ? [] : group.map(({ name, plainName = name }) => plainName);
    return {
      args: [
        `--project=${project}`,
        ...ids.map((id) => `--deliverable=${id}`),
        ...paramArguments(defaultParamsFor(group, session)),
      ],
      cwd: session.folder,
      set,
      targets: targetsInProject(set, group, path.join(session.folder, "out")),
    };
  });
}

/** An argument overrides the project file, so a default of the rules file is passed only where no deliverable sets it. */
function defaultParamsFor(group: Deliverable[], { settings }: Session): Deliverable["params"] {
  return Object.fromEntries(
    Object.entries(settings.build.params ?? {}).filter(
      ([name]) => !group.some(({ params = {} }) => name in params),
    ),
  );
}

/** `scratch` gives a folder for the files that `dita` needs and the set lacks. */
export async function declaredCalls(set: PreparedSet, scratch: () => string): Promise<DitaCall[]> {
  const chosen = set.declared.filter(({ name }) => set.books.some((book) => book.name === name));
  const calls = chosen.flatMap((each) => (each.projectFile ? [] : callOfDeliverable(each, set, scratch)));
  for (const project of set.session.settings.projects)
    calls.push(...(await callsOfProject(project, chosen, set)));
  return calls;
}
