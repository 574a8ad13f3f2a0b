import path from "node:path";
import { globMatcher } from "../../config/globs.js";
import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import { destinationsIn, forEachHref } from "../../resolve/files/closure.js";
import { type FileIndex, looseTargetsOf } from "../../resolve/files/file-index.js";
import { NonSources } from "../../resolve/files/non-sources.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import { Memo, memoized } from "../../support/cache/memo.js";
import { getOrCreate } from "../../support/collections.js";
import { GitHistory, workTreeOf } from "../../support/git/history.js";
import { commonFolder, extensionOf, isInside, upwardFrom } from "../../support/paths.js";
import { SourceTexts } from "../../xml/source-texts.js";

/** A folder named for a language, such as `de` or `pt-BR`. */
const LOCALE = /^([a-z]{2}[-_][a-z]{2,4}|en|de|fr|es|it|pt|nl|ja|jp|ko|zh|cn|ru|pl|sv|da|fi|cs|tr|ar)$/i;

/** The folders between `folder` and `file`, outermost first, and then the file. */
function stepsDown(folder: string, file: string): string[] {
  return [...upwardFrom(file)].filter((step) => step !== folder && isInside(folder, step)).reverse();
}

/** Git is asked again only when a file has come or gone. */
const historyOf = memoized((_files: FileIndex, workTree: string) => new GitHistory(workTree));

/** Finds the evidence that a missing file was moved. The same name is not enough, since it may belong to another chapter or to a translation. */
export class Moves {
  private readonly history: GitHistory | undefined;
  private readonly nonSources: NonSources;
  private readonly isIgnored: (file: string) => boolean;
  private readonly otherMaps = new WeakMap<ExpandedMap, string[]>();
  private used: Memo<Set<string>> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly setFolder: string,
    /** The moves that earlier rounds of repairs have followed, from the old path to the new. */
    private readonly known: ReadonlyMap<string, string>,
  ) {
    const workTree = workTreeOf(setFolder);
    this.history =
      workTree === undefined || !workspace.settings.mayRunCode
        ? undefined
        : historyOf(workspace.files, workTree);
    this.nonSources = new NonSources(workspace.files, setFolder);
    this.isIgnored = globMatcher(workspace.settings.ignore.files);
  }

  /** Where the target of an href is now, according to Git or to earlier repairs. Either the target or the linking file moved. */
  recorded(wanted: string, source: Source): string | undefined {
    const now = (file: string): string | undefined => {
      const moved = this.known.get(file) ?? this.history?.currentPathOf(file) ?? file;
      return this.workspace.files.find(moved)?.type === "file" ? moved : undefined;
    };
    const asBefore = (): string | undefined => {
      const former =
        [...this.known].find(([, to]) => to === source.path)?.[0] ?? this.history?.formerNameOf(source.path);
      return former && now(path.resolve(path.dirname(former), path.relative(source.folder, wanted)));
    };
    return now(wanted) ?? asBefore();
  }

  /** Whether `candidate`, the only file with the wanted name, is certainly the missing file after a move. `everyFile` lists the set. */
  isCertainMove(wanted: string, candidate: string, book: ExpandedMap, everyFile: FileEntry[]): boolean {
    const shared = commonFolder([path.dirname(wanted), path.dirname(candidate)]) ?? this.setFolder;
    const [from, to] = [stepsDown(shared, wanted), stepsDown(shared, candidate)];
    if (this.isIgnored(candidate) || from.some((step) => this.isSubmodule(step))) return false;
    if (to.some((step) => this.isUnlikelyTarget(step))) return false;
    const [branch = candidate] = to;
    if (this.mapsOutside(book, everyFile).some((map) => isInside(branch, map))) return false;
    this.used ??= new Memo(this.workspace.tracker, () => this.usedAmong(everyFile));
    return !this.used.get().has(candidate) && !this.history?.existedTogether(wanted, candidate);
  }

  private mapsOutside(book: ExpandedMap, everyFile: FileEntry[]): string[] {
    return getOrCreate(this.otherMaps, book, () => {
      const own = new Set([...book.included.keys()].map(({ real }) => real));
      return everyFile.flatMap((file) =>
        extensionOf(file.path).endsWith("ditamap") && !own.has(file.real) ? file.path : [],
      );
    });
  }

  private isUnlikelyTarget(step: string): boolean {
    const entry = this.workspace.files.find(step);
    return (
      !entry ||
      Boolean(this.nonSources.provenKind(entry) ?? this.nonSources.suspectedKind(entry)) ||
      LOCALE.test(path.basename(step))
    );
  }

  /** The files of a submodule that is not checked out are absent, and have not moved. */
  private isSubmodule(folder: string): boolean {
    const workTree = workTreeOf(path.dirname(folder)) ?? this.setFolder;
    const { text } = new SourceTexts(this.workspace.store).linesOf(path.join(workTree, ".gitmodules"));
    return [...text.matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm)].some(
      ([, name = ""]) => path.resolve(workTree, name) === folder,
    );
  }

  /** Every file that some document of the set names, whether or not this run reads that document. */
  private usedAmong(everyFile: FileEntry[]): Set<string> {
    const { workspace } = this;
    const used = new Set<string>();
    const read = new Set<string>();
    for (const source of workspace.reached()) {
      read.add(source.path);
      for (const { entry } of destinationsIn(workspace, source))
        if (entry && entry.real !== source.real) used.add(entry.path);
      forEachHref(
        workspace,
        source,
        ({ entry, uri }) => entry && uri.path !== "" && entry.real !== source.real && used.add(entry.path),
      );
    }
    for (const { path: file } of everyFile) {
      const isDocument = ["dita", "markdown"].includes(workspace.destinations.familyOf(file) ?? "");
      if (isDocument && !read.has(file))
        for (const target of looseTargetsOf(workspace.files, file)) if (target !== file) used.add(target);
    }
    return used;
  }
}
