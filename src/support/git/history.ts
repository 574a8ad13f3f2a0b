import { spawnSync } from "node:child_process";
import path from "node:path";
import { getOrCreate, groupBy } from "../collections.js";
import { statOf } from "../files.js";
import { relativePath, upwardFrom } from "../paths.js";
import { gitEnvironment } from "./repository.js";

const PATIENCE_MS = 10_000;
const MOST_COMMITS = 1000;

export function workTreeOf(folder: string): string | undefined {
  return [...upwardFrom(folder)].find((each) => statOf(path.join(each, ".git")));
}

/** What Git knows of the files that have left a work tree. Without Git it knows nothing. */
export class GitHistory {
  private readonly changes = new Map<string, Map<string, string | null>>();
  private readonly listings = new Map<string, Set<string>>();
  private removals: Map<string, string> | undefined;
  private removedByName: Map<string, string[]> | undefined;
  private formerNames: Map<string | null, string | undefined> | undefined;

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
    this.formerNames ??= new Map([...this.changesIn("work tree")].map(([from, to]) => [to, from]));
    return getOrCreate(this.formerNames, file, () => {
      this.removedByName ??= groupBy(this.removedIn().keys(), (old) => path.basename(old));
      return this.removedByName.get(path.basename(file))?.find((old) => this.currentPathOf(old) === file);
    });
  }

  /** For each file, the latest commit that removed it. */
  private removedIn(): Map<string, string> {
    if (this.removals) return this.removals;
    this.removals = new Map();
    let commit = "";
    for (const field of this.git(
      "log",
      `-${MOST_COMMITS}`,
      "--no-show-signature",
      "--no-renames",
      "--diff-filter=D",
      "--name-only",
      "-z",
      "--format=/%H",
    )) {
      if (field.startsWith("/")) commit = field.slice(1);
      else getOrCreate(this.removals, path.join(this.workTree, field.replace(/^\n/, "")), () => commit);
    }
    return this.removals;
  }

  /** The files that a commit, or the uncommitted change, removes. Each has its new name, or null. */
  private changesIn(commit: string): Map<string, string | null> {
    return getOrCreate(this.changes, commit, () => {
      const command =
        commit === "work tree" ? ["diff-index", "HEAD"] : ["diff-tree", "-r", "--no-commit-id", commit];
      const fields = this.git(...command, "-M", "--diff-filter=DR", "--name-status", "-z", "--");
      const changes = new Map<string, string | null>();
      const next = (): string => path.join(this.workTree, fields.shift() ?? "");
      for (let status = fields.shift(); status; status = fields.shift())
        changes.set(next(), status === "D" ? null : next());
      return changes;
    });
  }

  private git(...args: string[]): string[] {
    const { stdout, status } = spawnSync("git", ["-c", "core.fsmonitor=", "--literal-pathspecs", ...args], {
      cwd: this.workTree,
      env: gitEnvironment(),
      encoding: "utf8",
      timeout: PATIENCE_MS,
      maxBuffer: 200_000_000,
    });
    return status === 0 ? stdout.split("\0").filter(Boolean) : [];
  }
}
