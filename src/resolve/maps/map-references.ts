import type { FactNode, Part } from "../../harvest/facts.js";
import type { Workspace } from "../files/workspace.js";
import type { LinkResolver } from "../links/link-resolver.js";
import type { Destination } from "../model/destination.js";
import { type Edge, type Fault, newEdge } from "../model/edge.js";
import { extendChain, loopClosedBy } from "../model/reference-chain.js";
import { hasClass, type Located, type Source } from "../model/source.js";
import { type KeyScope, type MapEntry, useSiteIn } from "../model/use-site.js";
import { elementAt, type Frame, type Visit } from "./map-frame.js";
import type { MapTree } from "./map-tree.js";

/** The root scope of a peer book. */
export type PeerScopes = (map: Source) => KeyScope;

/** What an entry's href turns out to be: no map, a map with nothing to expand here, or the element to expand. */
export type Submap = "none" | "closed" | Visit;

const TOPIC_TYPES = ["concept", "task", "reference", "glossentry", "troubleshooting"];
const BRANCHES: Part[] = ["map", "topicref", "reltable"];

/** Finds the entries that name maps, and the element of each map at which expansion continues. `scope` is one that the entry itself makes. */
export class MapReferences {
  constructor(
    private readonly workspace: Workspace,
    private readonly tree: MapTree,
    private readonly links: LinkResolver,
    /** Absent when the tree is itself a peer book. */
    private readonly peerScopeOf: PeerScopes | undefined,
  ) {}

  /** For an entry whose key, if it has one, is known by now. */
  submapOf(
    { reference, properties, source: host }: MapEntry,
    frame: Frame,
    scope: KeyScope | undefined,
  ): Submap {
    if (!reference) return "none";
    const { source, node, link } = reference;
    if (link.key === undefined) {
      const destination = this.workspace.destinationOf(source, node, link, properties);
      const isDeclaredMap = destination.format === "ditamap" || destination.format === "mditamap";
      if (destination.scope === "external" && isDeclaredMap && scope) scope.isIncomplete = true;
      if (destination.scope === "external" || !(isDeclaredMap || this.isUndeclaredMap(destination)))
        return "none";
      if (destination.scope === "peer" && !scope) return "closed";
    }
    const useSite = useSiteIn(host, frame.context, "structure");
    return this.enter(this.links.locate(newEdge(source, node, link, useSite, properties)), frame, scope);
  }

  /** Of a peer book only the declared maps are read. */
  private isUndeclaredMap(destination: Destination): boolean {
    return (
      destination.scope === "local" &&
      !this.tree.isPeerBook &&
      this.workspace.targetOf(destination)?.kind === "map"
    );
  }

  private enter(edge: Edge, frame: Frame, scope: KeyScope | undefined): Submap {
    const { target, destination } = edge;
    const map = target?.kind === "map" ? target : undefined;
    if (!destination || destination.scope === "external" || !(map ?? destination.format.endsWith("ditamap")))
      return "none";
    if (destination.scope === "peer") {
      if (scope) scope.peer = { root: map && this.peerScopeOf?.(map) };
      return "closed";
    }
    if (!map) {
      if (!target?.isDita()) this.tree.markIncomplete(frame, edge);
      return "none";
    }
    this.tree.include(map, frame.context.filter);
    const node = branchOf(map, edge);
    if (node && BRANCHES.includes(node.shape.part))
      return this.descend(edge, { source: map, node }, frame, scope);
    if (node && hasClass(node.shape, "map/anchor")) return "closed";
    if (node) this.report(edge, { kind: "part", lacks: "branch", name: node.shape.name });
    this.tree.markIncomplete(frame, edge);
    return "closed";
  }

  /** The edge's other faults are reported when its entry is checked. */
  private report(edge: Edge, fault: Fault): void {
    this.tree.resolution.add({ ...edge, outcome: "checked", faults: [fault] });
  }

  private descend(edge: Edge, branch: Located, frame: Frame, scope: KeyScope | undefined): Submap {
    const { source, node } = branch;
    const chain = extendChain(frame.chain, edge);
    const members = loopClosedBy(chain, { source, first: node, last: node });
    if (members) {
      this.tree.dependOnScope();
      this.report(edge, { kind: "cycle", of: "map", members });
      return "closed";
    }
    const { type = "" } = edge.properties;
    return {
      element: elementAt(branch),
      frame: {
        ...frame,
        chain,
        mapDepth: frame.mapDepth + 1,
        fallbacks: TOPIC_TYPES.includes(type) ? { type } : undefined,
      },
      referrer: { scope: node.shape.part === "map" ? scope : undefined },
    };
  }
}

/** A map or branch that is filtered out is entered all the same, so that its topics are known to be. */
function branchOf(map: Source, { destination, element }: Edge): FactNode | undefined {
  const [root] = map.nodes;
  const id = destination?.uri.fragment;
  return id === undefined ? root : (element?.node ?? (root && map.elementsOf(root)?.get(id)?.[0]));
}
