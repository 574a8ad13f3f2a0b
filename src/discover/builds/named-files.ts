import path from "node:path";
import type { Doubt } from "../../resolve/model/doubt.js";
import { getOrCreate } from "../../support/collections.js";
import {
  extensionOf,
  isInside,
  isOnOtherShare,
  pathOfAddress,
  relativePath,
  upwardFrom,
} from "../../support/paths.js";
import { quoted } from "../../support/words.js";
import type { Survey } from "../survey.js";
import { afterComputedFolder, isComputed, isLiteralFileName, isOwnFolder } from "./scripts/variables.js";
import { MOST_BUILDS, type Written, type WrittenBuild } from "./written-build.js";

/** How far behind the start of its command or element a name is looked for. */
const NEAR = 200_000;
const OUTPUT_FOLDER = /^(out|output|build|target|dist|te?mp|gen|generated)$/i;

const WRITES =
  /\b(cp|mv|copy|curl|wget|unzip|tar|clone|tee|touch|xsltproc|out-file|set-content)\s|\s(-o|--out\w*|out|tofile|destfile)[ =]|<(echo|get)\s/i;
/** A line that brings in a folder whose name the script need not spell. */
const UNPACKS = /\b(unzip\s|tar\s+-?\w*x|git\s+clone\s|expand-archive\s|download-artifact)|^\s*repository:/i;
const SCRIPT = /\.(sh|bash|bat|cmd|ps1)$/i;
const DECLARE = 'Declare the deliverables in a rules file ("ditagate init")';

const plainPath = (text: string): string =>
  ((/^file:/i.test(text) && pathOfAddress(text)) || text).replace(/\\+/g, "/");
const isRooted = (name: string): boolean => /^(\/|~|[a-z]+:)/i.test(name);

/** The name, and for one that starts in an unknown place or in a container, what may be left of it here. */
function readingsOf(name: string): string[] {
  const rest = afterComputedFolder(name);
  const steps = isRooted(name) ? name.split("/").slice(-20) : [];
  return [
    name,
    ...(rest ? [rest] : []),
    ...steps.slice(1).map((_, index) => steps.slice(index + 1).join("/")),
  ];
}

