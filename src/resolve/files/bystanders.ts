import path from "node:path";
import type * as Ignore from "ignore";
import { workTreeOf } from "../../support/git/history.js";
import { lazyRequire } from "../../support/lazy.js";
import { isInside, relativePath, upwardFrom } from "../../support/paths.js";
import { remembered } from "../../support/recall/cell.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { FileEntry } from "../model/destination.js";
import type { FileIndex } from "./file-index.js";

const ignore = lazyRequire("ignore") as () => typeof Ignore.default;

/** Why something that lies among the sources is none of them. */
export type Bystander =
  "ignored by Git" | "a DITA-OT" | "temporary files" | "build output" | "editor templates" | "a code sample";

const BY_NAME: [RegExp, Bystander][] = [
  [/^(te?mp)$/i, "temporary files"],
  [/^(out|output|build|target|dist|_site)$/i, "build output"],
  [/^(.*[-_])?templates?$/i, "editor templates"],
];

const ignoreIn = remembered((files: FileIndex, folder: string): Ignore.Ignore | undefined => {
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

/** Tells the folders and files below `top` that hold no documentation source. */
export class Bystanders {
  private ignoresFrom: string;

  constructor(
    private readonly files: FileIndex,
    top: string,
  ) {
    this.ignoresFrom = workTreeOf(top) ?? top;
    // Whoever names an ignored folder means it.
    if (this.ruleAgainst(top, true) !== undefined) this.ignoresFrom = top;
  }

  /** What its contents, or `.gitignore`, prove it to be. */
  provenKind({ path: file, type }: FileEntry): Bystander | undefined {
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
  suspectedKind({ path: file, type }: FileEntry): Bystander | undefined {
    return type === "folder"
      ? BY_NAME.find(([pattern]) => pattern.test(path.basename(file)))?.[1]
      : undefined;
  }

  /** For a file, there or not: whether `.gitignore` covers it or a folder above it. */
  isIgnoredByGit(file: string): boolean {
    return this.ruleAgainst(file, false) !== undefined;
  }

  /** The pattern of `.gitignore` that covers a path. */
  ruleAgainst(file: string, isFolder: boolean): string | undefined {
    for (const folder of upwardFrom(path.dirname(file))) {
      if (!isInside(this.ignoresFrom, folder)) break;
      const verdict = ignoreIn(this.files, folder)?.test(relativePath(folder, file) + (isFolder ? "/" : ""));
      if (verdict?.ignored || verdict?.unignored)
        return verdict.ignored ? (verdict.rule?.pattern ?? "") : undefined;
    }
    return undefined;
  }
}
