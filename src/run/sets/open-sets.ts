// A run checks one documentation set for each rules file. This opens them, and settles which set checks which book.
import { globMatcher } from "../../config/globs.js";
import { findRulesFile, rulesFileIn } from "../../config/rules-file.js";
import type { Deliverable } from "../../config/settings.js";
import { discover, withDiscovered } from "../../discover/discover.js";
import { setsBelow } from "../../discover/sets-below.js";
import type { Input } from "../../resolve/files/roots.js";
import { commonFolder, isInside } from "../../support/paths.js";
import { isSingleSet, type Plan } from "../options/plan.js";
import { availableDeliverables, refuseUnknownDeliverables } from "./declared.js";
import { expandInputs, setsAmong } from "./inputs.js";
import { openSession, type Session } from "./session.js";
import { Workspaces } from "./workspaces.js";

/** For a run without paths: the set of the nearest rules file, and every set below it that is not ignored. */
async function openAllSets(plan: Plan, workspaces: Workspaces): Promise<Session[]> {
  const { cwd, settings } = plan;
  const { files } = workspaces;
  const nearest = settings.ignoresRulesFiles ? undefined : findRulesFile(cwd, files.store);
  const sessions =
    nearest || settings.ignoresRulesFiles ? [await openSession(plan, nearest, [], workspaces)] : [];
  for (const folder of setsBelow(files, sessions[0]?.searchFolder ?? cwd)) {
    const enclosing = sessions.filter(({ searchFolder }) => isInside(searchFolder, folder));
    if (enclosing.some((session) => globMatcher(session.settings.ignore.files)(folder))) continue;
    sessions.push(
      await openSession(plan, rulesFileIn(folder, files.store), [], workspaces, enclosing.at(-1)),
    );
  }
  return sessions.length > 0
    ? sessions.sort((a, b) => depthOf(b.searchFolder) - depthOf(a.searchFolder))
    : [await openSession(plan, undefined, [], workspaces)];
}

function depthOf(folder: string): number {
  return folder.split(/[\\/]/).filter(Boolean).length;
}

/** Finds the books of the sets that declare none. */
async function withDiscoveredBooks(sessions: Session[]): Promise<Session[]> {
  const [first] = sessions;
  if (!first || !sessions.some(({ needsDiscovery }) => needsDiscovery)) return sessions;
  const sets = [];
  for (const session of sessions) {
    const declared = session.needsDiscovery ? undefined : await availableDeliverables(session);
    sets.push({ folder: session.searchFolder, workspace: session.workspace, declared });
  }
  const top = commonFolder([first.cwd, ...sets.map(({ folder }) => folder)]) ?? first.cwd;
  const discoveries = await discover(top, sets);
  return sessions.map((session) => {
    const discovered = discoveries.get(session.searchFolder);
    return discovered
      ? { ...session, discovered, settings: withDiscovered(session.settings, discovered) }
      : session;
  });
}

function isNestedExtensionOf(inner: Session, outer: Session): boolean {
  const { rulesFile } = outer.settings;
  return (
    inner !== outer &&
    rulesFile !== undefined &&
    inner.settings.rulesFiles.includes(rulesFile) &&
    isInside(outer.folder, inner.folder)
  );
}

/**
 * A set inherits the deliverables of the rules file that it extends. Each is checked only once: by the inner set if
 * its map lies there, and otherwise by the outer one.
 */
async function withDeliverablesShared(sessions: Session[]): Promise<Session[]> {
  if (sessions.length < 2) return sessions;
  const available = new Map<Session, Deliverable[]>();
  for (const session of sessions) available.set(session, await availableDeliverables(session));
  const holds = ({ folder }: Session, { inputs }: Deliverable): boolean =>
    inputs.some((input) => isInside(folder, input));
  return sessions.map((session) => {
    const others = [...available].filter(([other]) => other !== session);
    const checkedElsewhere = others.flatMap(([other, deliverables]) => {
      if (isNestedExtensionOf(other, session)) return deliverables.filter((each) => holds(other, each));
      return isNestedExtensionOf(session, other) ? deliverables.filter((each) => !holds(session, each)) : [];
    });
    const mayBeEmpty = others.some(([, deliverables]) => deliverables.length > 0);
    return { ...session, mayBeEmpty, checkedElsewhere };
  });
}

/** The documentation sets of a run. A set comes before any that encloses it. */
export async function openSets(plan: Plan, inputs: Input[], workspaces: Workspaces): Promise<Session[]> {
  const isNamed = inputs.length > 0 || isSingleSet(plan);
  const opened = isNamed ? [] : await openAllSets(plan, workspaces);
  for (const [rulesFile, own] of isNamed ? setsAmong(inputs, plan, workspaces.files) : [])
    opened.push(await openSession(plan, rulesFile, own, workspaces));
  const sessions = await withDeliverablesShared(await withDiscoveredBooks(opened));
  await refuseUnknownDeliverables(sessions);
  return sessions;
}

/** Opens the documentation sets among the inputs, one for each rules file, until `work` is done. */
export async function withSessions<T>(plan: Plan, work: (sessions: Session[]) => Promise<T>): Promise<T> {
  const workspaces = new Workspaces(plan.reading);
  const inputs = await expandInputs(plan.paths, plan.cwd, workspaces.files);
  try {
    return await work(await openSets(plan, inputs, workspaces));
  } finally {
    workspaces.close();
  }
}

export function forEachSession<T>(plan: Plan, work: (session: Session) => Promise<T>): Promise<T[]> {
  return withSessions(plan, async (sessions) => {
    const results: T[] = [];
    for (const session of sessions) {
      results.push(await work(session));
      session.workspace.library.releaseParsers();
    }
    return results;
  });
}
