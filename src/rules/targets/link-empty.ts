import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import { quoted } from "../../support/words.js";
import { atLink, atNode, type Diagnostic, faultsOf, type Rule, valueOf } from "../kit/rule.js";

/** A key without text shows its topic's title, so a title that holds only its own topic's key comes out empty. */
function* titlesFromOwnKeys({ structures, edges }: ResolvedTopic): Generator<Diagnostic> {
  const phrases = new Set(
    structures.flatMap(({ role, parts }) =>
      role === "title" && parts.length === 1 ? parts.map(({ at }) => at.node) : [],
    ),
  );
  for (const edge of phrases.size > 0 ? edges : []) {
    const { node, element, definitions } = edge;
    if (!phrases.has(node) || node.shape.hasContent || element?.node !== node.owner) continue;
    if (!definitions || definitions.some((each) => each.node.shape.label)) continue;
    const message = `The key ${quoted(valueOf(edge))} has no text but this very title, so the title comes out empty. Give the key a <keyword>, or write the title here.`;
    yield { ...atLink(edge, message), damage: { all: "blemish" } };
  }
}

export const linkEmpty: Rule = {
  id: "link-empty",
  severity: "warning",
  summary: "A link or an image has no address, or a key that gives it nothing.",
  explanation:
    "An `href` or `keyref` is empty; a cross-reference, link or image has neither; or the key of an image, or of a cross-reference without text, has nothing to show. An empty key may switch off a `link`, or a cross-reference that has its own text.",
  remedy: "Give it an address, or remove the element or the empty attribute.",
  *checkTopic(topic, context) {
    yield* titlesFromOwnKeys(topic);
    for (const blank of topic.blanks) {
      const { name, part, label, lacks = "address" } = blank.node.shape;
      // A related link with text and no href is printed as text.
      if (part === "link" && label && lacks === "address") continue;
      const message =
        lacks === "address"
          ? `This <${name}> has no href and no keyref, so it leads nowhere. Give it one, or remove it.`
          : `The ${lacks} of this <${name}> is empty. Fill it in, or remove the attribute.`;
      yield atNode(blank, [lacks], `${name} ${lacks}`, message);
    }
    for (const [edge, { definition }] of faultsOf(topic, "empty-key")) {
      const wanted = edge.link.origin.kind === "resource" ? "no href" : "neither an href nor text";
      const message = (): string =>
        `The key ${quoted(valueOf(edge))} has ${wanted} at ${context.locationOf(definition.source.path, definition.node.offset)}, so this <${edge.node.shape.name}> comes out empty. Complete the definition, or remove the element.`;
      yield atLink(edge, message);
    }
  },
};
