import { leadsToOther } from "../../resolve/model/edge-kinds.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import { quoted } from "../../support/words.js";
import { type Damage, forValidDita } from "../kit/harm.js";
import { atProperty, type Rule, valueOf } from "../kit/rule.js";

const FORMAT_NAMES = new Map(Object.entries({ md: "markdown", htm: "html" }));

/** Whether the topicrefs below would inherit the format, which would be wrong for them. */
function passesFormatDown({ source, node }: Edge, format: string): boolean {
  return format !== "ditamap" && source.childrenOf(node).some(({ shape }) => shape.part === "topicref");
}

/** Whether a link needs a format, or uses a key whose definition needs one. */
function concernsFormat({ destination, definitions, link, source, useSite }: Edge): boolean {
  if (destination?.lacksFormat !== true || useSite.use === "stored") return false;
  return definitions ? useSite.use === "rendered" : link.origin.typed === true && source.syntax === "xml";
}

/** A link to a peer and an unused key do no harm to the output, but DITA-OT logs errors for both. */
function damageOf({ entry, destination, useSite, target }: Edge, usedKeys: Set<MapEntry>): Damage {
  const isUsed =
    useSite.use !== "structure" || target?.kind === "map" || (entry !== undefined && usedKeys.has(entry));
  if (destination?.scope !== "local" || !isUsed) return { all: "blemish", strict: "stops" };
  return { all: useSite.use === "rendered" ? "dead-link" : "loses", strict: "stops" };
}

export const formatMissing: Rule<Edge> = {
  id: "format-missing",
  severity: "warning",
  summary: "A link to a map, or to a file that is not DITA, has no `format`.",
  explanation:
    "By the specification the format follows the extension. DITA-OT parses the file as a topic instead, so it is not copied and the link gets the extension `.html`. This is an [output rule](publication.md#output-rules).",
  remedy: "Add `format`. `check --fix` does so.",
  summarize: ({ build, edges }) => (build.processor === "dita-ot" ? edges.filter(concernsFormat) : []),
  *checkBook(_book, _context, edges) {
    const usedKeys = new Set(edges.flatMap((edge) => (leadsToOther(edge) && edge.definitions) || []));
    for (const edge of edges.filter(({ definitions }) => !definitions)) {
      const { destination } = edge;
      if (!destination) continue;
      if (destination.scope === "local" && destination.entry?.type !== "file") continue;
      const format = FORMAT_NAMES.get(destination.format) ?? destination.format;
      const isShared = passesFormatDown(edge, format);
      const message = `${quoted(valueOf(edge))} has no format, so DITA-OT reads it as a topic. Add format=${quoted(format)}${isShared ? ', and format="dita" on the topicrefs below it' : ""}.`;
      const repair = isShared ? undefined : { from: "", value: format, adds: true };
      yield {
        ...atProperty(edge, "format", () => ({ message, repair })),
        ...forValidDita(damageOf(edge, usedKeys)),
      };
    }
  },
};
