import type { Edge } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import { atProperty, mayMake, type Rule, valueOf } from "../kit/rule.js";

const FORMAT_NAMES: Record<string, string> = { md: "markdown", htm: "html" };

/** A format passes down to the topicrefs below, which it would then describe wrongly. */
function hasHeirs({ source, node }: Edge, format: string): boolean {
  return format !== "ditamap" && source.childrenOf(node).some(({ shape }) => shape.part === "topicref");
}

export const formatMissing: Rule = {
  id: "format-missing",
  severity: "warning",
  summary: "A link to a map, or to a file that is not DITA, has no `format`.",
  explanation:
    "By the specification the format follows the extension. DITA-OT parses the file as a topic instead, so it is not copied and the link gets the extension `.html`. This is an [output rule](publication.md#output-rules).",
  remedy: "Add `format`. `check --fix` does so.",
  *check(graph) {
    for (const edge of mayMake(graph.build, "any") ? graph.edges : []) {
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
      yield { ...atProperty(edge, "format", () => ({ message, repair })), breaks: "any" };
    }
  },
};
