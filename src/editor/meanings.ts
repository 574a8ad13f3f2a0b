// The text, title and target of a key. Callers work inside `library.withLoaded`, since text is read on demand.
import type { ResolvedBook } from "../resolve/book/resolved-book.js";
import { TextReader } from "../resolve/content/text-reader.js";
import { bindingOf } from "../resolve/keys/key-binding.js";
import type { Destination } from "../resolve/model/destination.js";
import type { MapEntry } from "../resolve/model/use-site.js";
import type { Analysis } from "../run/check/analysis.js";
import { getOrCreate } from "../support/collections.js";
import { shortened, tokensOf } from "../support/words.js";

const LONGEST = 100;

export interface KeyMeaning {
  /** The text that a reference to it shows, if it has text of its own. */
  text: string | undefined;
  /** The title of the topic or map that it leads to. */
  title: string | undefined;
  href: string | undefined;
  destination: Destination | undefined;
}

/** Returns a function that gives the meaning of any key definition in the set. It serves one request. */
export function keyMeaningsIn({ books, session }: Analysis): (definition: MapEntry) => KeyMeaning {
  const { workspace } = session;
  const readers = new Map<ResolvedBook, TextReader>();
  return (definition) => {
    const { definitions } = bindingOf(definition);
    const root = definition.context.scope?.root();
    const { resolved: book } = books.find(({ resolved }) => resolved.rootScope === root) ?? books[0] ?? {};
    const reader = book && getOrCreate(readers, book, () => new TextReader(book));
    const labelled = definitions.filter(({ node }) => node.shape.label);
    const text = shortened(reader?.keyTextOf(labelled) ?? "", LONGEST) || undefined;
    const { reference, properties } = definitions.at(-1) ?? definition;
    const href = reference?.link.href;
    const destination =
      reference && href !== undefined
        ? workspace.destinationOf(reference.source, reference.node, reference.link, properties)
        : undefined;
    const { entry, syntax } = destination ?? {};
    const title = entry && syntax && workspace.library.peek(entry.path, syntax)?.title;
    return { text, title, href, destination };
  };
}

/** Whether every word that was typed occurs somewhere in the names. */
export function matches(typed: string, ...names: (string | undefined)[]): boolean {
  const all = names.join(" ").toLowerCase();
  return tokensOf(typed.toLowerCase()).every((word) => all.includes(word));
}
