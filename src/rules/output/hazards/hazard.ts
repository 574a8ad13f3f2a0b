import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { EdgeKinds } from "../../../resolve/model/edge-kinds.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Located } from "../../../resolve/model/source.js";
import type { Damage } from "../../kit/harm.js";
import { atLink, atNode, type Diagnostic, hostOf, type RuleContext } from "../../kit/rule.js";

/** A place where a hazard occurs. If it has a `damage` of its own, that replaces the hazard's in the builds that the hazard affects. */
export interface HazardDiagnostic extends Omit<Diagnostic, "describe"> {
  /** A sentence about this place, which opens the message. */
  detail?: () => string;
}

/** A valid construct that DITA-OT breaks. */
export interface Hazard<S = unknown> {
  /** The name by which `ignore.hazards` turns it off. */
  name: string;
  /** What it does to each output, as measured with its books in `test/system/toolkit/hazard-books/`. */
  damage: Damage;
  /** What goes wrong, as a sentence. */
  effect: string;
  fix: string;
  /** These three work like a rule's `checkTopic`, `summarize` and `checkBook`. */
  find?: Finder;
  summarize?(topic: ResolvedTopic): S[];
  findInBook?(book: ResolvedBook, context: RuleContext, summaries: S[]): Iterable<HazardDiagnostic>;
}

export type Finder = (topic: ResolvedTopic, context: RuleContext) => Iterable<HazardDiagnostic>;

/** Makes a finder that reports each link of one kind that is affected. */
export function atLinksWhere(
  kind: keyof EdgeKinds,
  isAffected: (edge: Edge, topic: ResolvedTopic) => boolean,
): Finder {
  return (topic) => {
    const matches: HazardDiagnostic[] = [];
    for (const edge of topic.kinds[kind]) if (isAffected(edge, topic)) matches.push(hazardAtLink(edge));
    return matches;
  };
}

export function hazardAtLink(edge: Edge): HazardDiagnostic {
  return { ...atLink(edge, () => ({ message: "" })), host: hostOf(edge) };
}

export function hazardAtNode(
  at: Located & Pick<Diagnostic, "useSite">,
  attributes: string[] = [],
): HazardDiagnostic {
  const [link] = at.node.links;
  return atNode(at, attributes, link?.href ?? link?.key ?? at.node.shape.name, "");
}

export function hazardAtConref(at: Located): HazardDiagnostic {
  return hazardAtNode(at, ["conref", "conkeyref"]);
}
