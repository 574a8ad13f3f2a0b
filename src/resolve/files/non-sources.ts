import path from "node:path";
import type * as Ignore from "ignore";
import { memoized } from "../../support/cache/memo.js";
import { sameItems } from "../../support/collections.js";
import { workTreeOf } from "../../support/git/history.js";
import { trackedFilesIn } from "../../support/git/tracked-files.js";
import { lazyRequire } from "../../support/lazy.js";
import { isInside, relativePath, upwardFrom } from "../../support/paths.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { FileEntry } from "../model/destination.js";
import type { FileIndex } from "./file-index.js";

const ignore = lazyRequire("ignore") as () => typeof Ignore.default;

/** Why something that lies among the sources is none of them. */
export type NonSourceKind =
  | "ignored by Git"
  | "a DITA-OT"
  | "temporary files"
  | "build output"
  | "editor templates"
  | "test fixtures"
  | "a code sample";

const BY_NAME: [RegExp, NonSourceKind][] = [
  [/^(te?mp)$/i, "temporary files"],
  [/^(out|output|build|target|dist|_site)$/i, "build output"],
  [/^(.*[-_])?templates?$/i, "editor templates"],
  [/^_*(fixtures|test[-_]?(data|files|fixtures|resources))_*$|^__tests__$/i, "test fixtures"],
];

const ignoreIn = memoized((files: FileIndex, folder: string): Ignore.Ignore | undefined => {
  const file = files.find(path.join(folder, ".gitignore"));
  try {
    return (
      file &&
      ignore()({ ignorecase: false, allowRelativePaths: true }).add(textOfFile(files.store, file.path))
    );
  } catch {
    return undefined;
  }
});

/** Git rewrites its index often, and mostly with the same names. */
const trackedNamesIn = memoized(
  (files: FileIndex, workTree: string) => trackedFilesIn(workTree, files.store),
  sameItems,
);

/** The paths in Git's index, and the folders that hold them. */
const trackedPathsIn = memoized((files: FileIndex, workTree: string) => {
  const listed = new Set(trackedNamesIn(files, workTree));
  const folders = new Set([...listed].map((name) => path.posix.dirname(name)));
  for (const folder of folders) folders.add(path.posix.dirname(folder));
  return { listed, folders };
});

const workTreeAround = memoized((_files: FileIndex, folder: string) => workTreeOf(folder));

/** Whether the repository around `folder` tracks the path, something in it, or a submodule that holds it. */
function isTracked(files: FileIndex, folder: string, file: string): boolean {
  const workTree = workTreeAround(files, folder);
  if (workTree === undefined) return false;
  const { listed, folders } = trackedPathsIn(files, workTree);
  const name = relativePath(workTree, file).normalize();
  return (
    folders.has(name) ||
    name.split("/").some((_, index, steps) => listed.has(steps.slice(0, index + 1).join("/")))
  );
}

/** Recognizes the folders and files below `top` that hold no documentation source. */
export class NonSources {
  private ignoresFrom: string;

  constructor(
    private readonly files: FileIndex,
    top: string,
  ) {
    this.ignoresFrom = workTreeOf(top) ?? top;
    // A user who names an ignored folder wants it checked.
    if (this.matchFor(top, true)) this.ignoresFrom = top;
  }

  /** What its contents, or `.gitignore`, prove it to be. */
  provenKind({ path: file, type }: FileEntry): NonSourceKind | undefined {
    if (this.ruleAgainst(file, type === "folder") !== undefined) return "ignored by Git";
    if (type !== "folder") return undefined;
    const has = (name: string): boolean => this.files.find(path.join(file, name)) !== undefined;
    if (has("plugins/org.dita.base") || has("lib/dost.jar") || (has("integrator.xml") && has("xsl")))
      return "a DITA-OT";
    if (has(".job.xml") || has("dita.xml.properties")) return "temporary files";
    return this.files.namesIn(file).some((name) => name.endsWith(".framework"))
      ? "editor templates"
      : undefined;
  }

  /** What a folder's name suggests. A chapter may be called "build" too. */
  suspectedKind({ path: file, type }: FileEntry): NonSourceKind | undefined {
    return type === "folder"
      ? BY_NAME.find(([pattern]) => pattern.test(path.basename(file)))?.[1]
      : undefined;
  }

  /** For a file, there or not: whether `.gitignore` covers it or a folder above it. */
  isIgnoredByGit(file: string): boolean {
    return this.ruleAgainst(file, false) !== undefined;
  }

  /** The pattern of `.gitignore` that covers a path. Git ignores nothing that it tracks, whatever the patterns say. */
  ruleAgainst(file: string, isFolder: boolean): string | undefined {
    const match = this.matchFor(file, isFolder);
    return match && !isTracked(this.files, match.folder, file) ? match.pattern : undefined;
  }

  /** The pattern that matches, and the folder of its `.gitignore`. */
  private matchFor(file: string, isFolder: boolean): { pattern: string; folder: string } | undefined {
    for (const folder of upwardFrom(path.dirname(file))) {
      if (!isInside(this.ignoresFrom, folder)) break;
      const result = ignoreIn(this.files, folder)?.test(relativePath(folder, file) + (isFolder ? "/" : ""));
      if (result?.ignored) return { pattern: result.rule?.pattern ?? "", folder };
      if (result?.unignored) break;
    }
    return undefined;
  }
}
