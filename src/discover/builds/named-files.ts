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
import { afterComputedFolder, isComputed, isOwnFolder } from "./scripts/variables.js";
import { MOST_BUILDS, type Written, type WrittenBuild } from "./written-build.js";

/** How far behind the start of its command or element a name is looked for. */
const NEAR = 200_000;
const OUTPUT_FOLDER = /^(out|output|build|target|dist|te?mp|gen|generated)$/i;

const WRITES =
  /\b(cp|mv|copy|curl|wget|unzip|tar|clone|tee|touch|xsltproc|out-file|set-content)\s|\s(-o|--out\w*|out|tofile|destfile)[ =]|<(echo|get)\s/i;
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

/** Finds the files that one build description names, and puts those that it cannot find in doubt. */
export class NamedFiles {
  private readonly texts = new Map<string, string>();
  private readonly writingParts = new Map<string, string>();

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
    if (!found && this.doubts.length <= MOST_BUILDS)
      this.doubts.push(this.doubtAbout(written, folders, what, outcome));
    return found;
  }

  private doubtAbout(
    { file, from, spelling, text }: Written,
    [folder = ""]: string[],
    what: string,
    outcome: string,
  ): Doubt {
    const at = this.textOf(file)
      .slice(from, from + NEAR)
      .indexOf(spelling);
    const place = { kind: "missing" as const, file, offset: from + Math.max(0, at), subject: spelling };
    const name = plainPath(text);
    const rest = afterComputedFolder(name) ?? name;
    const target = path.resolve(folder, rest);
    const isElsewhere = isRooted(rest) && !(path.isAbsolute(rest) && isInside(this.survey.folder, target));
    if (isComputed(rest) || isElsewhere) {
      const why = isComputed(rest)
        ? "is computed when the build runs"
        : "lies on another machine or outside this folder";
      return {
        ...place,
        isUncertain: true,
        message: `The build's ${what} ${quoted(spelling)} ${why}, so ${outcome}. ${DECLARE}.`,
      };
    }
    const start = `The build's ${what} ${quoted(isRooted(rest) ? relativePath(path.dirname(file), target) : rest)} is not there, so ${outcome}.`;
    if (this.isGenerated(target, file))
      return {
        ...place,
        target,
        isUncertain: true,
        message: `${start} It seems to be generated: make it before the gate runs.`,
      };
    // Behind a variable, the file may lie in another checkout.
    const isUncertain = rest !== name && !isOwnFolder(name);
    return {
      ...place,
      target,
      isUncertain,
      message: `${start} ${isUncertain ? DECLARE : "Correct the name, or restore the file"}.`,
    };
  }

  private isGenerated(target: string, description: string): boolean {
    const { bystanders, index, folder } = this.survey;
    const absent = [...upwardFrom(target)].filter((each) => isInside(folder, each) && !index.find(each));
    const made = getOrCreate(this.writingParts, description, () =>
      writingPartsOf(description, this.textOf(description)),
    );
    return (
      bystanders.isIgnoredByGit(target) ||
      absent.slice(1).some((each) => OUTPUT_FOLDER.test(path.basename(each))) ||
      absent.some((each) => made.includes(path.basename(each)))
    );
  }

  private textOf(file: string): string {
    return getOrCreate(this.texts, file, () => this.survey.textOf(file));
  }
}
