// DITA-OT filters each file and resolves its keys before it moves any content, so reused content keeps its own file's context.
import { type Build, isClassic } from "../../config/build.js";
import type { Filter } from "../model/conditions.js";
import type { Edge } from "../model/edge.js";
import type { Source } from "../model/source.js";
import type { ReuseOrigin } from "../model/use-site.js";
import type { Publication } from "../publication/publication.js";

interface ReusingBook {
  build: Build;
  publication: Publication | undefined;
}

/** The filter that DITA-OT applies to a file which a map names under `filter`. */
export function filterOfFile(file: Source, filter: Filter, { build, publication }: ReusingBook): Filter {
  // The classic preprocessing applies a branch's filter only to the topics of the contents.
  return filter.global && isClassic(build) && !publication?.usesOf(file) ? filter.global : filter;
}

/** Where the content that a conref brings comes from. */
export function reuseOriginOf(conref: Edge, book: ReusingBook): ReuseOrigin {
  const { publication } = book;
  const { definitions, target, useSite } = conref;
  const isOwnFile = target === useSite.host;
  const home =
    definitions?.at(-1)?.context ??
    (isOwnFile ? useSite.context : target && publication?.firstContextOf(target));
  const root = useSite.context.scope?.root();
  const { filter } = useSite.context;
  const ofOwnFile = target === conref.source ? (useSite.brought?.filter ?? filter) : undefined;
  const lending = definitions ? home : target && publication?.conrefContextOf(target, filter);
  return {
    // A file that no map names is read in the root scope, unless that has a name.
    scope: home?.scope ?? (root?.names.length ? undefined : root),
    filter:
      ofOwnFile ??
      (target && lending ? filterOfFile(target, lending.filter, book) : (filter.global ?? filter)),
  };
}
