import { loadAlone } from "../../resolve/files/closure.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { distinct } from "../../support/collections.js";
import { isInside } from "../../support/paths.js";
import type { FolderContents } from "../folder-contents.js";
import { isSampleOrCopy } from "../samples-and-copies.js";
import { describeBuildFiles } from "./build-files.js";
import { type BuildDescription, type ParsedBuild, unreadableDescription } from "./model.js";
import { OxygenProject } from "./oxygen.js";
import { describeProject, type FoundProject, projectFilesIn } from "./projects.js";
import { describeBuilds } from "./resolve-builds.js";

/** The build descriptions of a folder, by kind. */
export interface BuildDescriptions {
  projects: FoundProject[];
  scenarios: BuildDescription[];
  buildFiles: BuildDescription[];
  mainFiles: BuildDescription[];
  /** Oxygen's main files, and the project files that scripts build. They count even if they lie among samples. */
  called: Set<string>;
}

export async function descriptionsIn(
  contents: FolderContents,
  workspace: Workspace,
): Promise<BuildDescriptions> {
  const oxygen = contents.named(/\.xpr$/i).map((file) => {
    const project = new OxygenProject(file, contents.treeOf(file));
    return { file, mainFiles: project.mainFiles(), scenarios: project.builds() };
  });
  // Oxygen also keeps scenarios and main files for topics, schemas and files elsewhere. Only this folder's maps
  // matter.
  const isOfMap = ({ input }: ParsedBuild): boolean =>
    input !== undefined && isInside(contents.folder, input.text) && contents.isMap(input.text);
  const scenarios = oxygen.map((each) => describeBuilds(contents, each.file, each.scenarios.filter(isOfMap)));
  const mainFiles = oxygen.map((each) => describeBuilds(contents, each.file, each.mainFiles.filter(isOfMap)));
  const buildFiles = describeBuildFiles(contents);
  const xmlFiles = [...scenarios, ...buildFiles].filter(({ file }) => /\.(xml|xpr)$/i.test(file));
  const inXml = new Map(xmlFiles.map((each) => [each.file, each]));
  for (const { path: file, facts } of await loadAlone(workspace, [...inXml.keys()], "xml-ids"))
    if (facts.problems[0]) inXml.get(file)?.problems.push(unreadableDescription(file, facts.problems[0]));
  const calls = buildFiles.flatMap(({ projectCalls }) => projectCalls);
  const mainCalls = buildFiles.flatMap(({ file, projectCalls }) =>
    isSampleOrCopy(contents, file) ? [] : projectCalls,
  );
  const called = new Set([
    ...oxygen.flatMap((each) => each.mainFiles.flatMap(({ input }) => input?.text ?? [])),
    ...mainCalls.map(({ project }) => project),
  ]);
  const projects: FoundProject[] = [];
  for (const file of new Set([...projectFilesIn(contents), ...calls.map(({ project }) => project)])) {
    // A sample script tells how a sample project is built, and says nothing about a real one.
    const relevant = isSampleOrCopy(contents, file) && !called.has(file) ? calls : mainCalls;
    const ownCalls = distinct(relevant.filter(({ project }) => project === file));
    projects.push(await describeProject(contents, workspace, file, ownCalls));
  }
  return { projects, scenarios, buildFiles, mainFiles, called };
}
