import type { Build } from "../../config/build.js";
import type { FactNode, Link, Shape } from "../../harvest/facts.js";
import type { Workspace } from "../files/workspace.js";
import { KeyFollower } from "../keys/key-follower.js";
import { type Edge, newEdge } from "../model/edge.js";
import type { Place } from "../model/place.js";
import type { Source } from "../model/source.js";
import { PublicationCheck } from "../publication/check-published.js";
import type { Publication } from "../publication/publication.js";
import type { IdFinder } from "../reuse/ids.js";
import { AddressFollower } from "./address-follower.js";
import { FragmentFinder } from "./fragment-finder.js";

/**
 * Resolves one link at one place: key, address, fragment, publication. A step that settles the link writes the
 * outcome on its edge and returns nothing. Nothing else changes, so it can also be asked what a link would give.
 */
export class LinkResolver {
  private readonly keys: KeyFollower;
  private readonly addresses: AddressFollower;
  private readonly fragments: FragmentFinder;
  private readonly published: PublicationCheck;

  constructor(
    workspace: Workspace,
    build: Build,
    ids: IdFinder,
    /** Absent without a map. */
    publication: Publication | undefined,
  ) {
    this.keys = new KeyFollower(workspace, build);
    this.addresses = new AddressFollower(workspace, publication);
    this.fragments = new FragmentFinder(ids, publication);
    this.published = new PublicationCheck(build, ids, publication);
  }

  /** Only as far as the maps need it: to the file, and into it if the address has a fragment. */
  locate(source: Source, node: FactNode, link: Link, place: Place, properties?: Shape["properties"]): Edge {
    const edge = newEdge(source, node, link, place, properties);
    const lead = this.keys.follow(edge);
    const arrival = lead && this.addresses.follow(edge, lead);
    if (arrival?.destination.uri.fragment) this.fragments.find(edge, arrival);
    return edge;
  }

  /** `properties` differ from the node's own where a conref has merged two elements. */
  resolve(source: Source, node: FactNode, link: Link, place: Place, properties?: Shape["properties"]): Edge {
    const edge = newEdge(source, node, link, place, properties);
    const lead = this.keys.follow(edge);
    const arrival = lead && this.addresses.follow(edge, lead);
    const landing = arrival && this.fragments.find(edge, arrival);
    if (landing) this.published.check(edge, arrival, landing);
    return edge;
  }
}
