import type { Edge } from "../../resolve/model/edge.js";
import type { MapEntry } from "../../resolve/model/place.js";
import { quoted } from "../../support/words.js";
import { type Damage, ofSound } from "../kit/harm.js";
import { atProperty, type Rule, valueOf } from "../kit/rule.js";
import { edgeKindsOf } from "./edge-kinds.js";

const FORMAT_NAMES: Record<string, string> = { md: "markdown", htm: "html" };

/** A format passes down to the topicrefs below, which it would then describe wrongly. */
function hasHeirs({ source, node }: Edge, format: string): boolean {
  return format !== "ditamap" && source.childrenOf(node).some(({ shape }) => shape.part === "topicref");
}

/** A peer keeps its address, and a key that nothing uses does nothing. Both are logged as errors. */
function damageOf({ entry, destination, place, target }: Edge, usedKeys: () => Set<MapEntry>): Damage {
  const isUsed =
    place.use !== "structure" ||
    target?.facts.kind === "map" ||
    (entry !== undefined && usedKeys().has(entry));
  if (destination?.scope !== "local" || !isUsed) return { all: "blemish", strict: "stops" };
  return { all: place.use === "rendered" ? "dead-link" : "loses", strict: "stops" };
}

export const formatMissing: Rule = {
  id: "format-missing",
  severity: "warning",
  summary: "A link to a map, or to a file that is not DITA, has no `format`.",
  explanation:
    "By the specification the format follows the extension. DITA-OT parses the file as a topic instead, so it is not copied and the link gets the extension `.html`. This is an [output rule](publication.md#output-rules).",
  remedy: "Add `format`. `check --fix` does so.",
  *check(graph) {
    let used: Set<MapEntry> | undefined;
    const usedKeys = (): Set<MapEntry> =>
      (used ??= new Set(
        edgeKindsOf(graph).toOthers.flatMap(({ definitions = [], place }) =>
          place.use === "rendered" ? definitions : [],
        ),
      ));
    for (const edge of graph.build.processor === "dita-ot" ? graph.edges : []) {
      const { destination, link, source, definitions, place } = edge;
      if (
        !destination?.lacksFormat ||
        definitions ||
        !link.origin.typed ||
        source.syntax !== "xml" ||
        place.use === "stored"
      )
        continue;
      if (destination.scope === "local" && destination.entry?.type !== "file") continue;
      const format = Object.hasOwn(FORMAT_NAMES, destination.format)
        ? (FORMAT_NAMES[destination.format] ?? "")
        : destination.format;
      const isShared = hasHeirs(edge, format);
      const message = `${quoted(valueOf(edge))} has no format, so DITA-OT reads it as a topic. Add format=${quoted(format)}${isShared ? ', and format="dita" on the topicrefs below it' : ""}.`;
      const repair = isShared ? undefined : { from: "", value: format, adds: true };
      yield {
        ...atProperty(edge, "format", () => ({ message, repair })),
        ...ofSound(damageOf(edge, usedKeys)),
      };
    }
  },
};
