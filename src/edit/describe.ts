import type * as Diff from "diff";
import { forTerminal } from "../report/escape.js";
import { decode } from "../support/decode.js";
import { lazyRequire } from "../support/lazy.js";
import { relativePath } from "../support/paths.js";
import { counted, quoted } from "../support/words.js";
import type { EditPlan } from "./edit-plan.js";

const diff = lazyRequire("diff") as () => typeof Diff;

const CONTEXT_LINES = 2;

/** Nearly all edits keep the number of lines. Those are compared line by line, since a general diff is quadratic. */
function hunksInPlace(before: string[], after: string[]): Diff.StructuredPatchHunk[] {
  const spans: { start: number; end: number }[] = [];
  before.forEach((line, index) => {
    if (line === after[index]) return;
    const [last, end] = [spans.at(-1), Math.min(before.length, index + 1 + CONTEXT_LINES)];
    if (last && index - CONTEXT_LINES <= last.end) last.end = end;
    else spans.push({ start: Math.max(0, index - CONTEXT_LINES), end });
  });
  const marked = (sign: string, line = ""): string[] =>
    line.endsWith("\n") ? [sign + line.slice(0, -1)] : [sign + line, "\\ No newline at end of file"];
  return spans.map(({ start, end }) => ({
    oldStart: start + 1,
    newStart: start + 1,
    oldLines: end - start,
    newLines: end - start,
    lines: before
      .slice(start, end)
      .flatMap((line, index) =>
        line === after[start + index]
          ? marked(" ", line)
          : [...marked("-", line), ...marked("+", after[start + index])],
      ),
  }));
}

/** A unified diff. Tabs and CRLF line ends stay, so that it applies; other controls are made visible. */
export function diffOf({ edits }: EditPlan, cwd: string): string {
  const { formatPatch, structuredPatch, FILE_HEADERS_ONLY } = diff();
  const patches = edits.map((edit) => {
    const name = forTerminal(relativePath(cwd, edit.path));
    const [before = [], after = []] = [edit.before, edit.after].map((bytes) =>
      decode(bytes).text.split(/(?<=\n)/),
    );
    const hunks =
      before.length === after.length
        ? hunksInPlace(before, after)
        : structuredPatch("", "", before.join(""), after.join(""), "", "", { context: CONTEXT_LINES }).hunks;
    const names = { oldFileName: `a/${name}`, newFileName: `b/${name}` };
    return formatPatch({ ...names, oldHeader: undefined, newHeader: undefined, hunks }, FILE_HEADERS_ONLY);
  });
  return patches.join("").replace(/[^\t\r\n]+/g, forTerminal);
}

export function changeLines({ edits }: EditPlan, cwd: string): string {
  const lines = edits.flatMap(({ path, changes }) =>
    changes.map(
      ({ line, attribute, from, to }) =>
        `${relativePath(cwd, path)}:${line}: ${attribute} ${from === "" ? "is added as" : `${quoted(from)} becomes`} ${quoted(to)}`,
    ),
  );
  return lines.map((line) => `${forTerminal(line)}\n`).join("");
}

export function countOf({ edits }: EditPlan, noun: string): string {
  const rewriting = edits.filter(({ addsRedirects }) => !addsRedirects);
  const files = counted(new Set(rewriting.map(({ real }) => real)).size, "file");
  return `${counted(rewriting.flatMap(({ changes }) => changes).length, noun)} in ${files}`;
}

/** A line for each file that gets redirects. */
export function redirectLines({ edits }: EditPlan, cwd: string, verb: string): string {
  return edits
    .filter(({ addsRedirects }) => addsRedirects)
    .map(
      ({ path, changes }) =>
        `${verb} ${counted(changes.length, "redirect")} to ${forTerminal(relativePath(cwd, path))}\n`,
    )
    .join("");
}

export function skippedLines({ skipped }: EditPlan, cwd: string): string {
  return skipped
    .map(
      ({ path, line, reason }) =>
        `${forTerminal(`Not rewritten: ${relativePath(cwd, path) || "."}${line ? `:${line}` : ""}: ${reason.replace(/\.?$/, ".")}`)}\n`,
    )
    .join("");
}
