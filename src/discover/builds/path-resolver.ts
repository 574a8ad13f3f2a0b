import path from "node:path";
import type { DiscoveryProblem } from "../../resolve/model/book.js";
import { oncePerKey } from "../../support/collections.js";
import {
  extensionOf,
  isInside,
  isOnOtherShare,
  pathOfUrl,
  relativePath,
  upwardFrom,
} from "../../support/paths.js";
import { quoted } from "../../support/words.js";
import type { FolderContents } from "../folder-contents.js";
import { type LocatedValue, MOST_BUILDS, type ParsedBuild } from "./model.js";
import { afterComputedFolder, isComputed, isLiteralFileName, isOwnFolder } from "./scripts/variables.js";

/** How far after the start of its command or element a value is searched for, to place a finding. */
const SEARCH_DISTANCE = 200_000;
const OUTPUT_FOLDER = /^(out|output|build|target|dist|te?mp|gen|generated)$/i;

const WRITES =
  /\b(cp|mv|copy|curl|wget|unzip|tar|clone|tee|touch|xsltproc|out-file|set-content)\s|\s(-o|--out\w*|out|tofile|destfile)[ =]|<(echo|get)\s/i;
/** Matches a line that creates a folder whose name need not appear in the script. */
const UNPACKS = /\b(unzip\s|tar\s+-?\w*x|git\s+clone\s|expand-archive\s|download-artifact)|^\s*repository:/i;
const SCRIPT = /\.(sh|bash|bat|cmd|ps1)$/i;
const DECLARE = 'Declare the deliverables in a rules file ("ditagate init")';

const plainPath = (text: string): string =>
  ((/^file:/i.test(text) && pathOfUrl(text)) || text).replace(/\\+/g, "/");
const isRooted = (name: string): boolean => /^(\/|~|[a-z]+:)/i.test(name);

/**
 * The paths to try for a name: itself, its part after a leading variable, and for an absolute path, which may be that
 * of a container, each of its tails.
 */
function candidatePathsOf(name: string): string[] {
  const rest = afterComputedFolder(name);
  const steps = isRooted(name) ? name.split("/").slice(-20) : [];
  const tails = steps.slice(1).map((_, index) => steps.slice(index + 1).join("/"));
  return [name, ...(rest ? [rest] : []), ...tails];
}

