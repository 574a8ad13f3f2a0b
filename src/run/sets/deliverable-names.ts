// Two sets, or two project files, may each have a deliverable "html". A run then calls them "a:html" and "b:html".
import path from "node:path";
import type { Deliverable } from "../../config/settings.js";
import type { BaselineEntry } from "../../findings/baseline.js";
import { append, groupBy } from "../../support/collections.js";
import { relativePath } from "../../support/paths.js";
import type { Books } from "./set-books.js";

export interface DeliverableName {
  /** What this run calls it. */
  name: string;
  /** What its own set or project file calls it. */
  plainName: string;
  /** Its project file, or else the folder of its set. */
  origin: string;
}

type NameWithOrigin = Omit<DeliverableName, "name">;

/** The origin is written relative to the folder `from`. */
export function qualifiedName({ plainName, origin }: NameWithOrigin, from: string): string {
  return `${relativePath(from, origin) || "."}:${plainName}`;
}

export function nameOfDeliverable(
  { name, plainName = name, projectFile }: Deliverable,
  folder: string,
): DeliverableName {
  return { name, plainName, origin: projectFile ?? folder };
}

/** The plain names that occur with more than one origin. */
export function ambiguousAmong(names: NameWithOrigin[]): Set<string> {
  const groups = [...groupBy(names, ({ plainName }) => plainName)];
  const ambiguous = groups.filter(([, all]) => all.some(({ origin }) => origin !== all[0]?.origin));
  return new Set(ambiguous.map(([plainName]) => plainName));
}

/** The names of the declared deliverables, and of the books that are named after their maps. */
function namesIn({ books, declared, session: { folder } }: Books): DeliverableName[] {
  const names = [
    ...books.flatMap(({ name }) => (name === undefined ? [] : { name, plainName: name, origin: folder })),
    ...declared.map((each) => nameOfDeliverable(each, folder)),
  ];
  return [...new Map(names.map((each) => [each.name, each])).values()];
}

function titlesIn({ declared, session: { folder } }: Books): NameWithOrigin[] {
  return declared.flatMap(({ title, projectFile }) =>
    title ? { plainName: title, origin: projectFile ?? folder } : [],
  );
}

/** Qualifies each name and each title that deliverables of different origins share. */
export function withDistinctNames<T extends Books>(
  sets: T[],
): (T & { deliverableNames: DeliverableName[] })[] {
  const ambiguous = ambiguousAmong(sets.flatMap(namesIn));
  const ambiguousTitles = ambiguousAmong(sets.flatMap(titlesIn));
  return sets.map((set) => {
    const { cwd, folder } = set.session;
    const names = new Map<string, DeliverableName>();
    for (const each of namesIn(set))
      names.set(
        each.name,
        ambiguous.has(each.plainName) ? { ...each, name: qualifiedName(each, cwd) } : each,
      );
    const renamed = (name: string): string => names.get(name)?.name ?? name;
    const retitled = ({ name, title }: Deliverable): string | undefined =>
      title && ambiguousTitles.has(title)
        ? qualifiedName({ plainName: title, origin: names.get(name)?.origin ?? folder }, cwd)
        : title;
    return {
      ...set,
      deliverableNames: [...names.values()],
      books: set.books.map((book) => ({ ...book, name: book.name && renamed(book.name) })),
      declared: set.declared.map((each) => ({ ...each, name: renamed(each.name), title: retitled(each) })),
      leftOut: set.leftOut.map(renamed),
    };
  });
}

function respelled(entries: BaselineEntry[], spellings: Map<string, string[]>): BaselineEntry[] {
  return entries.map((entry) => ({
    ...entry,
    deliverables: [...new Set(entry.deliverables.flatMap((name) => spellings.get(name) ?? name))].sort(),
  }));
}

/** A baseline's origins are relative to its file. A plain name there means every deliverable that has that name. */
export function withRunNames(
  entries: BaselineEntry[],
  names: DeliverableName[],
  file: string,
): BaselineEntry[] {
  const spellings = new Map<string, string[]>();
  for (const each of names)
    for (const spelling of [each.plainName, qualifiedName(each, path.dirname(file))])
      append(spellings, spelling, each.name);
  return respelled(entries, spellings);
}

/** A run over one set sees no ambiguity, so it keeps a name qualified that is so in the `earlier` entries. */
export function withBaselineNames(
  entries: BaselineEntry[],
  names: DeliverableName[],
  file: string,
  earlier: BaselineEntry[],
): BaselineEntry[] {
  const written = new Set(earlier.flatMap(({ deliverables }) => deliverables));
  const spellings = new Map<string, string[]>();
  for (const each of names) {
    const qualified = qualifiedName(each, path.dirname(file));
    if (each.name !== each.plainName || written.has(qualified)) spellings.set(each.name, [qualified]);
  }
  return respelled(entries, spellings);
}
