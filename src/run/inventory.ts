import { leftoversOf, Uses } from "../discover/leftovers.js";
import type { Inventory } from "../discover/rules-text.js";
import { reachableFrom } from "../resolve/files/closure.js";
import { realPathOf } from "../support/files.js";
import { planRun } from "./plan.js";
import { forEachSession, type RunOptions } from "./session.js";

/** All that `init` writes down about the working directory. Rules files play no part. */
export async function takeInventory(options: RunOptions): Promise<Inventory | undefined> {
  const [inventory] = await forEachSession({ ...options, ignoresRulesFiles: true }, async (session) => {
    const { workspace, discovered, settings } = session;
    if (!discovered || discovered.books.length + discovered.projects.length === 0) return undefined;
    const { books } = await planRun(session, options);
    const roots = books.flatMap(({ map, topics, resources, filters }) =>
      [map ?? [], topics, resources, filters].flat(),
    );
    const uses = new Uses([{ workspace, sources: reachableFrom(workspace, roots, () => true) }]);
    const { outlines } = await leftoversOf(session.survey(), workspace, uses, () => true);
    return {
      ...discovered,
      catalogs: [...new Set([...(options.catalogs ?? []), ...settings.catalogs])],
      // A map that cannot be read may be a book, so it is never accepted unasked.
      leftovers: outlines.sources.flatMap((map) => (map.facts.kind === "unreadable" ? [] : map.path)),
      unusedFilters: session
        .survey()
        .named(/\.ditaval$/i)
        .filter((file) => !uses.files.has(realPathOf(file))),
    };
  });
  return inventory;
}