/** The parts of a build description that write or fetch a file, apart from the build's own commands. */
function writingCommandsOf(file: string, text: string): string {
  if (extensionOf(file) === "xpr") return "";
  return text
    .replace(/[\\^`]\r?\n/g, " ")
    .split(/\n|&&|;|\|/)
    .filter((part) => !/\bdita(\.bat)?"?\s+-/.test(part))
    .flatMap((part) =>
      WRITES.test(part) ? part : (/^[^\s:#=]+\.\w+:|\s>>?\s?[^\s<]+/.exec(part)?.[0] ?? []),
    )
    .join("\n");
}

/** Why a file that a build names is not there. Only `missing` is certainly a fault. */
export type MissingReason =
  "computed" | "elsewhere" | "generated" | "stale" | "in-unknown-folder" | "missing";

const NOT_THERE = "is not there";
const WORDING: Record<MissingReason, [fact: string, advice: string]> = {
  computed: ["is computed when the build runs", DECLARE],
  elsewhere: ["lies on another machine or outside this folder", DECLARE],
  generated: [NOT_THERE, "It seems to be generated: make it before the gate runs"],
  stale: [NOT_THERE, "Oxygen keeps such entries after a file has gone: remove this one, or correct the name"],
  "in-unknown-folder": [NOT_THERE, DECLARE],
  missing: [NOT_THERE, "Correct the name, or restore the file"],
};

/** A path without the variable at its start, and where that leads from `folder`. */
function knownPartOf(text: string, folder: string): { rest: string; target: string } {
  const name = plainPath(text);
  const rest = afterComputedFolder(name) ?? name;
  return { rest, target: path.resolve(folder, rest) };
}

/** Resolves the paths in one build description, and records a problem for each file that is not there. */
export class PathResolver {
  private readonly textOf = oncePerKey((file: string) => this.contents.textOf(file));
  private readonly writingCommandsIn = oncePerKey((file: string) =>
    writingCommandsOf(file, this.textOf(file)),
  );
  /** Whether a script or workflow, or a script beside it, unpacks or clones anything but DITA-OT. */
  private readonly unpacksArchive = oncePerKey((description: string) => {
    const folder = path.dirname(description);
    const scripts = this.contents.index.namesIn(folder).filter((name) => SCRIPT.test(name));
    return [description, ...scripts.map((name) => path.join(folder, name))]
      .flatMap((file) => this.contents.textOf(file).split("\n"))
      .some((line) => UNPACKS.test(line) && !/^\s*#|dita[-_.]?ot/i.test(line));
  });

  constructor(
    private readonly contents: FolderContents,
    private readonly problems: DiscoveryProblem[],
  ) {}

  /**
   * The folders in which a build may run, the likeliest first. A script may be called from its own folder or from any
   * above it.
   */
  foldersOf({ origin, folder = "" }: ParsedBuild): string[] {
    const own = [...upwardFrom(path.dirname(origin))].filter((each) => isInside(this.contents.folder, each));
    const isHidden = (each: string): boolean => /(^|\/)\./.test(relativePath(this.contents.folder, each));
    const starts = [...own.filter((each) => !isHidden(each)), ...own.filter(isHidden)];
    const known = isComputed(folder) ? (afterComputedFolder(folder) ?? "") : folder;
    return [...new Set([...starts.map((each) => path.resolve(each, known)), ...starts])];
  }

  /** The file that a path names, and the one of `folders` against which it resolved. */
  find({ text }: LocatedValue, folders: string[]): { file: string; folder: string } | undefined {
    const { contents } = this;
    const name = plainPath(text);
    const isHere = path.isAbsolute(name) && isInside(contents.folder, path.resolve(name));
    for (const candidate of isHere ? [name] : candidatePathsOf(name))
      for (const folder of folders) {
        const file = path.resolve(folder, candidate);
        if (!isOnOtherShare(file, folder) && contents.isFile(file)) return { file, folder };
      }
    return undefined;
  }

  /**
   * Like `find`, but records a problem if the file is missing. `what` is its role, such as "filter", and `outcome`
   * says what became of the build.
   */
  require(located: LocatedValue, folders: string[], what: string, outcome: string): string | undefined {
    const found = this.find(located, folders)?.file;
    if (!found) this.report(located, folders, this.whyMissing(located, folders), what, outcome);
    return found;
  }

  whyMissing({ file, text }: LocatedValue, [folder = ""]: string[]): MissingReason {
    const name = plainPath(text);
    const { rest, target } = knownPartOf(text, folder);
    if (isComputed(rest) || (!isRooted(rest) && !isLiteralFileName(rest))) {
      // Whatever a computed name comes to, it is generated if its folder is.
      const steps = rest.split("/");
      const literalFolder = path.resolve(
        folder,
        steps.slice(0, Math.max(0, steps.findIndex(isComputed))).join("/"),
      );
      return !this.contents.index.find(literalFolder) && this.isGenerated(path.join(literalFolder, "*"), file)
        ? "generated"
        : "computed";
    }
    if (isRooted(rest) && !(path.isAbsolute(rest) && isInside(this.contents.folder, target)))
      return "elsewhere";
    if (this.isGenerated(target, file)) return "generated";
    if (extensionOf(file) === "xpr") return "stale";
    // A path that starts with an unknown variable may lead into another checkout.
    return rest !== name && !isOwnFolder(name) ? "in-unknown-folder" : "missing";
  }

  report(
    located: LocatedValue,
    [folder = ""]: string[],
    reason: MissingReason,
    what: string,
    outcome: string,
  ): void {
    if (this.problems.length > MOST_BUILDS) return;
    const { file, searchFrom, raw, text } = located;
    const { rest, target } = knownPartOf(text, folder);
    const hasKnownPath = reason !== "computed" && reason !== "elsewhere";
    const shown = !hasKnownPath ? raw : isRooted(rest) ? relativePath(path.dirname(file), target) : rest;
    const [fact, advice] = WORDING[reason];
    const at = this.textOf(file)
      .slice(searchFrom, searchFrom + SEARCH_DISTANCE)
      .indexOf(raw);
    this.problems.push({
      kind: "missing",
      file,
      offset: searchFrom + Math.max(0, at),
      subject: raw,
      target: hasKnownPath ? target : undefined,
      isUncertain: reason !== "missing",
      message: `The build's ${what} ${quoted(shown)} ${fact}, so ${outcome}. ${advice}.`,
    });
  }

  private isGenerated(target: string, description: string): boolean {
    const { nonSources, index, folder } = this.contents;
    const absent = [...upwardFrom(target)].filter((each) => isInside(folder, each) && !index.find(each));
    const made = this.writingCommandsIn(description);
    const name = path.basename(target);
    // If a file of that name lies elsewhere, its folder was more likely renamed than downloaded.
    const mayBeUnpacked = (): boolean =>
      absent.length > 1 && this.unpacksArchive(description) && !this.contents.hasFileNamed(name);
    return (
      nonSources.isIgnoredByGit(target) ||
      absent.slice(1).some((each) => OUTPUT_FOLDER.test(path.basename(each))) ||
      absent.some((each) => path.basename(each) !== "*" && made.includes(path.basename(each))) ||
      mayBeUnpacked()
    );
  }
}
