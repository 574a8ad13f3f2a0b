import path from "node:path";
import { globMatcher } from "../config/globs.js";
import type { Severity, SeveritySetting } from "../config/settings.js";
import type { Suppression } from "../harvest/facts.js";
import type { Doubt } from "../resolve/model/doubt.js";
import type { Graph } from "../resolve/model/graph.js";
import type { KeyScope } from "../resolve/model/place.js";
import { Source } from "../resolve/model/source.js";
import { RULES } from "../rules/index.js";
import {
  type Draft,
  mayMake,
  type Repair,
  type Rule,
  type RuleContext,
  type SetFacts,
} from "../rules/kit/rule.js";
import { append, compareText } from "../support/collections.js";
import { relativePath } from "../support/paths.js";
import { listed } from "../support/words.js";
import type { SourceTexts } from "../xml/source-texts.js";
import type { Finding } from "./report.js";

/** A finding with what editing and baselines need to know besides. */
export interface Found {
  finding: Finding;
  draft: Draft;
  repair: Repair | undefined;
  /** As its rule gave it. */
  cause: string | undefined;
}

interface Merged {
  rule: Rule;
  severity: Severity;
  isNote: boolean;
  draft: Draft;
  deliverables: Set<string>;
  scopes: Set<KeyScope>;
  hosts: Set<Source>;
}

const comesFirst = (a: Draft, b: Draft): boolean =>
  (compareText(a.source.path, b.source.path) || a.offset - b.offset) < 0;

/** Runs the rules, and merges a fault that is met in several scopes or deliverables into one finding. */
export class Collector {
  readonly ignored = new Set<string>();
  readonly suppressed = new Set<string>();
  private readonly usedSuppressions = new Map<Suppression, string[]>();
  private readonly merged = new Map<string, Merged>();
  private readonly isIgnoredFile: (file: string) => boolean;
  private readonly isIgnoredTarget: (target: string) => boolean;
  private readonly overrides: {
    matches: (file: string) => boolean;
    rules: Record<string, SeveritySetting>;
  }[];
  private readonly rules: Rule[];

  constructor(private readonly context: RuleContext) {
    const { ignore, overrides, rules } = context.settings;
    this.isIgnoredFile = globMatcher(ignore.files);
    this.isIgnoredTarget = globMatcher(ignore.targets);
    this.overrides = overrides.map((override) => ({
      matches: globMatcher(override.files),
      rules: override.rules,
    }));
    this.rules = RULES.filter(({ id, severity }) =>
      [rules[id] ?? severity, ...overrides.map((override) => override.rules[id] ?? "off")].some(
        (setting) => setting !== "off",
      ),
    );
  }

  addGraph(graph: Graph): void {
    for (const rule of this.rules) {
      for (const draft of rule.check?.(graph, this.context) ?? []) {
        if (draft.breaks && !mayMake(graph.build, draft.breaks)) continue;
        this.add(rule, draft, [graph.name ?? []].flat(), draft.breaks !== undefined && !graph.build.family);
      }
    }
  }

  addSet(given: Omit<SetFacts, "ruleIds" | "isIdle">): void {
    const hasRun = (id: string): boolean =>
      this.rules.some((rule) => rule.id === id) && (given.external.length > 0 || !id.startsWith("external-"));
    const isIdle = (suppression: Suppression, id: string): boolean =>
      hasRun(id) && !this.usedSuppressions.get(suppression)?.includes(id);
    const facts = { ...given, ruleIds: RULES.map(({ id }) => id), isIdle };
    for (const rule of this.rules) {
      for (const draft of rule.checkSet?.(facts, this.context) ?? [])
        this.add(rule, draft, draft.deliverables ?? [], false);
    }
  }

  addDoubts(doubts: Doubt[]): void {
    for (const { kind, file, offset, subject, target, message, isUncertain } of doubts) {
      const [rule, source] = [
        this.rules.find((each) => each.doubts === kind),
        this.context.workspace.files.find(file),
      ];
      if (rule && source)
        this.add(
          rule,
          {
            source,
            offset,
            subject,
            identity: `${source.real} ${subject}`,
            target,
            isUncertain,
            describe: () => ({ message }),
          },
          [],
          false,
        );
    }
  }

