import type { Flaw, Picture } from "../../harvest/facts.js";
import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import { type Edge, isLocal } from "../../resolve/model/edge.js";
import type { RuleContext, UsedNode } from "../kit/rule.js";

/** Each image that readers see, with what was found in its file. */
export function picturesIn(topic: ResolvedTopic, { workspace }: RuleContext): [Edge, Picture][] {
  const pictures: [Edge, Picture][] = [];
  for (const edge of topic.kinds.pictures) {
    const picture = edge.destination && isLocal(edge) ? workspace.pictureAt(edge.destination) : undefined;
    if (picture) pictures.push([edge, picture]);
  }
  return pictures;
}

export function flawsIn({ structures }: ResolvedTopic): [UsedNode, Flaw][] {
  const flaws: [UsedNode, Flaw][] = [];
  for (const { at, useSite } of structures)
    for (const flaw of at.node.shape.details?.flaws ?? []) flaws.push([{ ...at, useSite }, flaw]);
  return flaws;
}
