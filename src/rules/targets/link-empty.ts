import { quoted } from "../../support/words.js";
import { atLink, atNode, faultsOf, type Rule, valueOf } from "../kit/rule.js";

export const linkEmpty: Rule = {
  id: "link-empty",
  severity: "warning",
  summary: "A link or an image has no address, or a key that gives it nothing.",
  explanation:
    "An `href` or `keyref` is empty; a cross-reference, link or image has neither; or the key of an image, or of a cross-reference without text, has nothing to show. An empty key may switch off a `link`, or a cross-reference that has its own text.",
  remedy: "Give it an address, or remove the element or the empty attribute.",
  *check(graph, context) {
    for (const blank of graph.blanks) {
      const { name, lacks = "address" } = blank.node.shape;
      const message =
        lacks === "address"
          ? `This <${name}> has no href and no keyref, so it leads nowhere. Give it one, or remove it.`
          : `The ${lacks} of this <${name}> is empty. Fill it in, or remove the attribute.`;
      yield atNode(blank, [lacks], `${name} ${lacks}`, message);
    }
    for (const [edge, { definition }] of faultsOf(graph, "empty-key")) {
      const wanted = edge.link.origin.kind === "resource" ? "no href" : "neither an href nor text";
      yield atLink(edge, () => ({
        message: `The key ${quoted(valueOf(edge))} has ${wanted} at ${context.placeOf(definition.source.path, definition.node.offset)}, so this <${edge.node.shape.name}> comes out empty. Complete the definition, or remove the element.`,
      }));
    }
  },
};
