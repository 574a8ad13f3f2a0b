import type { Gap } from "../resolve/model/edge.js";
import { groupBy } from "../support/collections.js";
import type { Found } from "./collector.js";

/** Leaves out the findings that only follow from an error among `shown`. One fault gives one finding. */
export function withoutConsequences(found: Found[], shown: Found[]): Found[] {
  if (!found.some(({ draft }) => draft.unlessFailing)) return found;
  const errors = groupBy(
    shown.filter(({ finding }) => finding.severity === "error"),
    ({ draft }) => draft.source.real,
  );
  const isFailing = ({ source, node, target }: Gap): boolean =>
    (errors.get(source.real)?.some(({ draft }) => draft.offset === node.offset) ?? false) ||
    (target !== undefined && errors.has(target.real));
  return found.filter(({ draft }) => !draft.unlessFailing?.some(isFailing));
}
