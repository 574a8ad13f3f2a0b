import path from "node:path";
import type { Severity } from "../config/settings.js";
import type { Rating } from "../rules/kit/harm.js";
import type { Diagnostic } from "../rules/kit/rule.js";

/** One use of the content that has a finding's fault. A topic that is used in two key scopes gives two. */
export interface Occurrence extends Rating {
  severity: Severity;
  deliverable: string | undefined;
  /** The real path of the file that is published with the fault in it. Absent in content that is stored and not used. */
  topic: string | undefined;
  /** The dotted name of the key scope, where the fault depends on it. */
  scope: string | undefined;
  /** The real path of the file that the link reaches, if it is there, and the fragment of the href. */
  target: { file: string; fragment: string | undefined } | undefined;
  /** The files that the fault depends on, by the paths that were used to look them up. A missing target is among them. */
  dependencies: string[];
}

export function occurrenceOf(
  diagnostic: Pick<Diagnostic, "source" | "edge" | "scope" | "target" | "useSite">,
  deliverable: string | undefined,
  rating: Rating & { severity: Severity },
): Occurrence {
  const { source, edge, scope, target, useSite = edge?.useSite } = diagnostic;
  const { entry, uri, wanted = target } = edge?.destination ?? {};
  const readers = [source, useSite?.host ?? source, ...(edge?.definitions ?? []).map((each) => each.source)];
  return {
    ...rating,
    deliverable,
    topic: useSite?.use === "stored" ? undefined : (useSite?.host ?? source).real,
    scope: scope?.path().join("."),
    target: entry && { file: entry.real, fragment: uri?.fragment },
    dependencies: [
      ...readers.map((each) => each.path),
      ...(wanted && path.isAbsolute(wanted) ? [wanted] : []),
    ],
  };
}
