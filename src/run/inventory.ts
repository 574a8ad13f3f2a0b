import path from "node:path";
import { contentsOf } from "../discover/folder-contents.js";
import { oxygenSchemasIn } from "../discover/oxygen-schemas.js";
import type { Inventory } from "../discover/rules-text.js";
import { unusedMapsIn, UsedFiles } from "../discover/unused-maps.js";
import { reachableFrom } from "../resolve/files/closure.js";
import type { Source } from "../resolve/model/source.js";
import { DitagateError } from "../support/errors.js";
import { realPathOf } from "../support/files.js";
import { isInside, relativePath } from "../support/paths.js";
import { listed } from "../support/words.js";
import { amended, type Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import { withSessions } from "./sets/open-sets.js";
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
  const sets = [{ workspace, sources }];
  for (const each of nested) sets.push({ workspace: each.workspace, sources: await sourcesOf(each) });
  const used = new UsedFiles(sets);
  const isOwn = (file: string): boolean => !nested.some(({ folder }) => isInside(folder, file));
  const extensionsOf = (wanted: string): string[] => {
    const files = [...sources].filter(({ kind, syntax }) => kind === wanted && syntax === "xml");
    return [...new Set(files.map((each) => path.extname(each.path)))].sort();
  };
  const contents = contentsOf(workspace.files, session.searchFolder);
  const { graph } = await unusedMapsIn(contents, workspace, used, isOwn);
  return {
    ...discovered,
    catalogs: [...new Set([...plan.settings.catalogs, ...settings.catalogs])],
    // A map that cannot be read may be a book, so it is never accepted unasked.
    unusedMaps: graph.sources.flatMap((map) => (map.kind === "unreadable" ? [] : map.path)),
    unusedFilters: contents
      .named(/\.ditaval$/i)
      .filter((file) => isOwn(file) && !used.files.has(realPathOf(file))),
    schemas: oxygenSchemasIn(contents),
    extensions: { topic: extensionsOf("topic"), map: extensionsOf("map") },
  };
}

/** All that `init` writes down about the working directory. It leaves alone the sets that have their own rules files. */
export function takeInventory(plan: Plan): Promise<Inventory | undefined> {
  return withSessions(amended(plan, "settings", { ignoresRulesFiles: true }), async (sessions) => {
    const outermost = sessions.at(-1);
    return outermost && inventoryOf(outermost, sessions.slice(0, -1), plan);
  });
}
