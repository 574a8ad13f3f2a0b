// Reports the maps, build descriptions and rules files in a run's folder that the run did not use.
import path from "node:path";
import { globMatcher } from "../../config/globs.js";
import { contentsOf } from "../../discover/folder-contents.js";
import type { MapGraph } from "../../discover/map-graph.js";
import { unreadRulesFiles } from "../../discover/unread-rules.js";
import { unusedMapsIn, UsedFiles } from "../../discover/unused-maps.js";
import type { Notices } from "../../findings/report.js";
import type { DiscoveryProblem } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import { commonFolder, isInside, relativePath } from "../../support/paths.js";
import type { BooksPlan } from "../options/plan.js";
import type { Session } from "../sets/session.js";
import type { CheckedSet } from "./analysis.js";

/** For each set, in order: the problems that it reports, and its notices with what was left out added. */
export type FolderCoverage = { problems: DiscoveryProblem[]; notices: Notices }[];

function problemWithMap(
  { path: file, facts, nodes, halfTyped }: Source,
  graph: MapGraph,
  { cwd, settings }: Session,
  unreadRules: string[],
): DiscoveryProblem {
  const { kind, problems } = halfTyped ?? facts;
  const [problem] = problems;
  if (kind === "unreadable" && problem)
    return {
      kind: "unreadable",
      file,
      offset: problem.offset,
      subject: "map",
      message: `${problem.message} No checked book uses this map, and it may be a book itself.`,
    };
  const [includer] = graph.includersOf(file);
  const rules = unreadRules.find((each) => isInside(path.dirname(each), file));
  const declare = settings.rulesFile ? "under deliverables" : 'in a rules file ("ditagate init")';
  const message = includer
    ? `No checked book uses this map: ${relativePath(cwd, includer)} includes it, and is not checked either. Settle that one first.`
    : `No checked book uses this map${rules ? `, and this run does not read ${relativePath(cwd, rules)}` : ""}. If it is a book, declare it ${declare}. If not, include it in one, delete it, or list it under ignore.files.`;
  return { kind: "unchecked", file, offset: nodes[0]?.offset ?? 0, subject: "", message };
}

function problemWithFolder([file, why]: [string, string]): DiscoveryProblem {
  const message = `This folder ${why}, so maps in it may have gone unchecked. Name the books, or list the folder under ignore.files.`;
  return { kind: "unchecked", file, offset: 0, subject: "", message };
}

/** Finds what lies in the run's folder and was not checked. */
export async function coverageOfFolder(
  sets: CheckedSet[],
  { project, deliverables }: BooksPlan,
): Promise<FolderCoverage> {
  const [first] = sets;
  const sessions = sets.map(({ session }) => session);
  const inputs = sessions.flatMap((session) => session.inputs);
  const isPlain = inputs.length === 0 && !project;
  const folders = isPlain ? [] : inputs.flatMap((input) => (input.kind === "folder" ? input.path : []));
  if (!first || (!isPlain && folders.length === 0)) return [];
  const { cwd, workspace } = first.session;
  const top =
    commonFolder(isPlain ? [cwd, ...sessions.map(({ searchFolder }) => searchFolder)] : folders) ?? cwd;
  const contents = contentsOf(workspace.files, top);
  const read = new Set(sessions.flatMap(({ settings }) => settings.rulesFiles));
  const unreadRules = unreadRulesFiles(contents, read).filter(
    (file) => isPlain || folders.some((folder) => isInside(folder, file)),
  );
  const nameOf = (file: string): string => relativePath(cwd, file);
  const unread = { unreadRules: unreadRules.map(nameOf) };
  // A run with paths or --deliverable leaves maps out on purpose, so only the unread rules files are named.
  if (!isPlain || deliverables.length > 0)
    return [{ problems: [], notices: { ...first.notices, ...unread } }];

  const used = new UsedFiles(sets.map(({ session, sources }) => ({ workspace: session.workspace, sources })));
  const owners = sets.map((set) => ({ set, ignores: globMatcher(set.session.settings.ignore.files) }));
  // A map belongs to the innermost set around it, unless a set further out ignores it. The sets come innermost first.
  const ownerOf = (file: string): CheckedSet => {
    const around = owners.filter(({ set }) => isInside(set.session.searchFolder, file));
    return (around.find(({ ignores }) => ignores(file)) ?? around[0])?.set ?? first;
  };
  const coverage: FolderCoverage = [];
  for (const set of sets) {
    const { session, notices } = set;
    const isOwn = (file: string): boolean => ownerOf(file) === set;
    const { graph, passedOver } = await unusedMapsIn(contents, session.workspace, used, isOwn);
    session.workspace.library.releaseParsers();
    const roots = graph.rootsAmong(graph.all()).map(nameOf);
    const skipped = passedOver.map(({ path: file, reason }) => ({ path: nameOf(file), reason }));
    coverage.push({
      problems: [
        ...(session.discovered?.problems ?? []),
        ...graph.sources.map((map) => problemWithMap(map, graph, session, unreadRules)),
        ...[...contents.unlistedFolders].filter(([folder]) => isOwn(folder)).map(problemWithFolder),
      ],
      notices: {
        ...notices,
        ...(set === first && unread),
        found: notices.found.map(({ from, others }) => ({ from, others: [...others, ...roots] })),
        passedOver: [...notices.passedOver, ...skipped],
      },
    });
  }
  return coverage;
}
