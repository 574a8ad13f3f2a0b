import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { groupBy } from "../support/collections.js";
import { readSettingsText } from "../support/decode.js";
import { DitagateError, orUndefined } from "../support/errors.js";
import { extensionOf, pathOfUrl, percentDecoded } from "../support/paths.js";
import type { FileStore } from "../support/stores/file-store.js";
import { isRecord, parseData } from "./data-file.js";
import type { Deliverable } from "./settings.js";

export interface PlainElement {
  name: string;
  attributes: Record<string, string>;
  offset: number;
  /** Empty for an element that has child elements. */
  text: string;
  children: PlainElement[];
}

/** The caller supplies the XML parser, because this folder may not import it. */
export type TreeReader = (file: string) => Promise<PlainElement>;

/** A context or a publication. */
interface ProjectSection {
  id?: string | undefined;
  idref?: string | undefined;
  inputs: string[];
  filters: string[];
  transtype?: string | undefined;
  /** The value of a parameter, or the files that it names. */
  params: Map<string, string | string[]>;
}

interface ProjectFile {
  includes: string[];
  contexts: ProjectSection[];
  publications: ProjectSection[];
  deliverables: {
    file: string;
    names: string[];
    title: string | undefined;
    output: string | undefined;
    context?: ProjectSection | undefined;
    publication?: ProjectSection | undefined;
  }[];
}

/** Gives the XML form the shape of the JSON and YAML forms. */
function dataOf(element: PlainElement): Record<string, unknown> {
  const all = (name: string): PlainElement[] => element.children.filter((c) => c.name === name);
  const hrefs = (elements: PlainElement[]): unknown[] =>
    elements.map((child) => child.attributes.href ?? null);
  const [contexts, publications] = [all("context").map(dataOf), all("publication").map(dataOf)];
  return {
    ...element.attributes,
    includes: hrefs(all("include")),
    deliverables: all("deliverable").map(dataOf),
    contexts,
    context: contexts[0],
    publications,
    publication: publications[0],
    input: hrefs(all("input")),
    output: hrefs(all("output"))[0],
    profiles: all("profile").flatMap(({ children }) =>
      children.map((child) => ({ [child.name]: hrefs([child]) })),
    ),
    params: all("param").map((param) => param.attributes),
  };
}

/** Called for each file that a project names: its path, how it is spelt, and the project file that spells it. */
type NameListener = (named: string, spelling: string, holder: string) => void;

function projectOf(file: string, data: Record<string, unknown>, onName: NameListener): ProjectFile {
  const noted = (named: string, spelling: string): string => {
    onName(named, spelling, file);
    return named;
  };
  const list = (value: unknown): unknown[] => (value === undefined || value === null ? [] : [value].flat());
  const text = (value: unknown): string | undefined =>
    typeof value === "string" || typeof value === "number" ? String(value) : undefined;
  const record = (value: unknown): Record<string, unknown> => {
    if (!isRecord(value))
      throw new DitagateError(`${file}: expected an object, found ${JSON.stringify(value)}.`);
    return value;
  };
  const locate = (value: unknown): string => {
    const named =
      typeof value === "string" && orUndefined(() => fileURLToPath(new URL(value, pathToFileURL(file))));
    if (named) return noted(named, value);
    throw new DitagateError(`${file}: expected the address of a local file, found ${JSON.stringify(value)}.`);
  };
  const paramOf = (value: unknown): [string, string | string[]][] => {
    const { name, href, path: where, file: named, value: plain } = record(value);
    if (typeof name !== "string") return [];
    if (name !== "args.filter" && name !== "args.resources")
      return [[name, typeof plain === "boolean" ? String(plain) : (text(plain) ?? "")]];
    if (plain === undefined) return [[name, [locate(href ?? where ?? named)]]];
    const paths = (text(plain) ?? "").split(path.delimiter).filter(Boolean);
    const fileOf = (item: string): string =>
      item.startsWith("file:") ? locate(item) : noted(path.resolve(path.dirname(file), item), item);
    return [[name, paths.map(fileOf)]];
  };
  const sectionOf = (value: unknown): ProjectSection => {
    const section = record(value);
    const profiles = list(section.profiles ?? section.profile).map(record);
    // A misspelt key would otherwise be read as a profile that filters nothing.
    const unknown = profiles.flatMap(Object.keys).find((key) => key !== "ditavals" && key !== "ditaval");
    if (unknown) throw new DitagateError(`${file}: a profile needs "ditavals", and has "${unknown}".`);
    return {
      id: text(section.id),
      idref: text(section.idref),
      transtype: text(section.transtype),
      inputs: list(section.input ?? section.inputs).map(locate),
      filters: profiles.flatMap((profile) => list(profile.ditavals ?? profile.ditaval)).map(locate),
      params: new Map(list(section.params).flatMap(paramOf)),
    };
  };
  return {
    includes: list(data.includes).map(locate),
    contexts: list(data.contexts).map(sectionOf),
    publications: list(data.publications).map(sectionOf),
    deliverables: list(data.deliverables)
      .map(record)
      .map(({ id, name, output, context, publication }) => ({
        file,
        names: [text(id), text(name)].filter((item) => item !== undefined),
        title: text(name),
        output: text(output),
        context: context ? sectionOf(context) : undefined,
        publication: publication ? sectionOf(publication) : undefined,
      })),
  };
}