/** The parts of a build description that write or fetch a file, apart from the build's own commands. */
function writingPartsOf(file: string, text: string): string {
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
export type Absence = "computed" | "elsewhere" | "generated" | "stale" | "in-unknown-folder" | "missing";

const ADVICE: Record<Absence, string> = {
  computed: DECLARE,
  elsewhere: DECLARE,
  generated: "It seems to be generated: make it before the gate runs",
  stale: "Oxygen keeps such entries after a file has gone: remove this one, or correct the name",
  "in-unknown-folder": DECLARE,
  missing: "Correct the name, or restore the file",
};

/** A path without the variable at its start, and where that leads from `folder`. */
function knownPartOf(text: string, folder: string): { rest: string; target: string } {
  const name = plainPath(text);
  const rest = afterComputedFolder(name) ?? name;
  return { rest, target: path.resolve(folder, rest) };
}

/** Finds the files that one build description names, and puts those that it cannot find in doubt. */
export class NamedFiles {
  private readonly texts = new Map<string, string>();
  private readonly writingParts = new Map<string, string>();
  private readonly unpacking = new Map<string, boolean>();

  constructor(
    private readonly survey: Survey,
    private readonly doubts: Doubt[],
  ) {}

  /** The folders in which a build may run, the likeliest first. Nothing says where a script is called from. */
  foldersOf({ origin, folder = "" }: WrittenBuild): string[] {
    const own = [...upwardFrom(path.dirname(origin))].filter((each) => isInside(this.survey.folder, each));
    const isHidden = (each: string): boolean => /(^|\/)\./.test(relativePath(this.survey.folder, each));
    const starts = [...own.filter((each) => !isHidden(each)), ...own.filter(isHidden)];
    const known = isComputed(folder) ? (afterComputedFolder(folder) ?? "") : folder;
    return [...new Set([...starts.map((each) => path.resolve(each, known)), ...starts])];
  }

  /** The file, and the folder from which its name leads there. */
  find({ text }: Written, folders: string[]): { file: string; folder: string } | undefined {
    const { survey } = this;
    const name = plainPath(text);
    const isHere = path.isAbsolute(name) && isInside(survey.folder, path.resolve(name));
    for (const reading of isHere ? [name] : readingsOf(name))
      for (const folder of folders) {
        const file = path.resolve(folder, reading);
        if (!isOnOtherShare(file, folder) && survey.isFile(file)) return { file, folder };
      }
    return undefined;
  }

  /** `what` is "input", "filter" or the like, and `outcome` says what became of the build without it. */
  require(written: Written, folders: string[], what: string, outcome: string): string | undefined {
    const found = this.find(written, folders)?.file;
    if (!found) this.report(written, folders, this.absenceOf(written, folders), what, outcome);
    return found;
  }

  absenceOf({ file, text }: Written, [folder = ""]: string[]): Absence {
    const name = plainPath(text);
    const { rest, target } = knownPartOf(text, folder);
    if (isComputed(rest) || (!isRooted(rest) && !isLiteralFileName(rest))) {
      const steps = rest.split("/");
      const literalFolder = path.resolve(folder, ...steps.slice(0, Math.max(0, steps.findIndex(isComputed))));
      return !this.survey.index.find(literalFolder) && this.isGenerated(path.join(literalFolder, "*"), file)
        ? "generated"
        : "computed";
    }
    if (isRooted(rest) && !(path.isAbsolute(rest) && isInside(this.survey.folder, target)))
      return "elsewhere";
    if (this.isGenerated(target, file)) return "generated";
    if (extensionOf(file) === "xpr") return "stale";
    // Behind a variable, the file may lie in another checkout.
    return rest !== name && !isOwnFolder(name) ? "in-unknown-folder" : "missing";
  }

  report(written: Written, [folder = ""]: string[], absence: Absence, what: string, outcome: string): void {
    if (this.doubts.length > MOST_BUILDS) return;
    const { file, from, spelling, text } = written;
    const { rest, target } = knownPartOf(text, folder);
    const isPlaced = absence !== "computed" && absence !== "elsewhere";
    const shown = !isPlaced ? spelling : isRooted(rest) ? relativePath(path.dirname(file), target) : rest;
    const fact = isPlaced
      ? "is not there"
      : absence === "computed"
        ? "is computed when the build runs"
        : "lies on another machine or outside this folder";
    const at = this.textOf(file)
      .slice(from, from + NEAR)
      .indexOf(spelling);
    this.doubts.push({
      kind: "missing",
      file,
      offset: from + Math.max(0, at),
      subject: spelling,
      target: isPlaced ? target : undefined,
      isUncertain: absence !== "missing",
      message: `The build's ${what} ${quoted(shown)} ${fact}, so ${outcome}. ${ADVICE[absence]}.`,
    });
  }

  private isGenerated(target: string, description: string): boolean {
    const { bystanders, index, folder } = this.survey;
    const absent = [...upwardFrom(target)].filter((each) => isInside(folder, each) && !index.find(each));
    const made = getOrCreate(this.writingParts, description, () =>
      writingPartsOf(description, this.textOf(description)),
    );
    const name = path.basename(target);
    // If a file of that name lies elsewhere, its folder was more likely renamed than downloaded.
    const mayBeUnpacked = (): boolean =>
      absent.length > 1 && this.unpacksArchive(description) && !this.survey.hasFileNamed(name);
    return (
      bystanders.isIgnoredByGit(target) ||
      absent.slice(1).some((each) => OUTPUT_FOLDER.test(path.basename(each))) ||
      absent.some((each) => path.basename(each) !== "*" && made.includes(path.basename(each))) ||
      mayBeUnpacked()
    );
  }

  /** Whether a script or workflow, or a script beside it, unpacks or clones anything but DITA-OT. */
  private unpacksArchive(description: string): boolean {
    return getOrCreate(this.unpacking, description, () => {
      const folder = path.dirname(description);
      const scripts = this.survey.index.namesIn(folder).filter((name) => SCRIPT.test(name));
      return [description, ...scripts.map((name) => path.join(folder, name))]
        .flatMap((file) => this.survey.textOf(file).split("\n"))
        .some((line) => UNPACKS.test(line) && !/^\s*#|dita[-_.]?ot/i.test(line));
    });
  }

  private textOf(file: string): string {
    return getOrCreate(this.texts, file, () => this.survey.textOf(file));
  }
}
