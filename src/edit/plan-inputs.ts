import path from "node:path";
import { FileIndex } from "../resolve/files/file-index.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { digestOfFile, DISK } from "../support/stores/file-store.js";

const DOCUMENT = /\.(m?dita(map)?|hdita|bookmap|ditaval|xml|md|markdown)$/i;

function documentsBelow(files: FileIndex, root: string): string[] {
  return files.filesBelow(root).flatMap(({ path: file }) => (DOCUMENT.test(file) ? file : []));
}

/** What an edit was planned from. The plan is right only while all of it is unchanged. */
export class PlanInputs {
  /** A file without a digest only has to be there. */
  private readonly files = new Map<string, string | undefined>();
  private readonly listedFolders = new Set<string>();
  private readonly searchedRoots = new Set<string>();
  private readonly documents = new Set<string>();

  /** The first digest of a file counts, because later rounds of `--fix` read contents that are not saved yet. */
  addFile(file: string, digest?: string): void {
    if (this.files.get(file) === undefined) this.files.set(file, digest);
  }

  addWorkspace(workspace: Workspace): void {
    for (const { real, facts } of workspace.allSources()) this.addFile(real, facts.digest);
    for (const folder of workspace.files.folders()) this.listedFolders.add(folder);
  }

  /** The plan covers every document below `root`, so a new one there outdates it. */
  addRoot({ files }: Workspace, root: string): void {
    this.searchedRoots.add(root);
    for (const file of documentsBelow(files, root)) this.documents.add(file);
  }

  folders(): string[] {
    return [...new Set([...this.listedFolders, ...[...this.files.keys()].map((file) => path.dirname(file))])];
  }

  firstChanged(): string | undefined {
    for (const [file, digest] of this.files)
      if (digest === undefined ? !DISK.status(file) : digestOfFile(DISK, file) !== digest) return file;
    return [...this.searchedRoots]
      .flatMap((root) => documentsBelow(new FileIndex(DISK), root))
      .find((file) => !this.documents.has(file));
  }
}
