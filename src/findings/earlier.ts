// Tells the findings that an earlier commit had from those that a change brings.
import path from "node:path";
import type { Severity } from "../config/settings.js";
import { groupBy } from "../support/collections.js";
import type { NewDeliverables } from "./baseline.js";
import type { Found } from "./collector.js";

/** All that is kept of a finding of the earlier state. Its paths are today's. */
export interface EarlierFinding {
  rule: string;
  file: string;
  subject: string;
  severity: Severity;
  deliverables: string[];
  /** From the most telling to the least. */
  keys: string[];
}

const GRAVITY: Record<Severity, number> = { info: 0, warning: 1, error: 2 };

/** When a file moves, its addresses are written anew, so the last key is what an address leads to. */
function keysOf({ finding, draft }: Found, today: (file: string) => string): string[] {
  const { rule, subject, excerpt, hazard } = finding;
  const { source, target, edge } = draft;
  const isAddress = target !== undefined && path.isAbsolute(target) && (!edge || subject === edge.link.href);
  const start = [rule, hazard, today(source.real)];
  return [
    [...start, subject, excerpt?.text.trim()],
    [...start, subject],
    [...start, isAddress ? today(target) + subject.replace(/^[^#]*/, "") : subject],
  ].map((key) => JSON.stringify(key));
}

export function asEarlier(
  found: Found,
  today: (file: string) => string,
  nameOf: (deliverable: string) => string,
): EarlierFinding {
  const { rule, subject, severity, deliverables } = found.finding;
  const file = today(found.draft.source.real);
  return {
    rule,
    file,
    subject,
    severity,
    deliverables: deliverables.map(nameOf),
    keys: keysOf(found, today),
  };
}

/** For each finding that was there before, the deliverables in which it is new. */
export function matchEarlier(
  earlier: EarlierFinding[],
  found: Found[],
  newIn: NewDeliverables,
): { known: Map<Found, string[]>; mended: EarlierFinding[] } {
  const known = new Map<Found, string[]>();
  const keys = new Map(found.map((each) => [each, keysOf(each, (file) => file)]));
  const left = new Set(earlier);
  for (const level of [0, 1, 2]) {
    const waiting = groupBy(left, (each) => each.keys[level]);
    for (const each of found) {
      const twin = known.has(each) ? undefined : waiting.get(keys.get(each)?.[level])?.shift();
      if (!twin) continue;
      left.delete(twin);
      const { severity, deliverables } = each.finding;
      // A fault in a file that no book used is new to every book.
      const fresh = twin.deliverables.length === 0 ? deliverables : newIn(each.finding, twin);
      // One that has become graver is new.
      if (GRAVITY[severity] <= GRAVITY[twin.severity]) known.set(each, fresh);
    }
  }
  return { known, mended: [...left].filter(({ severity }) => severity !== "info") };
}

/** Those that the change brings, each with the deliverables to which it does. */
export function broughtAmong(found: Found[], known: Map<Found, string[]>): Found[] {
  const byDraft = new Map([...known].map(([{ draft }, deliverables]) => [draft, deliverables]));
  return found.flatMap((each) => {
    const fresh = byDraft.get(each.draft);
    if (!fresh) return each;
    const { finding } = each;
    const deliverables = finding.deliverables.filter((name) => fresh.includes(name));
    const message = `${finding.message} The earlier commit has it only in other deliverables, or in none.`;
    return deliverables.length > 0 ? { ...each, finding: { ...finding, message, deliverables } } : [];
  });
}
