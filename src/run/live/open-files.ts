// An editor's open files are checked before the rest, each in the first book that has it.
import { matchBaseline } from "../../findings/baseline.js";
import type { DetailedFinding } from "../../findings/collector.js";
import type { Source } from "../../resolve/model/source.js";
import { realPathOf } from "../../support/files.js";
import type { Pace } from "../../support/pace.js";
import type { SourceTexts } from "../../xml/source-texts.js";
import { type CheckedSet, findingsIn } from "../check/analysis.js";
import type { Checker, SetChecker } from "../check/check.js";
import type { PreparedSet } from "../check/prepare.js";

/** What is known of one open file until the full run is done. */
export interface EarlyResult {
  source: Source;
  found: DetailedFinding[];
  texts: SourceTexts;
}

/** The last full run. Both lists are empty before the first. */
interface LastRun {
  shown: DetailedFinding[];
  books: CheckedSet["books"];
}

/** Whether the line that a finding quotes is still there, so that its location is still right. */
function isUnmoved({ finding: { line, excerpt }, diagnostic }: DetailedFinding, texts: SourceTexts): boolean {
  const lines = texts.linesOf(diagnostic.source.path);
  return (
    excerpt !== undefined && lines.text.startsWith(excerpt.text, lines.startOf(line) + excerpt.column - 1)
  );
}

async function checkOpenFile(
  source: Source,
  [{ books }, setChecker]: [PreparedSet, SetChecker],
  checker: Checker,
  { shown, books: lastBooks }: LastRun,
  pace: Pace,
): Promise<EarlyResult | undefined> {
  const { runner } = setChecker;
  const { texts } = runner.context;
  for (const book of books) {
    const last = lastBooks.find(({ name, resolved }) => name === book.name && resolved.rootMap === book.map);
    if (last && !last.resolved.sources.has(source)) continue;
    await pace();
    const results = await setChecker.checkerOf(book).checkFile(source);
    if (!results) continue;
    // Only the full run knows whether a consequence of another fault is shown.
    const certain = results.filter(({ diagnostic }) => !diagnostic.unlessFailing);
    const all = findingsIn(source, certain, runner, book.name);
    const { gate, known } = await checker.gate();
    const fresh = gate.baseline ? matchBaseline(gate.baseline, known, all, () => []).fresh : all;

    // What other books and the rules about a whole book have found stays, unless this check shows it to be fixed.
    const fixed = new Set(last?.resultsFrom(source).map(({ key }) => key));
    for (const { key } of results) fixed.delete(key);
    const earlier = source.halfTyped ? [] : shown.filter(({ diagnostic }) => diagnostic.source === source);
    const kept = earlier.filter((each) => !fixed.has(each.key) && isUnmoved(each, texts));
    const keys = new Set(kept.map(({ key }) => key));
    return { source, texts, found: [...kept, ...fresh.filter(({ key }) => !keys.has(key))] };
  }
  return undefined;
}

export async function checkOpenFiles(
  files: string[],
  checker: Checker,
  last: LastRun,
  pace: Pace,
): Promise<EarlyResult[]> {
  const open = new Set(files.map(realPathOf));
  const results: EarlyResult[] = [];
  for (const set of await checker.prepare()) {
    for (const source of set[0].session.workspace.reached().filter(({ real }) => open.has(real))) {
      const result = await checkOpenFile(source, set, checker, last, pace);
      if (result && open.delete(source.real)) results.push(result);
    }
  }
  return results;
}
