import type { Link } from "../../harvest/facts.js";
import { fail } from "../model/edge.js";
import { extendChain, loopClosedBy } from "../model/reference-chain.js";
import type { Located } from "../model/source.js";
import { useSiteIn } from "../model/use-site.js";
import type { ReuseResolver } from "../reuse/reuse.js";
import { type Frame, referenceOf, type Visit } from "./map-frame.js";
import type { MapTree } from "./map-tree.js";

/** What a conref in a map brings. */
interface MapPull {
  /** The element that it names, and the rest of its range. */
  first: Located;
  rest: Located[];
  frame: Frame;
}

/** Follows a conref between map elements, and records its edges. */
export function pullMapElement(
  { element, frame }: Visit,
  link: Link,
  tree: MapTree,
  reuse: ReuseResolver,
): MapPull | undefined {
  const at = element.body;
  const { edges, pulled } = reuse.pull(
    at.source,
    at.node,
    link,
    useSiteIn(at.source, frame.context, "rendered"),
  );
  const [start] = edges;
  const chain = extendChain(frame.chain, at);
  const members = pulled && loopClosedBy(chain, pulled);
  if (members) fail(start, { kind: "cycle", of: "reuse", members });
  for (const edge of edges) tree.resolution.add(edge);
  if (start.target && !start.target.isDita()) tree.include(start.target, frame.context.filter);
  // A conref that finds nothing might have brought keys and topics.
  if (!start.element && !start.faults?.some(({ kind }) => kind === "filtered"))
    tree.markIncomplete(frame, start);
  if (!pulled || members) return undefined;

  const { source, first, last } = pulled;
  tree.include(source, frame.context.filter);
  const { scope, format } = element.properties;
  const fallbacks = {
    ...frame.fallbacks,
    ...(scope && { scope }),
    ...(format && format !== "ditamap" && { format }),
  };
  // DITA-OT renames branches first, when only an href on the conref's own element is there to be renamed.
  const isRenamed = tree.build.processor !== "dita-ot" || referenceOf(element.node, element.links);
  const rest =
    first === last
      ? []
      : source.childrenOf(first.parent).filter(({ index }) => index > first.index && index <= last.index);
  return {
    first: { source, node: first },
    rest: rest.map((node) => ({ source, node })),
    frame: {
      ...frame,
      chain,
      pulledBy: frame.pulledBy ?? (source === at.source ? undefined : at),
      nesting: frame.nesting + 1,
      fallbacks,
      ...(!isRenamed && { prefix: "", suffix: "" }),
    },
  };
}
