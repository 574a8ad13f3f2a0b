// Separates the findings that an earlier commit had from those that a change introduces.
import { bySeverity, harmRank } from "../rules/kit/harm.js";
import type { Diagnostic } from "../rules/kit/rule.js";
import { groupBy } from "../support/collections.js";
import { relativePath } from "../support/paths.js";
import { listed } from "../support/words.js";
import type { DetailedFinding } from "./collector.js";
import type { Occurrence } from "./occurrence.js";
import type { Finding } from "./report.js";

/** A finding in the terms that both states share: its paths and the names of its deliverables are today's. */
export interface FindingRecord extends Pick<Finding, "rule" | "file" | "subject" | "severity"> {
  /** Two findings are one fault if they agree at any position. The surest key comes first. */
  keys: string[];
  occurrences: Occurrence[];
}

export interface Matches {
  /** For each of today's findings that was there before, by its diagnostic: where it occurred then, and where it is new. */
  matched: Map<Diagnostic, { before: Occurrence[]; fresh: Occurrence[] }>;
  /** The errors and warnings that are gone. */
  fixed: FindingRecord[];
}

const targetOf = ({ target }: Occurrence): string => JSON.stringify([target?.file, target?.fragment]);
const useSiteOf = (each: Occurrence): string =>
  JSON.stringify([each.deliverable, each.topic, each.scope]) + targetOf(each);

function isNoWorse(now: Occurrence, then: Occurrence): boolean {
  return bySeverity(now, then) >= 0 && harmRank(now) >= harmRank(then);
}

/** Those of today's occurrences that no earlier one accounts for. */
function freshAmong(today: Occurrence[], earlier: Occurrence[]): Occurrence[] {
  const byUseSite = groupBy(earlier, useSiteOf);
  return today.filter((now) => {
    // A fault in content that has left its book, or is no longer published, has not spread.
    if (now.deliverable === undefined || now.topic === undefined)
      return !earlier.some(
        (then) =>
          (now.deliverable ?? then.deliverable) === then.deliverable &&
          (now.topic ?? then.topic) === then.topic &&
          targetOf(now) === targetOf(then) &&
          isNoWorse(now, then),
      );
    const candidates = byUseSite.get(useSiteOf(now)) ?? [];
    const index = candidates.findIndex((then) => isNoWorse(now, then));
    if (index >= 0) candidates.splice(index, 1);
    return index < 0;
  });
}

/** Pairs each earlier finding with at most one of today's. Both come sorted by location. */
export function matchEarlier(earlier: FindingRecord[], today: Map<DetailedFinding, FindingRecord>): Matches {
  const matched: Matches["matched"] = new Map();
  const left = new Set(earlier);
  const levels = earlier.reduce((most, { keys }) => Math.max(most, keys.length), 0);
  // Several findings may have one key. Those that occur alike are paired first, so that their order does not matter.
  const signatureOf = ({ occurrences }: FindingRecord): string => occurrences.map(useSiteOf).sort().join();
  for (const suffixOf of [signatureOf, () => ""]) {
    for (let level = 0; level < levels; level++) {
      const keyOf = (record: FindingRecord): string | undefined =>
        record.keys[level]?.concat(suffixOf(record));
      const waiting = groupBy([...left].reverse(), keyOf);
      waiting.delete(undefined);
      for (const [{ diagnostic }, record] of today) {
        const match = matched.has(diagnostic) ? undefined : waiting.get(keyOf(record))?.pop();
        if (!match) continue;
        left.delete(match);
        const before = match.occurrences;
        matched.set(diagnostic, { before, fresh: freshAmong(record.occurrences, before) });
      }
    }
  }
  return { matched, fixed: [...left].filter(({ severity }) => severity !== "info") };
}

/** Says why a fault that was there before is reported. */
function whyNew(fresh: Occurrence[], before: Occurrence[], cwd: string): string {
  const unseen = <T>(pick: (each: Occurrence) => T | undefined): T[] => {
    const seen = new Set(before.map(pick));
    return [...new Set(fresh.map(pick))].filter(
      (value): value is T => value !== undefined && !seen.has(value),
    );
  };
  const topics = unseen(({ topic }) => topic).map((file) => relativePath(cwd, file));
  const scopes = unseen(({ scope }) => scope).map((name) => name || "(root)");
  if (unseen(({ deliverable }) => deliverable).length > 0)
    return "The earlier commit has it only in other deliverables, or in none.";
  if (topics.length > 0) return `The earlier commit has it too, but not in ${listed(topics.sort())}.`;
  if (scopes.length > 0)
    return `The earlier commit has it too, but not in the key scope ${listed(scopes.sort())}.`;
  if (unseen(targetOf).length > 0) return "At the earlier commit, the link led to another target.";
  return fresh.some((now) => before.some((then) => isNoWorse(now, then)))
    ? "The earlier commit has it too, but in fewer places."
    : "It did less harm at the earlier commit.";
}

/** The findings that the change introduces. One that has spread keeps only the deliverables and the harm that are new. */
export function introducedAmong(
  found: DetailedFinding[],
  { matched }: Matches,
  cwd: string,
): DetailedFinding[] {
  return found.flatMap((each) => {
    const match = matched.get(each.diagnostic);
    if (!match) return each;
    const { finding } = each;
    // A baseline may have taken some of its deliverables away.
    const fresh = match.fresh.filter(
      ({ deliverable }) => deliverable === undefined || finding.deliverables.includes(deliverable),
    );
    const [worst] = fresh.toSorted(bySeverity);
    if (!worst) return [];
    const { severity, harm, consequence } = worst;
    const deliverables = finding.deliverables.filter((name) =>
      fresh.some(({ deliverable }) => deliverable === name),
    );
    const message = `${finding.message} ${whyNew(fresh, match.before, cwd)}`;
    const introduced: Finding = { ...finding, severity, harm, consequence, message, deliverables };
    if (!harm) for (const field of ["harm", "consequence"] as const) delete introduced[field];
    return { ...each, finding: introduced };
  });
}
