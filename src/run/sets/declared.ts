import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { withArguments } from "../../config/project-file.js";
import type { Deliverable } from "../../config/settings.js";
import type { Book } from "../../resolve/model/book.js";
import { DitagateError } from "../../support/errors.js";
import { realPathOf } from "../../support/files.js";
import { nearestWord } from "../../support/near-miss.js";
import { isInside } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import { ambiguousAmong, nameOfDeliverable, qualifiedName } from "./deliverable-names.js";
import type { Session } from "./session.js";
import { loadProjects } from "./settings-trees.js";

async function ofRulesFile(session: Session, isNeeded: boolean): Promise<Deliverable[]> {
  const { deliverables, projects } = session.settings;
  const all = [...deliverables];
  for (const project of projects) {
    try {
      all.push(...(await loadProjects(session, [project])));
    } catch (error) {
      // This run checks none of its deliverables, so it is enough to name the project file as left out.
      if (isNeeded || !(error instanceof DitagateError)) throw error;
      all.push({ name: path.basename(project), inputs: [], filters: [], resources: [] });
    }
  }
  return all;
}

const namesOf = ({ name, plainName = name, aliases = [], title }: Deliverable): string[] => [
  plainName,
  ...aliases,
  ...(title ? [title] : []),
];

/**
 * Gives each deliverable the address lists that the rules file declares under its name. With `hasAll` these are all
 * the deliverables of the set, so a name that none of them has is an error.
 */
function withLists(deliverables: Deliverable[], { settings }: Session, hasAll = false): Deliverable[] {
  const known = deliverables.flatMap(namesOf);
  const [unknown] = settings.namedLists.find(([name]) => !known.includes(name)) ?? [];
  if (unknown !== undefined && hasAll) {
    const names = deliverables.map(({ name }) => name);
    throw new DitagateError(
      `${settings.rulesFile ?? ""}: the deliverable "${unknown}" has no map, and none of that name is declared elsewhere. There are: ${listed(names, 20)}.`,
    );
  }
  return deliverables.map((each) => {
    const [, lists] = settings.namedLists.find(([name]) => namesOf(each).includes(name)) ?? [];
    return lists ? { ...each, lists } : each;
  });
}

/** Project files of one set may use the same name. Books know their deliverable only by name, so it must be unique. */
function withUniqueNames(deliverables: Deliverable[], { folder, cwd }: Session): Deliverable[] {
  const ambiguous = ambiguousAmong(deliverables.map((each) => nameOfDeliverable(each, folder)));
  return deliverables.map((each) =>
    ambiguous.has(each.name)
      ? { ...each, plainName: each.name, name: qualifiedName(nameOfDeliverable(each, folder), cwd) }
      : each,
  );
}

/** All that `--deliverable` accepts for it: each of its names, plain and qualified. */
function acceptedNamesOf(deliverable: Deliverable, { folder, cwd }: Session): string[] {
  const { origin } = nameOfDeliverable(deliverable, folder);
  return namesOf(deliverable).flatMap((plainName) => [plainName, qualifiedName({ plainName, origin }, cwd)]);
}

export function isInFolders({ inputs }: Session, deliverable: Deliverable): boolean {
  return inputs.some(
    (input) => input.kind === "folder" && deliverable.inputs.some((file) => isInside(input.path, file)),
  );
}

/**
 * `available` are those that the run checks unless `--deliverable` picks some. A project file on the command line
 * replaces the rules file's deliverables, and a folder selects those inside it.
 */
export async function deliverablesOf(
  session: Session,
): Promise<{ all: Deliverable[]; available: Deliverable[] }> {
  const { inputs, requested, checkedElsewhere = [] } = session;
  const usesRulesFile =
    !requested.project && (inputs.length === 0 || inputs.some(({ kind }) => kind === "folder"));
  const hasAll = inputs.length === 0 && usesRulesFile && !session.isPast;
  const ofRules = withLists(await ofRulesFile(session, usesRulesFile), session, hasAll).filter(
    (each) => !checkedElsewhere.some((other) => isDeepStrictEqual(other, each)),
  );
  const { project, projectArguments } = requested;
  const ofProject = withLists(
    (project ? await loadProjects(session, [project]) : []).map((each) =>
      projectArguments ? withArguments(each, projectArguments) : each,
    ),
    session,
  );
  return {
    all: [...ofProject, ...ofRules.filter(({ name }) => !ofProject.some((other) => other.name === name))],
    available: usesRulesFile
      ? ofRules.filter((each) => inputs.length === 0 || isInFolders(session, each))
      : ofProject,
  };
}

/** The deliverables that the rules file and project files declare, and those of them that this run checks. */
export async function declaredDeliverables(
  session: Session,
): Promise<Record<"all" | "chosen", Deliverable[]>> {
  const { all, available } = await deliverablesOf(session);
  const wanted = session.requested.deliverables;
  const isChosen = (each: Deliverable): boolean =>
    available.includes(each) &&
    (wanted.length === 0 || acceptedNamesOf(each, session).some((name) => wanted.includes(name)));
  const unique = withUniqueNames(all, session);
  const chosen = all.map(isChosen);
  return { all: unique, chosen: unique.filter((_, index) => chosen[index]) };
}

/** Each name that `--deliverable` gives must be known to some set. An earlier commit may lack it. */
export async function refuseUnknownDeliverables(sessions: Session[]): Promise<void> {
  const [first] = sessions;
  if (!first || first.isPast || first.requested.deliverables.length === 0) return;
  const known: string[] = [];
  for (const session of sessions)
    for (const each of (await deliverablesOf(session)).available)
      known.push(...acceptedNamesOf(each, session));
  const unknown = first.requested.deliverables.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const nearest = nearestWord(unknown, known);
  const hint = nearest
    ? `Did you mean "${nearest}"?`
    : "Deliverables come from --project, or from the rules file when no path or a folder is given.";
  throw new DitagateError(`There is no deliverable "${unknown}". ${hint}`);
}

/** Whether a map that was named on the command line is built exactly as this deliverable is. */
export function isSameBook({ map, filters }: Book, deliverable: Deliverable): boolean {
  const paths = (files: string[]): string => files.map(realPathOf).join("\0");
  return (
    !deliverable.conditions?.length &&
    map?.real === paths(deliverable.inputs) &&
    paths(filters.map((filter) => filter.path)) === paths(deliverable.filters)
  );
}
