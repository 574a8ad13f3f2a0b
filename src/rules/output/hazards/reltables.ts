import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { TopicUse } from "../../../resolve/model/use-site.js";
import { type Hazard, hazardAtNode, type TopicCheck } from "./hazard.js";

/** Makes a check that reports at the table's row, so that a row gets only one finding. */
function atRowsWhere(
  isAffected: (edge: Edge, uses: readonly TopicUse[], topic: ResolvedTopic) => boolean,
): TopicCheck {
  return (topic) =>
    topic.kinds.entries.flatMap((edge) => {
      const { entry, target } = edge;
      const uses = entry?.inReltable && target ? topic.map.publication?.usesOf(target) : undefined;
      if (!entry || !uses || !isAffected(edge, uses, topic)) return [];
      let { node } = entry;
      while (node.parent && node.parent.shape.part !== "reltable") node = node.parent;
      return hazardAtNode({ source: entry.source, node });
    });
}

function missesRenamedCopy({ entry, definitions, useSite }: Edge, uses: readonly TopicUse[]): boolean {
  const filter = entry?.context.filter;
  const renamed = uses.filter(({ followsBranch }) => followsBranch);
  const isInBranch = renamed.some((use) => use.entry.context.filter === filter);
  // DITA-OT renames the copy in a branch too when an href outside it claims the topic's name.
  const isDisplaced = uses.every(
    (use) => use.entry.context.filter.global && use.entry.context.filter !== filter,
  );
  return useSite.use === "rendered" && (isInBranch || (!definitions && (renamed.length > 0 || isDisplaced)));
}

export const RELTABLE_HAZARDS: Hazard[] = [
  {
    name: "reltable-before-topics",
    damage: { html5: "blemish" },
    effect:
      "With nav-toc=partial, a topic that a relationship table names before the contents do gets an empty navigation.",
    fix: "Move the table to the end of the map.",
    checkTopic: atRowsWhere(
      ({ entry }, uses, { build }) =>
        build.params.get("nav-toc") === "partial" &&
        uses.every((use) => use.entry.order > (entry?.order ?? Infinity)),
    ),
  },
  {
    name: "reltable-misses-branch",
    damage: { all: "loses" },
    effect:
      "A topic in a filtered branch gets no links from a relationship table outside it that names it by its address. If the branch renames it, it gets none from a table inside either.",
    fix: "Keep the table outside the branch, and name the topics by key.",
    checkTopic: atRowsWhere(missesRenamedCopy),
  },
];
