import path from "node:path";
import { loadSettings } from "../config/load-settings.js";
import { findRulesFile } from "../config/rules-file.js";
import type { ImpactReport } from "../report/links/impact-text.js";
import { resolveBook } from "../resolve/book/graph.js";
import { loadNamed } from "../resolve/files/roots.js";
import { elementsNamed } from "../resolve/model/source.js";
import { Impact, type ImpactTarget } from "../resolve/queries/impact.js";
import { compareText } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { isFile, realPathOf, statOf } from "../support/files.js";
import { relativePath } from "../support/paths.js";
import { tokensOf } from "../support/words.js";
import { SourceTexts } from "../xml/source-texts.js";
import { amended, type Plan } from "./options/plan.js";
import { booksOf } from "./sets/books.js";
import { forEachSession } from "./sets/open-sets.js";
import type { Session } from "./sets/session.js";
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

async function impactIn(
  session: Session,
  question: ImpactQuery,
): Promise<Omit<ImpactReport, "version" | "target"> & { isKeyDefined: boolean }> {
  const { workspace, cwd } = session;
  const { books } = await booksOf(session);
  const impact = new Impact(await targetOf(question, session));
  for (const book of books) impact.add(book.name, await resolveBook(workspace, book));
  impact.addUnpublished(workspace);
  const texts = new SourceTexts(workspace.store);
  const dependents = [...impact.dependents.values()].map(({ source, node, link, via, deliverables }) => {
    const byKey =
      link.key !== undefined && (link.href === undefined || via === "key" || question.key !== undefined);
    const attribute = (byKey ? link.origin.keyAttribute : link.origin.attribute) ?? "";
    const { line, column } = texts.locate(source.path, node.offset, [attribute]);
    const keys = tokensOf(node.shape.properties.keys);
    const value = (byKey ? link.key : link.href) ?? "";
    const place = { file: relativePath(cwd, source.path), line, column };
    return {
      ...place,
      element: node.shape.name,
      attribute,
      value,
      via,
      ...(keys.length > 0 && { keys }),
      deliverables: [...deliverables].sort(),
    };
  });
  const unreadable = workspace
    .allSources()
    .filter(({ facts }) => facts.kind === "unreadable" || facts.claimsDita);
  return {
    dependents,
    deliverables: [...impact.deliverables],
    unreadable: unreadable.map((source) => relativePath(cwd, source.path)).sort(),
    isKeyDefined: impact.isKeyDefined,
  };
}

/** Without paths: the rules file's deliverables, or else all the maps round the target. */
async function withDefaultInputs(plan: Plan, { file }: ImpactQuery): Promise<Plan> {
  const { cwd, settings } = plan;
  if (plan.paths.length > 0 || plan.books.project) return plan;
  const rulesFile = settings.rulesFile ?? findRulesFile(file ? path.dirname(file) : cwd);
  const { deliverables, projects } = await loadSettings({ rulesFile, allowCode: settings.allowCode });
  const paths = deliverables.length + projects.length > 0 ? [] : [file ? folderAround(file, cwd) : cwd];
  return { ...amended(plan, "settings", { rulesFile }), paths };
}

export async function runImpact(text: string, plan: Plan): Promise<ImpactReport> {
  const { cwd } = plan;
  const question = queryOf(text, cwd);
  const results = await forEachSession(await withDefaultInputs(plan, question), (session) =>
    impactIn(session, question),
  );
  const dependents = results.flatMap((result) => result.dependents);
  if (
    question.key !== undefined &&
    dependents.length === 0 &&
    !results.some(({ isKeyDefined }) => isKeyDefined)
  ) {
    throw new DitagateError(`"${text}" is neither a file nor a key of these maps.`);
  }
  return {
    version: 1,
    target: { ...question, ...(question.file && { file: relativePath(cwd, question.file) }) },
    dependents: dependents.sort(
      (a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column,
    ),
    deliverables: results.flatMap((result) => result.deliverables).sort(),
    unreadable: results.flatMap((result) => result.unreadable),
  };
}
