import path from "node:path";
import { globMatcher, literalGlob } from "../../config/globs.js";
import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import { NonSources } from "../../resolve/files/non-sources.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Destination, FileEntry } from "../../resolve/model/destination.js";
import { elementsNamed, type Located, type Source } from "../../resolve/model/source.js";
import type { KeyScope } from "../../resolve/model/use-site.js";
import { append, getOrCreate, groupBy } from "../../support/collections.js";
import { NearMisses } from "../../support/near-miss.js";
import { commonFolder, isInside, relativePath, upwardFrom } from "../../support/paths.js";
import { Moves } from "./moves.js";

const MOST_FILES_SEARCHED = 300_000;
const COMMON_EXTENSIONS = ["dita", "xml", "md", "ditamap", "png", "svg", "jpg"];

interface Suggestion {
  value: string;
  /** It is safe for `--fix`: the file is known to have moved, or only one topic has the id. */
  isCertain: boolean;
}

/** "Did you mean". Each index is built when it is first needed, and is valid while the same files are reached. */
export class Suggestions {
  private readonly names = new WeakMap<object, NearMisses>();
  private readonly keyIndexes = new WeakMap<KeyScope, Map<string, KeyScope[]>>();
  private byName: Map<string, string[]> | undefined;
  private read: Map<string, Source> | undefined;
  private moves: Moves | undefined;
  private nonSources: NonSources | undefined;
  private everyFile: FileEntry[] = [];
  private searched: string | undefined;

  constructor(
    private readonly workspace: Workspace,
    /** The documentation set's folder, and that of the inputs. */
    private readonly setFolder: string,
    private readonly inputFolder: string,
    private readonly cwd: string,
    private readonly knownMoves: ReadonlyMap<string, string> = new Map(),
  ) {}

  file(
    { wanted, uri: { fragment } }: Destination,
    source: Source,
    book: ExpandedMap,
  ): Suggestion | undefined {
    const moves = (this.moves ??= new Moves(this.workspace, this.setFolder, this.knownMoves));
    const recorded = moves.recorded(wanted, source);
    if (recorded) return { value: recorded, isCertain: this.mayHave(recorded, fragment) };

    const { files } = this.workspace;
    const name = path.basename(wanted);
    const namesakes = this.filesNamed(name);
    const [only] = namesakes;
    if (only && namesakes.length === 1) {
      const isCertain =
        this.mayHave(only, fragment) && moves.isCertainMove(wanted, only, book, this.everyFile);
      return { value: only, isCertain };
    }

    const folder = files.find(path.dirname(wanted));
    // Listing a folder outside the set would tell a stranger what is in it.
    if (folder && isInside(this.searchedFolder(), folder.path)) {
      const isFile = (other: string): boolean => files.find(path.join(folder.path, other))?.type === "file";
      const near = this.near(folder, () => files.namesIn(folder.path).filter(isFile), name);
      const retyped = COMMON_EXTENSIONS.map((type) => `${path.parse(name).name}.${type}`);
      const best = near ?? retyped.find(isFile);
      if (best) return { value: path.join(folder.path, best), isCertain: false };
    }
    if (!only) return undefined;
    const nearest = new NearMisses(namesakes.slice(0, 50)).nearest(wanted, Infinity);
    return nearest ? { value: nearest, isCertain: false } : undefined;
  }

  /** For a missing file that Git ignores: a pattern for `ignore.targets` that covers no file which is there. */
  patternForGenerated(wanted: string): string | undefined {
    const { files, settings } = this.workspace;
    const nonSources = (this.nonSources ??= new NonSources(files, this.setFolder));
    const rule = nonSources.ruleAgainst(wanted, false);
    if (rule === undefined) return undefined;
    const base = settings.rulesFile ? path.dirname(settings.rulesFile) : this.cwd;
    const globOf = (file: string): string => literalGlob(relativePath(base, file));
    const [folder, name] = [path.dirname(wanted), path.posix.basename(rule)];
    const absent = [...upwardFrom(folder)].findLast(
      (each) => !files.find(each) && nonSources.ruleAgainst(each, true) !== undefined,
    );
    if (absent ?? !name.includes("*")) return globOf(absent ?? wanted);
    const matches = globMatcher([{ base: folder, pattern: name }]);
    const isNarrow =
      matches(wanted) && !files.namesIn(folder).some((each) => matches(path.join(folder, each)));
    return isNarrow ? path.posix.join(globOf(folder), name) : globOf(wanted);
  }

