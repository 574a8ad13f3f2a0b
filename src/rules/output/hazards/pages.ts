// What hazards ask about the pages of a book. Each answer is memoized by itself, so that an edit which changes some
// pages does not have every topic checked again.
import type { ExpandedMap } from "../../../resolve/book/expanded-map.js";
import type { Source } from "../../../resolve/model/source.js";
import { withExtension } from "../../../resolve/publication/names.js";
import type { Page, PagePart } from "../../../resolve/site/pages/page.js";
import { planPages } from "../../../resolve/site/pages/planner.js";
import { memoized } from "../../../support/cache/memo.js";
import { append, sameItems } from "../../../support/collections.js";

/** By the real path of each topic file. It prefers the map-first preprocessing, which most of these hazards concern. */
const partsByFile = memoized((map: ExpandedMap) => {
  const html = map.build.profiles.filter(({ preprocessing }) => preprocessing);
  const profile = html.find(({ preprocessing }) => preprocessing === "mapFirst") ?? html[0];
  const parts = new Map<string, [PagePart, Page][]>();
  for (const page of profile ? planPages(map, profile) : [])
    for (const part of page.parts) append(parts, part.source.real, [part, page]);
  return parts;
});

/** For each entry of the contents that leads to a topic of this file, the chunk that put it on its page, if one did. */
export const chunksOf: (map: ExpandedMap, topic: Source) => PagePart["chunk"][] = memoized(
  (map: ExpandedMap, { real }: Source) =>
    (partsByFile(map).get(real) ?? []).filter(([{ entry }]) => entry).map(([{ chunk }]) => chunk),
  sameItems,
);

/** Whether the topic is written under its own name though the contents lead only to copies of it. */
export const leavesItsOriginal: (map: ExpandedMap, topic: Source) => boolean = memoized(
  (map: ExpandedMap, topic: Source) =>
    (partsByFile(map).get(topic.real) ?? []).some(
      ([, { isLeftover, output }]) =>
        isLeftover && withExtension(output, "") === withExtension(topic.path, ""),
    ),
);
