import { type BuildSettings, RELEVANT_PARAMS } from "../../config/build.js";
import type { ProjectArguments } from "../../config/project-file.js";
import type { ListedCondition } from "../../config/settings.js";
import type { DiscoveryProblem } from "../../resolve/model/book.js";
import { counted } from "../../support/words.js";

/** The most builds that are read from one file. Real files describe far fewer. */
export const MOST_BUILDS = 1000;

/** A value in a build description, such as a path, with its place in that file. */
export interface LocatedValue {
  /** The value after the variables that the file sets have been expanded. */
  text: string;
  file: string;
  /** The offset at or soon after which `raw` stands in the file. */
  searchFrom: number;
  /** The value as it is written. */
  raw: string;
}

/** One build as a script, a build file or an editor's project describes it, before its paths are resolved. */
export interface ParsedBuild {
  origin: string;
  /** The folder that the script changes to before the build. */
  folder?: string | undefined;
  input?: LocatedValue | undefined;
  project?: LocatedValue | undefined;
  /** The ids after `--deliverable`. */
  deliverableIds?: string[];
  propertyFiles?: LocatedValue[];
  filters: LocatedValue[];
  resources: LocatedValue[];
  conditions?: ListedCondition[];
  transtype?: string | undefined;
  params: Record<string, string>;
}

/** One build whose input, filters and resources are existing files. */
export interface ResolvedBuild extends BuildSettings {
  input: string;
  filters: string[];
  resources: string[];
  conditions?: ListedCondition[] | undefined;
  /** The build has a filter that is missing, or whose name is computed. */
  hasUnknownFilter?: boolean;
  /** The file that describes it. Absent for a guessed book. */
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

/** What was read from one project file, Oxygen project, build file or script. */
export interface BuildDescription {
  file: string;
  builds: ResolvedBuild[];
  problems: DiscoveryProblem[];
  projectCalls: ProjectCall[];
  /** It builds a map whose name is computed, so any map may be a book. */
  hasUnknownInput: boolean;
  /** Some of its builds belong to another set, and are left out here. */
  isPartial?: boolean;
}

export function emptyDescription(file: string): BuildDescription {
  return { file, builds: [], problems: [], projectCalls: [], hasUnknownInput: false };
}

export function unreadableDescription(
  file: string,
  { message, offset }: { message: string; offset: number },
): DiscoveryProblem {
  return {
    kind: "unreadable",
    file,
    offset,
    subject: "build description",
    message: `This build description cannot be read, so its books may have gone unchecked. ${message.replace(/\.$/, "")}.`,
  };
}

export function tooManyBuilds(file: string): DiscoveryProblem {
  const message = `It describes more than ${counted(MOST_BUILDS, "build")}. Declare the deliverables in a rules file`;
  return unreadableDescription(file, { message, offset: 0 });
}

/**
 * Splits a list of paths. A repository may hold scripts for any system, so both ";" and ":" separate. A colon counts
 * only after a file extension, which spares drive letters and URL schemes.
 */
export function pathsIn(list: LocatedValue | undefined): LocatedValue[] {
  if (!list) return [];
  const texts = list.text
    .split(/;|(?<=\.(?:ditaval|ditamap|dita|xml)):/i)
    .filter((text) => text.trim() !== "");
  return texts.map((text) => ({
    ...list,
    text,
    raw: list.raw.includes(text) ? text : list.raw,
  }));
}

/** The build that some DITA-OT properties describe. */
export function buildOfProperties(
  origin: string,
  valueOf: (name: string) => LocatedValue | undefined,
): ParsedBuild {
  return {
    origin,
    input: valueOf("args.input"),
    filters: pathsIn(valueOf("args.filter") ?? valueOf("dita.input.valfile")),
    resources: pathsIn(valueOf("args.resources")),
    transtype: valueOf("transtype")?.text,
    params: Object.fromEntries(
      RELEVANT_PARAMS.flatMap((name) => [valueOf(name) ?? []].flat().map(({ text }) => [name, text])),
    ),
  };
}
