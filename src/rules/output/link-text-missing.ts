import type { Edge } from "../../resolve/model/edge.js";
import { isPull } from "../../resolve/model/source.js";
import { quoted } from "../../support/words.js";
import { type Damage, maySuffer, forValidDita, onlyWith } from "../kit/harm.js";
import { atLink, type Rule, valueOf } from "../kit/rule.js";

const BLEMISH: Damage = { all: "blemish" };

const isDitaPeer = ({ destination }: Edge): boolean =>
  destination?.scope === "peer" && destination.format === "dita";

function lacksText(edge: Edge): boolean {
  // DITA-OT does not read a peer, so its entry in the contents can get a title only from the map.
  if (edge.entry && edge.useSite.use === "contents" && isDitaPeer(edge))
    return ![edge, ...(edge.definitions ?? [])].some(({ node }) => node.shape.label);
  if (edge.element && !edge.element.isUnlabelled) return false;
  const { node, link, useSite, destination, element, definitions = [], outcome, faults } = edge;
  if (node.shape.label || !link.origin.typed || !destination || outcome !== "checked" || isPull(node))
    return false;
  if (useSite.use !== "rendered" && useSite.use !== "contents") return false;
  if (edge.target?.kind === "map" || faults?.some(({ kind }) => kind !== "type" && kind !== "uri"))
    return false;
  const labels = definitions.map((definition) => definition.node.shape.label);
  // For a DITA target, DITA-OT takes a cross-reference's text from a key's keyword, but not from its linktext.
  if (element)
    return !labels.some((label) => label === "keyword" || (label && node.shape.part !== "content"));
  return (destination.syntax ?? "page") === "page" && !destination.lacksFormat && !labels.some(Boolean);
}

function fixFor({ node: { shape } }: Edge): string {
  if (shape.part === "topicref") return "Give it a navtitle.";
  return shape.part === "link" ? "Give it a <linktext>." : "Write its text inside it.";
}

export const linkTextMissing: Rule = {
  id: "link-text-missing",
  severity: "warning",
  summary: "A link has no text, and its target supplies none.",
  explanation:
    "The reader sees an address or nothing. Topics, titled sections, figures and tables, numbered items, terms of a definition list and footnotes supply text; other elements and files that are not DITA do not. A web address may serve as its own text. This is an [output rule](publication.md#output-rules).",
  remedy: "Write the link's text, or give its target a title.",
  *checkTopic(topic) {
    const { toTopics, toOthers, entries } = topic.kinds;
    const textless = toTopics.concat(toOthers, entries).filter(lacksText);
    if (textless.length === 0 || !maySuffer(BLEMISH, topic.build)) return;
    for (const edge of new Set(textless)) {
      const shape = edge.element?.node.shape;
      let what = shape ? `is a <${shape.name}> without a title` : "is no DITA topic";
      if (edge.destination?.scope === "peer" && edge.entry) what = "is a peer, which the build does not read";
      const message = `This <${edge.node.shape.name}> has no text, and ${quoted(valueOf(edge))} ${what}, so readers see an address or nothing. ${fixFor(edge)}`;
      const isFile = edge.useSite.use === "contents" && !shape && edge.destination?.scope === "local";
      yield {
        ...atLink(edge, message),
        ...forValidDita(isFile ? { ...BLEMISH, strict: onlyWith("version4", "stops") } : BLEMISH),
      };
    }
  },
};
