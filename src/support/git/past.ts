// Reads how a work tree differs from an earlier commit.
import path from "node:path";
import { DitagateError } from "../errors.js";
import { bytesOnDisk, linkTextOf, realPathOf, statOf } from "../files.js";
import { DISK } from "../stores/file-store.js";
import { workTreeOf } from "./history.js";
import { lfsContentOf, lfsIdOf } from "./lfs.js";
import { changesOf, type GitEntry, Repository, requireSafeGit } from "./repository.js";
import { unstagedMoves } from "./unstaged-moves.js";

/** What turns today's files into those of a commit. Every path is absolute and real. */
export interface Past {
  commit: string;
  /** The top of the work tree. */
  top: string;
  /** The earlier bytes of the files that have changed or gone. */
  contents: Map<string, Buffer>;
  added: Set<string>;
  /** From the earlier path to today's. */
  renames: Map<string, string>;
  /** Every file of the commit. One that Git ignores, or that lies outside the work tree, is in neither this nor `added`. */
  tracked: Set<string>;
  /** The files and folders whose earlier state cannot be reproduced exactly, such as a symbolic link that has changed. */
  unverified: Set<string>;
  /** The files and submodules that the clone has not checked out. They are absent from both states. */
  notCheckedOut: Map<string, "submodule" | "sparse">;
}

const [SUBMODULE, SYMBOLIC_LINK] = ["160000", "120000"];

function unchanged(top: string, commit: string): Past {
  return {
    commit,
    top,
    contents: new Map(),
    added: new Set(),
    renames: new Map(),
    tracked: new Set(),
    unverified: new Set(),
    notCheckedOut: new Map(),
  };
}

/** Splits the rows of ls-tree or ls-files into a file and the words before it. */
function rowsOf(repository: Repository, ...command: string[]): [file: string, words: string[]][] {
  return repository.fields(...command).map((row) => {
    const tab = row.indexOf("\t");
    return [path.join(repository.top, row.slice(tab + 1)), row.slice(0, tab).split(" ")];
  });
}

function filesOf(repository: Repository, ...flags: string[]): string[] {
  return repository
    .fields("ls-files", "-z", "--exclude-standard", ...flags)
    .map((name) => path.resolve(repository.top, name));
}

function encodingRulesIn(attributes: Buffer | undefined): string {
  return (
    attributes
      ?.toString()
      .match(/^.*working-tree-encoding.*$/gm)
      ?.join("\n") ?? ""
  );
}

/** Notes what Git finds added or renamed, and returns the files of the commit that may differ. */
function addDiff(repository: Repository, commit: string, past: Past): Set<string> {
  const suspects = new Set<string>();
  const options = ["-M", "-l0", "-z", "--name-status", "--ignore-submodules=all"];
  const fields = repository.fields("diff-index", ...options, commit, "--");
  for (const { status, file, renamed } of changesOf(fields, repository.top)) {
    (status === "A" ? past.added : suspects).add(file);
    if (renamed === undefined) continue;
    past.renames.set(file, renamed);
    past.added.add(renamed);
  }
  return suspects;
}

/** Keeps the earlier bytes of those entries that are not on disk as they were. */
function addContents(repository: Repository, entries: GitEntry[], past: Past): void {
  const blobs = repository.checkedOut(entries);
  const filtered = repository.filteredAmong(entries.map(({ file }) => file));

  for (const [index, { file, mode }] of entries.entries()) {
    const [blob = Buffer.alloc(0), today, link] = [blobs[index], bytesOnDisk(file), linkTextOf(file)];
    if (mode === SYMBOLIC_LINK) {
      // Where the system has no links, Git writes their text into a file.
      if ((link ?? today?.toString()) !== blob.toString()) past.unverified.add(file);
      continue;
    }
    // If today's file is still a pointer in this clone, the earlier one would have been a pointer too.
    const pointer = lfsIdOf(blob);
    const isConverted = pointer === undefined ? filtered.has(file) : lfsIdOf(today) === undefined;
    const exact = isConverted ? pointer && lfsContentOf(repository, pointer, today) : blob;
    const bytes = exact || blob;
    if (today?.equals(bytes) && !past.renames.has(file)) continue;
    past.contents.set(file, bytes);
    if (!exact) past.unverified.add(file);
  }
}

