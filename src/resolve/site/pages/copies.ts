// The name that DITA-OT gives to each use of a topic, before it cuts the book into chunks.
import path from "node:path";
import { isOn } from "../../../config/build.js";
import type { FactNode } from "../../../harvest/facts.js";
import { groupBy } from "../../../support/collections.js";
import type { ResolvedBook } from "../../book/resolved-book.js";
import { conrefOf, type MapEntry, type Mention } from "../../model/place.js";
import { copyToOf, newNameOf } from "../../publication/names.js";
import type { Way } from "./ways.js";

export interface TopicCopy extends Mention {
  /** The path that it has as a DITA file. */
  file: string;
  selected: FactNode | undefined;
  /** It stands in the contents. */
  isListed: boolean;
  /** It is one of several branches whose copies are numbered in no fixed order. */
  isShuffled?: boolean;
}

export function withSuffix(file: string, suffix: string): string {
  const { dir, name, ext } = path.parse(file);
  return path.join(dir, name + suffix + ext);
}

export const isByKey = ({ reference }: MapEntry): boolean => reference?.link.href === undefined;

const sameFiles = (copies: TopicCopy[]): TopicCopy[][] =>
  [...groupBy(copies, ({ file }) => file).values()].filter(({ length }) => length > 1);

/** Of the branches that would write one file, all but one get a number. What stands in no branch keeps the name. */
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

function numberRepeats(copies: TopicCopy[]): void {
  for (const same of sameFiles(copies.filter(({ isListed }) => isListed))) {
    let count = 0;
    for (const copy of same) {
      const above = copy.selected && same.find(({ entry }) => entry === copy.entry.parent);
      copy.file = above ? above.file : withSuffix(copy.file, ++count > 1 ? `_${count}` : "");
    }
  }
}

/** A topic that uses keys is copied for each name of each scope in which it is met. Returns the copies of no entry. */
function numberScopes(copies: TopicCopy[], { isClassic }: Way): TopicCopy[] {
  const namesOf = ({ entry }: TopicCopy): number => {
    const { scope } = entry.context;
    return scope?.parent ? scope.names.length : 1;
  };
  const usesKeys = ({ topic }: TopicCopy): boolean =>
    topic.nodes.some(({ links }) => links.some(({ key }) => key !== undefined));
  const spares: TopicCopy[] = [];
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
      if (isWritten) spares.push(...names.map((name) => ({ ...first, file: name, isListed: false })));
    }
  }
  return spares;
}

/** `spares` are written though they need not be in the contents. */
export function copiesIn(graph: ResolvedBook, way: Way): { listed: TopicCopy[]; spares: TopicCopy[] } {
  const listed = [...graph.topicUses.values()].flat().map(({ entry, topic, selected, renamedTo }) => {
    // A copy-to beside nothing but a key has no effect.
    const file = (isByKey(entry) && copyToOf(entry) ? undefined : renamedTo) ?? topic.path;
    return { entry, topic, selected, file, isListed: true };
  });
  const others = graph.mentions.map(({ entry, topic }) => {
    const file = (isByKey(entry) ? undefined : newNameOf(entry, topic.path)) ?? topic.path;
    return { entry, topic, selected: undefined, file, isListed: false };
  });
  const copies = [...listed, ...others]
    .filter(({ topic }) => topic.kind === "topic")
    .sort((a, b) => a.entry.order - b.entry.order);
  numberBranches(copies);
  if (isOn(graph.build, "force-unique")) numberRepeats(copies);
  const spares = numberScopes(copies, way);
  return { listed: copies.filter(({ isListed }) => isListed), spares };
}
