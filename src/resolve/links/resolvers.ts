import type { Workspace } from "../files/workspace.js";
import { reuseLinkOf } from "../model/source.js";
import type { Publication } from "../publication/publication.js";
import { IdFinder } from "../reuse/ids.js";
import { ReuseResolver } from "../reuse/reuse.js";
import { LinkResolver } from "./link-resolver.js";

export interface Resolvers {
  links: LinkResolver;
  reuse: ReuseResolver;
  ids: IdFinder;
}

export function createResolvers(workspace: Workspace, publication: Publication | undefined): Resolvers {
  const ids: IdFinder = new IdFinder(({ source, node }, context, topic) => {
    const link = reuseLinkOf(node);
    if (!link) return undefined;
    const { edges, pulled } = reuse.pull(source, node, link, {
      context,
      host: topic.source,
      topic,
      use: "structure",
    });
    const [{ outcome, destination, target }] = edges;
    // A conref that fails, or whose key's file is missing, brings nothing. One that was skipped may bring anything.
    const bringsNothing =
      outcome === "checked" || (outcome === "blocked" && destination !== undefined && !target);
    return pulled ?? (bringsNothing ? undefined : "unknown");
  });
  const links = new LinkResolver(workspace, ids, publication);
  const reuse = new ReuseResolver(links, ids);
  return { ids, links, reuse };
}
