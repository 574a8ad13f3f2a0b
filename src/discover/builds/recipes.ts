import path from "node:path";
import type { ProjectArguments } from "../../config/project-file.js";
import { getOrCreate } from "../../support/collections.js";
import type { Survey } from "../survey.js";
import { NamedFiles } from "./named-files.js";
import { buildOfPropertiesFile } from "./properties.js";
import { isComputed, isOwnFolder } from "./scripts/variables.js";
import {
  type BuildDescription,
  emptyDescription,
  MOST_BUILDS,
  tooManyBuilds,
  type Written,
  type WrittenBuild,
} from "./written-build.js";

export const WITHOUT_IT = "the book was checked without it";

/** In DITA-OT, property files override the command's arguments, apart from its input and format. The first file wins. */
function withPropertyFiles(command: WrittenBuild, files: WrittenBuild[]): WrittenBuild {
  const layers = [...files, command];
  return {
    ...command,
    input: command.input ?? files.find(({ input }) => input)?.input,
    transtype: command.transtype ?? files.find(({ transtype }) => transtype)?.transtype,
    filters: layers.find(({ filters }) => filters.length > 0)?.filters ?? [],
    resources: layers.find(({ resources }) => resources.length > 0)?.resources ?? [],
    params: Object.fromEntries(layers.toReversed().flatMap(({ params }) => Object.entries(params))),
  };
}

/** Turns the builds that one file describes into books that can be checked, and doubts about the rest. */
class RecipeFinder {
  readonly description: BuildDescription;
  private readonly names: NamedFiles;
  private readonly propertyFiles = new Map<string, WrittenBuild>();

  constructor(
    private readonly survey: Survey,
    file: string,
  ) {
    this.description = emptyDescription(file);
    this.names = new NamedFiles(survey, this.description.doubts);
  }

  add(written: WrittenBuild): void {
    const starts = this.names.foldersOf(written);
    const given = (written.propertyFiles ?? []).flatMap((file) => this.propertiesIn(file, starts) ?? []);
    const build = withPropertyFiles(written, given);
    // Beside --project, DITA-OT takes the input and the transtype from the project file alone.
    if (build.project) this.addProjectCall(build.project, build, starts);
    else if (build.input) this.addRecipe(build.input, build, starts);
  }

  private addProjectCall(written: Written, build: WrittenBuild, starts: string[]): void {
    const { names, description } = this;
    const project = names.require(written, starts, "project file", "its books were not checked");
    if (!project) return;
    const ids = build.deliverableIds ?? [];
    description.projectCalls.push({
      project,
      deliverableIds: ids.length === 0 || ids.some(isComputed) ? undefined : ids,
      ...this.argumentsOf(build, [names.find(written, starts)?.folder ?? "", ...starts]),
    });
  }

  private addRecipe(written: Written, build: WrittenBuild, starts: string[]): void {
    const found = this.names.find(written, starts);
    if (!found) return this.noteAbsentInput(written, build, starts);
    this.description.recipes.push({
      input: found.file,
      ...this.argumentsOf(build, [found.folder, ...starts, path.dirname(found.file)]),
      conditions: build.conditions?.length ? build.conditions : undefined,
      transtype: /^[\w.-]+$/.exec(build.transtype ?? "")?.[0],
      origin: build.origin,
    });
  }

  private argumentsOf(
    build: WrittenBuild,
    folders: string[],
  ): ProjectArguments & { hasUnknownFilter: boolean } {
    const filesOf = (all: Written[], what: string): string[] =>
      all.flatMap((each) => this.names.require(each, [...new Set(folders)], what, WITHOUT_IT) ?? []);
    const filters = filesOf(build.filters, "filter");
    return {
      filters,
      resources: filesOf(build.resources, "resource"),
      params: Object.fromEntries(Object.entries(build.params).filter(([, value]) => !isComputed(value))),
      hasUnknownFilter: filters.length < build.filters.length,
    };
  }

  /** An input that is computed may be any of the folder's maps. One that is downloaded or generated is none of them. */
  private noteAbsentInput(input: Written, { folder = "" }: WrittenBuild, starts: string[]): void {
    const found = this.names.absenceOf(input, starts);
    const isInUnknownFolder = isComputed(folder) && !isOwnFolder(folder);
    const absence = found === "missing" && isInUnknownFolder ? "in-unknown-folder" : found;
    this.names.report(input, starts, absence, "input", "that book may not have been checked");
    this.description.hasUnknownInput ||= absence === "computed" || absence === "in-unknown-folder";
  }

  private propertiesIn(written: Written, folders: string[]): WrittenBuild | undefined {
    const file = this.names.require(written, folders, "property file", "its settings were not applied");
    return file === undefined
      ? undefined
      : getOrCreate(this.propertyFiles, file, () => buildOfPropertiesFile(file, this.survey.textOf(file)));
  }
}

export function describeBuilds(survey: Survey, file: string, builds: WrittenBuild[]): BuildDescription {
  const finder = new RecipeFinder(survey, file);
  for (const build of builds.slice(0, MOST_BUILDS)) finder.add(build);
  if (builds.length > MOST_BUILDS) finder.description.doubts.push(tooManyBuilds(file));
  return finder.description;
}
