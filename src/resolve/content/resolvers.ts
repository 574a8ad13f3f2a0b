import type { BookState } from "../links/book-state.js";
import { LinkResolver } from "../links/link-resolver.js";
import { IdFinder } from "../reuse/ids.js";
import { ReuseResolver } from "../reuse/reuse.js";
import { ContentReader } from "./content-reader.js";

export interface Resolvers {
  links: LinkResolver;
  reuse: ReuseResolver;
  ids: IdFinder;
  content: ContentReader;
}

/** Resolvers cache the ids that they have searched for, so each unit of work gets new ones. */
export function createResolvers(book: BookState): Resolvers {
  const { workspace, build, publication, pushes } = book;
  const ids = new IdFinder(pushes, () => content);
  const links = new LinkResolver({ workspace, build, ids, publication });
  const reuse = new ReuseResolver(links, ids);
  const content: ContentReader = new ContentReader(book, reuse);
  return { ids, links, reuse, content };
}
