import { spawnSync } from "node:child_process";
import path from "node:path";
import { getOrCreate, groupBy, oncePerKey } from "../collections.js";
import { statOf } from "../files.js";
import { lazy } from "../lazy.js";
import { relativePath, upwardFrom } from "../paths.js";
import { changesOf, gitEnvironment } from "./repository.js";

const TIMEOUT_MS = 10_000;
const MOST_COMMITS = 1000;

export function workTreeOf(folder: string): string | undefined {
  return [...upwardFrom(folder)].find((each) => statOf(path.join(each, ".git")));
}

/** What Git knows of the files that have left a work tree. Without Git it knows nothing. */
export class GitHistory {
  /** The files that a commit, or the uncommitted change, removes. Each has its new name, or null. */
  private readonly changesIn = oncePerKey((commit: string) => {
    const command =
      commit === "work tree" ? ["diff-index", "HEAD"] : ["diff-tree", "-r", "--no-commit-id", commit];
    const fields = this.git(...command, "-M", "--diff-filter=DR", "--name-status", "-z", "--");
    return new Map(changesOf(fields, this.workTree).map(({ file, renamed }) => [file, renamed ?? null]));
  });
  private readonly removedIn = lazy(() => this.readRemovals());
  private readonly removedByName = lazy(() => groupBy(this.removedIn().keys(), (old) => path.basename(old)));
  private readonly formerNames = lazy(
    () =>
      new Map<string | null, string | undefined>(
        [...this.changesIn("work tree")].map(([from, to]) => [to, from]),
      ),
  );
  private readonly listings = new Map<string, Set<string>>();

  constructor(private readonly workTree: string) {}

  /** Where a file went, through all its renames. Null if its removal is committed as a deletion. */
  currentPathOf(file: string): string | null | undefined {
    const seen = new Set<string>();
    let current = file;
    while (!statOf(current) && !seen.has(current)) {
      seen.add(current);
      const commit = this.removedIn().get(current);
      const next =
        this.changesIn("work tree").get(current) ?? (commit && this.changesIn(commit).get(current));
      if (!next) return next === null ? null : undefined;
      current = next;
    }
    return current === file ? undefined : current;
  }

  /** Whether both files were there together, so that one cannot be the other, moved. */
  existedTogether(removed: string, other: string): boolean {
    const revision = this.changesIn("work tree").has(removed)
      ? "HEAD"
      : `${this.removedIn().get(removed) ?? ""}^`;
    if (revision === "^") return false;
    // A folder that has moved asks about each of its files, so Git lists it once.
    const folder = `${relativePath(this.workTree, path.dirname(other)) || "."}/`;
    const names = getOrCreate(
      this.listings,
      `${revision} ${folder}`,
      () => new Set(this.git("ls-tree", "-z", "--name-only", revision, "--", folder)),
    );
    return names.has(relativePath(this.workTree, other));
  }

  /** The name that a file had before its latest rename. */
  formerNameOf(file: string): string | undefined {
    return getOrCreate(this.formerNames(), file, () =>
      this.removedByName()
        .get(path.basename(file))
        ?.find((old) => this.currentPathOf(old) === file),
    );
  }

  /** For each file, the latest commit that removed it. */
  private readRemovals(): Map<string, string> {
    const removals = new Map<string, string>();
    const deletions = ["--no-renames", "--diff-filter=D", "--name-only", "-z"];
    let commit = "";
    for (const field of this.git(
      "log",
      `-${MOST_COMMITS}`,
      "--no-show-signature",
      ...deletions,
      "--format=/%H",
    )) {
      if (field.startsWith("/")) commit = field.slice(1);
      else getOrCreate(removals, path.join(this.workTree, field.replace(/^\n/, "")), () => commit);
    }
    return removals;
  }

  private git(...args: string[]): string[] {
    const { stdout, status } = spawnSync("git", ["-c", "core.fsmonitor=", "--literal-pathspecs", ...args], {
      cwd: this.workTree,
      env: gitEnvironment(),
      encoding: "utf8",
      timeout: TIMEOUT_MS,
      maxBuffer: 200_000_000,
    });
    return status === 0 ? stdout.split("\0").filter(Boolean) : [];
  }
}