/** The files of a submodule that has moved are all absent from their earlier paths. */
function addMovedSubmodule(inner: Repository, { file: from, id }: GitEntry, past: Past): void {
  const within = unchanged(inner.top, id);
  addChanges(inner, id, within);
  const formerly = (file: string): string => from + file.slice(inner.top.length);
  for (const file of within.unverified) past.unverified.add(formerly(file));
  for (const [file, reason] of within.notCheckedOut) past.notCheckedOut.set(file, reason);
  for (const file of within.tracked) {
    const bytes = within.contents.get(file) ?? bytesOnDisk(file);
    const now = within.renames.get(file) ?? file;
    past.tracked.add(formerly(file));
    if (bytes) past.contents.set(formerly(file), bytes);
    else past.unverified.add(formerly(file));
    if (bytes && statOf(now)) past.renames.set(formerly(file), now);
  }
}

function addSubmodules(earlier: GitEntry[], folders: string[], past: Past): void {
  const today = new Map<string, Repository>();
  for (const folder of folders) {
    if (statOf(path.join(folder, ".git"))) today.set(folder, new Repository(folder));
    else if (!DISK.list(folder)?.size) past.notCheckedOut.set(folder, "submodule");
  }
  const fresh = [...today.values()].filter(({ top }) => !earlier.some(({ file }) => file === top));
  for (const inner of fresh) for (const file of filesOf(inner, "--cached", "--others")) past.added.add(file);
  for (const entry of earlier) {
    const { file, id } = entry;
    const inner = today.get(file);
    const moved = inner ? undefined : fresh.find((each) => each.commitNamed(id));
    if (inner?.commitNamed(id)) addChanges(inner, id, past);
    else if (moved) addMovedSubmodule(moved, entry, past);
    else if (inner?.isShallow())
      throw new DitagateError(
        `The submodule ${file} lacks its earlier commit ${id}. Run "git fetch --unshallow" in it.`,
      );
    else past.unverified.add(file);
  }
}

function addChanges(repository: Repository, commit: string, past: Past): void {
  const tree = rowsOf(repository, "ls-tree", "-r", "-z", commit).map(
    ([file, [mode = "", , id = ""]]): GitEntry => ({ file, mode, id }),
  );
  const index = rowsOf(repository, "ls-files", "-z", "-v", "--stage");
  const suspects = addDiff(repository, commit, past);
  for (const [file, [tag = ""]] of index) {
    // Git does not look at a file that is marked skip-worktree (S) or assume-unchanged (lower case).
    if (/s/i.test(tag) && !statOf(file) && linkTextOf(file) === undefined)
      past.notCheckedOut.set(file, "sparse");
    else if (/[Sa-z]/.test(tag)) suspects.add(file);
  }
  for (const [from, to] of past.renames) {
    if (!past.notCheckedOut.has(to) || !suspects.delete(from)) continue;
    past.renames.delete(from);
    past.unverified.add(from);
  }
  const files = tree.filter(({ mode }) => mode !== SUBMODULE);
  for (const { file } of files) past.tracked.add(file);
  const changed = files.filter(({ file }) => suspects.has(file) && !past.notCheckedOut.has(file));
  addContents(repository, changed, past);

  const untracked = filesOf(repository, "--others").filter((file) => !past.tracked.has(file));
  for (const file of untracked) past.added.add(file);
  const gone = changed.flatMap(({ file }): [string, Buffer][] => {
    const bytes = past.contents.get(file);
    return bytes && !past.renames.has(file) && !statOf(file) ? [[file, bytes]] : [];
  });
  for (const [from, to] of unstagedMoves(new Map(gone), untracked)) past.renames.set(from, to);

  addSubmodules(
    tree.filter(({ mode }) => mode === SUBMODULE),
    index.flatMap(([file, [, mode]]) => (mode === SUBMODULE && !past.notCheckedOut.has(file) ? file : [])),
    past,
  );
}

/** The work tree around `folder`, as it was at its merge base with a commit. */
export function pastOf(folder: string, given: string, mayRunCode: boolean): Past {
  const top = workTreeOf(realPathOf(folder));
  if (!top) throw new DitagateError(`--since needs a Git work tree, and ${folder} lies in none.`);
  if (!mayRunCode) requireSafeGit(top);
  const repository = new Repository(top);
  const past = unchanged(top, repository.mergeBaseWith(given));
  addChanges(repository, past.commit, past);
  for (const file of [...past.contents.keys(), ...past.added]) {
    // A link that has replaced a file or a folder would lead the earlier state to today's files.
    if (linkTextOf(file) !== undefined && (past.contents.has(file) || statOf(file)?.isDirectory()))
      past.unverified.add(file);
    // Git converts the earlier files by today's attributes.
    const isAttributes = path.basename(file) === ".gitattributes";
    if (isAttributes && encodingRulesIn(past.contents.get(file)) !== encodingRulesIn(bytesOnDisk(file)))
      past.unverified.add(path.dirname(file));
  }
  return past;
}
