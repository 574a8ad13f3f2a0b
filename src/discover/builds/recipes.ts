import path from "node:path";
import { getOrCreate } from "../../support/collections.js";
import { counted } from "../../support/words.js";
import type { Survey } from "../survey.js";
import { NamedFiles } from "./named-files.js";
import { buildOfPropertiesFile } from "./properties.js";
import { isComputed, isOwnFolder } from "./scripts/variables.js";
import {
  type BuildDescription,
  emptyDescription,
  MOST_BUILDS,
  unreadableBuild,
  type Written,
  type WrittenBuild,
} from "./written-build.js";

export const WITHOUT_IT = "the book was checked without it";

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
    const { names, description } = this;
    const starts = names.foldersOf(written);
    const build = (written.propertyFiles ?? []).reduce(
      (whole, file) => this.withProperties(whole, file, starts),
      written,
    );
    const project =
      build.project && names.require(build.project, starts, "project file", "its books were not checked");
    if (project) description.projects.push(project);
    if (!build.input) return;
    const input = names.require(build.input, starts, "input", "that book may not have been checked");
    if (!input) return this.noteUnknownInput(build.input, written);
    const folders = [
      ...new Set([names.find(build.input, starts)?.folder ?? "", ...starts, path.dirname(input)]),
    ];
    const filesOf = (all: Written[], what: string): string[] =>
      all.flatMap((each) => names.require(each, folders, what, WITHOUT_IT) ?? []);
    const filters = filesOf(build.filters, "filter");
    description.recipes.push({
      input,
      filters,
      resources: filesOf(build.resources, "resource"),
      conditions: build.conditions?.length ? build.conditions : undefined,
      transtype: /^[\w.-]+$/.exec(build.transtype ?? "")?.[0],
      params: Object.fromEntries(Object.entries(build.params).filter(([, value]) => !isComputed(value))),
      origin: build.origin,
      hasUnknownFilter: filters.length < build.filters.length,
    });
  }

  /** After a change to a computed folder, a plain name is computed too. */
  private noteUnknownInput({ text }: Written, { folder = "" }: WrittenBuild): void {
    const doubt = this.description.doubts.at(-1);
    const isInUnknownFolder = isComputed(folder) && !isOwnFolder(folder);
    if (doubt && isInUnknownFolder) doubt.isUncertain = true;
    this.description.hasUnknownInput ||=
      isInUnknownFolder || (isComputed(text) && doubt?.isUncertain === true);
  }

  /** The command's own arguments come first. */
  private withProperties(build: WrittenBuild, written: Written, folders: string[]): WrittenBuild {
    const file = this.names.require(written, folders, "property file", "its settings were not applied");
    if (!file) return build;
    const given = getOrCreate(this.propertyFiles, file, () =>
      buildOfPropertiesFile(file, this.survey.textOf(file)),
    );
    return {
      ...build,
      input: build.input ?? given.input,
      transtype: build.transtype ?? given.transtype,
      filters: build.filters.length > 0 ? build.filters : given.filters,
      resources: build.resources.length > 0 ? build.resources : given.resources,
      params: { ...given.params, ...build.params },
    };
  }
}

export function describeBuilds(survey: Survey, file: string, builds: WrittenBuild[]): BuildDescription {
  const finder = new RecipeFinder(survey, file);
  for (const build of builds.slice(0, MOST_BUILDS)) finder.add(build);
  const message = `It describes more than ${counted(MOST_BUILDS, "build")}. Declare the deliverables in a rules file`;
  if (builds.length > MOST_BUILDS)
    finder.description.doubts.push(unreadableBuild(file, { message, offset: 0 }));
  return finder.description;
}
