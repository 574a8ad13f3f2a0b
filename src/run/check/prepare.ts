import path from "node:path";
import type { Settings } from "../../config/settings.js";
import { VERSIONS, versionsLike } from "../../config/toolkits.js";
import { originsOf } from "../../discover/rules-text.js";
import type { Notices } from "../../findings/report.js";
import { loadPictures } from "../../resolve/files/closure.js";
import type { Book } from "../../resolve/model/book.js";
import { Suggestions } from "../../rules/kit/suggestions.js";
import { statOf } from "../../support/files.js";
import { NearMisses } from "../../support/near-miss.js";
import { isInside, relativePath } from "../../support/paths.js";
import { formerNamesOf, isSingleSet, type Plan } from "../options/plan.js";
import { booksOf } from "../sets/books.js";
import { type DeliverableName, withDistinctNames } from "../sets/deliverable-names.js";
import { expandInputs, withNestedSets } from "../sets/inputs.js";
import { openSets } from "../sets/open-sets.js";
import type { Session } from "../sets/session.js";
import type { Books } from "../sets/set-books.js";
import { unusedFiltersFor } from "../sets/unused-filters.js";
import type { Workspaces } from "../sets/workspaces.js";

/** A set with its books found, and all that they lead to loaded. */
export interface PreparedSet extends Books {
  deliverableNames: DeliverableName[];
  notices: Notices;
  suggestions: Suggestions;
}

/** Where a run without paths found its books. */
function foundIn(session: Session, plan: Plan, isOneOfSeveral: boolean): Notices["found"] {
  const { discovered, inputs, cwd } = session;
  const { rulesFile } = session.settings;
  if (discovered) {
    const others = discovered.otherProjects.map(({ file }) => relativePath(cwd, file));
    return [{ from: originsOf(discovered, cwd), others }];
  }
  if (!rulesFile || inputs.length > 0 || isSingleSet(plan)) return [];
  const isBelow = !isInside(path.dirname(rulesFile), cwd);
  return isBelow || isOneOfSeveral ? [{ from: relativePath(cwd, rulesFile), others: [] }] : [];
}

/** Any name may be a plugin's transtype, so one that just misses a known one is only pointed out. */
function mistypedTranstypes(books: Book[], { transtypes }: Settings): Notices["mistyped"] {
  const unknown = new Set(books.flatMap(({ build }) => (!build.family && build.transtype) || []));
  return [...unknown].flatMap((transtype) => {
    const meant = new NearMisses(Object.keys(transtypes)).nearest(transtype);
    return meant ? { transtype, meant } : [];
  });
}

function unmeasuredToolkits(books: Book[]): Notices["unmeasured"] {
  return books.flatMap(({ build: { toolkit, processor } }) => {
    const like = Object.keys(VERSIONS).filter((version) => versionsLike(toolkit).includes(version));
    return toolkit !== undefined && processor === "dita-ot" && !like.includes(toolkit)
      ? { toolkit, like }
      : [];
  });
}

async function prepareSet(
  found: Books,
  plan: Plan,
  isOneOfSeveral: boolean,
): Promise<Omit<PreparedSet, "deliverableNames">> {
  const { session, books, passedOver } = found;
  const { workspace, settings, setFolder, inputFolder, cwd } = session;
  const { rulesFile } = settings;
  const unusedFilters = await unusedFiltersFor(found);
  await loadPictures(workspace);
  workspace.seal();
  workspace.library.releaseParsers();
  const nameOf = (file: string): string => relativePath(cwd, file);
  return {
    ...found,
    suggestions: new Suggestions(workspace, setFolder, inputFolder, cwd, plan.reading.knownMoves),
    notices: {
      found: books.length > 0 ? foundIn(session, plan, isOneOfSeveral) : [],
      undeclared:
        books.length > 0 && session.discovered ? [rulesFile ? { rulesFile: nameOf(rulesFile) } : {}] : [],
      passedOver: passedOver.map(({ path: file, reason }) => ({ path: nameOf(file), reason })),
      unusedFilters: unusedFilters.map(nameOf),
      unreadRules: [],
      mistyped: mistypedTranstypes(books, settings),
      unmeasured: unmeasuredToolkits(books),
    },
  };
}

/** Each set among the inputs, those inside an input folder included. */
export async function prepareSets(plan: Plan, workspaces: Workspaces): Promise<PreparedSet[]> {
  const { files } = workspaces;
  const { cwd, reading } = plan;
  const isPast = reading.snapshot !== undefined;
  const paths = plan.paths.flatMap((each) =>
    isPast && statOf(path.resolve(cwd, each)) ? formerNamesOf(reading, [path.resolve(cwd, each)]) : each,
  );
  const given = (await expandInputs(paths, cwd, files)).filter(
    (input) => !isPast || files.typeOf(input.path),
  );
  const isProjectNew =
    plan.books.project !== undefined && formerNamesOf(reading, [plan.books.project]).length === 0;
  if ((plan.paths.length > 0 && given.length === 0) || isProjectNew) return [];
  const inputs = isSingleSet(plan) ? given : given.flatMap((input) => withNestedSets(input, files));
  const usedElsewhere = new Set<string>();
  const sets = [];
  const sessions = await openSets(plan, inputs, workspaces);
  for (const session of sessions) {
    sets.push(await prepareSet(await booksOf(session, usedElsewhere), plan, sessions.length > 1));
    if (inputs.length > given.length)
      for (const { entry } of session.workspace.followed) if (entry) usedElsewhere.add(entry.real);
  }
  workspaces.keepOnly(sets.map(({ session }) => session.workspace));
  return withDistinctNames(sets);
}
