import type { Build } from "../../config/build.js";
import { describeDamage, maySuffer, ofSound, versionsOf } from "../kit/harm.js";
import type { Description, Draft, Rule } from "../kit/rule.js";
import { ADDRESS_HAZARDS } from "./hazards/addresses.js";
import { BRANCH_HAZARDS } from "./hazards/branches.js";
import { CHUNK_HAZARDS } from "./hazards/chunks.js";
import { CONTENT_HAZARDS } from "./hazards/content.js";
import { FILE_HAZARDS } from "./hazards/files.js";
import type { Hazard, Sighting } from "./hazards/hazard.js";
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
  ...ADDRESS_HAZARDS,
  ...FILE_HAZARDS,
  ...CONTENT_HAZARDS,
];

const threatening = new WeakMap<Build, Hazard[]>();

function draftsOf(build: Build, sightingsOf: (hazard: Hazard) => Iterable<Sighting> | undefined): Draft[] {
  if (!threatening.has(build))
    threatening.set(
      build,
      HAZARDS.filter(({ damage }) => maySuffer(damage, build)),
    );
  const drafts: Draft[] = [];
  for (const hazard of threatening.get(build) ?? []) {
    for (const { detail, ...sighting } of sightingsOf(hazard) ?? []) {
      const { name, damage, effect, cure } = hazard;
      const describe = (): Description => {
        const text = `${effect} ${cure} (Hazard ${name}, seen in DITA-OT ${versionsOf(damage).join(", ")}.)`;
        return { message: detail ? `${detail()} ${text}` : text };
      };
      drafts.push({ ...ofSound(damage), ...sighting, hazard: name, describe });
    }
  }
  return drafts;
}

export const toolkitHazard: Rule = {
  id: "toolkit-hazard",
  severity: "warning",
  isByHarm: true,
  summary: "A construct is sound DITA, but DITA-OT breaks it.",
  explanation:
    "Each hazard below was seen in real builds, with the effects named. This is an [output rule](publication.md#output-rules).",
  remedy:
    "Apply the hazard's cure. If your DITA-OT does not have it, set `toolkit`, or list its name under `ignore.hazards`.",
  kinds: HAZARDS.map(({ name, damage, effect, cure }) => ({
    name,
    text: `${effect} ${cure} (${describeDamage(damage)})`,
  })),
  check: (scene, context) => draftsOf(scene.build, ({ find }) => find?.(scene, context)),
  checkBook: (graph, context) => draftsOf(graph.build, ({ findInBook }) => findInBook?.(graph, context)),
};