  /** For a topic id that is not in `target`, or for an element id that is not in `topic`. */
  fragment(target: Source, topic: Located | undefined, id: string): Suggestion | undefined {
    const { anchors, kind } = target.facts;
    const guess = (value: string | undefined): Suggestion | undefined =>
      value === undefined ? undefined : { value, isCertain: false };
    if (anchors) return guess(this.near(target.facts, () => anchors, id));
    const bare = id.replace(/.*\//, "");
    const holders = target.owners().filter((owner) => target.elementsOf(owner)?.has(bare));
    if (holders[0] && (kind === "map" || holders[0].id)) {
      const value = kind === "map" ? bare : `${holders[0].id ?? ""}/${bare}`;
      return { value, isCertain: holders.length === 1 && !topic };
    }
    if (topic && target.topicsNamed(id).length > 0) return guess(id);
    if (!topic) {
      const ids = target.topicIds();
      return guess(this.near(target.facts, () => ids, id) ?? (ids.length === 1 ? ids[0] : undefined));
    }
    const near = this.near(topic.node, () => topic.source.elementsOf(topic.node)?.keys() ?? [], id);
    return guess(near && (kind === "map" ? near : `${topic.node.id ?? "."}/${near}`));
  }

  /** A name that resolves in `scope`: a near miss, or the key with the scope names that lead to it. */
  key(scope: KeyScope, wrong: string): string | undefined {
    const root = scope.root();
    const index = getOrCreate(this.keyIndexes, root, () => indexKeys(root));
    const qualifier = wrong.slice(0, wrong.lastIndexOf(".") + 1);
    const bare = wrong.slice(qualifier.length);
    const near = (name: string): string | undefined => this.near(index, () => index.keys(), name);
    for (const find of [() => wrong, () => bare, () => near(wrong), () => near(bare)]) {
      const key = find();
      if (key === undefined) continue;
      const qualified = (index.get(key) ?? []).slice(0, 3).flatMap((home) => {
        const names = home.path();
        return names.map((_, start) => [...names.slice(start), key].join(".")).reverse();
      });
      const found = [qualifier + key, key, ...qualified].find((name) => scope.lookUp(name));
      if (found) return found;
    }
    return undefined;
  }

  /** False only for a file that has been read, and lacks the fragment. `--fix` reads the others. */
  private mayHave(file: string, fragment: string | undefined): boolean {
    this.read ??= new Map(this.workspace.reached().map((source) => [source.path, source]));
    const source = this.read.get(file);
    return fragment === undefined || !source?.isDita() || elementsNamed(source, fragment).length > 0;
  }

  private near(owner: object, names: () => Iterable<string>, wrong: string): string | undefined {
    return getOrCreate(this.names, owner, () => new NearMisses(names())).nearest(wrong);
  }

  /** The folder that holds the inputs and every DITA file they lead to, but no more than the set where one is marked. */
  private searchedFolder(): string {
    if (this.searched) return this.searched;
    const folders = this.workspace.reached().flatMap((source) => (source.isDita() ? source.folder : []));
    const common = commonFolder([this.inputFolder, ...folders]) ?? this.inputFolder;
    const { rulesFile } = this.workspace.settings;
    const marked = rulesFile && isInside(path.dirname(rulesFile), common) ? path.dirname(rulesFile) : common;
    return (this.searched = path.dirname(marked) === marked ? this.setFolder : marked);
  }

  private filesNamed(name: string): string[] {
    if (!this.byName) {
      const all = this.workspace.files.filesBelow(this.searchedFolder(), { enough: MOST_FILES_SEARCHED });
      this.everyFile = all;
      // A search that was cut short cannot tell that a name is the only one.
      const files = new Map(
        all.length < MOST_FILES_SEARCHED ? all.map((entry) => [entry.real, entry.path]) : [],
      );
      this.byName = groupBy(files.values(), (file) => path.basename(file).normalize());
    }
    return this.byName.get(name.normalize()) ?? [];
  }
}

/** For each key, the first few scopes that define it. A shared table is read once. */
function indexKeys(root: KeyScope): Map<string, KeyScope[]> {
  const index = new Map<string, KeyScope[]>();
  const read = new Set<unknown>();
  for (const [scope, table] of root.tables()) {
    if (read.has(table)) continue;
    read.add(table);
    for (const key of table.keys()) append(index, key, scope);
  }
  return index;
}
