import { loadAlone } from "../../resolve/files/closure.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { distinct } from "../../support/collections.js";
import { isInside } from "../../support/paths.js";
import { isSideline } from "../sidelines.js";
import type { Survey } from "../survey.js";
import { describeBuildFiles } from "./build-files.js";
import { readOxygenProject } from "./oxygen.js";
import { describeProject, type FoundProject, projectFilesIn } from "./projects.js";
import { describeBuilds } from "./recipes.js";
import { type BuildDescription, unreadableBuild, type WrittenBuild } from "./written-build.js";

/** The build descriptions of a folder, by kind. */
export interface Descriptions {
  projects: FoundProject[];
  scenarios: BuildDescription[];
  buildFiles: BuildDescription[];
  mainFiles: BuildDescription[];
  /** The files that an Oxygen project or a script calls for by name. */
  called: Set<string>;
}

export async function descriptionsIn(survey: Survey, workspace: Workspace): Promise<Descriptions> {
  const oxygen = survey
    .named(/\.xpr$/i)
    .map((file) => ({ file, ...readOxygenProject(file, survey.treeOf(file)) }));
  // Oxygen keeps scenarios and main files for topics, schemas and a writer's other work too.
  const ofMaps = (file: string, builds: WrittenBuild[]): BuildDescription =>
    describeBuilds(
      survey,
      file,
      builds.filter(({ input }) => input && isInside(survey.folder, input.text) && survey.isMap(input.text)),
    );
  const scenarios = oxygen.map((each) => ofMaps(each.file, each.scenarios));
  const mainFiles = oxygen.map((each) => ofMaps(each.file, each.mainFiles));
  const buildFiles = describeBuildFiles(survey);
  const inXml = new Map(
    [...scenarios, ...buildFiles]
      .filter(({ file }) => /\.(xml|xpr)$/i.test(file))
      .map((each) => [each.file, each]),
  );
  for (const { path: file, facts } of await loadAlone(workspace, [...inXml.keys()], "xml-ids"))
    if (facts.problems[0]) inXml.get(file)?.doubts.push(unreadableBuild(file, facts.problems[0]));
  const calls = buildFiles.flatMap(({ projectCalls }) => projectCalls);
  const mainCalls = buildFiles.flatMap(({ file, projectCalls }) =>
    isSideline(survey, file) ? [] : projectCalls,
  );
  const called = new Set([
    ...oxygen.flatMap((each) => each.mainFiles.flatMap(({ input }) => input?.text ?? [])),
    ...mainCalls.map(({ project }) => project),
  ]);
  const projects: FoundProject[] = [];
  for (const file of new Set([...projectFilesIn(survey), ...calls.map(({ project }) => project)])) {
    // A sample script tells how a sample project is built, and says nothing about a real one.
    const relevant = isSideline(survey, file) && !called.has(file) ? calls : mainCalls;
    projects.push(
      await describeProject(
        survey,
        workspace,
        file,
        distinct(relevant.filter(({ project }) => project === file)),
      ),
    );
  }
  return { projects, scenarios, buildFiles, mainFiles, called };
}