/** Whether a file is a DITA-OT project file, as far as its name and text tell. */
export function looksLikeProject(file: string, text: string): boolean {
  const extension = extensionOf(file);
  if (extension === "xml")
    return (
      /<project\b[^>]{0,2000}dita-ot\.org\/project/.test(text) ||
      (/<project\b/.test(text) && /<deliverable\b/.test(text))
    );
  if (!["json", "yaml", "yml"].includes(extension) || !/deliverables|contexts|publications/.test(text))
    return false;
  return (
    /\b(context|input|transtype)["']?\s*:/.test(text) &&
    !/\bmap["']?\s*:/.test(text) &&
    !/"findings"\s*:|"\$schema"/.test(text)
  );
}

async function readProject(
  file: string,
  store: FileStore,
  readXml: TreeReader,
  onName: NameListener,
): Promise<ProjectFile> {
  const text = readSettingsText(file, "project file", store);
  if (extensionOf(file) === "xml") {
    const root = await readXml(file);
    if (root.name === "project") return projectOf(file, dataOf(root), onName);
  } else {
    const data = parseData(file, text);
    if (isRecord(data)) return projectOf(file, data, onName);
  }
  throw new DitagateError(`${file} is not a DITA-OT project file.`);
}

function withReference(
  section: ProjectSection | undefined,
  known: Map<string | undefined, ProjectSection[]>,
  what: string,
  file: string,
): ProjectSection | undefined {
  if (!section?.idref) return section;
  const base = known.get(section.idref)?.[0];
  if (!base) throw new DitagateError(`${file}: no ${what} has the id "${section.idref}".`);
  // Beside an idref, DITA-OT takes parameters and drops all else.
  return { ...base, params: new Map([...base.params, ...section.params]) };
}

/** The deliverables of a DITA-OT project file and of all that it includes. */
export async function loadProject(
  root: string,
  store: FileStore,
  readXml: TreeReader,
  onName: NameListener = () => undefined,
): Promise<Deliverable[]> {
  const projects: ProjectFile[] = [];
  const files = new Set([root]);
  for (const file of files) {
    const project = await readProject(file, store, readXml, onName);
    projects.push(project);
    for (const included of project.includes) files.add(included);
  }
  const declared = projects.flatMap((project) => project.deliverables);
  if (declared.length === 0) throw new DitagateError(`The project file ${root} has no deliverable.`);
  const byId = (kind: "context" | "publication"): Map<string | undefined, ProjectSection[]> => {
    const shared = projects.flatMap((project) => project[`${kind}s`]);
    return groupBy([...shared, ...declared.flatMap((each) => each[kind] ?? [])], ({ id }) => id);
  };
  const contexts = byId("context");
  const publications = byId("publication");
  return declared.map(({ file, names, title, output, ...sections }, index) => {
    const context = withReference(sections.context, contexts, "context", file);
    const publication = withReference(sections.publication, publications, "publication", file);
    const [name = `${path.basename(root)}#${index + 1}`, ...aliases] = names;
    if (!context?.inputs.length) throw new DitagateError(`${file}: the deliverable "${name}" has no input.`);
    const params = [...(publication?.params ?? [])];
    const filesOf = (param: string): string[] => [publication?.params.get(param) ?? []].flat();
    // As in DITA-OT: the publication's profile comes first, and any profile replaces `args.filter`.
    const profiles = [...(publication?.filters ?? []), ...context.filters];
    return {
      name,
      aliases,
      projectFile: file,
      ...(output && {
        projectOutput: pathOfUrl(output) ?? percentDecoded(output),
      }),
      title,
      transtype: publication?.transtype,
      params: Object.fromEntries(
        params.flatMap(([key, value]) => (typeof value === "string" ? [[key, value]] : [])),
      ),
      inputs: context.inputs,
      hasProfile: profiles.length > 0,
      filters: profiles.length > 0 ? profiles : filesOf("args.filter"),
      resources: filesOf("args.resources"),
    };
  });
}

/** What `dita` is given beside `--project`. */
export interface ProjectArguments {
  filters: string[];
  resources: string[];
  params: Record<string, string>;
}

/** As in DITA-OT: an argument replaces the deliverable's parameter of that name, and a profile replaces `--filter`. */
export function withArguments(
  deliverable: Deliverable,
  { filters, resources, params }: ProjectArguments,
): Deliverable {
  return {
    ...deliverable,
    filters: deliverable.hasProfile || filters.length === 0 ? deliverable.filters : filters,
    resources: resources.length === 0 ? deliverable.resources : resources,
    params: { ...deliverable.params, ...params },
  };
}
