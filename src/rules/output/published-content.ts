import type { Flaw, Picture } from "../../harvest/facts.js";
import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import { type Edge, isLocal } from "../../resolve/model/edge.js";
import type { Place } from "../../resolve/model/place.js";
import type { Located } from "../../resolve/model/source.js";
import type { RuleContext } from "../kit/rule.js";

/** Each image that readers see, with what was found in its file. */
export function picturesIn(scene: ResolvedTopic, { workspace }: RuleContext): [Edge, Picture][] {
  const pictures: [Edge, Picture][] = [];
  for (const edge of scene.kinds.pictures) {
    const picture = edge.destination && isLocal(edge) ? workspace.pictureAt(edge.destination) : undefined;
    if (picture) pictures.push([edge, picture]);
  }
  return pictures;
}

export function flawsIn({ structures }: ResolvedTopic): [Located & { place: Place }, Flaw][] {
  return structures.flatMap(({ at, place }) =>
    (at.node.shape.details?.flaws ?? []).map((flaw): [Located & { place: Place }, Flaw] => [
      { ...at, place },
      flaw,
    ]),
  );
}
