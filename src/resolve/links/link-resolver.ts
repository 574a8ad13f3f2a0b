import type { Build } from "../../config/build.js";
import type { FactNode, Link, Shape } from "../../harvest/facts.js";
import type { Workspace } from "../files/workspace.js";
import { KeyResolver } from "../keys/key-resolver.js";
import { type Edge, newEdge } from "../model/edge.js";
import type { Source } from "../model/source.js";
import type { UseSite } from "../model/use-site.js";
import { PublicationCheck } from "../publication/check-published.js";
import type { Publication } from "../publication/publication.js";
import type { IdFinder } from "../reuse/ids.js";
import { FileResolver } from "./file-resolver.js";
import { FragmentResolver } from "./fragment-resolver.js";

/**
 * Resolves one link at one place: key, address, fragment, publication. A step that settles the link writes the
 * outcome on its edge and returns nothing. Nothing else changes, so it can also be asked what a link would give.
 */
export class LinkResolver {
  private readonly keys: KeyResolver;
  private readonly addresses: FileResolver;
  private readonly fragments: FragmentResolver;
  private readonly published: PublicationCheck;

  constructor(
    workspace: Workspace,
    build: Build,
    ids: IdFinder,
    /** Absent without a map. */
    publication: Publication | undefined,
  ) {
    this.keys = new KeyResolver(workspace, build);
    this.addresses = new FileResolver(workspace, publication);
    this.fragments = new FragmentResolver(ids, publication);
    this.published = new PublicationCheck(build, ids, publication);
  }

  /** Only as far as the maps need it: to the file, and into it if the address has a fragment. */
  locate(
    source: Source,
    node: FactNode,
    link: Link,
    useSite: UseSite,
    properties?: Shape["properties"],
  ): Edge {
    const edge = newEdge(source, node, link, useSite, properties);
    const href = this.keys.follow(edge);
    const file = href && this.addresses.follow(edge, href);
    if (file?.destination.uri.fragment) this.fragments.find(edge, file);
    return edge;
  }

  /** `properties` differ from the node's own where a conref has merged two elements. */
  resolve(
    source: Source,
    node: FactNode,
    link: Link,
    useSite: UseSite,
    properties?: Shape["properties"],
  ): Edge {
    const edge = newEdge(source, node, link, useSite, properties);
    const href = this.keys.follow(edge);
    const file = href && this.addresses.follow(edge, href);
    const fragment = file && this.fragments.find(edge, file);
    if (fragment) this.published.check(edge, file, fragment);
    return edge;
  }
}
