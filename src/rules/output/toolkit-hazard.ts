import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import { memoized } from "../../support/cache/memo.js";
import { describeDamage, maySuffer, forValidDita, versionsOf } from "../kit/harm.js";
import type { Description, Diagnostic, Rule } from "../kit/rule.js";
import { HREF_HAZARDS } from "./hazards/hrefs.js";
import { BRANCH_HAZARDS } from "./hazards/branches.js";
import { CHUNK_HAZARDS } from "./hazards/chunks.js";
import { CONTENT_HAZARDS } from "./hazards/content.js";
import { FILE_HAZARDS } from "./hazards/files.js";
import type { Hazard, HazardDiagnostic } from "./hazards/hazard.js";
import { LEAK_HAZARDS } from "./hazards/leaks.js";
import { MAP_CONREF_HAZARDS } from "./hazards/map-conrefs.js";
import { MAP_HAZARDS } from "./hazards/maps.js";
import { RELTABLE_HAZARDS } from "./hazards/reltables.js";
import { REUSE_HAZARDS } from "./hazards/reuse.js";

export const HAZARDS: readonly Hazard[] = [
  ...LEAK_HAZARDS,
  ...CHUNK_HAZARDS,
  ...MAP_HAZARDS,
  ...MAP_CONREF_HAZARDS,
  ...BRANCH_HAZARDS,
  ...RELTABLE_HAZARDS,
  ...REUSE_HAZARDS,
  ...HREF_HAZARDS,
  ...FILE_HAZARDS,
  ...CONTENT_HAZARDS,
];

/** The hazards that affect at least one of the book's toolkit profiles. */
const hazardsOf = memoized(({ build }: ExpandedMap) =>
  HAZARDS.filter(({ damage }) => maySuffer(damage, build)),
);

function diagnosticsOf(
  map: ExpandedMap,
  matchesOf: (hazard: Hazard) => Iterable<HazardDiagnostic> | undefined,
): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  for (const hazard of hazardsOf(map))
    for (const match of matchesOf(hazard) ?? []) diagnostics.push(diagnosticOf(hazard, match));
  return diagnostics;
}

function diagnosticOf(
  { name, damage, effect, fix }: Hazard,
  { detail, ...match }: HazardDiagnostic,
): Diagnostic {
  const describe = (): Description => {
    const text = `${effect} ${fix} (Hazard ${name}, seen in DITA-OT ${versionsOf(damage).join(", ")}.)`;
    return { message: detail ? `${detail()} ${text}` : text };
  };
  return { ...forValidDita(damage), ...match, hazard: name, describe };
}

export const toolkitHazard: Rule<[Hazard, unknown[]]> = {
  id: "toolkit-hazard",
  severity: "warning",
  isByHarm: true,
  summary: "A construct is sound DITA, but DITA-OT breaks it.",
  explanation:
    "Each hazard below was seen in real builds, with the effects named. This is an [output rule](publication.md#output-rules).",
  remedy:
    "Apply the hazard's fix. If your DITA-OT does not have it, set `toolkit`, or list its name under `ignore.hazards`.",
  kinds: HAZARDS.map(({ name, damage, effect, fix }) => ({
    name,
    text: `${effect} ${fix} (${describeDamage(damage)})`,
  })),
  checkTopic: (topic, context) => diagnosticsOf(topic.map, ({ find }) => find?.(topic, context)),
  summarize(topic) {
    const summaries: [Hazard, unknown[]][] = [];
    for (const hazard of hazardsOf(topic.map)) {
      const items = hazard.summarize?.(topic);
      if (items?.length) summaries.push([hazard, items]);
    }
    return summaries;
  },
  checkBook: (book, context, summaries) =>
    diagnosticsOf(book, (hazard) =>
      hazard.findInBook?.(
        book,
        context,
        summaries.flatMap(([owner, items]) => (owner === hazard ? items : [])),
      ),
    ),
};
