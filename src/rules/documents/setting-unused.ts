import { globMatcher } from "../../config/globs.js";
import { CONDITIONS } from "../../harvest/dita/element-types.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { conditionValuesIn } from "../../resolve/filters/condition-values.js";
import { readDitaval } from "../../resolve/filters/ditaval.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import { memoized } from "../../support/cache/memo.js";
import { ContentError } from "../../support/errors.js";
import { NearMisses } from "../../support/near-miss.js";
import { quoted, tokensOf } from "../../support/words.js";
import type { Description, Diagnostic, Message, Rule, RuleContext, SetFacts } from "../kit/rule.js";

function* idleSuppressions({ sources, ruleIds, isIdle }: SetFacts): Generator<Diagnostic> {
  for (const source of sources) {
    for (const suppression of source.facts.suppressions ?? []) {
      const { offset, rules, covers } = suppression;
      if (rules.length === 0) {
        const message = 'This suppresses nothing. Write "ditagate-ignore", and then the rules.';
        yield { source, offset, subject: "", message };
      }
      for (const rule of rules) {
        let message: Message | undefined;
        if (!ruleIds.includes(rule))
          message = () => ({
            message: `There is no rule ${quoted(rule)} to suppress. Put a colon before a remark.`,
            suggestion: new NearMisses(ruleIds).nearest(rule),
          });
        else if (!covers)
          message = `This suppression of ${rule} has no element after it in its parent. Put it before one, or remove it.`;
        else if (isIdle(suppression, rule))
          message = `What follows has no ${rule} to suppress. Remove the suppression, unless another deliverable needs it.`;
        if (message) yield { source, offset, subject: rule, message };
      }
    }
  }
}

const conditionValuesOf = memoized((workspace: Workspace) => conditionValuesIn(workspace.reached()));

function* nearMissRules({ sources }: SetFacts, { workspace }: RuleContext): Generator<Diagnostic> {
  const ditavals = [...sources].filter(({ syntax }) => syntax === "tree");
  if (ditavals.length === 0) return;
  const all = workspace.reached();
  const values = conditionValuesOf(workspace);
  const subjects = new Set(
    all
      .filter(isSubjectScheme)
      .flatMap(({ nodes }) => nodes.flatMap(({ shape }) => tokensOf(shape.properties.keys))),
  );
  for (const source of ditavals) {
    const read = readDitaval(source);
    const rules = read instanceof ContentError ? [] : read;
    for (const { attribute, value, at } of rules) {
      if (attribute === undefined || !at || subjects.has(value ?? "")) continue;
      const known = values.get(attribute);
      const [part, wrong, names] = known
        ? ["val", value, known]
        : ["att", CONDITIONS.includes(attribute) ? undefined : attribute, values.keys()];
      if (wrong === undefined || known?.has(wrong)) continue;
      // Values that have a rule of their own, or differ only in a number, are siblings and not typos.
      const isSibling = (name: string): boolean =>
        name.replace(/\d/g, "") === wrong.replace(/\d/g, "") ||
        rules.some((rule) => rule.attribute === attribute && rule.value === name);
      const suggestion = new NearMisses([...names].filter((name) => !isSibling(name))).nearest(wrong);
      if (!suggestion) continue;
      const message = (): Description => ({
        message: `No element has ${known ? `${attribute}=${quoted(wrong)}` : `the attribute ${quoted(wrong)}`}, so this rule filters nothing.`,
        suggestion,
      });
      yield { source, offset: at.offset, attributes: [part], subject: wrong, message };
    }
  }
}

function* idleSchemas({ sources }: SetFacts, { settings, workspace }: RuleContext): Generator<Diagnostic> {
  for (const { schema, files } of settings.schematron) {
    const [source, covers] = [workspace.files.find(schema), globMatcher(files ?? [])];
    if (!source || !files || [...sources].some((each) => covers(each.path))) continue;
    const subject = files.map(({ pattern }) => pattern).join(" ");
    const message = `No file of this run matches ${quoted(subject)}, so this schema judged nothing. Correct its files in the rules file.`;
    yield { source, offset: 0, subject, message };
  }
}

export const settingUnused: Rule = {
  id: "setting-unused",
  severity: "info",
  summary: "A suppression, a DITAVAL rule or a bound schema has no effect.",
  explanation:
    "A suppression that is left over, misspelt or comes before no element would hide the next fault, or fails to hide this one. A DITAVAL rule that matches nothing is reported only when it is a near miss for an attribute or a value of the content. A Schematron schema is reported when its `files` match no file of the run.",
  remedy: "Correct the name, or remove the setting.",
  *checkSet(facts, context) {
    yield* idleSuppressions(facts);
    yield* nearMissRules(facts, context);
    yield* idleSchemas(facts, context);
  },
};
