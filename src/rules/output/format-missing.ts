import type { Destination } from "../../resolve/model/destination.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { MapEntry } from "../../resolve/model/place.js";
import { quoted } from "../../support/words.js";
import { type Damage, ofSound } from "../kit/harm.js";
import { atProperty, type Rule, valueOf } from "../kit/rule.js";
import { edgesWhere } from "../kit/summaries.js";
import { otherEdgesOf } from "./book-summaries.js";

const FORMAT_NAMES: Record<string, string> = { md: "markdown", htm: "html" };

/** A format passes down to the topicrefs below, which it would then describe wrongly. */
function hasHeirs({ source, node }: Edge, format: string): boolean {
  return format !== "ditamap" && source.childrenOf(node).some(({ shape }) => shape.part === "topicref");
}

const formatlessEdgesOf = edgesWhere(
  ({ destination, definitions, link, source, place }) =>
    destination?.lacksFormat === true &&
    !definitions &&
    link.origin.typed === true &&
    source.syntax === "xml" &&
    place.use !== "stored",
);

/** A walk may have another book's definition of the same key. */
const nameOf = ({ properties }: MapEntry, destination: Destination | undefined): string =>
  `${properties.keys ?? ""} ${destination?.wanted ?? ""}`;

/** A peer keeps its address, and a key that nothing uses does nothing. Both are logged as errors. */
function damageOf({ entry, destination, place, target }: Edge, usedKeys: () => Set<string>): Damage {
  const isUsed =
    place.use !== "structure" ||
    target?.kind === "map" ||
    (entry !== undefined && usedKeys().has(nameOf(entry, destination)));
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
  *checkBook(graph) {
    let used: Set<string> | undefined;
    const usedKeys = (): Set<string> =>
      (used ??= new Set(
        otherEdgesOf(graph).flatMap(({ definitions = [], place, destination }) =>
          place.use === "rendered" ? definitions.map((each) => nameOf(each, destination)) : [],
        ),
      ));
    for (const edge of graph.build.processor === "dita-ot" ? formatlessEdgesOf(graph) : []) {
      const { destination } = edge;
      if (!destination) continue;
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
