import path from "node:path";
import { mayBeRulesFile } from "../../config/rules-file.js";
import { getOrCreate } from "../../support/collections.js";
import { linkTextOf, realPathOf } from "../../support/files.js";
import { commonFolder, isInside, upwardFrom } from "../../support/paths.js";
import { type Session, settingsFilesOf } from "../sets/session.js";

const fold = (name: string): string => name.normalize().toLowerCase();

function targetOfLink(file: string): string | undefined {
  const text = linkTextOf(file);
  return text && path.resolve(realPathOf(path.dirname(file)), text);
}

/**
 * The paths at which a change can alter a run's result. In the set's own folders that is any name. Around them it is
 * only the names that the run looked for, there or not, because a folder such as /tmp changes all the time.
 */
export class WatchList {
  /** By folder, the names that were looked for, each by its folded form. A folder comes after those above it. */
  readonly names = new Map<string, Map<string, string>>();
  readonly ownFolders = new Set<string>();
  /** The folders that the run found and listed. */
  readonly listed = new Set<string>();
  /** From each symbolic link to its target, which may be missing. */
  readonly links = new Map<string, string>();

  constructor(sessions: Session[], named: string[]) {
    for (const session of sessions) this.addSession(session);
    for (const file of named) this.addSettingsFile(file);
  }

  has(folder: string, name: string): boolean {
    if (this.names.get(folder)?.has(fold(name)) || mayBeRulesFile(name) || name === ".gitignore") return true;
    return this.ownFolders.has(folder) && !name.startsWith(".");
  }

  private addSession(session: Session): void {
    const { workspace, cwd, inputs, inputFolder } = session;
    const { files } = workspace;
    const withSources = new Set(workspace.allSources().map(({ real }) => path.dirname(real)));
    // A glob may come to match in a folder that has no source yet.
    const searched = inputs.some(({ kind }) => kind === "match") ? [cwd] : [];
    const top = commonFolder([inputFolder, ...withSources, ...searched]) ?? inputFolder;
    for (const folder of files.folders()) this.listed.add(folder);
    const inside = files.folders().filter((each) => isInside(top, each));
    for (const folder of [inputFolder, ...withSources, ...inside]) this.addOwnFolder(folder);
    for (const [file, entry] of files.lookups()) {
      this.addPath(file);
      if (entry?.real === file) continue;
      // A chain of links ends at a file, or at a link that is known already.
      for (let link = file, target; !this.links.has(link) && (target = targetOfLink(link)); link = target) {
        this.links.set(link, target);
        this.addPath(target);
      }
    }
    for (const file of settingsFilesOf(session)) this.addSettingsFile(file);
  }

  private addSettingsFile(file: string): void {
    this.addPath(file);
    this.addOwnFolder(path.dirname(file));
  }

  private addOwnFolder(folder: string): void {
    this.namesIn(folder);
    this.ownFolders.add(folder);
  }

  private addPath(file: string): void {
    const name = path.basename(file);
    if (name !== "") this.namesIn(path.dirname(file)).set(fold(name), name);
  }

  /** Each folder above is listed too, since only there can a folder be seen to come or go. */
  private namesIn(folder: string): Map<string, string> {
    const known = this.names.get(folder);
    if (known) return known;
    let names = new Map<string, string>();
    for (const each of [...upwardFrom(folder)].reverse()) {
      names.set(fold(path.basename(each)), path.basename(each));
      names = getOrCreate(this.names, each, () => new Map<string, string>());
    }
    return names;
  }
}
