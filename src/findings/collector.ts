import path from "node:path";
import { globMatcher } from "../config/globs.js";
import type { Settings, Severity, SeveritySetting } from "../config/settings.js";
import type { Suppression } from "../harvest/facts.js";
import { Source } from "../resolve/model/source.js";
import { RULES } from "../rules/index.js";
import { bySeverity } from "../rules/kit/harm.js";
import {
  descriptionOf,
  type Diagnostic,
  type Repair,
  type Rule,
  type RuleContext,
  type SetFacts,
} from "../rules/kit/rule.js";
import { append, compareText } from "../support/collections.js";
import { listed } from "../support/words.js";
import type { Location } from "../xml/source-texts.js";
import { type Occurrence, occurrenceOf } from "./occurrence.js";
import type { Finding } from "./report.js";
import { resultsOf, type RuleResult, type RuleRunner } from "./rule-runner.js";

/** A finding with what editing and baselines need to know besides. */
export interface DetailedFinding {
  finding: Finding;
  diagnostic: Diagnostic;
  repair: Repair | undefined;
  /** The cause that the rule gave, before `assignFolderCauses` changes the finding's. */
  cause: string | undefined;
  /** See `RuleResult.key`. */
  key: string;
  /** Worked out on demand, since only `--since` asks. */
  occurrences: () => Occurrence[];
  /** How many of the run's sets have this finding, where it was merged across sets. */
  setCount?: number;
}

/** The result that is reported for a fault, with the severity that the settings give it. */
interface MergedResult extends RuleResult {
  severity: Severity;
  /** Every result for this fault, with the deliverables that it was found in. */
  all: [RuleResult, string[]][];
}

const comesFirst = (a: Diagnostic, b: Diagnostic): boolean =>
  (compareText(a.source.path, b.source.path) || a.offset - b.offset) < 0;

/** Merges a fault that is met in several scopes or deliverables into one finding. */
export class Collector {
  readonly ignored = new Set<string>();
  readonly suppressed = new Set<string>();
  private readonly usedSuppressions = new Map<Suppression, string[]>();
  private readonly merged = new Map<string, MergedResult>();
  private readonly isIgnoredFile: (file: string) => boolean;
  private readonly isIgnoredTarget: (target: string) => boolean;
  private readonly overrides: { matches: (file: string) => boolean; rules: Settings["rules"] }[];
  private readonly rules: Rule[];
  private readonly context: RuleContext;

  constructor({ rules, context }: RuleRunner) {
    const { ignore, overrides } = context.settings;
    this.rules = rules;
    this.context = context;
    this.isIgnoredFile = globMatcher(ignore.files);
    this.isIgnoredTarget = globMatcher(ignore.targets);
    this.overrides = overrides.map((each) => ({ matches: globMatcher(each.files), rules: each.rules }));
  }

  addBook(name: string | undefined, results: readonly RuleResult[]): void {
    const deliverables = name === undefined ? [] : [name];
    for (const result of results) this.add(result, deliverables);
  }

  addSet(given: Omit<SetFacts, "ruleIds" | "isIdle">): void {
    const hasRun = (id: string): boolean =>
      this.rules.some((rule) => rule.id === id && (!rule.isAboutOutput || given.outputs.length > 0)) &&
      (given.external.length > 0 || !id.startsWith("external-"));
    const isIdle = (suppression: Suppression, id: string): boolean =>
      hasRun(id) && !this.usedSuppressions.get(suppression)?.includes(id);
    const facts = { ...given, ruleIds: RULES.map(({ id }) => id), isIdle };
    for (const rule of this.rules) {
      for (const result of resultsOf(rule, rule.checkSet?.(facts, this.context)))
        this.add(result, result.diagnostic.deliverables ?? []);
    }
  }

  findings(): DetailedFinding[] {
    return [...this.merged.values()].map((merged) => this.finish(merged));
  }

  private severityOf({ rule: { id }, diagnostic: { source }, rating }: RuleResult): SeveritySetting {
    const override = this.overrides.findLast(({ rules, matches }) => rules[id] && matches(source.path));
    return override?.rules[id] ?? this.context.settings.rules[id] ?? rating.severity;
  }

  private isIgnored({ id }: Rule, { source, target, hazard = "", pattern = "" }: Diagnostic): boolean {
    const isPathOrUrl = target !== undefined && !id.startsWith("key-");
    const { hazards, patterns } = this.context.settings.ignore;
    if (hazards.includes(hazard) || patterns.includes(pattern)) return true;
    return this.isIgnoredFile(source.path) || (isPathOrUrl && this.isIgnoredTarget(target));
  }

