import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isRecord, parseData } from "../../config/data-file.js";
import { loadProject, looksLikeProject, type TreeReader, withArguments } from "../../config/project-file.js";
import type { Deliverable } from "../../config/settings.js";
import { loadAlone } from "../../resolve/files/closure.js";
import { fromText } from "../../resolve/files/file-index.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Doubt } from "../../resolve/model/doubt.js";
import { distinct, getOrCreate } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { Lines } from "../../support/lines.js";
import { extensionOf } from "../../support/paths.js";
import type { Survey } from "../survey.js";
import { NamedFiles } from "./named-files.js";
import { WITHOUT_IT } from "./recipes.js";
import {
  type BuildDescription,
  emptyDescription,
  MOST_BUILDS,
  type ProjectCall,
  tooManyBuilds,
  unreadableBuild,
  type Written,
} from "./written-build.js";

/** A DITA-OT project file. Its recipes are what can be checked of its deliverables. */
export interface FoundProject extends BuildDescription {
  deliverables: Deliverable[];
  /** A script gives it arguments that change a deliverable, so its recipes differ from what it declares. */
  hasArguments: boolean;
}

const PROJECT_NAME = /^(dita-?(ot)?-?)?project\.(xml|json|ya?ml)$/i;

/** Whether too little is left of a file to tell what kind of project it held. */
function isWreck(file: string, text: string): boolean {
  if (extensionOf(file) === "xml") return !/<\/[\w:-]+\s*>|\/>/.test(text);
  try {
    return !isRecord(parseData(file, text));
  } catch {
    return true;
  }
}

const mayBeProject = fromText(
  (text, file) =>
    looksLikeProject(file, text) || (PROJECT_NAME.test(path.basename(file)) && isWreck(file, text)),
);

export function projectFilesIn(survey: Survey): string[] {
  return survey.named(/\.(xml|json|ya?ml)$/i).filter((file) => mayBeProject(survey.index, file));
}

/** At the place that an error of the project reader names. */
function doubtOf(survey: Survey, root: string, { message }: DitagateError): Doubt {
  const [, file = root, line = "1", cause = message] =
    /^(.+?\.(?:xml|json|ya?ml))(?::(\d+))?: ([^]*)$/i.exec(message) ?? [];
  const where = survey.isFile(file) ? file : root;
  const sentence = (where === file ? cause : message).replaceAll(survey.folder + path.sep, "");
  const offset = new Lines(survey.textOf(where)).startOf(Number(line));
  return unreadableBuild(where, {
    message: sentence.replace(/^(?!\S*\.)./, (letter) => letter.toUpperCase()),
    offset,
  });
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
  survey: Survey,
  workspace: Workspace,
  file: string,
  calls: ProjectCall[],
): Promise<FoundProject> {
  const project: FoundProject = { ...emptyDescription(file), deliverables: [], hasArguments: false };
  const places = new Map<string, Written>();
  const readXml: TreeReader = async (each) => {
    const [source] = await loadAlone(workspace, [each], "tree");
    const { tree, problems = [] } = source?.facts ?? {};
    if (tree) return tree;
    const { line } = new Lines(survey.textOf(each)).positionAt(problems[0]?.offset ?? 0);
    throw new DitagateError(`${each}:${line}: ${problems[0]?.message ?? "It cannot be read."}`);
  };
  try {
    project.deliverables = await loadProject(file, survey.index.store, readXml, (text, spelling, holder) =>
      getOrCreate(places, text, () => ({ text, spelling, file: holder, from: 0 })),
    );
  } catch (error) {
    if (!(error instanceof DitagateError)) throw error;
    // A file of shared contexts is no candidate.
    if (!error.message.endsWith("has no deliverable.")) project.doubts.push(doubtOf(survey, file, error));
  }
  const names = new NamedFiles(survey, project.doubts);
  const verdicts = new Map<string, boolean>();
  const present = (files: string[], what: string, outcome: string): string[] =>
    files.filter((text) =>
      getOrCreate(
        verdicts,
        text,
        () =>
          survey.isFile(text) ||
          names.require(places.get(text) ?? { text, spelling: text, file, from: 0 }, [], what, outcome) !==
            undefined,
      ),
    );
  const builds: Deliverable[] = [];
  for (const declared of project.deliverables) {
    const variants = variantsOf(declared, calls);
    project.hasArguments ||= variants.some((each) => each !== declared);
    builds.push(...variants);
    if (project.hasArguments && builds.length > MOST_BUILDS) {
      project.doubts.push(tooManyBuilds(file));
      break;
    }
  }
  for (const { name, title, aliases, inputs, transtype, params, ...named } of builds) {
    const [filters, resources] = [
      present(named.filters, "filter", WITHOUT_IT),
      present(named.resources, "resource", WITHOUT_IT),
    ];
    const hasUnknownFilter = filters.length < named.filters.length;
    for (const input of present(inputs, "input", "that book was not checked"))
      project.recipes.push({
        name,
        title,
        aliases,
        input,
        filters,
        resources,
        transtype,
        params,
        hasUnknownFilter,
        origin: file,
      });
  }
  return project;
}
