import path from "node:path";
import { leftoversOf, Uses } from "../discover/leftovers.js";
import { oxygenSchemasIn } from "../discover/oxygen-schemas.js";
import type { Inventory } from "../discover/rules-text.js";
import { surveyOf } from "../discover/survey.js";
import { reachableFrom } from "../resolve/files/closure.js";
import { realPathOf } from "../support/files.js";
import { amended, type Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import { forEachSession } from "./sets/session.js";

/** All that `init` writes down about the working directory. Rules files play no part. */
export async function takeInventory(plan: Plan): Promise<Inventory | undefined> {
  const [inventory] = await forEachSession(
    amended(plan, "settings", { ignoresRulesFiles: true }),
    async (session) => {
      const { workspace, discovered, settings } = session;
      if (!discovered || discovered.books.length + discovered.projects.length === 0) return undefined;
      const { books } = await booksOf(session);
      const survey = surveyOf(workspace.files, session.surveyed);
      const roots = books.flatMap(({ map, topics, resources, filters }) =>
        [map ?? [], topics, resources, filters].flat(),
      );
      const sources = reachableFrom(workspace, roots, () => true);
      const uses = new Uses([{ workspace, sources }]);
      const extensionsOf = (wanted: string): string[] => {
        const files = [...sources].filter(({ kind, syntax }) => kind === wanted && syntax === "xml");
        return [...new Set(files.map((each) => path.extname(each.path)))].sort();
      };
      const { outlines } = await leftoversOf(survey, workspace, uses, () => true);
      return {
        ...discovered,
        catalogs: [...new Set([...plan.settings.catalogs, ...settings.catalogs])],
        // A map that cannot be read may be a book, so it is never accepted unasked.
        leftovers: outlines.sources.flatMap((map) => (map.kind === "unreadable" ? [] : map.path)),
        unusedFilters: survey.named(/\.ditaval$/i).filter((file) => !uses.files.has(realPathOf(file))),
        schemas: oxygenSchemasIn(survey),
        extensions: { topic: extensionsOf("topic"), map: extensionsOf("map") },
      };
    },
  );
  return inventory;
}
