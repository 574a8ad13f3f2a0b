import path from "node:path";
import { loadSettings } from "../config/load-settings.js";
import { findRulesFile } from "../config/rules-file.js";
import { setsBelow } from "../discover/sets-below.js";
import type { ImpactReport } from "../report/links/impact-text.js";
import { resolveBook } from "../resolve/book/graph.js";
import { FileIndex } from "../resolve/files/file-index.js";
import { loadNamed } from "../resolve/files/roots.js";
import { elementsNamed } from "../resolve/model/source.js";
import { Impact, type ImpactTarget } from "../resolve/queries/impact.js";
import { compareText } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { isFile, realPathOf, statOf } from "../support/files.js";
import { isInside, relativePath } from "../support/paths.js";
import { tokensOf } from "../support/words.js";
import { SourceTexts } from "../xml/source-texts.js";
import { unreadableIn } from "./links.js";
import { amended, type Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import { withDistinctNames } from "./sets/deliverable-names.js";
import { withSessions } from "./sets/open-sets.js";
import type { Session } from "./sets/session.js";
import type { Books } from "./sets/set-books.js";
import { folderAround } from "./sets/surroundings.js";

interface ImpactQuery {
  file?: string;
  id?: string;
  key?: string;
}

function queryOf(text: string, cwd: string): ImpactQuery {
  if (isFile(path.resolve(cwd, text))) return { file: path.resolve(cwd, text) };
  if (statOf(path.resolve(cwd, text)) && /[\\/]/.test(text))
    throw new DitagateError(`${text} is not a file. Name a file, file#id or a key.`);
  const hash = text.lastIndexOf("#");
  if (hash < 0) return { key: text };
  const file = path.resolve(cwd, text.slice(0, hash));
  if (!isFile(file)) throw new DitagateError(`There is no file ${text.slice(0, hash)}.`);
  return { file, id: text.slice(hash + 1) };
}

async function targetOf(
  { file, id, key = "" }: ImpactQuery,
  { workspace, cwd }: Session,
): Promise<ImpactTarget> {
  if (file === undefined) return { key };
  if (id === undefined) return { real: realPathOf(file) };
  const elements = (await loadNamed(workspace, [file], "target")).flatMap((source) =>
    elementsNamed(source, id),
  );
  if (elements.length === 0)
    throw new DitagateError(`${relativePath(cwd, file)} has no topic or element "${id}".`);
  return { real: realPathOf(file), elements };
}

type ReportedDependent = ImpactReport["dependents"][number];

function dependentsIn(impact: Impact, { workspace, cwd }: Session, query: ImpactQuery): ReportedDependent[] {
  const texts = new SourceTexts(workspace.store);
  return [...impact.dependents.values()].map(({ source, node, link, via, deliverables }) => {
    const byKey =
      link.key !== undefined && (link.href === undefined || via === "key" || query.key !== undefined);
    const attribute = (byKey ? link.origin.keyAttribute : link.origin.attribute) ?? "";
    const { line, column } = texts.locate(source.path, node.offset, [attribute]);
    const keys = tokensOf(node.shape.properties.keys);
    const value = (byKey ? link.key : link.href) ?? "";
    const location = { file: relativePath(cwd, source.path), line, column };
    const reference = { element: node.shape.name, attribute, value, via };
    return {
      ...location,
      ...reference,
      ...(keys.length > 0 && { keys }),
      deliverables: [...deliverables].sort(),
    };
  });
}

/** A reference in a file that several sets use is listed once, with the deliverables of them all. */
function mergedAcross(sets: ReportedDependent[][]): ReportedDependent[] {
  if (sets.length < 2) return sets.flat();
  const merged = new Map<string, ReportedDependent>();
  for (const each of sets.flat()) {
    const key = JSON.stringify({ ...each, deliverables: [] });
    const deliverables = [...new Set([...each.deliverables, ...(merged.get(key)?.deliverables ?? [])])];
    merged.set(key, { ...each, deliverables: deliverables.sort() });
  }
  return [...merged.values()];
}

/** Without paths, it reads the sets that a plain check reads. A single set that declares no book has all its maps read. */
async function withDefaultInputs(plan: Plan, { file }: ImpactQuery): Promise<Plan> {
  const { cwd, settings, reading } = plan;
  if (plan.paths.length > 0 || plan.books.project) return plan;
  const nearest = settings.rulesFile ?? findRulesFile(cwd);
  const top = nearest ? path.dirname(nearest) : cwd;
  if (
    !settings.rulesFile &&
    isInside(top, file ?? cwd) &&
    setsBelow(new FileIndex(reading.store), top).length > 0
  )
    return plan;
  const rulesFile = settings.rulesFile ?? (file ? findRulesFile(path.dirname(file)) : nearest);
  const { deliverables, projects } = await loadSettings({ rulesFile, allowCode: settings.allowCode });
  const paths = deliverables.length + projects.length > 0 ? [] : [file ? folderAround(file, cwd) : cwd];
  return { ...amended(plan, "settings", { rulesFile }), paths };
}

export async function runImpact(text: string, plan: Plan): Promise<ImpactReport> {
  const { cwd } = plan;
  const query = queryOf(text, cwd);
  return withSessions(await withDefaultInputs(plan, query), async (sessions) => {
    const sets: Books[] = [];
    for (const session of sessions) {
      sets.push(await booksOf(session));
      session.workspace.library.releaseParsers();
    }
    const results: { session: Session; impact: Impact }[] = [];
    for (const { session, books } of withDistinctNames(sets)) {
      const impact = new Impact(await targetOf(query, session));
      for (const book of books) impact.add(book.name, await resolveBook(session.workspace, book));
      impact.addUnpublished(session.workspace);
      results.push({ session, impact });
    }
    const dependents = mergedAcross(
      results.map(({ session, impact }) => dependentsIn(impact, session, query)),
    );
    if (
      query.key !== undefined &&
      dependents.length === 0 &&
      !results.some(({ impact }) => impact.isKeyDefined)
    )
      throw new DitagateError(`"${text}" is neither a file nor a key of these maps.`);
    const unreadable = sessions.flatMap(({ workspace }) => unreadableIn(workspace));
    return {
      version: 1,
      target: { ...query, ...(query.file && { file: relativePath(cwd, query.file) }) },
      dependents: dependents.sort(
        (a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column,
      ),
      deliverables: results.flatMap(({ impact }) => [...impact.deliverables]).sort(),
      unreadable: [...new Set(unreadable.map((source) => relativePath(cwd, source.path)))].sort(),
    };
  });
}
