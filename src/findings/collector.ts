import path from "node:path";
import { globMatcher } from "../config/globs.js";
import type { Severity, SeveritySetting } from "../config/settings.js";
import type { Suppression } from "../harvest/facts.js";
import { Source } from "../resolve/model/source.js";
import type { KeyScope } from "../resolve/model/use-site.js";
import { RULES } from "../rules/index.js";
import { bySeverity, type Rating } from "../rules/kit/harm.js";
import type { Diagnostic, Repair, Rule, RuleContext, SetFacts } from "../rules/kit/rule.js";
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
  /** As its rule gave it. */
  cause: string | undefined;
  /** See `RuleResult.key`. */
  key: string;
  /** Worked out on demand, since only `--since` asks. */
  occurrences: () => Occurrence[];
  /** How many of the run's sets have this finding, where it was merged across sets. */
  setCount?: number;
}

interface MergedResults {
  result: RuleResult;
  severity: Severity;
  rating: Rating;
  /** Each time that the fault was met, with the deliverables that it was met in. */
  all: [RuleResult, string[]][];
}

const comesFirst = (a: Diagnostic, b: Diagnostic): boolean =>
  (compareText(a.source.path, b.source.path) || a.offset - b.offset) < 0;

/** Merges a fault that is met in several scopes or deliverables into one finding. */
export class Collector {
  readonly ignored = new Set<string>();
  readonly suppressed = new Set<string>();
  private readonly usedSuppressions = new Map<Suppression, string[]>();
  private readonly merged = new Map<string, MergedResults>();
  private readonly isIgnoredFile: (file: string) => boolean;
  private readonly isIgnoredTarget: (target: string) => boolean;
  private readonly overrides: {
    matches: (file: string) => boolean;
    rules: Record<string, SeveritySetting>;
  }[];
  private readonly rules: Rule[];
  private readonly context: RuleContext;

  constructor(runner: RuleRunner) {
    const { rules, context } = runner;
    const { ignore, overrides } = context.settings;
    this.rules = rules;
    this.context = context;
    this.isIgnoredFile = globMatcher(ignore.files);
    this.isIgnoredTarget = globMatcher(ignore.targets);
    this.overrides = overrides.map((override) => ({
      matches: globMatcher(override.files),
      rules: override.rules,
    }));
  }

  addBook(name: string | undefined, results: readonly RuleResult[]): void {
    const deliverables = name === undefined ? [] : [name];
    for (const result of results) this.add(result, deliverables);
  }

  addSet(given: Omit<SetFacts, "ruleIds" | "isIdle">): void {
    const hasRun = (id: string): boolean =>
      this.rules.some((rule) => rule.id === id) && (given.external.length > 0 || !id.startsWith("external-"));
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

  private settingFor({ id }: Rule, file: string): SeveritySetting | undefined {
    const override = this.overrides.findLast(({ rules, matches }) => rules[id] && matches(file));
    return override?.rules[id] ?? this.context.settings.rules[id];
  }

  private isIgnored({ id }: Rule, { source, target, hazard = "", pattern = "" }: Diagnostic): boolean {
    const isAddress = target !== undefined && !id.startsWith("key-");
    return (
      this.isIgnoredFile(source.path) ||
      (isAddress && this.isIgnoredTarget(target)) ||
      this.context.settings.ignore.hazards.includes(hazard) ||
      this.context.settings.ignore.patterns.includes(pattern)
    );
  }

  /** Whether a comment in the source covers the draft. Each that does is noted as used. */
  private suppress({ id }: Rule, { source, offset }: Diagnostic): boolean {
    const suppressions = (source instanceof Source && source.facts.suppressions) || [];
    const covering = suppressions.filter(
      ({ rules, covers }) =>
        covers &&
        covers.start <= offset &&
        offset <= Math.max(covers.start, covers.end) &&
        rules.includes(id),
    );
    for (const suppression of covering) append(this.usedSuppressions, suppression, id);
    return covering.length > 0;
  }

  /** A fault that is met in several builds takes the worst that any of them makes of it. */
  private add(result: RuleResult, deliverables: string[]): void {
    const { rule, diagnostic, rating, key } = result;
    const { source } = diagnostic;
    // The places in a half-typed buffer are those of an earlier text.
    if (source instanceof Source && source.halfTyped && rule.id !== "xml-malformed") return;
    let merged = this.merged.get(key);
    // A note in one deliverable is no part of a fault in another.
    if (merged && rating.severity === "info" && merged.rating.severity !== "info") return;
    if (merged?.rating.severity === "info" && rating.severity !== "info") merged = undefined;
    if (
      !merged ||
      bySeverity(rating, merged.rating) < 0 ||
      (rule.id === "grammar-unresolved" && comesFirst(diagnostic, merged.result.diagnostic))
    ) {
      const severity = this.settingFor(rule, source.path) ?? rating.severity;
      const isSuppressed = this.suppress(rule, diagnostic);
      if (severity === "off") return;
      if (this.isIgnored(rule, diagnostic)) return void this.ignored.add(key);
      if (isSuppressed) return void this.suppressed.add(key);
      merged = { all: merged?.all ?? [], result, severity, rating };
      this.merged.set(key, merged);
    }
    merged.all.push([result, deliverables]);
  }

  private occurrencesOf({ all }: MergedResults): Occurrence[] {
    return all.flatMap(([{ rule, diagnostic, rating }, deliverables]) => {
      const severity = this.settingFor(rule, diagnostic.source.path) ?? rating.severity;
      if (severity === "off") return [];
      const names = deliverables.length > 0 ? deliverables : [undefined];
      return names.map((name) => occurrenceOf(diagnostic, name, { ...rating, severity }));
    });
  }

  /** A file that is no source of the set is not quoted, since it may be secret. */
  private locate({ source, offset, attributes = [], isQuotable }: Diagnostic): Location {
    const mayQuote = source instanceof Source ? !source.facts.secret : isQuotable;
    return mayQuote
      ? this.context.texts.locate(source.path, offset, attributes)
      : { line: 1, column: 1, endColumn: 2 };
  }

  private finish(merged: MergedResults): DetailedFinding {
    const { result, severity, rating, all } = merged;
    const { harm, consequence } = rating;
    const { nameOf } = this.context;
    const { rule, diagnostic } = result;
    const { source, subject, target } = diagnostic;
    const { message, suggestion, repair, cause, generated, details } = diagnostic.describe();
    const [deliverables, scopes, hosts] = [new Set<string>(), new Set<KeyScope>(), new Set<Source>()];
    for (const [
      {
        diagnostic: { scope, host },
      },
      names,
    ] of all) {
      for (const name of names) deliverables.add(name);
      if (scope) scopes.add(scope);
      if (host) hosts.add(host);
    }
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
      deliverables: [...deliverables].sort(),
      ...(scopeNames.some(Boolean) && { scopes: scopeNames }),
      fingerprint: "",
    };
    return {
      finding,
      diagnostic,
      repair,
      cause,
      key: result.key,
      occurrences: () => this.occurrencesOf(merged),
    };
  }
}
