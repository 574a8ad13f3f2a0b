import { setsBelow } from "../discover/sets-below.js";
import type { Input } from "../resolve/files/roots.js";
import { DISK, type FileStore } from "../support/file-store.js";
import { isInside } from "../support/paths.js";
import { accountForFolder } from "./accounting.js";
import type { Analysis } from "./analysis.js";
import { expandInputs, forEachSession, type RunOptions, type Session } from "./session.js";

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
  const analyses = await forEachSession(options, work, inputs);
  await accountForFolder(analyses, options);
  return analyses;
}
