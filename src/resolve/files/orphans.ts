import path from "node:path";
import { extensionOf, upwardFrom } from "../../support/paths.js";
import type { FileEntry } from "../model/destination.js";
import { isMap, type Source } from "../model/source.js";
import { destinationsIn, reachableFrom } from "./closure.js";
import { looseTargetsOf } from "./file-index.js";
import type { Workspace } from "./workspace.js";

/** Markdown that describes a repository and is no topic. */
export const REPOSITORY_NOTES =
  /^(readme|licen[cs]e|notice|change(s|log)|contributing|code_of_conduct|security)\b/i;

const IMAGE_FOLDER = /image|img|graphic|figure|media|picture|screenshot|illustration|diagram|asset/i;

/** An image belongs to the documentation if it lies beside a file that is used, or in an image folder beside a document. */
function nearnessTo(documents: string[], used: Set<string>): (image: string) => boolean {
  const folders = new Set([...documents, ...used].map((file) => path.dirname(file)));
  const parents = new Set([...folders].map((folder) => path.dirname(folder)));
  return (image) =>
    folders.has(path.dirname(image)) ||
    [...upwardFrom(path.dirname(image))]
      .slice(0, 3)
      .some(
        (folder) =>
          IMAGE_FOLDER.test(path.basename(folder)) &&
          [folder, path.dirname(folder)].some(
            (each) => folders.has(each) || (each === folder && parents.has(each)),
          ),
      );
}

/** An image that only an orphan uses is not reported: the orphan is the one fault. */
export function findOrphans(
  workspace: Workspace,
  inFolders: FileEntry[],
  { maps, topics, covered }: { maps: Source[]; topics: Source[]; covered: Set<Source> },
): FileEntry[] {
  const everything = reachableFrom(workspace, [...covered, ...topics]);
  const unreadable = [...everything].filter(
    (source) => !["page", "tree", "svg", "xml-ids"].includes(source.syntax) && !source.isDita(),
  );
  // What an unreadable file refers to is unknown.
  if (unreadable.some(isMap)) return [];
  const used = new Set<string>();
  for (const source of everything) {
    for (const { entry } of destinationsIn(workspace, source)) if (entry) used.add(entry.real);
    for (const { href } of (source.kind === "page" && source.facts.needs) || [])
      used.add(workspace.fileAt(source, href)?.real ?? "");
  }
  for (const { path: file } of inFolders.filter((entry) => extensionOf(entry.path) === "ditaval"))
    for (const image of looseTargetsOf(workspace.files, file))
      used.add(workspace.files.find(image)?.real ?? "");
  const isNear = nearnessTo(
    [...everything].map(({ real }) => real),
    used,
  );
  const usesMarkdown = [...covered].some(({ syntax }) => syntax === "markdown" || syntax === "mdita");
  const loose = new Set(
    maps.length > 0 ? topics.filter((topic) => topic.isDita()).map(({ real }) => real) : [],
  );
  const roots = new Set(maps.map(({ real }) => real));
  for (const source of covered)
    for (const { entry } of destinationsIn(workspace, source)) if (entry) loose.delete(entry.real);
  const reported = new Set<string>();
  return inFolders.filter(({ path: file, real }) => {
    const family = workspace.destinations.familyOf(file);
    const isMarkdownTopic =
      family === "markdown" &&
      usesMarkdown &&
      !roots.has(real) &&
      !REPOSITORY_NOTES.test(path.basename(file));
    const isOrphan =
      loose.has(real) ||
      (!used.has(real) &&
        ((family === "image" && unreadable.length === 0 && isNear(real)) || isMarkdownTopic));
    return isOrphan && !reported.has(real) && reported.add(real);
  });
}
