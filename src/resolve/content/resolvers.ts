import type { Workspace } from "../files/workspace.js";
import { LinkResolver } from "../links/link-resolver.js";
import { IdFinder } from "../reuse/ids.js";
import { ReuseResolver } from "../reuse/reuse.js";
import { ContentReader, type ReaderSettings } from "./content-reader.js";

export interface Resolvers {
  links: LinkResolver;
  reuse: ReuseResolver;
  ids: IdFinder;
  content: ContentReader;
}

/** They remember the ids that they have searched for, so each piece of work gets its own. */
export function createResolvers(workspace: Workspace, book: Omit<ReaderSettings, "limits">): Resolvers {
  const { build, publication, pushes, contexts } = book;
  const ids = new IdFinder(pushes, () => content);
  const links = new LinkResolver({ workspace, build, ids, publication });
  const reuse = new ReuseResolver(links, ids);
  const { limits } = workspace.settings;
  const content: ContentReader = new ContentReader({ build, publication, pushes, contexts, limits }, reuse);
  return { ids, links, reuse, content };
}
