// The name that DITA-OT gives to each use of a topic, before it cuts the book into chunks.
import { isOn } from "../../../config/build.js";
import type { FactNode } from "../../../harvest/facts.js";
import { groupBy } from "../../../support/collections.js";
import type { ExpandedMap } from "../../book/expanded-map.js";
import { conrefOf, type MapEntry, type Mention } from "../../model/use-site.js";
import { copyToOf, newNameOf, withSuffix } from "../../publication/names.js";

export interface TopicCopy extends Mention {
  /** The path of the DITA file that DITA-OT makes for it. */
  file: string;
  selected: FactNode | undefined;
  /** Whether it is in the contents. */
  isListed: boolean;
  /** Whether it is in one of several branches whose copies are numbered in no fixed order. */
  isShuffled?: boolean;
}

export const isByKey = ({ reference }: MapEntry): boolean => reference?.link.href === undefined;

const sameFiles = (copies: TopicCopy[]): TopicCopy[][] =>
  [...groupBy(copies, ({ file }) => file).values()].filter(({ length }) => length > 1);

/** Where several branches would write the same file, all but one get a number. A use outside any branch keeps the name. */
function numberBranches(copies: TopicCopy[]): void {
  // DITA-OT resolves keys and conrefs after it has named the branches.
  for (const same of sameFiles(copies.filter(({ entry }) => !isByKey(entry) && !conrefOf(entry)))) {
    const branches = groupBy(same, ({ entry: { context } }) => context.filter.global && context.filter);
    const keeper = branches.has(undefined) ? undefined : same[0]?.entry.context.filter;
    const isShuffled = branches.size > (keeper ? 1 : 2);
    let number = 0;
    for (const [filter, each] of branches) {
      const suffix = filter === keeper ? "" : `-${++number}`;
      for (const copy of each)
        Object.assign(copy, { file: withSuffix(copy.file, suffix), isShuffled: isShuffled && !!filter });
    }
  }
}

/** With `force-unique`, each further use of a topic gets a number, and a second one if a file has that name. */
function numberRepeats(copies: TopicCopy[]): void {
  const taken = new Set(copies.map(({ file }) => file));
  for (const same of sameFiles(copies.filter(({ isListed }) => isListed))) {
    let count = 0;
    for (const copy of same) {
      const above = copy.selected && same.find(({ entry }) => entry === copy.entry.parent);
      if (above) copy.file = above.file;
      else if (++count > 1) {
        const numbered = withSuffix(copy.file, `_${count}`);
        copy.file = taken.has(numbered) ? withSuffix(numbered, "_1") : numbered;
      }
    }
  }
}

/** A topic that uses keys is copied once for each name of each key scope that has it. Returns all those copies. */
function numberScopes(copies: TopicCopy[], isClassic: boolean): TopicCopy[] {
  const namesOf = ({ entry }: TopicCopy): number => {
    const { scope } = entry.context;
    return scope?.parent ? scope.names.length : 1;
  };
  const usesKeys = ({ topic }: TopicCopy): boolean =>
    topic.nodes.some(({ links }) => links.some(({ key }) => key !== undefined));
  const leftovers: TopicCopy[] = [];
  const counted = copies.filter(({ entry }) => !isClassic || !isByKey(entry));
  for (const [file, same] of groupBy(counted, (copy) => copy.file)) {
    const scopes = groupBy(same, ({ entry }) => entry.context.scope);
    if ((scopes.size === 1 && !same.some((copy) => namesOf(copy) > 1)) || !same.some(usesKeys)) continue;
    const isWritten = same.some(({ entry }) => !entry.isResourceOnly);
    let count = 0;
    const nextName = (): string => withSuffix(file, count++ > 0 ? `-${count - 1}` : "");
    for (const each of scopes.values()) {
      const first = each[0] as TopicCopy;
      const names = Array.from({ length: namesOf(first) }, nextName);
      for (const copy of each) copy.file = names.at(-1) ?? file;
      if (isWritten) leftovers.push(...names.map((name) => ({ ...first, file: name, isListed: false })));
    }
  }
  return leftovers;
}

/** `leftovers` are written whether or not the contents lead to them. */
export function copiesIn(
  graph: ExpandedMap,
  isClassic: boolean,
): { listed: TopicCopy[]; leftovers: TopicCopy[] } {
  const listed = [...graph.topicUses.values()].flat().map(({ entry, topic, selected, renamedTo }) => {
    // DITA-OT ignores a copy-to on a topicref that has only a key.
    const file = (isByKey(entry) && copyToOf(entry) ? undefined : renamedTo) ?? topic.path;
    return { entry, topic, selected, file, isListed: true };
  });
  const hasBranches = graph.entries.some(({ context }) => context.filter.global);
  const hasScopes = graph.entries.some(({ context }) => context.scope?.parent);
  // Entries outside the contents matter only for numbering, and a book may have thousands of key definitions.
  const isUnique = isOn(graph.build, "force-unique");
  const others = (hasBranches || hasScopes || isUnique ? graph.mentions : []).map(({ entry, topic }) => {
    const file = (isByKey(entry) ? undefined : newNameOf(entry, topic.path)) ?? topic.path;
    return { entry, topic, selected: undefined, file, isListed: false };
  });
  const copies = [...listed, ...others]
    .filter(({ topic }) => topic.kind === "topic")
    .sort((a, b) => a.entry.order - b.entry.order);
  if (hasBranches) numberBranches(copies);
  if (isUnique) numberRepeats(copies);
  const leftovers = hasScopes ? numberScopes(copies, isClassic) : [];
  return { listed: copies.filter(({ isListed }) => isListed), leftovers };
}
