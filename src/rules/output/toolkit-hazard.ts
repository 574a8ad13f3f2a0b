import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import { memoized } from "../../support/cache/memo.js";
import { describeDamage, forValidDita, maySuffer, versionsOf } from "../kit/harm.js";
import { type Checks, descriptionOf, type Diagnostic, type Rule } from "../kit/rule.js";
import { BRANCH_HAZARDS } from "./hazards/branches.js";
import { CHUNK_HAZARDS } from "./hazards/chunks.js";
import { CONTENT_HAZARDS } from "./hazards/content.js";
import { FILE_HAZARDS } from "./hazards/files.js";
import type { Hazard } from "./hazards/hazard.js";
import { HREF_HAZARDS } from "./hazards/hrefs.js";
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

/** The hazards that have this method, and that affect at least one of the book's toolkit profiles. */
const hazardsOf = memoized(({ build }: ExpandedMap, method: keyof Checks) =>
  HAZARDS.filter((hazard) => method in hazard && maySuffer(hazard.damage, build)),
);

/** Completes a hazard's diagnostic with what the hazard says about itself. */
function completed({ name, damage, effect, fix }: Hazard, found: Diagnostic): Diagnostic {
  const message = (): string => {
    const note = `(Hazard ${name}, seen in DITA-OT ${versionsOf(damage).join(", ")}.)`;
    return [descriptionOf(found).message, effect, fix, note].filter(Boolean).join(" ");
  };
  return { ...forValidDita(damage), ...found, hazard: name, message };
}

export const toolkitHazard: Rule<[Hazard, unknown[]]> = {
  id: "toolkit-hazard",
  severity: "warning",
  severityBy: "harm",
  summary: "A construct is valid DITA, but DITA-OT breaks it.",
  explanation:
    "Each hazard below was seen in real builds, with the effects named. This is an [output rule](publication.md#output-rules).",
  remedy:
    "Apply the hazard's fix. If your DITA-OT does not have it, set `toolkit`, or list its name under `ignore.hazards`.",
  kinds: HAZARDS.map(({ name, damage, effect, fix }) => ({
    name,
    text: `${effect} ${fix} (${describeDamage(damage)})`,
  })),
  *checkTopic(topic, context) {
    for (const hazard of hazardsOf(topic.map, "checkTopic"))
      for (const found of hazard.checkTopic?.(topic, context) ?? []) yield completed(hazard, found);
  },
  summarize(topic) {
    const summaries: [Hazard, unknown[]][] = [];
    for (const hazard of hazardsOf(topic.map, "summarize")) {
      const items = hazard.summarize?.(topic);
      if (items?.length) summaries.push([hazard, items]);
    }
    return summaries;
  },
  *checkBook(book, context, summaries) {
    for (const hazard of hazardsOf(book, "checkBook")) {
      const own = summaries.filter(([owner]) => owner === hazard).flatMap(([, items]) => items);
      for (const found of hazard.checkBook?.(book, context, own) ?? []) yield completed(hazard, found);
    }
  },
};