  findings(texts: SourceTexts, cwd: string, only?: Source): Found[] {
    return [...this.merged.values()]
      .filter(({ draft }) => !only || draft.source === only)
      .map((merged) => this.finish(merged, texts, cwd));
  }

  private severityOf(rule: Rule, { source: { path: file }, isUncertain }: Draft): SeveritySetting {
    const override = this.overrides.findLast(({ rules, matches }) => rules[rule.id] && matches(file));
    return (
      override?.rules[rule.id] ??
      this.context.settings.rules[rule.id] ??
      (isUncertain ? "warning" : rule.severity)
    );
  }

  private isIgnored({ id }: Rule, { source, target, hazard = "" }: Draft): boolean {
    const isAddress = target !== undefined && !id.startsWith("key-");
    return (
      this.isIgnoredFile(source.path) ||
      (isAddress && this.isIgnoredTarget(target)) ||
      this.context.settings.ignore.hazards.includes(hazard)
    );
  }

  /** Whether a comment in the source covers the draft. Each that does is noted as used. */
  private suppress({ id }: Rule, { source, offset }: Draft): boolean {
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

  /** `isNote`: it concerns a kind of output that these deliverables may not have. */
  private add(rule: Rule, draft: Draft, deliverables: string[], isNote: boolean): void {
    const { source, offset, attributes, subject, scope, host } = draft;
    const key = `${rule.id} ${draft.hazard ?? ""} ${draft.identity ?? `${source.real} ${offset} ${attributes?.[0] ?? ""} ${subject}`}`;
    let merged = this.merged.get(key);
    if (
      !merged ||
      (merged.isNote && !isNote) ||
      (rule.id === "grammar-unresolved" && comesFirst(draft, merged.draft))
    ) {
      const severity = this.severityOf(rule, draft);
      const isSuppressed = this.suppress(rule, draft);
      if (severity === "off") return;
      if (this.isIgnored(rule, draft)) return void this.ignored.add(key);
      if (isSuppressed) return void this.suppressed.add(key);
      merged = {
        deliverables: new Set(),
        scopes: new Set(),
        hosts: new Set(),
        ...merged,
        rule,
        severity: isNote ? "info" : severity,
        isNote,
        draft,
      };
      this.merged.set(key, merged);
    }
    for (const name of deliverables) merged.deliverables.add(name);
    if (scope) merged.scopes.add(scope);
    if (host) merged.hosts.add(host);
  }

  private finish(
    { rule, severity, draft, deliverables, scopes, hosts }: Merged,
    texts: SourceTexts,
    cwd: string,
  ): Found {
    const { source, offset, attributes = [], subject, target } = draft;
    const { message, suggestion, repair, cause, generated } = draft.describe();
    const scopeNames = [...new Set([...scopes].map((scope) => scope.path().join(".")))].sort();
    const hostNames = [...hosts].map((host) => this.context.nameOf(host.path)).sort();
    const notes = [
      scopeNames.some(Boolean) && `Key scope: ${listed(scopeNames.map((name) => name || "(root)"))}.`,
      hostNames.length > 0 && `Reused in: ${listed(hostNames)}.`,
    ];
    const isQuotable = source instanceof Source ? !source.facts.secret : rule.doubts !== undefined;
    const finding: Finding = {
      rule: rule.id,
      severity,
      file: relativePath(cwd, source.path),
      ...(isQuotable ? texts.locate(source.path, offset, attributes) : { line: 1, column: 1, endColumn: 2 }),
      message: [message, ...notes].filter(Boolean).join(" "),
      subject,
      ...(target !== undefined && {
        target: path.isAbsolute(target) && target !== subject ? relativePath(cwd, target) : target,
      }),
      ...(cause !== undefined && { cause }),
      ...(suggestion !== undefined && { suggestion }),
      ...(generated !== undefined && { generated }),
      ...(draft.hazard !== undefined && { hazard: draft.hazard }),
      ...(repair && { fixable: true as const }),
      deliverables: [...deliverables].sort(),
      ...(scopeNames.some(Boolean) && { scopes: scopeNames }),
      fingerprint: "",
    };
    return { finding, draft, repair, cause };
  }
}