  /** Whether a comment in the source covers the diagnostic. Each such comment is recorded as used. */
  private suppress({ id }: Rule, { source, offset }: Diagnostic): boolean {
    const suppressions = (source instanceof Source && source.facts.suppressions) || [];
    const covering = suppressions
      .filter(({ rules }) => rules.includes(id))
      .filter(
        ({ covers }) => covers && covers.start <= offset && offset <= Math.max(covers.start, covers.end),
      );
    for (const suppression of covering) append(this.usedSuppressions, suppression, id);
    return covering.length > 0;
  }

  /** A fault that is found in several builds is reported with its highest severity. */
  private add(result: RuleResult, deliverables: string[]): void {
    const { rule, diagnostic, rating, key } = result;
    const { source } = diagnostic;
    // The offsets in a half-typed buffer refer to its last well-formed text.
    if (source instanceof Source && source.halfTyped && rule.id !== "xml-malformed") return;
    let merged = this.merged.get(key);
    // A deliverable in which the fault is only a note is not listed with the error or warning of another.
    if (merged && rating.severity === "info" && merged.rating.severity !== "info") return;
    if (merged?.rating.severity === "info" && rating.severity !== "info") merged = undefined;
    const isEarlier = merged && diagnostic.prefersFirstFile && comesFirst(diagnostic, merged.diagnostic);
    if (!merged || isEarlier || bySeverity(rating, merged.rating) < 0) {
      const severity = this.severityOf(result);
      const isSuppressed = this.suppress(rule, diagnostic);
      if (severity === "off") return;
      const isIgnored = this.isIgnored(rule, diagnostic);
      if (isIgnored || isSuppressed) {
        (isIgnored ? this.ignored : this.suppressed).add(key);
        return;
      }
      merged = { ...result, severity, all: merged?.all ?? [] };
      this.merged.set(key, merged);
    }
    merged.all.push([result, deliverables]);
  }

  private occurrencesOf({ all }: MergedResult): Occurrence[] {
    return all.flatMap(([result, deliverables]) => {
      const severity = this.severityOf(result);
      if (severity === "off") return [];
      const names = deliverables.length > 0 ? deliverables : [undefined];
      return names.map((name) => occurrenceOf(result.diagnostic, name, { ...result.rating, severity }));
    });
  }

  /** A file that is not a source of the set is not quoted, since it may be secret. */
  private locate({ source, offset, attributes = [], isQuotable }: Diagnostic): Location {
    const mayQuote = source instanceof Source ? !source.facts.secret : isQuotable;
    return mayQuote
      ? this.context.texts.locate(source.path, offset, attributes)
      : { line: 1, column: 1, endColumn: 2 };
  }

  private finish(merged: MergedResult): DetailedFinding {
    const { rule, diagnostic, key, severity, rating, all } = merged;
    const { harm, consequence } = rating;
    const { nameOf } = this.context;
    const { source, subject, target } = diagnostic;
    const { message, suggestion, repair, cause, generated, details } = descriptionOf(diagnostic);
    const scopes = new Set(all.flatMap(([result]) => result.diagnostic.scope ?? []));
    const hosts = new Set(all.flatMap(([result]) => result.diagnostic.host ?? []));
    const scopeNames = [...new Set([...scopes].map((scope) => scope.path().join(".")))].sort();
    const hostNames = [...hosts].map((host) => nameOf(host.path)).sort();
    const notes = [
      scopeNames.some(Boolean) && `Key scope: ${listed(scopeNames.map((name) => name || "(root)"))}.`,
      hostNames.length > 0 && `Reused in: ${listed(hostNames)}.`,
    ];
    const finding: Finding = {
      rule: rule.id,
      severity,
      ...(harm && { harm, consequence }),
      file: nameOf(source.path),
      ...this.locate(diagnostic),
      message: [message, ...notes].filter(Boolean).join(" "),
      subject,
      ...(target !== undefined && {
        target: path.isAbsolute(target) && target !== subject ? nameOf(target) : target,
      }),
      ...(cause !== undefined && { cause }),
      ...(suggestion !== undefined && { suggestion }),
      ...(generated !== undefined && { generated }),
      ...(diagnostic.hazard !== undefined && { hazard: diagnostic.hazard }),
      ...(diagnostic.pattern !== undefined && { pattern: diagnostic.pattern }),
      ...(details && { details }),
      ...(repair && { fixable: true as const }),
      deliverables: [...new Set(all.flatMap(([, names]) => names))].sort(),
      ...(scopeNames.some(Boolean) && { scopes: scopeNames }),
      fingerprint: "",
    };
    return { finding, diagnostic, repair, cause, key, occurrences: () => this.occurrencesOf(merged) };
  }
}
