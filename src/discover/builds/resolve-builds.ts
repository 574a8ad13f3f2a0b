import path from "node:path";
import type { ProjectArguments } from "../../config/project-file.js";
import { oncePerKey } from "../../support/collections.js";
import type { FolderContents } from "../folder-contents.js";
import {
  type BuildDescription,
  emptyDescription,
  type LocatedValue,
  MOST_BUILDS,
  type ParsedBuild,
  tooManyBuilds,
} from "./model.js";
import { PathResolver } from "./path-resolver.js";
import { buildOfPropertiesFile } from "./properties.js";
import { isComputed, isOwnFolder } from "./scripts/variables.js";

export const WITHOUT_IT = "the book was checked without it";

/** In DITA-OT, property files override the command's arguments, apart from its input and format. The first file wins. */
export function withPropertyFiles(command: ParsedBuild, files: ParsedBuild[]): ParsedBuild {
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

/** Resolves the paths of the builds that one file describes, and records what is missing. */
class BuildResolver {
  readonly description: BuildDescription;
  private readonly paths: PathResolver;
  private readonly buildOfFile = oncePerKey((file: string) =>
    buildOfPropertiesFile(file, this.contents.textOf(file)),
  );

  constructor(
    private readonly contents: FolderContents,
    file: string,
  ) {
    this.description = emptyDescription(file);
    this.paths = new PathResolver(contents, this.description.problems);
  }

  add(parsed: ParsedBuild): void {
    const workingFolders = this.paths.foldersOf(parsed);
    const given = (parsed.propertyFiles ?? []).flatMap(
      (file) => this.propertiesIn(file, workingFolders) ?? [],
    );
    const build = withPropertyFiles(parsed, given);
    // Beside --project, DITA-OT takes the input and the transtype from the project file alone.
    if (build.project) this.addProjectCall(build.project, build, workingFolders);
    else if (build.input) this.addBuild(build.input, build, workingFolders);
  }

  private addProjectCall(located: LocatedValue, build: ParsedBuild, workingFolders: string[]): void {
    const { paths, description } = this;
    const project = paths.require(located, workingFolders, "project file", "its books were not checked");
    if (!project) return;
    const ids = build.deliverableIds ?? [];
    description.projectCalls.push({
      project,
      deliverableIds: ids.length === 0 || ids.some(isComputed) ? undefined : ids,
      ...this.argumentsOf(build, [paths.find(located, workingFolders)?.folder ?? "", ...workingFolders]),
    });
  }

  private addBuild(located: LocatedValue, build: ParsedBuild, workingFolders: string[]): void {
    const found = this.paths.find(located, workingFolders);
    if (!found) return this.reportMissingInput(located, build, workingFolders);
    this.description.builds.push({
      input: found.file,
      ...this.argumentsOf(build, [found.folder, ...workingFolders, path.dirname(found.file)]),
      conditions: build.conditions?.length ? build.conditions : undefined,
      transtype: /^[\w.-]+$/.exec(build.transtype ?? "")?.[0],
      origin: build.origin,
    });
  }

  private argumentsOf(
    build: ParsedBuild,
    folders: string[],
  ): ProjectArguments & { hasUnknownFilter: boolean } {
    const filesOf = (all: LocatedValue[], what: string): string[] =>
      all.flatMap((each) => this.paths.require(each, [...new Set(folders)], what, WITHOUT_IT) ?? []);
    const filters = filesOf(build.filters, "filter");
    return {
      filters,
      resources: filesOf(build.resources, "resource"),
      params: Object.fromEntries(Object.entries(build.params).filter(([, value]) => !isComputed(value))),
      hasUnknownFilter: filters.length < build.filters.length,
    };
  }

  /** An input that is computed may be any of the folder's maps. One that is downloaded or generated is none of them. */
  private reportMissingInput(
    input: LocatedValue,
    { folder = "" }: ParsedBuild,
    workingFolders: string[],
  ): void {
    const found = this.paths.whyMissing(input, workingFolders);
    const isInUnknownFolder = isComputed(folder) && !isOwnFolder(folder);
    const reason = found === "missing" && isInUnknownFolder ? "in-unknown-folder" : found;
    this.paths.report(input, workingFolders, reason, "input", "that book may not have been checked");
    this.description.hasUnknownInput ||= reason === "computed" || reason === "in-unknown-folder";
  }

  private propertiesIn(located: LocatedValue, folders: string[]): ParsedBuild | undefined {
    const file = this.paths.require(located, folders, "property file", "its settings were not applied");
    return file === undefined ? undefined : this.buildOfFile(file);
  }
}

export function describeBuilds(
  contents: FolderContents,
  file: string,
  builds: ParsedBuild[],
): BuildDescription {
  const resolver = new BuildResolver(contents, file);
  for (const build of builds.slice(0, MOST_BUILDS)) resolver.add(build);
  if (builds.length > MOST_BUILDS) resolver.description.problems.push(tooManyBuilds(file));
  return resolver.description;
}
