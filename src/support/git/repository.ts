// Runs the Git commands that --since needs. Git writes nothing, fetches nothing and runs no other program.
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import path from "node:path";
import { DitagateError } from "../errors.js";
import { relativePath } from "../paths.js";
import { quoted } from "../words.js";

/** Git sets some of these for a hook. They would point a command in a submodule, or in any other work tree, at the hook's repository. */
const REPOSITORY_VARIABLES =
  /^GIT_(DIR|WORK_TREE|IMPLICIT_WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY|SHALLOW_FILE|GRAFT_FILE|CONFIG)$/i;

/** The first release to read settings from GIT_CONFIG_COUNT, by which filters and the file monitor are turned off. */
const OLDEST_SAFE = { major: 2, minor: 31 };

const FULL_HISTORY =
  'Run "git fetch --unshallow", or check out with fetch-depth: 0 on GitHub or GIT_DEPTH: 0 on GitLab.';

/** For a command that only reads, and finds its repository from its working directory. */
export function gitEnvironment(): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLES.test(name))),
    // A partial clone would go to the network for old contents.
    GIT_NO_LAZY_FETCH: "1",
    GIT_ALLOW_PROTOCOL: "none",
    GIT_OPTIONAL_LOCKS: "0",
  };
}

function spawnGit(
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
  input?: string,
): { stdout: Buffer | undefined; complaint: string } {
  const { stdout, stderr, status, error } = spawnSync("git", args, { cwd, env, input, maxBuffer: Infinity });
  // A command that fails early leaves its input unread, which is an error too.
  if (error && status === null)
    throw new DitagateError(`--since needs Git, which cannot be run: ${error.message}.`);
  return { stdout: status === 0 ? stdout : undefined, complaint: stderr.toString().trim() };
}

/** Refuses a Git that would run the programs which a repository's settings name. */
export function requireSafeGit(cwd: string): void {
  const printed = spawnGit(["version"], cwd, gitEnvironment()).stdout?.toString() ?? "";
  const version = /\d+(\.\d+)+/.exec(printed)?.[0];
  const [major = 0, minor = 0] = version?.split(".").map(Number) ?? [];
  if ((major - OLDEST_SAFE.major || minor - OLDEST_SAFE.minor) >= 0) return;
  throw new DitagateError(
    `--since with --no-config-code needs Git ${OLDEST_SAFE.major}.${OLDEST_SAFE.minor} or later, and this is ${version ?? "an unknown version"}. An older Git runs the filters that a repository's settings name. Upgrade Git.`,
  );
}

/** Parses the output of a diff with `--name-status -z`. */
export function changesOf(
  fields: string[],
  top: string,
): { status: string; file: string; renamed?: string }[] {
  const changes = [];
  const rest = fields.toReversed();
  const next = (): string => path.join(top, rest.pop() ?? "");
  for (let status = rest.pop(); status; status = rest.pop())
    changes.push({ status, file: next(), ...(status.startsWith("R") && { renamed: next() }) });
  return changes;
}

/** A file of a commit. */
export interface GitEntry {
  file: string;
  id: string;
  mode: string;
}

/** One work tree. The paths that it takes and gives are absolute. */
export class Repository {
  private readonly env = gitEnvironment();
  /** The names of the filter settings, such as `filter.lfs.smudge`. */
  private readonly filterSettings: string[];

  constructor(readonly top: string) {
    const { stdout } = this.run(["config", "-z", "--name-only", "--get-regexp", "^filter\\."]);
    this.filterSettings = stdout?.toString().split("\0").filter(Boolean) ?? [];
    // An empty value turns each off. Before 2.36, Git takes core.fsmonitor=false for the name of a program.
    for (const name of ["core.fsmonitor", ...this.filterSettings]) {
      const index = Number(this.env.GIT_CONFIG_COUNT ?? 0);
      this.env[`GIT_CONFIG_KEY_${index}`] = name;
      this.env[`GIT_CONFIG_VALUE_${index}`] = name.endsWith(".required") ? "false" : "";
      this.env.GIT_CONFIG_COUNT = String(index + 1);
    }
  }

