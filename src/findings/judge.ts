import type { Build } from "../config/build.js";
import type { Graph, Scene } from "../resolve/model/graph.js";
import { Source } from "../resolve/model/source.js";
import { RULES } from "../rules/index.js";
import { weigh, type Weight } from "../rules/kit/harm.js";
import type { Description, Draft, Rule, RuleContext } from "../rules/kit/rule.js";
import type { Suggestions } from "../rules/kit/suggestions.js";
import { Cell, remembered } from "../support/recall/cell.js";
import type { Location } from "../xml/source-texts.js";

/** A draft that may count in some build of its kind. */
export interface Verdict {
  rule: Rule;
  draft: Draft;
  /** The last time it was weighed, and for which transtype. */
  weight: Weight;
  transtype: string | undefined;
  /** The same for all the verdicts on one fault. */
  key: string;
  /** Its words and its place, once it has been reported, and the suggestions that they were made with. */
  wording?: { cell: Cell<Description & { place: Location }>; suggestions: Suggestions };
}

/** Runs the rules that are on. */
export class Judge {
  readonly rules: Rule[];
  private readonly ofWalks: Rule[];
  /** A rule's verdicts on a book stand while all that it read does. */
  private readonly ruleOnBook = remembered((graph: Graph, rule: Rule) =>
    verdictsOn(rule, rule.checkBook?.(graph, this.context), graph.build),
  );

  constructor(readonly context: RuleContext) {
    const { overrides, rules } = context.settings;
    this.rules = RULES.filter(({ id, severity }) =>
      [rules[id] ?? severity, ...overrides.map((override) => override.rules[id] ?? "off")].some(
        (setting) => setting !== "off",
      ),
    );
    this.ofWalks = this.rules.filter(({ check }) => check);
  }

  readonly onScene = (scene: Scene): Verdict[] => {
    const verdicts: Verdict[] = [];
    for (const rule of this.ofWalks)
      verdictsOn(rule, rule.check?.(scene, this.context), scene.build, verdicts);
    return verdicts;
  };

  /** They stand while the texts and facts behind them do. */
  wordingOf(verdict: Verdict): Description & { place: Location } {
    const { suggestions, workspace, texts } = this.context;
    const { rule, draft } = verdict;
    const word = (): Description & { place: Location } => {
      const { source, offset, attributes = [] } = draft;
      const isQuotable =
        source instanceof Source ? !source.facts.secret : (draft.isQuotable ?? rule.doubts !== undefined);
      const place = isQuotable
        ? texts.locate(source.path, offset, attributes)
        : { line: 1, column: 1, endColumn: 2 };
      return { ...draft.describe(), place };
    };
    if (!workspace.ledger.isKept) return word();
    if (verdict.wording?.suggestions !== suggestions)
      verdict.wording = { cell: new Cell(workspace.ledger, word), suggestions };
    return verdict.wording.cell.get();
  }

  onBook(graph: Graph): Verdict[][] {
    return this.rules.filter(({ checkBook }) => checkBook).map((rule) => this.ruleOnBook(graph, rule));
  }
}

export function weighFor(verdict: Verdict, build: Build): void {
  if (verdict.transtype === build.transtype) return;
  verdict.weight = weigh(verdict.rule.severity, verdict.draft, build);
  verdict.transtype = build.transtype;
}

export function verdictsOn(
  rule: Rule,
  drafts: Iterable<Draft> | undefined,
  build?: Build,
  verdicts: Verdict[] = [],
): Verdict[] {
  for (const draft of drafts ?? []) {
    const { source, offset, attributes, subject, hazard = "", identity } = draft;
    const weight = weigh(rule.severity, draft, build);
    if (draft.damage && weight.severity === "off") continue;
    const key = `${rule.id} ${hazard} ${identity ?? `${source.real} ${offset} ${attributes?.[0] ?? ""} ${subject}`}`;
    verdicts.push({ rule, draft, weight, transtype: build?.transtype, key });
  }
  return verdicts;
}
