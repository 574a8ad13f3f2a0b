import { type BuildSettings, VERDICT_PARAMS } from "../../config/build.js";
import type { ProjectArguments } from "../../config/project-file.js";
import type { ListedCondition } from "../../config/settings.js";
import type { Doubt } from "../../resolve/model/doubt.js";
import { counted } from "../../support/words.js";

/** No real file describes more. */
export const MOST_BUILDS = 1000;

/** A path in a build description. The variables that the file itself sets are replaced. */
export interface Written {
  text: string;
  file: string;
  /** It stands in that file as `spelling`, at `from` or soon after. */
  from: number;
  spelling: string;
}

/** One build as a script, a build file or an editor's project describes it. */
export interface WrittenBuild {
  origin: string;
  /** The folder that it changes to first. */
  folder?: string | undefined;
  input?: Written | undefined;
  project?: Written | undefined;
  /** The ids after `--deliverable`. */
  deliverableIds?: string[];
  propertyFiles?: Written[];
  filters: Written[];
  resources: Written[];
  conditions?: ListedCondition[];
  transtype?: string | undefined;
  params: Record<string, string>;
}

/** A way to publish a map that was found in the team's files. */
export interface Recipe extends BuildSettings {
  input: string;
  filters: string[];
  resources: string[];
  conditions?: ListedCondition[] | undefined;
  /** The build has a filter that is not there, or that only running it would tell. */
  hasUnknownFilter?: boolean;
  /** The file that tells of it. Absent for a map that only looks like a book. */
  origin?: string;
  /** The name that a project file gives it. */
  name?: string;
  title?: string | undefined;
  aliases?: string[] | undefined;
}

/** A `dita --project` command, with the arguments that it gives to the project's deliverables. */
export interface ProjectCall extends ProjectArguments {
  project: string;
  /** The deliverables that it builds. Absent if it builds all, or computes their ids. */
  deliverableIds: string[] | undefined;
  hasUnknownFilter: boolean;
}

/** All that one build description yields. */
export interface BuildDescription {
  file: string;
  recipes: Recipe[];
  doubts: Doubt[];
  projectCalls: ProjectCall[];
  /** It builds a map that only running it would tell. */
  hasUnknownInput: boolean;
  /** Some of its builds belong to another set, and are left out here. */
  isPartial?: boolean;
}

export function emptyDescription(file: string): BuildDescription {
  return { file, recipes: [], doubts: [], projectCalls: [], hasUnknownInput: false };
}

export function unreadableBuild(
  file: string,
  { message, offset }: { message: string; offset: number },
): Doubt {
  return {
    kind: "unreadable",
    file,
    offset,
    subject: "build description",
    message: `This build description cannot be read, so its books may have gone unchecked. ${message.replace(/\.$/, "")}.`,
  };
}

export function tooManyBuilds(file: string): Doubt {
  const message = `It describes more than ${counted(MOST_BUILDS, "build")}. Declare the deliverables in a rules file`;
  return unreadableBuild(file, { message, offset: 0 });
}

/** Splits a list of paths. Scripts of all systems lie side by side, so both separators count, but no drive or scheme. */
export function pathsIn(list: Written | undefined): Written[] {
  if (!list) return [];
  const texts = list.text
    .split(/;|(?<=\.(?:ditaval|ditamap|dita|xml)):/i)
    .filter((text) => text.trim() !== "");
  return texts.map((text) => ({
    ...list,
    text,
    spelling: list.spelling.includes(text) ? text : list.spelling,
  }));
}

/** The build that some DITA-OT properties describe. */
export function buildOfProperties(
  origin: string,
  valueOf: (name: string) => Written | undefined,
): WrittenBuild {
  return {
    origin,
    input: valueOf("args.input"),
    filters: pathsIn(valueOf("args.filter") ?? valueOf("dita.input.valfile")),
    resources: pathsIn(valueOf("args.resources")),
    transtype: valueOf("transtype")?.text,
    params: Object.fromEntries(
      VERDICT_PARAMS.flatMap((name) => [valueOf(name) ?? []].flat().map(({ text }) => [name, text])),
    ),
  };
}
