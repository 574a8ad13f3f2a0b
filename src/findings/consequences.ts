import type { UnreadMap } from "../resolve/model/edge.js";
import { groupBy } from "../support/collections.js";
import type { DetailedFinding } from "./collector.js";

/** Leaves out the findings that only follow from an error among `shown`. One fault gives one finding. */
export function withoutConsequences(found: DetailedFinding[], shown: DetailedFinding[]): DetailedFinding[] {
  if (!found.some(({ diagnostic }) => diagnostic.unlessFailing)) return found;
  const errors = groupBy(
    shown.filter(({ finding }) => finding.severity === "error"),
    ({ diagnostic }) => diagnostic.source.real,
  );
  const isFailing = ({ source, node, target }: UnreadMap): boolean =>
    (errors.get(source.real)?.some(({ diagnostic }) => diagnostic.offset === node.offset) ?? false) ||
    (target !== undefined && errors.has(target.real));
  return found.filter(({ diagnostic }) => !diagnostic.unlessFailing?.some(isFailing));
}
