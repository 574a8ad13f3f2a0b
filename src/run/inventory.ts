import path from "node:path";
import { leftoversOf, Uses } from "../discover/leftovers.js";
import { oxygenSchemasIn } from "../discover/oxygen-schemas.js";
import type { Inventory } from "../discover/rules-text.js";
import { surveyOf } from "../discover/survey.js";
import { reachableFrom } from "../resolve/files/closure.js";
import type { Source } from "../resolve/model/source.js";
import { DitagateError } from "../support/errors.js";
import { realPathOf } from "../support/files.js";
import { isInside, relativePath } from "../support/paths.js";
import { listed } from "../support/words.js";
import { amended, type Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import { Memory } from "./sets/memory.js";
import { openSets } from "./sets/open-sets.js";
import type { Session } from "./sets/session.js";

/** All that the books of a set lead to, under any filter. */
async function sourcesOf(session: Session): Promise<Set<Source>> {
  const { books } = await booksOf(session);
  const roots = books.flatMap(({ map, topics, resources, filters }) =>
    [map ?? [], topics, resources, filters].flat(),
  );
  return reachableFrom(session.workspace, roots, () => true);
}

async function inventoryOf(session: Session, nested: Session[], plan: Plan): Promise<Inventory | undefined> {
  const { workspace, discovered, settings, cwd } = session;
  if (!discovered || discovered.books.length + discovered.projects.length === 0) {
    if (nested.length === 0) return undefined;
    const rulesFiles = nested.map((each) => relativePath(cwd, each.settings.rulesFile ?? each.folder));
    throw new DitagateError(
      `There is no book in ${cwd} outside the sets of ${listed(rulesFiles)}. "ditagate" in that folder checks those.`,
    );
  }
  const sources = await sourcesOf(session);
  const used = [{ workspace, sources }];
  for (const each of nested) used.push({ workspace: each.workspace, sources: await sourcesOf(each) });
  const uses = new Uses(used);
  const isOwn = (file: string): boolean => !nested.some(({ folder }) => isInside(folder, file));
  const extensionsOf = (wanted: string): string[] => {
    const files = [...sources].filter(({ kind, syntax }) => kind === wanted && syntax === "xml");
    return [...new Set(files.map((each) => path.extname(each.path)))].sort();
  };
  const survey = surveyOf(workspace.files, session.surveyed);
  const { outlines } = await leftoversOf(survey, workspace, uses, isOwn);
  return {
    ...discovered,
    catalogs: [...new Set([...plan.settings.catalogs, ...settings.catalogs])],
    // A map that cannot be read may be a book, so it is never accepted unasked.
    leftovers: outlines.sources.flatMap((map) => (map.kind === "unreadable" ? [] : map.path)),
    unusedFilters: survey
      .named(/\.ditaval$/i)
      .filter((file) => isOwn(file) && !uses.files.has(realPathOf(file))),
    schemas: oxygenSchemasIn(survey),
    extensions: { topic: extensionsOf("topic"), map: extensionsOf("map") },
  };
}

/** All that `init` writes down about the working directory. It leaves alone the sets that have their own rules files. */
export async function takeInventory(plan: Plan): Promise<Inventory | undefined> {
  const memory = new Memory(plan.reading);
  try {
    const sessions = await openSets(amended(plan, "settings", { ignoresRulesFiles: true }), [], memory);
    const outermost = sessions.at(-1);
    return outermost && (await inventoryOf(outermost, sessions.slice(0, -1), plan));
  } finally {
    memory.close();
  }
}
