// A run checks one documentation set for each rules file. This opens them, and settles which set checks which book.
import { globMatcher } from "../../config/globs.js";
import { findRulesFile, rulesFileIn } from "../../config/rules-file.js";
import type { Deliverable } from "../../config/settings.js";
import { discover, withDiscovered } from "../../discover/discover.js";
import { setsBelow } from "../../discover/sets-below.js";
import type { Input } from "../../resolve/files/roots.js";
import { commonFolder, isInside } from "../../support/paths.js";
import { isSingleSet, type Plan } from "../options/plan.js";
import { deliverablesOf, refuseUnknownDeliverables } from "./declared.js";
import { depthOf, expandInputs, setsAmong } from "./inputs.js";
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

/** Finds the books of the sets that declare none. */
async function discoverBooks(sessions: Session[]): Promise<void> {
  const [first] = sessions;
  if (!first || !sessions.some(({ needsDiscovery }) => needsDiscovery)) return;
  const sets = [];
  for (const session of sessions) {
    const declared = session.needsDiscovery ? undefined : (await deliverablesOf(session)).available;
    sets.push({ folder: session.searchFolder, workspace: session.workspace, declared });
  }
  const top = commonFolder([first.cwd, ...sets.map(({ folder }) => folder)]) ?? first.cwd;
  const discoveries = await discover(top, sets);
  for (const session of sessions) {
    session.discovered = discoveries.get(session.searchFolder);
    if (session.discovered) session.settings = withDiscovered(session.settings, session.discovered);
  }
}

function isNestedExtensionOf(inner: Session, outer: Session): boolean {
  const { rulesFile } = outer.settings;
  return (
    rulesFile !== undefined &&
    inner.settings.rulesFiles.includes(rulesFile) &&
    isInside(outer.folder, inner.folder)
  );
}

/**
 * A set inherits the deliverables of the rules file that it extends. Each is checked only once: by the inner set if
 * its map lies there, and otherwise by the outer one.
 */
async function shareDeliverables(sessions: Session[]): Promise<void> {
  const available = new Map<Session, Deliverable[]>();
  for (const session of sessions) available.set(session, (await deliverablesOf(session)).available);
  const holds = ({ folder }: Session, { inputs }: Deliverable): boolean =>
    inputs.some((input) => isInside(folder, input));
  for (const session of sessions) {
    const others = [...available].filter(([other]) => other !== session);
    session.checkedElsewhere = others.flatMap(([other, deliverables]) => {
      if (isNestedExtensionOf(other, session)) return deliverables.filter((each) => holds(other, each));
      return isNestedExtensionOf(session, other) ? deliverables.filter((each) => !holds(session, each)) : [];
    });
    session.mayBeEmpty = others.some(([, deliverables]) => deliverables.length > 0);
  }
}

/** The documentation sets of a run. A set comes before any that encloses it. */
export async function openSets(plan: Plan, inputs: Input[], workspaces: Workspaces): Promise<Session[]> {
  const isNamed = inputs.length > 0 || isSingleSet(plan);
  const sessions = isNamed ? [] : await openAllSets(plan, workspaces);
  for (const [rulesFile, own] of isNamed ? setsAmong(inputs, plan, workspaces.files) : [])
    sessions.push(await openSession(plan, rulesFile, own, workspaces));
  await discoverBooks(sessions);
  if (sessions.length > 1) await shareDeliverables(sessions);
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
