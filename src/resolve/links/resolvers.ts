import { type Build, isClassic } from "../../config/build.js";
import type { Workspace } from "../files/workspace.js";
import type { Filter } from "../model/conditions.js";
import type { Edge } from "../model/edge.js";
import type { Lender } from "../model/place.js";
import { type Located, reuseLinkOf, type Source } from "../model/source.js";
import type { Publication } from "../publication/publication.js";
import { IdFinder } from "../reuse/ids.js";
import { ReuseResolver } from "../reuse/reuse.js";
import { LinkResolver } from "./link-resolver.js";

export interface Resolvers {
  links: LinkResolver;
  reuse: ReuseResolver;
  ids: IdFinder;
  /** Where the content that a conref brings comes from. */
  lenderOf: (conref: Edge) => Lender;
  /** The filter that DITA-OT applies to a file which a map names under `filter`. */
  filterOfFile: (file: Source, filter: Filter) => Filter;
  /** Whether every topicref of its file selects other topics, so that no reader gets this one. */
  isDropped: (topic: Located) => boolean;
}

export function createResolvers(
  workspace: Workspace,
  build: Build,
  publication: Publication | undefined,
): Resolvers {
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
  const links = new LinkResolver(workspace, build, ids, publication);
  const reuse = new ReuseResolver(links, ids);
  // The classic preprocessing applies a branch's filter only to the topics of the contents.
  const filterOfFile = (file: Source, filter: Filter): Filter =>
    filter.global && isClassic(build) && !publication?.pagesOf(file) ? filter.global : filter;
  const lenderOf = (edge: Edge): Lender => {
    const { definitions, target, place } = edge;
    const isOwnFile = target === place.host;
    const home =
      definitions?.at(-1)?.context ?? (isOwnFile ? place.context : target && publication?.homeOf(target));
    const root = place.context.scope?.root();
    const { filter } = place.context;
    const ofOwnFile = target === edge.source ? (place.brought?.filter ?? filter) : undefined;
    const lending = definitions ? home : target && publication?.lendingContext(target, filter);
    return {
      // A file that no map names is read in the root scope, unless that has a name.
      scope: home?.scope ?? (root?.names.length ? undefined : root),
      filter:
        ofOwnFile ?? (target && lending ? filterOfFile(target, lending.filter) : (filter.global ?? filter)),
    };
  };
  return {
    ids,
    links,
    reuse,
    lenderOf,
    filterOfFile,
    isDropped: (topic) => publication?.drops(topic) ?? false,
  };
}
