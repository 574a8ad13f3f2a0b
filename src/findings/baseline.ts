import path from "node:path";
import { isRecord, parseData } from "../config/data-file.js";
import { compareText, groupBy } from "../support/collections.js";
import { readSettingsText } from "../support/decode.js";
import { DitagateError } from "../support/errors.js";
import { writeAtomically } from "../support/files.js";
import { relativePath } from "../support/paths.js";
import { DISK } from "../support/stores/file-store.js";
import type { DetailedFinding } from "./collector.js";
import { isDtdError, isPastErrorLimit, isTruncated, portableSubject } from "./engine-differences.js";
import type { Finding } from "./report.js";

/** An entry has no line number, so that it survives edits. `file` is relative to the baseline. */
export interface BaselineEntry {
  file: string;
  rule: string;
  subject: string;
  count: number;
  deliverables: string[];
}

const VERSION = 1;

function isEntry(value: unknown): value is BaselineEntry {
  if (!isRecord(value)) return false;
  const { file, rule, subject, count, deliverables } = value;
  if (!Array.isArray(deliverables)) return false;
  const texts = [file, rule, subject, ...(deliverables as unknown[])];
  return texts.every((text) => typeof text === "string") && Number.isInteger(count) && Number(count) > 0;
}

export function readBaseline(file: string, store = DISK): BaselineEntry[] {
  const content = parseData(file, readSettingsText(file, "baseline", store), true);
  if (isRecord(content) && typeof content.version === "number" && content.version > VERSION) {
    throw new DitagateError(
      `The baseline ${file} has version ${content.version}, which needs a newer ditagate.`,
    );
  }
  const entries: unknown = isRecord(content) && content.version === VERSION ? content.findings : undefined;
  if (!Array.isArray(entries))
    throw new DitagateError(`${file} is not a ditagate baseline: it lacks "version" or "findings".`);
  if (entries.every(isEntry)) return entries;
  throw new DitagateError(
    `The baseline ${file} is corrupt: entry ${entries.findIndex((entry) => !isEntry(entry)) + 1} is incomplete.`,
  );
}

const keyOf = ({ file, rule, subject }: Pick<BaselineEntry, "file" | "rule" | "subject">): string =>
  JSON.stringify([file.normalize(), rule, portableSubject({ rule, subject })]);

/** A finding with the name that its file has in the baseline. */
type FoundInFile = DetailedFinding & { file: string };

/** Notes never fail the gate, so a baseline has no need of them. */
function recordable(baseline: string, found: DetailedFinding[]): FoundInFile[] {
  const folder = path.dirname(baseline);
  return found
    .filter(({ finding }) => finding.severity !== "info")
    .map((each) => ({ ...each, file: relativePath(folder, each.diagnostic.source.path) }));
}

function byEntry(found: FoundInFile[]): Map<string, FoundInFile[]> {
  return groupBy(found, ({ file, finding }) => keyOf({ ...finding, file }));
}

/** Entries for today's findings. Each keeps those of its earlier deliverables that this run left out. */
export function entriesFor(
  file: string,
  found: DetailedFinding[],
  earlier: BaselineEntry[],
  wasNotRun: (name: string) => boolean,
): BaselineEntry[] {
  const before = new Map(earlier.map((entry) => [keyOf(entry), entry.deliverables.filter(wasNotRun)]));
  return [...byEntry(recordable(file, found))].flatMap(([key, same]) => {
    if (!same[0]) return [];
    const { finding, file: name } = same[0];
    const now = same.flatMap((each) => each.finding.deliverables);
    const deliverables = [...new Set([...now, ...(before.get(key) ?? [])])].sort();
    const subject = portableSubject(finding);
    return { file: name, rule: finding.rule, subject, count: same.length, deliverables };
  });
}

/** Sorted, and one entry a line, so that it merges well. */
export function writeBaseline(file: string, entries: BaselineEntry[]): void {
  const lines = entries
    .toSorted((a, b) => compareText(keyOf(a), keyOf(b)))
    .map((entry) => `\n    ${JSON.stringify(entry)}`);
  writeAtomically(file, `{\n  "version": ${VERSION},\n  "findings": [${lines.join(",")}\n  ]\n}\n`);
}

/** Returns the deliverables of a finding that its entry does not cover. */
export type NewDeliverables = (finding: Finding, entry: Pick<BaselineEntry, "deliverables">) => string[];

const filesOf = (items: { file: string }[]): Set<string> =>
  new Set(items.map(({ file }) => file.normalize()));

/** Splits the findings that the baseline knows from the new ones. `unmatched` are the entries that no finding matches. */
export function matchBaseline(
  file: string,
  entries: BaselineEntry[],
  found: DetailedFinding[],
  newIn: NewDeliverables,
): { fresh: DetailedFinding[]; unmatched: BaselineEntry[] } {
  const known = new Map<Finding, string[]>();
  const match = (candidates: FoundInFile[], open: BaselineEntry[]): BaselineEntry[] => {
    const groups = byEntry(candidates);
    return open.flatMap((entry) => {
      const taken = groups.get(keyOf(entry))?.splice(0, entry.count) ?? [];
      for (const { finding } of taken) known.set(finding, newIn(finding, entry));
      // Earlier releases counted a fault in a shared file once for each set that uses the file.
      if (taken.reduce((sum, { setCount = 1 }) => sum + setCount, 0) === entry.count) return [];
      return taken.length < entry.count ? [{ ...entry, count: entry.count - taken.length }] : [];
    });
  };
  const all = recordable(file, found);
  const pastLimit = new Set(all.filter(isPastErrorLimit));
  const withinLimit = all.filter((each) => !pastLimit.has(each));
  const left = match(withinLimit, entries);

  // A baseline that has exactly the errors of a file that libxml2-wasm reports was written with that engine. It could
  // not record the later ones, so they are known too.
  const differing = filesOf([
    ...left.filter(isDtdError),
    ...withinLimit.filter(({ finding }) => isDtdError(finding) && !known.has(finding)),
  ]);
  const recorded = filesOf(entries.filter(isDtdError));
  const listed = match([...pastLimit], left);
  for (const { file: name, finding } of pastLimit)
    if (recorded.has(name.normalize()) && !differing.has(name.normalize())) known.set(finding, []);

  // Where libxml2-wasm has stopped reporting, an entry without a finding is no sign that anything was fixed.
  const truncated = filesOf(all.filter(isTruncated));
  const unmatched = listed.filter(
    (entry) => entry.rule !== "grammar-invalid" || !truncated.has(entry.file.normalize()),
  );
  const fresh = found.flatMap((each) => {
    const { finding } = each;
    const deliverables = known.get(finding);
    if (!deliverables) return [each];
    const message = `${finding.message} The baseline has it only for other deliverables.`;
    return deliverables.length > 0 ? [{ ...each, finding: { ...finding, message, deliverables } }] : [];
  });
  return { fresh, unmatched };
}
