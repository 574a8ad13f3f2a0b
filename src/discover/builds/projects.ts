import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isRecord, parseData } from "../../config/data-file.js";
import { loadProject, looksLikeProject, type TreeReader, withArguments } from "../../config/project-file.js";
import type { Deliverable } from "../../config/settings.js";
import { loadAlone } from "../../resolve/files/closure.js";
import { fromText } from "../../resolve/files/file-index.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { DiscoveryProblem } from "../../resolve/model/book.js";
import { distinct, getOrCreate } from "../../support/collections.js";
import { DitagateError, orUndefined } from "../../support/errors.js";
import { Lines } from "../../support/lines.js";
import { extensionOf } from "../../support/paths.js";
import type { FolderContents } from "../folder-contents.js";
import {
  type BuildDescription,
  emptyDescription,
  type LocatedValue,
  MOST_BUILDS,
  type ProjectCall,
  tooManyBuilds,
  unreadableDescription,
} from "./model.js";
import { PathResolver } from "./path-resolver.js";
import { WITHOUT_IT } from "./resolve-builds.js";

/** A DITA-OT project file. Its builds are those of its deliverables whose inputs exist. */
export interface FoundProject extends BuildDescription {
  deliverables: Deliverable[];
  /** A script passes it arguments that change a deliverable, so its builds differ from what it declares. */
  hasArguments: boolean;
}

const PROJECT_NAME = /^(dita-?(ot)?-?)?project\.(xml|json|ya?ml)$/i;

/** Whether a file is so damaged that it could have been any kind of project file. */
function isBeyondRecognition(file: string, text: string): boolean {
  if (extensionOf(file) === "xml") return !/<\/[\w:-]+\s*>|\/>/.test(text);
  return !isRecord(orUndefined(() => parseData(file, text)));
}

const mayBeProject = fromText(
  (text, file) =>
    looksLikeProject(file, text) ||
    (PROJECT_NAME.test(path.basename(file)) && isBeyondRecognition(file, text)),
);

export function projectFilesIn(contents: FolderContents): string[] {
  return contents.named(/\.(xml|json|ya?ml)$/i).filter((file) => mayBeProject(contents.index, file));
}

/** Turns an error of the project reader into a problem at the file and line that the error names. */
function problemOf(contents: FolderContents, root: string, { message }: DitagateError): DiscoveryProblem {
  const [, file = root, line = "1", cause = message] =
    /^(.+?\.(?:xml|json|ya?ml))(?::(\d+))?: ([^]*)$/i.exec(message) ?? [];
  const where = contents.isFile(file) ? file : root;
  const sentence = (where === file ? cause : message).replaceAll(contents.folder + path.sep, "");
  const offset = new Lines(contents.textOf(where)).startOf(Number(line));
  const capitalized = sentence.replace(/^(?!\S*\.)./, (letter) => letter.toUpperCase());
  return unreadableDescription(where, { message: capitalized, offset });
}

/**
 * The ways in which scripts build a deliverable. One that no script builds is taken as it is declared. The first keeps
 * the deliverable's name, and the others add the names of their filters.
 */
function variantsOf(declared: Deliverable, calls: ProjectCall[]): Deliverable[] {
  const variants = calls
    .filter(({ deliverableIds }) => deliverableIds?.includes(declared.name) ?? true)
    .map((call) => withArguments(declared, call));
  const changed = distinct(variants.filter((each) => !isDeepStrictEqual(each, declared)));
  const isBuiltAsDeclared =
    variants.length === 0 || variants.some((each) => isDeepStrictEqual(each, declared));
  return [...(isBuiltAsDeclared ? [declared] : []), ...changed].map((each, index) => {
    if (index === 0) return each;
    const name = [each.name, ...each.filters.map((filter) => path.parse(filter).name)].join("-");
    return { ...each, name, title: undefined, aliases: [each.name, ...(each.aliases ?? [])] };
  });
}

export async function describeProject(
  contents: FolderContents,
  workspace: Workspace,
  file: string,
  calls: ProjectCall[],
): Promise<FoundProject> {
  const project: FoundProject = { ...emptyDescription(file), deliverables: [], hasArguments: false };
  const locations = new Map<string, LocatedValue>();
  const readXml: TreeReader = async (each) => {
    const [source] = await loadAlone(workspace, [each], "tree");
    const { tree, problems = [] } = source?.facts ?? {};
    if (tree) return tree;
    const { line } = new Lines(contents.textOf(each)).positionAt(problems[0]?.offset ?? 0);
    throw new DitagateError(`${each}:${line}: ${problems[0]?.message ?? "It cannot be read."}`);
  };
  try {
    project.deliverables = await loadProject(file, contents.index.store, readXml, (text, raw, holder) =>
      getOrCreate(locations, text, () => ({ text, raw, file: holder, searchFrom: 0 })),
    );
  } catch (error) {
    if (!(error instanceof DitagateError)) throw error;
    // A file without deliverables only holds contexts or publications for other project files, which is no fault.
    if (!error.message.endsWith("has no deliverable."))
      project.problems.push(problemOf(contents, file, error));
  }
  const paths = new PathResolver(contents, project.problems);
  const existence = new Map<string, boolean>();
  const existing = (files: string[], what: string, outcome: string): string[] =>
    files.filter((text) => {
      const located = locations.get(text) ?? { text, raw: text, file, searchFrom: 0 };
      const exists = (): boolean =>
        contents.isFile(text) || paths.require(located, [], what, outcome) !== undefined;
      return getOrCreate(existence, text, exists);
    });
  const allVariants: Deliverable[] = [];
  for (const declared of project.deliverables) {
    const variants = variantsOf(declared, calls);
    project.hasArguments ||= variants.some((each) => each !== declared);
    allVariants.push(...variants);
    if (project.hasArguments && allVariants.length > MOST_BUILDS) {
      project.problems.push(tooManyBuilds(file));
      break;
    }
  }
  for (const deliverable of allVariants) {
    const { name, title, aliases, transtype, params } = deliverable;
    const shared = { name, title, aliases, transtype, params, origin: file };
    const filters = existing(deliverable.filters, "filter", WITHOUT_IT);
    const resources = existing(deliverable.resources, "resource", WITHOUT_IT);
    const hasUnknownFilter = filters.length < deliverable.filters.length;
    for (const input of existing(deliverable.inputs, "input", "that book was not checked"))
      project.builds.push({ ...shared, input, filters, resources, hasUnknownFilter });
  }
  return project;
}
