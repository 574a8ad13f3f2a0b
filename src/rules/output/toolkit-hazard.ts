import { mayMake, type Rule } from "../kit/rule.js";
import { ADDRESS_HAZARDS } from "./hazards/addresses.js";
import { CHUNK_HAZARDS } from "./hazards/chunks.js";
import type { Hazard } from "./hazards/hazard.js";
import { MAP_HAZARDS } from "./hazards/maps.js";
import { REUSE_HAZARDS } from "./hazards/reuse.js";

export const HAZARDS: readonly Hazard[] = [
  ...CHUNK_HAZARDS,
  ...MAP_HAZARDS,
  ...REUSE_HAZARDS,
  ...ADDRESS_HAZARDS,
];

const OUTPUTS = { html: "HTML", print: "print output", any: "any output" };

export const toolkitHazard: Rule = {
  id: "toolkit-hazard",
  severity: "warning",
  summary: "A construct is sound DITA, but DITA-OT breaks it.",
  explanation:
    "Each hazard below was seen in a real build of the versions named. This is an [output rule](publication.md#output-rules).",
  remedy: "Apply the hazard's cure. If your DITA-OT does not have it, list its name under `ignore.hazards`.",
  kinds: HAZARDS.map(({ name, seenIn, breaks, effect, cure }) => ({
    name,
    text: `In ${OUTPUTS[breaks]} of ${seenIn.join(", ")}. ${effect} ${cure}`,
  })),
  *check(graph, context) {
    for (const { name, seenIn, breaks, effect, cure, find } of HAZARDS) {
      const message = `${effect} ${cure} (Hazard ${name}, seen in DITA-OT ${seenIn.join(", ")}.)`;
      for (const sighting of mayMake(graph.build, breaks) ? find(graph, context) : [])
        yield { ...sighting, breaks, hazard: name, describe: () => ({ message }) };
    }
  },
};
