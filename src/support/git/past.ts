// Reads how a work tree differs from an earlier commit. Git writes nothing, fetches nothing and runs no other program.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { groupBy } from "../collections.js";
import { DitagateError } from "../errors.js";
import { isFile, readRegularFile, realPathOf, statOf } from "../files.js";
import { quoted } from "../words.js";
import { workTreeOf } from "./history.js";

/** What turns today's files into those of a commit. Every path is absolute and real. */
export interface Past {
  commit: string;
  /** The earlier bytes of the files that have changed or gone. */
  contents: Map<string, Buffer>;
  added: Set<string>;
  /** From the earlier path to today's. */
  renames: Map<string, string>;
  /** Every file of the commit. One that Git ignores, or that lies outside the work tree, is in neither this nor `added`. */
  tracked: Set<string>;
}

const SUBMODULE = "160000";
const WHOLE_HISTORY =
  'Run "git fetch --unshallow", or check out with fetch-depth: 0 on GitHub or GIT_DEPTH: 0 on GitLab.';

class Repository {
  private readonly settings: [string, string][] = [["core.fsmonitor", "false"]];

  constructor(readonly top: string) {
    // Git would pass files through the clean filters that its settings name.
    for (const name of this.fields("config", "-z", "--name-only", "--get-regexp", "^filter\\.") ?? [])
      this.settings.push([name, name.endsWith(".required") ? "false" : ""]);
  }

  run(args: string[], input?: string): { stdout: Buffer | undefined; complaint: string } {
    const own = Number(process.env.GIT_CONFIG_COUNT ?? 0);
    const env: NodeJS.ProcessEnv = {
      ...process.env,
      GIT_NO_LAZY_FETCH: "1",
      GIT_ALLOW_PROTOCOL: "none",
      GIT_OPTIONAL_LOCKS: "0",
      GIT_CONFIG_COUNT: String(own + this.settings.length),
    };
    for (const [index, [key, value]] of this.settings.entries())
      Object.assign(env, {
        [`GIT_CONFIG_KEY_${own + index}`]: key,
        [`GIT_CONFIG_VALUE_${own + index}`]: value,
      });
    const { stdout, stderr, status, error } = spawnSync("git", args, {
      cwd: this.top,
      env,
      input,
      maxBuffer: Infinity,
    });
    if (error) throw new DitagateError(`--since needs Git, which cannot be run: ${error.message}.`);
    return { stdout: status === 0 ? stdout : undefined, complaint: stderr.toString().trim() };
  }

  fields(...args: string[]): string[] | undefined {
    return this.run(args).stdout?.toString().split("\0").filter(Boolean);
  }

  line(...args: string[]): string | undefined {
    return this.run(args).stdout?.toString().trim();
  }

  needed(...args: string[]): string[] {
    const { stdout, complaint } = this.run(args);
    if (!stdout && /unable to read|promisor|lazy fetch/.test(complaint)) throw this.lackOfFiles();
    if (!stdout) throw new DitagateError(`Git cannot read ${this.top}: ${complaint}`);
    return stdout.toString().split("\0").filter(Boolean);
  }

  mergeBaseWith(given: string): string {
    const isShallow = this.needed("rev-parse", "--is-shallow-repository")[0]?.trim() === "true";
    const commit = this.line("rev-parse", "--verify", "--quiet", "--end-of-options", `${given}^{commit}`);
    if (!commit) {
      const cure = isShallow
        ? `The clone is shallow. ${WHOLE_HISTORY}`
        : 'Correct the name, or run "git fetch". In CI, a branch is mostly called origin/NAME.';
      throw new DitagateError(`There is no commit ${quoted(given)} in ${this.top}. ${cure}`);
    }
    const base = this.line("merge-base", commit, "HEAD");
    if (base) return base;
    throw new DitagateError(
      `${quoted(given)} and HEAD have no commit in common. ${isShallow ? `The clone is shallow. ${WHOLE_HISTORY}` : "Name a commit of this history."}`,
    );
  }

  blobs(ids: string[]): Buffer[] {
    const { stdout = Buffer.alloc(0) } = this.run(
      ["cat-file", "--batch"],
      ids.map((id) => `${id}\n`).join(""),
    );
    let at = 0;
    return ids.map(() => {
      const start = stdout.indexOf("\n", at) + 1;
      const size = Number(/ blob (\d+)/.exec(stdout.toString("latin1", at, start))?.[1]);
      if (Number.isNaN(size)) throw this.lackOfFiles();
      at = start + size + 1;
      return stdout.subarray(start, start + size);
    });
  }

