import type * as Diff from "diff";
import { forTerminal } from "../report/escape.js";
import { decode } from "../support/decode.js";
import { lazyRequire } from "../support/lazy.js";
import { relativePath } from "../support/paths.js";
import { counted } from "../support/words.js";
import type { EditPlan } from "./edit-plan.js";

const diff = lazyRequire("diff") as () => typeof Diff;

/** A unified diff. Tabs and CRLF line ends stay, so that it applies; other controls are made visible. */
export function diffOf({ edits }: EditPlan, cwd: string): string {
  const { createTwoFilesPatch, FILE_HEADERS_ONLY } = diff();
  const patches = edits.map(({ path, before, after }) => {
    const name = forTerminal(relativePath(cwd, path));
    return createTwoFilesPatch(
      `a/${name}`,
      `b/${name}`,
      decode(before).text,
      decode(after).text,
      undefined,
      undefined,
      { context: 2, headerOptions: FILE_HEADERS_ONLY },
    );
  });
  return patches.join("").replace(/[^\t\r\n]+/g, forTerminal);
}

export function countOf({ edits }: EditPlan, noun: string): string {
  return `${counted(
    edits.reduce((sum, { changes }) => sum + changes, 0),
    noun,
  )} in ${counted(new Set(edits.map(({ real }) => real)).size, "file")}`;
}

export function leftoverLines({ leftovers }: EditPlan, cwd: string): string {
  return leftovers
    .map(
      ({ path, line, reason }) =>
        `${forTerminal(`Not rewritten: ${relativePath(cwd, path)}${line ? `:${line}` : ""}: ${reason.replace(/\.?$/, ".")}`)}\n`,
    )
    .join("");
}
