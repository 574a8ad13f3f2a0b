import { loadProject, type PlainElement } from "../../config/project-file.js";
import type { Deliverable, ListedCondition } from "../../config/settings.js";
import { requireFile } from "../../resolve/files/roots.js";
import { readDitaval, rulesOfConditions } from "../../resolve/filters/ditaval.js";
import type { Book } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import { ContentError, DitagateError } from "../../support/errors.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { Session } from "./session.js";

function unusable(
  { settings, workspace }: Session,
  file: string,
  what: string,
  fault: { offset: number; message: string },
): DitagateError {
  const { line } = new SourceTexts(workspace.store, settings.limits.fileBytes).locate(file, fault.offset, []);
  return new DitagateError(`${file}:${line}: This ${what} cannot be used. ${fault.message}`);
}

export async function loadTree({ workspace }: Session, file: string, what: string): Promise<Source> {
  const entry = requireFile(workspace, file, what);
  return workspace.sourceFrom(entry, "tree", await workspace.library.load(entry.path, "tree"));
}

export async function loadFilters(
  session: Session,
  files: string[],
  conditions: ListedCondition[] = [],
): Promise<Pick<Book, "filters" | "rules">> {
  const filters: Source[] = [];
  for (const file of files) filters.push(await loadTree(session, file, "filter"));
  const rules = filters.flatMap((filter) => {
    const read = readDitaval(filter);
    if (read instanceof ContentError) throw unusable(session, filter.path, "DITAVAL file", read);
    return read;
  });
  return { filters, rules: [...rules, ...rulesOfConditions(conditions)] };
}

export async function loadProjects(session: Session, projects: string[]): Promise<Deliverable[]> {
  const readXml = async (file: string): Promise<PlainElement> => {
    const { tree, problems } = (await loadTree(session, file, "project file")).facts;
    if (tree) return tree;
    throw unusable(session, file, "project file", problems[0] ?? { offset: 0, message: "" });
  };
  const deliverables: Deliverable[] = [];
  for (const project of projects)
    deliverables.push(...(await loadProject(project, session.workspace.store, readXml)));
  return deliverables;
}