  /** The NUL-separated output of a command that must succeed. */
  fields(...args: string[]): string[] {
    const { stdout, complaint } = this.run(args);
    if (!stdout && /unable to read|promisor|lazy fetch/.test(complaint)) throw this.missingFilesError();
    if (!stdout) throw new DitagateError(`Git cannot read ${this.top}: ${complaint}`);
    return stdout.toString().split("\0").filter(Boolean);
  }

  /** The output of a command, if it succeeds. */
  line(...args: string[]): string | undefined {
    return this.run(args).stdout?.toString().trim();
  }

  isShallow(): boolean {
    return this.fields("rev-parse", "--is-shallow-repository")[0]?.trim() === "true";
  }

  commitNamed(name: string): string | undefined {
    return name.startsWith("-")
      ? undefined
      : this.line("rev-parse", "--verify", "--quiet", `${name}^{commit}`);
  }

  mergeBaseWith(given: string): string {
    const shallow = this.isShallow() ? `The clone is shallow. ${FULL_HISTORY}` : undefined;
    const commit = this.commitNamed(given);
    if (!commit)
      throw new DitagateError(
        `There is no commit ${quoted(given)} in ${this.top}. ${shallow ?? 'Correct the name, or run "git fetch". In CI, a branch is mostly called origin/NAME.'}`,
      );
    // While a merge waits to be committed, the work tree holds the work of both sides.
    const base = this.line("merge-base", commit, "HEAD", ...[this.commitNamed("MERGE_HEAD") ?? []].flat());
    if (base) return base;
    throw new DitagateError(
      `${quoted(given)} and HEAD have no commit in common. ${shallow ?? "Name a commit of this history."}`,
    );
  }

  /** The bytes of each file as Git would check it out, in its working-tree-encoding and with its line ends, but unfiltered. */
  checkedOut(entries: GitEntry[]): Buffer[] {
    // The header gives the size before conversion, so a random mark has to tell where a file ends.
    const mark = randomUUID();
    const requests = entries.map(({ id, file }) => `${id} ${this.nameOf(file).replace(/\n|^\s/g, "_")}\n`);
    const { stdout } = this.run(["cat-file", `--batch=${mark}`, "--filters"], requests.join(""));
    const contents: Buffer[] = [];
    for (let at = stdout?.indexOf(mark) ?? -1; stdout && at >= 0;) {
      const start = at + mark.length + 1;
      at = stdout.indexOf(mark, start);
      contents.push(stdout.subarray(start, (at < 0 ? stdout.length : at) - 1));
    }
    if (contents.length < entries.length) throw this.missingFilesError();
    return contents;
  }

  /** The files that a filter program would change on checkout. */
  filteredAmong(files: string[]): Set<string> {
    const isRun = (driver: string): boolean =>
      ["smudge", "process"].some((kind) => this.filterSettings.includes(`filter.${driver}.${kind}`));
    if (this.filterSettings.length === 0 || files.length === 0) return new Set();
    const names = files.map((file) => `${this.nameOf(file)}\0`).join("");
    // Each answer has the path, the attribute and its value, which may be empty.
    const answers = this.run(["check-attr", "-z", "--stdin", "filter"], names).stdout?.toString().split("\0");
    return new Set(files.filter((_, index) => !answers || isRun(answers[index * 3 + 2] ?? "")));
  }

  private nameOf(file: string): string {
    return relativePath(this.top, file);
  }

  private run(args: string[], input?: string): ReturnType<typeof spawnGit> {
    return spawnGit(args, this.top, this.env, input);
  }

  private missingFilesError(): DitagateError {
    return new DitagateError(
      `The clone ${this.top} lacks files of the earlier commit, and ditagate fetches nothing. Clone it without --filter, or run "git fetch --refetch --no-filter".`,
    );
  }
}
