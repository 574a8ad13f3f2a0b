import type { Books } from "../sets/books.js";
import {
  ambiguousAmong,
  type DeliverableName,
  nameOfDeliverable,
  qualifiedName,
} from "../sets/deliverable-names.js";
import type { Session } from "../sets/session.js";

type SetOfBooks = Books & { session: Session };

/** Those of the declared deliverables, and of the books that are named after their maps. */
function namesIn({ books, declared, session: { folder } }: SetOfBooks): DeliverableName[] {
  const names = [
    ...books.flatMap(({ name }) => (name === undefined ? [] : { name, plainName: name, origin: folder })),
    ...declared.map((each) => nameOfDeliverable(each, folder)),
  ];
  return [...new Map(names.map((each) => [each.name, each])).values()];
}

function titlesIn({ declared, session: { folder } }: SetOfBooks): Omit<DeliverableName, "name">[] {
  return declared.flatMap(({ title, projectFile }) =>
    title ? { plainName: title, origin: projectFile ?? folder } : [],
  );
}

/** Qualifies each name and each title that deliverables of different origins share. */
export function withDistinctNames<T extends SetOfBooks>(sets: T[]): T[] {
  const ambiguous = ambiguousAmong(sets.flatMap(namesIn));
  const ambiguousTitles = ambiguousAmong(sets.flatMap(titlesIn));
  return sets.map((set) => {
    const { session, books, declared, leftOut } = set;
    const names = new Map(
      namesIn(set).map((each) => [
        each.name,
        ambiguous.has(each.plainName) ? { ...each, name: qualifiedName(each, session.cwd) } : each,
      ]),
    );
    const renamed = (name: string): string => names.get(name)?.name ?? name;
    const retitled = (name: string, title: string | undefined): string | undefined =>
      title && ambiguousTitles.has(title)
        ? qualifiedName({ plainName: title, origin: names.get(name)?.origin ?? session.folder }, session.cwd)
        : title;
    return {
      ...set,
      session: { ...session, deliverableNames: [...names.values()] },
      books: books.map((book) => ({ ...book, name: book.name && renamed(book.name) })),
      declared: declared.map((each) => ({
        ...each,
        name: renamed(each.name),
        title: retitled(each.name, each.title),
      })),
      leftOut: leftOut.map(renamed),
    };
  });
}
