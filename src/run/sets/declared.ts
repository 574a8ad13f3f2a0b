import path from "node:path";
import type { Deliverable } from "../../config/settings.js";
import type { Book } from "../../resolve/model/book.js";
import { DitagateError } from "../../support/errors.js";
import { realPathOf } from "../../support/files.js";
import { nearestWord } from "../../support/near-miss.js";
import { isInside } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import type { Session } from "./session.js";
import { loadProjects } from "./settings-trees.js";

/** The deliverables that the rules file and project files declare, and those of them that this run checks. */
export interface Declared {
  all: Deliverable[];
  chosen: Deliverable[];
}

async function ofRulesFile(session: Session, isNeeded: boolean): Promise<Deliverable[]> {
  const { deliverables, projects } = session.settings;
  const all = [...deliverables];
  for (const project of projects) {
    try {
      all.push(...(await loadProjects(session, [project])));
    } catch (error) {
      // A run that uses none of them only has to name what it leaves out.
      if (isNeeded || !(error instanceof DitagateError)) throw error;
      all.push({ name: path.basename(project), inputs: [], filters: [], resources: [] });
    }
  }
  return all;
}

const namesOf = ({ name, aliases = [], title }: Deliverable): string[] => [
  name,
  ...aliases,
  ...(title ? [title] : []),
];

/** `hasAll`: these are all the deliverables of the set, so a name that none of them has is a slip. */
function withLists(
  deliverables: Deliverable[],
  { settings, isPast }: Session,
  hasAll: boolean,
): Deliverable[] {
  const known = deliverables.flatMap(namesOf);
  const [stray] = settings.namedLists.find(([name]) => !known.includes(name)) ?? [];
  if (stray !== undefined && hasAll && !isPast)
    throw new DitagateError(
      `${settings.rulesFile ?? ""}: the deliverable "${stray}" has no map, and none of that name is declared elsewhere. There are: ${listed(
        deliverables.map(({ name }) => name),
        20,
      )}.`,
    );
  return deliverables.map((each) => {
    const [, lists] = settings.namedLists.find(([name]) => namesOf(each).includes(name)) ?? [];
    return lists ? { ...each, lists } : each;
  });
}

function named(deliverables: Deliverable[], wanted: string[]): Deliverable[] {
  const known = deliverables.flatMap(namesOf);
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown === undefined)
    return wanted.length > 0
      ? deliverables.filter((each) => namesOf(each).some((name) => wanted.includes(name)))
      : deliverables;
  const nearest = nearestWord(unknown, known);
  const hint = nearest
    ? `Did you mean "${nearest}"?`
    : "Deliverables come from --project, or from the rules file when no path or a folder is given.";
  throw new DitagateError(`There is no deliverable "${unknown}". ${hint}`);
}

export function isInFolders({ inputs }: Session, deliverable: Deliverable): boolean {
  return inputs.some(
    (input) => input.kind === "folder" && deliverable.inputs.some((file) => isInside(input.path, file)),
  );
}

/** A project file on the command line replaces the rules file's deliverables. A folder stands for those that lie in it. */
export async function declaredDeliverables(session: Session): Promise<Declared> {
  const { inputs, asked } = session;
  const usesRulesFile =
    !asked.project && (inputs.length === 0 || inputs.some(({ kind }) => kind === "folder"));
  const ofRules = withLists(
    await ofRulesFile(session, usesRulesFile),
    session,
    inputs.length === 0 && usesRulesFile,
  );
  const ofProject = withLists(
    asked.project ? await loadProjects(session, [asked.project]) : [],
    session,
    false,
  );
  const candidates = usesRulesFile
    ? ofRules.filter((each) => inputs.length === 0 || isInFolders(session, each))
    : ofProject;
  const all = [
    ...ofProject,
    ...ofRules.filter(({ name }) => !ofProject.some((other) => other.name === name)),
  ];
  const isThere = (name: string): boolean => candidates.some((each) => namesOf(each).includes(name));
  const wanted = session.isPast ? asked.deliverables.filter(isThere) : asked.deliverables;
  return {
    all,
    chosen: wanted.length === 0 && asked.deliverables.length > 0 ? [] : named(candidates, wanted),
  };
}

/** Whether a book that was named by its path is that very deliverable. */
export function isSameBook({ map, filters }: Book, deliverable: Deliverable): boolean {
  const paths = (files: string[]): string => files.map(realPathOf).join("\0");
  return (
    !deliverable.conditions?.length &&
    map?.real === paths(deliverable.inputs) &&
    paths(filters.map((filter) => filter.path)) === paths(deliverable.filters)
  );
}
