// What a run says about the maps, builds and rules files that lie in its folder and that it did not use.
import path from "node:path";
import { leftoversOf, Uses } from "../discover/leftovers.js";
import type { MapOutlines } from "../discover/map-outlines.js";
import { Survey } from "../discover/survey.js";
import { unreadRulesFiles } from "../discover/unread-rules.js";
import type { Doubt } from "../resolve/model/doubt.js";
import type { Source } from "../resolve/model/source.js";
import { commonFolder, isInside, relativePath } from "../support/paths.js";
import { type Analysis, collectorFor } from "./analysis.js";
import type { RunOptions, Session } from "./session.js";

/** The folder of a whole run, and what its books left of it. */
interface Ground {
  survey: Survey;
  uses: Uses;
  unreadRules: string[];
}

function doubtAbout(
  { path: file, facts, nodes }: Source,
  outlines: MapOutlines,
  { cwd, settings }: Session,
  unreadRules: string[],
): Doubt {
  const [problem] = facts.problems;
  if (facts.kind === "unreadable" && problem)
    return {
      kind: "unreadable",
      file,
      offset: problem.offset,
      subject: "map",
      message: `${problem.message} No checked book uses this map, and it may be a book itself.`,
    };
  const [includer] = outlines.includersOf(file);
  const rules = unreadRules.find((each) => isInside(path.dirname(each), file));
  const declare = settings.rulesFile ? "under deliverables" : 'in a rules file ("ditagate init")';
  const message = includer
    ? `No checked book uses this map: ${relativePath(cwd, includer)} includes it, and is not checked either. Settle that one first.`
    : `No checked book uses this map${rules ? `, and this run does not read ${relativePath(cwd, rules)}` : ""}. If it is a book, declare it ${declare}. If not, include it in one, delete it, or list it under ignore.files.`;
  return { kind: "unchecked", file, offset: nodes[0]?.offset ?? 0, subject: "", message };
}

function doubtAboutFolder([file, why]: [string, string]): Doubt {
  const message = `This folder ${why}, so maps in it may have gone unchecked. Name the books, or list the folder under ignore.files.`;
  return { kind: "unchecked", file, offset: 0, subject: "", message };
}

async function accountForMaps(
  analysis: Analysis,
  { survey, uses, unreadRules }: Ground,
  isOwn: (file: string) => boolean,
  options: RunOptions,
): Promise<void> {
  const { session, notices } = analysis;
  const nameOf = (file: string): string => relativePath(session.cwd, file);
  const { outlines, passedOver } = await leftoversOf(survey, session.workspace, uses, isOwn);
  const { collector, texts } = collectorFor(session, options);
  collector.addDoubts([
    ...(session.discovered?.doubts ?? []),
    ...outlines.sources.map((map) => doubtAbout(map, outlines, session, unreadRules)),
    ...[...survey.unseen].filter(([folder]) => isOwn(folder)).map(doubtAboutFolder),
  ]);
  analysis.found = [...analysis.found, ...collector.findings(texts, session.cwd)];
  for (const key of collector.ignored) analysis.ignored.add(key);
  for (const { path: file, reason } of passedOver) notices.passedOver.push({ path: nameOf(file), reason });
  for (const map of outlines.rootsAmong(outlines.all())) notices.found[0]?.others.push(nameOf(map));
}

/** Adds to the analyses of one run what lies in its folder and was left out. */
export async function accountForFolder(analyses: Analysis[], options: RunOptions): Promise<void> {
  const [first] = analyses;
  const sessions = analyses.map(({ session }) => session);
  const inputs = sessions.flatMap((session) => session.inputs);
  const isPlain = inputs.length === 0 && !options.project;
  const folders = isPlain ? [] : inputs.flatMap((input) => (input.kind === "folder" ? input.path : []));
  if (!first || (!isPlain && folders.length === 0)) return;
  const { cwd, workspace } = first.session;
  const top = commonFolder(isPlain ? [cwd, ...sessions.map(({ surveyed }) => surveyed)] : folders) ?? cwd;
  const survey =
    sessions.find(({ surveyed }) => surveyed === top)?.survey() ?? new Survey(top, workspace.files);
  const read = new Set(sessions.flatMap(({ settings }) => settings.rulesFiles));
  const unreadRules = unreadRulesFiles(survey, read).filter(
    (file) => isPlain || folders.some((folder) => isInside(folder, file)),
  );
  first.notices.unreadRules = unreadRules.map((file) => relativePath(cwd, file));
  // Whoever picks deliverables leaves the others out on purpose, and is told which.
  if (!isPlain || options.deliverables?.length) return;
  const uses = new Uses(analyses.map(({ session, sources }) => ({ workspace: session.workspace, sources })));
  // The sets come innermost first. A map outside them all falls to the first.
  const ownerOf = (file: string): Analysis =>
    analyses.find(({ session }) => isInside(session.surveyed, file)) ?? first;
  for (const analysis of analyses) {
    try {
      await accountForMaps(
        analysis,
        { survey, uses, unreadRules },
        (file) => ownerOf(file) === analysis,
        options,
      );
    } finally {
      analysis.session.workspace.library.close();
    }
  }
}
