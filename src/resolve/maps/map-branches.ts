import { ContentError } from "../../support/errors.js";
import { tokensOf } from "../../support/words.js";
import { readDitaval } from "../filters/ditaval.js";
import type { LinkResolver } from "../links/link-resolver.js";
import type { Filter } from "../model/conditions.js";
import { newEdge } from "../model/edge.js";
import { Scope } from "../model/key-scope.js";
import type { Located } from "../model/source.js";
import { type KeyScope, type MapEntry, useSiteIn } from "../model/use-site.js";
import { elementAt, type Frame, type MapElement, type Referrer } from "./map-frame.js";
import type { MapTree } from "./map-tree.js";

export interface Branch {
  frame: Frame;
  ditavalref: Located | undefined;
  /** What its ditavalref adds to key scope names. Either one makes a scope where there is none. */
  scopePrefix: string;
  scopeSuffix: string;
}

function branchFilter(ditavalref: Located, frame: Frame, tree: MapTree, links: LinkResolver): Filter {
  const { filter } = frame.context;
  const link = elementAt(ditavalref).links[0]?.link;
  if (!link) return filter;
  const { source, node } = ditavalref;
  const edge = links.resolve(newEdge(source, node, link, useSiteIn(source, frame.context, "structure")));
  tree.resolution.add(edge);
  if (!edge.target) return filter.forBranch("", undefined);
  tree.include(edge.target, filter);
  const rules = readDitaval(edge.target);
  if (!(rules instanceof ContentError)) return filter.forBranch(edge.target.path, rules);
  if (edge.target.facts.tree) {
    const message = `This DITAVAL file cannot be used. ${rules.message}`;
    tree.resolution.halts.push({ source: edge.target, offset: rules.offset, message });
  }
  return filter.forBranch("", undefined);
}

/** One copy of the element's branch for each of its ditavalrefs, or the one plain branch if it has none. */
export function branchesOf(
  { body, properties }: MapElement,
  frame: Frame,
  tree: MapTree,
  links: LinkResolver,
): Branch[] {
  const { source } = body;
  const { scope, filter } = frame.context;
  const isPeerMap = properties.scope === "peer" && properties.format === "ditamap";
  const ditavalrefs =
    body.node.end === body.node.index + 1 || isPeerMap
      ? []
      : source
          .childrenOf(body.node)
          .filter(({ shape }) => shape.part === "ditavalref" && !filter.exclusionOf(shape, source.facts));
  if (ditavalrefs.length === 0) return [{ frame, ditavalref: undefined, scopePrefix: "", scopeSuffix: "" }];
  // DITA-OT renames branches before it resolves the conrefs in a map.
  const isRenamed = !frame.pulledBy || tree.build.processor !== "dita-ot";
  return ditavalrefs.map((node) => {
    const {
      dvrResourcePrefix = "",
      dvrResourceSuffix = "",
      dvrKeyscopePrefix = "",
      dvrKeyscopeSuffix = "",
    } = node.shape.properties;
    return {
      ditavalref: { source, node },
      scopePrefix: dvrKeyscopePrefix,
      scopeSuffix: dvrKeyscopeSuffix,
      frame: {
        ...frame,
        context: tree.contexts.of(scope, branchFilter({ source, node }, frame, tree, links)),
        // A deeper ditavalref's affix is closer to the name.
        ...(isRenamed && {
          prefix: frame.prefix + dvrResourcePrefix,
          suffix: dvrResourceSuffix + frame.suffix,
        }),
        scopePrefix: frame.scopePrefix + dvrKeyscopePrefix,
        scopeSuffix: dvrKeyscopeSuffix + frame.scopeSuffix,
      },
    };
  });
}

/** The key scope that a map element makes or joins, by its `keyscope` or by its ditavalref's renaming. */
export function scopeMadeBy(
  { properties }: MapElement,
  branch: Branch,
  referrer: Referrer | undefined,
  order: number,
): KeyScope | undefined {
  const { frame, scopePrefix, scopeSuffix } = branch;
  const isRenamed = scopePrefix + scopeSuffix !== "";
  if (properties.keyscope === undefined && !isRenamed) return undefined;
  // A renamed copy of a whole submap is a scope beside the reference's, with that scope's names too.
  const joined = referrer?.scope?.parent && isRenamed ? referrer.scope : undefined;
  const bases = [...tokensOf(properties.keyscope), ...(joined?.names ?? [])];
  // The specification renames every scope in a branch. Sets written for processors that rename only the outermost work too.
  const names = (bases.length > 0 ? bases : [""]).flatMap((name) => [
    scopePrefix + name + scopeSuffix,
    frame.scopePrefix + name + frame.scopeSuffix,
  ]);
  const scope =
    referrer?.scope && !isRenamed
      ? referrer.scope
      : new Scope<MapEntry>(joined?.parent ?? frame.context.scope, { depth: frame.mapDepth, order });
  scope.addNames(names);
  return scope;
}
