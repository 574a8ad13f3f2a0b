import type { Flaw, Picture } from "../../harvest/facts.js";
import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import { type Edge, isLocal } from "../../resolve/model/edge.js";
import type { Place } from "../../resolve/model/place.js";
import { hasClass, type Located } from "../../resolve/model/source.js";
import type { RuleContext } from "../kit/rule.js";

/** Each picture that a reader meets, with what its bytes are. */
export function picturesIn(scene: ResolvedTopic, { workspace }: RuleContext): [Edge, Picture][] {
  return scene.kinds.toOthers.flatMap((edge): [Edge, Picture][] => {
    const { place, link, node, destination } = edge;
    const isShown =
      place.use === "rendered" &&
      link.origin.kind === "resource" &&
      hasClass(node.shape, "topic/image") &&
      !node.shape.hiddenIn &&
      link.origin.attribute !== "longdescref";
    const picture = isShown && destination && isLocal(edge) ? workspace.pictureAt(destination) : undefined;
    return picture ? [[edge, picture]] : [];
  });
}

export function flawsIn({ structures }: ResolvedTopic): [Located & { place: Place }, Flaw][] {
  return structures.flatMap(({ at, place }) =>
    (at.node.shape.details?.flaws ?? []).map((flaw): [Located & { place: Place }, Flaw] => [
      { ...at, place },
      flaw,
    ]),
  );
}
