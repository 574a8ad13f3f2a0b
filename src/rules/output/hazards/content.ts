import type { FactNode, Flaw } from "../../../harvest/facts.js";
import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import { hasClass, isPull } from "../../../resolve/model/source.js";
import type { Structure } from "../../../resolve/model/structure.js";
import type { Damage } from "../../kit/harm.js";
import type { Diagnostic, RuleContext } from "../../kit/rule.js";
import { flawsIn } from "../published-content.js";
import { type Hazard, hazardAtNode, type TopicCheck } from "./hazard.js";

function atStructuresWhere(isAffected: (structure: Structure) => boolean): TopicCheck {
  return ({ structures }) =>
    structures.filter(isAffected).map(({ at, useSite }) => hazardAtNode({ ...at, useSite }));
}

function atFlaws(kind: Flaw["kind"], inMaps?: Damage): TopicCheck {
  return (topic) =>
    flawsIn(topic).flatMap(([at, flaw]) => {
      if (flaw.kind !== kind) return [];
      const diagnostic = hazardAtNode(at, [flaw.attribute ?? ""]);
      return inMaps && at.source.kind === "map" ? { ...diagnostic, damage: inMaps } : diagnostic;
    });
}

function lostStepSections({ structures }: ResolvedTopic): Diagnostic[] {
  return structures.flatMap(({ role, at, parts }) => {
    if (role !== "steps" || !hasClass(at.node.shape, "task/steps")) return [];
    if (parts.filter((part) => part.role === "step").length !== 1) return [];
    const sections = parts.filter((part) => part.role === "stepsection").map((part) => part.at);
    return sections
      .filter(({ node }) => node.shape.hasContent || isPull(node))
      .map((each) => hazardAtNode(each));
  });
}

/** Either a footnote that has an id, or the footnote element that a link names. */
type FootnoteUse = Structure | FactNode;

function footnoteUsesIn({ structures, edges }: ResolvedTopic): FootnoteUse[] {
  const uses: FootnoteUse[] = structures.filter(
    ({ role, useSite }) => role === "footnote" && !useSite.brought,
  );
  for (const { element } of edges)
    if (element?.node.shape.details?.role === "footnote") uses.push(element.node);
  return uses;
}

function uncalledFootnotes(_book: ResolvedBook, _context: RuleContext, uses: FootnoteUse[]): Diagnostic[] {
  const all = new Set(uses);
  return uses.flatMap((use) =>
    "at" in use && !all.has(use.at.node) ? hazardAtNode({ ...use.at, useSite: use.useSite }, ["id"]) : [],
  );
}

export const CONTENT_HAZARDS: Hazard[] = [
  {
    name: "steps-emptied",
    damage: { fop: "stops" },
    effect: "The filter removes every one of these steps, and FOP stops on the empty list.",
    fix: "Put the condition on the list too, or keep a step.",
    checkTopic: atStructuresWhere(
      ({ role, parts, isFiltered }) => role === "steps" && isFiltered && parts.length === 0,
    ),
  },
  {
    name: "stepsection-with-one-step",
    damage: { fo: "loses" },
    effect: "Where a task has one step only, a PDF leaves its stepsection out.",
    fix: "Move these words into the context or the step.",
    checkTopic: lostStepSections,
  },
  {
    name: "footnote-in-footnote",
    damage: { fop: "stops" },
    effect: "FOP stops on a footnote inside a footnote.",
    fix: "Write the inner one as a sentence of the outer.",
    checkTopic: atFlaws("nested-footnote"),
  },
  {
    name: "footnote-uncalled",
    damage: { all: "blemish" },
    effect: "A footnote with an id gets a mark only where a link names it, and none names this one.",
    fix: "Remove the id, or add an xref to it.",
    summarize: footnoteUsesIn,
    checkBook: uncalledFootnotes,
  },
  {
    name: "language-empty",
    damage: { html: "loses", fo: "stops" },
    effect:
      "DITA-OT cannot look up its own words, such as Note, under an empty xml:lang. A page then comes out empty, and a PDF stops.",
    fix: "Name the language, or remove the attribute.",
    checkTopic: atFlaws("no-language", { fo: "stops" }),
  },
  {
    name: "title-emptied",
    damage: { all: "blemish" },
    effect:
      "This title has no words, or none that the filter keeps, so the heading and its entry in the contents are blank.",
    fix: "Give it words for this deliverable.",
    checkTopic: atStructuresWhere(
      // Writers leave the title of a nested topic empty on purpose, to get no heading.
      ({ role, parts, at, isFiltered }) =>
        role === "title" && parts.length === 0 && (isFiltered || !at.node.owner?.owner),
    ),
  },
];
