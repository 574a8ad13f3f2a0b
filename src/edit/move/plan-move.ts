import path from "node:path";
import { looksLikeProject } from "../../config/project-file.js";
import { isCode, rulesFileIn } from "../../config/rules-file.js";
import { isOwnReport } from "../../report/own-report.js";
import { hiddenFilesIn } from "../../resolve/files/file-index.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { isFile } from "../../support/files.js";
import type { Lines } from "../../support/lines.js";
import { extensionOf, isInside, localFile } from "../../support/paths.js";
import type { Move } from "../../support/stores/file-store.js";
import { quoted } from "../../support/words.js";
import { SourceTexts } from "../../xml/source-texts.js";
import { fileNamedBy, staleInComments } from "../comments.js";
import { type Change, type EditPlan, planEdits, type SkippedEdit } from "../edit-plan.js";
import {
  changesInBaseline,
  changesInProjectData,
  changesInProjectXml,
  changesInRulesFile,
} from "./data-files.js";
import { DocumentRewriter } from "./documents.js";
import { Relocation } from "./relocation.js";

/** Scripts and settings of a build, which may name a map or a filter. */
const BUILD_FILE =
  /\.(json|ya?ml|xml|xpr|properties|gradle|kts|[cm]?[jt]s|sh|bat|cmd|ps1|ent|dtd)$|^(makefile|jenkinsfile|\.ditagaterc)$/i;
const LARGEST_BUILD_FILE = 2_000_000;

/** Reports the first path that the move breaks in a file that mv does not rewrite. */
function mentionIn(relocation: Relocation, file: string, lines: Lines): SkippedEdit | undefined {
  // A quoted path may hold spaces. One that starts with a variable is taken to start at the file's folder.
  const named = [/"([^"\n]+)"|'([^'\n]+)'|=\s*([^\n]*\S)/g, /([^\s"'<>[\]{},=()]+)/g]
    .flatMap((pattern) => [...lines.text.matchAll(pattern)])
    .map((match) => ({ index: match.index, word: match[1] ?? match[2] ?? match[3] ?? "" }))
    .find(({ word }) => {
      const target = /[./]/.test(word) ? localFile(word.replace(/^\$\{\w+\}\//, ""), file) : undefined;
      return target !== undefined && relocation.breaks(file, target) && isFile(target);
    });
  if (!named) return undefined;
  const reason = `it names ${quoted(named.word)}, and is no file that mv rewrites`;
  return { path: file, line: lines.positionAt(named.index).line, reason };
}

/** The changes in a rules file or a project file. Nothing for any other file, or for a rules file that is code. */
function changesInSettings(
  relocation: Relocation,
  file: string,
  text: string,
  rulesFiles: Set<string>,
): Change[] | undefined {
  if (rulesFiles.has(file)) return isCode(file) ? undefined : changesInRulesFile(relocation, file, text);
  if (!looksLikeProject(file, text)) return undefined;
  return (extensionOf(file) === "xml" ? changesInProjectXml : changesInProjectData)(relocation, file, text);
}

/** All the edits that the moves need below `root`, whose documents are loaded. */
export function planMove(
  workspace: Workspace,
  root: string,
  moves: Move[],
  baseline: string | undefined,
): EditPlan {
  const { files, store, settings } = workspace;
  const relocation = new Relocation(moves);
  const rewriter = new DocumentRewriter(workspace, relocation);
  const sources = workspace.allSources().filter((source) => isInside(root, source.path));
  for (const source of sources) rewriter.add(source);
  const inDocuments = [...rewriter.changes];
  const stale = staleInComments(workspace, sources, (reference) => {
    const target = fileNamedBy(reference);
    return (
      target !== undefined &&
      target !== reference.source.path &&
      relocation.breaks(reference.source.path, target) &&
      files.find(target) !== undefined
    );
  });

  const below = files.filesBelow(root).map((entry) => entry.path);
  const folders = new Set([root, ...below.map((file) => path.dirname(file))]);
  const rulesFiles = new Set([
    ...settings.rulesFiles,
    ...[...folders].flatMap((folder) => rulesFileIn(folder) ?? []),
  ]);
  const documents = new Set(sources.flatMap((source) => (source.isDita() ? source.path : [])));
  const others = [...below, ...hiddenFilesIn(files, root)].filter(
    (file) => BUILD_FILE.test(path.basename(file)) && !documents.has(file),
  );
  const texts = new SourceTexts(store, LARGEST_BUILD_FILE);
  for (const file of new Set([...rulesFiles, ...settings.projects, ...others])) {
    if (file === baseline || isOwnReport(texts.linesOf(file).text)) continue;
    const changes = changesInSettings(relocation, file, texts.linesOf(file).text, rulesFiles);
    const mention = changes ? undefined : mentionIn(relocation, file, texts.linesOf(file));
    rewriter.changes.push(...(changes ?? []));
    if (mention) rewriter.skipped.push(mention);
    texts.forget(file);
  }
  const inBaseline = changesInBaseline(relocation, baseline, inDocuments);
  const { edits, skipped } = planEdits(store, [...rewriter.changes, ...inBaseline]);
  return { edits, skipped: [...rewriter.skipped, ...skipped, ...stale] };
}