  addChangesSince(commit: string, past: Past): void {
    const [wanted, gone] = [new Map<string, string>(), new Array<string>()];
    const fields = this.needed(
      "diff-index",
      "-M",
      "-l0",
      "-z",
      "--raw",
      "--no-abbrev",
      "--ignore-submodules=all",
      commit,
      "--",
    ).reverse();
    for (let head = fields.pop(); head; head = fields.pop()) {
      const [mode = "", , id = "", , status = ""] = head.slice(1).split(" ");
      const file = path.join(this.top, fields.pop() ?? "");
      const renamed = status.startsWith("R") ? path.join(this.top, fields.pop() ?? "") : undefined;
      if (renamed) past.renames.set(file, renamed);
      if (renamed ?? status === "A") past.added.add(renamed ?? file);
      if (mode.startsWith("100")) wanted.set(file, id);
      if (status === "D") gone.push(file);
    }
    const blobs = this.blobs([...wanted.values()]);
    for (const [index, file] of [...wanted.keys()].entries()) {
      const bytes = blobs[index] ?? Buffer.alloc(0);
      if (past.renames.has(file) || !hasBytes(file, bytes)) past.contents.set(file, bytes);
    }
    const untracked = this.needed("ls-files", "-z", "--others", "--exclude-standard")
      .map((name) => path.join(this.top, name))
      .filter((file) => !wanted.has(file));
    for (const file of untracked) past.added.add(file);
    pairUntracked(
      gone.filter((file) => !statOf(file)),
      untracked,
      past,
    );
    const tree = this.needed("ls-tree", "-r", "-z", commit);
    for (const row of tree) past.tracked.add(this.fileIn(row));
    if (isFile(path.join(this.top, ".gitmodules"))) this.addSubmodules(tree, past);
  }

  private lackOfFiles(): DitagateError {
    return new DitagateError(
      `The clone ${this.top} lacks files of the earlier commit, and ditagate fetches nothing. Clone it without --filter, or run "git fetch --refetch --no-filter".`,
    );
  }

  /** Of a row of ls-tree or ls-files. */
  private fileIn(row: string): string {
    return path.join(this.top, row.slice(row.indexOf("\t") + 1));
  }

  private addSubmodules(tree: string[], past: Past): void {
    const linked = (rows: string[], column: number): [string, string][] =>
      rows
        .filter((row) => row.startsWith(SUBMODULE))
        .map((row) => [this.fileIn(row), row.split(/\s/)[column] ?? ""]);
    const earlier = new Map(linked(tree, 2));
    for (const [folder] of linked(this.needed("ls-files", "-z", "--stage"), 1)) {
      if (!statOf(path.join(folder, ".git"))) continue;
      const [inner, id] = [new Repository(folder), earlier.get(folder)];
      if (!id) for (const name of inner.needed("ls-files", "-z")) past.added.add(path.join(folder, name));
      else if (inner.line("cat-file", "-t", id)) inner.addChangesSince(id, past);
      else
        throw new DitagateError(
          `The submodule ${folder} lacks its earlier commit ${id}. Run "git fetch --unshallow" in it.`,
        );
    }
  }
}

function hasBytes(file: string, bytes: Buffer | undefined): boolean {
  return (
    bytes !== undefined &&
    isFile(file) &&
    statOf(file)?.size === bytes.length &&
    readRegularFile(file).equals(bytes)
  );
}

/** Git sees no move that is not staged. A file counts as moved to the only new one with its bytes, or else with its name. */
function pairUntracked(gone: string[], untracked: string[], { contents, renames }: Past): void {
  if (gone.length === 0) return;
  const bySize = groupBy(untracked, (file) => statOf(file)?.size);
  const byName = groupBy(untracked, (file) => path.basename(file));
  const only = (files: string[] = []): string | undefined => (files.length === 1 ? files[0] : undefined);
  for (const file of gone) {
    const bytes = contents.get(file);
    const moved =
      only(bySize.get(bytes?.length)?.filter((each) => hasBytes(each, bytes))) ??
      only(byName.get(path.basename(file)));
    if (moved) renames.set(file, moved);
  }
}

/** The work tree round `folder`, as it was at its merge base with a commit. */
export function pastOf(folder: string, given: string): Past {
  const top = workTreeOf(realPathOf(folder));
  if (!top) throw new DitagateError(`--since needs a Git work tree, and ${folder} lies in none.`);
  const repository = new Repository(top);
  const past: Past = {
    commit: repository.mergeBaseWith(given),
    contents: new Map(),
    added: new Set(),
    renames: new Map(),
    tracked: new Set(),
  };
  repository.addChangesSince(past.commit, past);
  return past;
}
