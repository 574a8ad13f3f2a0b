import type { Severity } from "../config/settings.js";
import type { Weight } from "../rules/kit/harm.js";
import type { Draft } from "../rules/kit/rule.js";

/** One time that a finding's fault is met. A topic that is used in two key scopes gives two. Paths are real. */
export interface Occurrence extends Weight {
  severity: Severity;
  deliverable: string | undefined;
  /** The file that is published with the fault in it. Absent in content that is stored and not used. */
  topic: string | undefined;
  /** The dotted name of the key scope, where the fault depends on it. */
  scope: string | undefined;
  /** The file that the link reaches, if it is there, and the fragment of the address. */
  target: { file: string; fragment: string | undefined } | undefined;
}

export function occurrenceOf(
  { source, edge, scope, place = edge?.place }: Pick<Draft, "source" | "edge" | "scope" | "place">,
  deliverable: string | undefined,
  weight: Weight & { severity: Severity },
): Occurrence {
  const { entry, uri } = edge?.destination ?? {};
  return {
    ...weight,
    deliverable,
    topic: place?.use === "stored" ? undefined : (place?.host ?? source).real,
    scope: scope?.path().join("."),
    target: entry && { file: entry.real, fragment: uri?.fragment },
  };
}
