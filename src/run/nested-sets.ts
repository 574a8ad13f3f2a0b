import { mayBeRulesFile, rulesFileIn } from "../config/rules-file.js";
import { Bystanders } from "../resolve/files/bystanders.js";
import { FileIndex } from "../resolve/files/file-index.js";
import type { Input } from "../resolve/files/roots.js";
import { DISK, type FileStore } from "../support/file-store.js";
import { isInside } from "../support/paths.js";
import type { Analysis } from "./analysis.js";
import { expandInputs, forEachSession, type RunOptions, type Session } from "./session.js";

/** The folders below `folder` that have a rules file, and so are sets of their own. */
export function setsBelow(folder: string, store: FileStore): string[] {
  const files = new FileIndex(store);
  const bystanders = new Bystanders(files, folder);
  const folders = [folder];
  for (const parent of folders) {
    for (const entry of files.entriesIn(parent)) {
      const isSource =
        entry.type === "folder" &&
        entry.real === (files.find(parent)?.real ?? "") + entry.path.slice(parent.length);
      if (isSource && !bystanders.provenKind(entry) && !bystanders.suspectedKind(entry))
        folders.push(entry.path);
    }
  }
  return folders.slice(1).filter((each) => files.namesIn(each).some(mayBeRulesFile) && rulesFileIn(each));
}

function withNestedSets(input: Input, store: FileStore): Input[] {
  if (input.kind !== "folder") return [input];
  const nested = setsBelow(input.path, store);
  return [input.path, ...nested].map((folder) => ({
    path: folder,
    kind: "folder",
    except: nested.filter((other) => other !== folder && isInside(folder, other)),
  }));
}

/** Analyses each set among the inputs, those inside an input folder included, so that no rules file is passed by. */
export async function forEachSet(
  options: RunOptions,
  analyse: (session: Session) => Promise<Analysis>,
): Promise<Analysis[]> {
  const given = await expandInputs(options);
  const inputs =
    options.config || options.project
      ? given
      : given.flatMap((input) => withNestedSets(input, options.store ?? DISK));
  const usedElsewhere = new Set<string>();
  const work = async (session: Session): Promise<Analysis> => {
    const analysis = await analyse({ ...session, usedElsewhere });
    if (inputs.length > given.length)
      for (const { entry } of session.workspace.followed) if (entry) usedElsewhere.add(entry.real);
    return analysis;
  };
  return forEachSession(options, work, inputs);
}
