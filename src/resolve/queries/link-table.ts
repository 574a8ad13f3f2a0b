import type { FactNode, Link } from "../../harvest/facts.js";
import { getOrCreate, innerMap } from "../../support/collections.js";
import { splitAtSlash } from "../../support/words.js";
import type { Graph } from "../book/graph.js";
import type { Workspace } from "../files/workspace.js";
import type { Destination } from "../model/destination.js";
import { isPlaceholder, type Source } from "../model/source.js";
import type { KeyScope } from "../model/use-site.js";

export interface TableLink {
  from: Source;
  node: FactNode;
  link: Link;
  /** An absolute path or an external URL. Empty for a key that is not defined. */
  to: string;
  fragment: string;
  state: "located" | "external" | "broken";
  /** The key reference that it goes through. */
  key: string | undefined;
}

export interface TableFile {
  path: string;
  exists: boolean;
  /** Absent for a file that is not read. */
  source: Source | undefined;
  incoming: TableLink[];
  outgoing: TableLink[];
}

interface LinkTarget {
  /** Absent for a key that is not defined. */
  destination: Destination | undefined;
  fragment: string;
}

/** Gathers from link graphs what a file alone cannot tell: where keys and copied names lead. */
export class LinkTargets {
  private readonly keyed = new Map<Link, Map<string, LinkTarget>>();
  /** The topics behind the names that only `copy-to` or a branch makes. */
  readonly copied = new Map<Destination, Source>();
  private readonly rootScopes: KeyScope[] = [];

  add({ edges, rootScope }: Graph): void {
    if (rootScope) this.rootScopes.push(rootScope);
    for (const { link, definitions, destination, faults, element, target, outcome } of edges) {
      if (destination && !destination.entry && target) this.copied.set(destination, target);
      if (link.key === undefined || outcome === "keysWithoutMap" || outcome === "unusedContent") continue;
      const targets = innerMap(this.keyed, link);
      if (!definitions) {
        if (faults?.some(({ kind }) => kind === "key") && link.href === undefined)
          targets.set("", { destination: undefined, fragment: "" });
      } else if (destination) {
        const fragment = keyFragment(destination, link.key, element?.node.owner?.id);
        targets.set(`${destination.wanted}#${fragment}`, { destination, fragment });
      }
    }
  }

  /** A key in content that nothing publishes is shown as the root scopes define it. */
  of(link: Link, workspace: Workspace): LinkTarget[] {
    const known = this.keyed.get(link);
    if (known || link.key === undefined) return [...(known?.values() ?? [])];
    const [key] = splitAtSlash(link.key);
    const reference = this.rootScopes
      .map((scope) => scope.lookUp(key)?.reference)
      .find((each) => each?.link.href !== undefined);
    if (!reference) return [];
    const destination = workspace.destinationOf(reference.source, reference.node, reference.link);
    const topicId = workspace.targetOf(destination)?.nodes[0]?.id;
    return [{ destination, fragment: keyFragment(destination, link.key, topicId) }];
  }
}

function keyFragment({ uri, format }: Destination, reference: string, topicId: string | undefined): string {
  const [, id] = splitAtSlash(reference);
  if (id === undefined) return uri.fragment ?? "";
  const topic = format === "ditamap" ? undefined : (uri.fragment?.split("/")[0] ?? topicId);
  return topic ? `${topic}/${id}` : id;
}

export interface TableOptions {
  /** False lists the targets of the first files, and goes no further. */
  follows: boolean;
  /** Only the links that a DITALinks CSV selects. */
  onlyFromCsv: boolean;
}

/** Every file's links in and out, whatever the filters. */
export function buildLinkTable(
  workspace: Workspace,
  starts: { path: string; source: Source | undefined }[],
  targets: LinkTargets,
  { follows, onlyFromCsv }: TableOptions,
): Map<string, TableFile> {
  const table = new Map<string, TableFile>(
    starts.map((start) => [start.path, { ...start, exists: true, incoming: [], outgoing: [] }]),
  );
  const first = new Set(table.values());
  for (const file of table.values()) {
    const { source } = file;
    if (!source) continue;
    const add = (node: FactNode, link: Link, { destination, fragment }: LinkTarget, key?: string): void => {
      const copy = destination && targets.copied.get(destination);
      const exists = destination?.entry?.type === "file" || copy !== undefined;
      const state = destination?.scope === "external" ? "external" : exists ? "located" : "broken";
      const written =
        state === "external" ? destination?.wanted.replace(/[?#][^]*/, "") : destination?.wanted;
      const to = copy?.path ?? (exists ? destination?.entry?.path : written) ?? "";
      file.outgoing.push({ from: source, node, link, to, fragment, state, key });
      if (state === "external" || !destination || !(follows || first.has(file))) return;
      const listed = getOrCreate(table, to, () => ({
        path: to,
        exists,
        source: undefined,
        incoming: [],
        outgoing: [],
      }));
      if (listed.source) return;
      listed.source = copy ?? workspace.targetOf(destination);
      // It was listed as a plain file before this link showed it to be a document, so it is visited again.
      if (listed.source && table.delete(to)) table.set(to, listed);
    };
    for (const node of source.nodes) {
      const links = onlyFromCsv ? node.links.filter(({ origin }) => origin.fromCsv) : node.links;
      for (const link of links) {
        const destination = link.href === undefined ? undefined : workspace.destinationOf(source, node, link);
        if (destination && !isPlaceholder(node, link, destination))
          add(node, link, { destination, fragment: destination.uri.fragment ?? "" });
      }
      for (const link of links) {
        for (const target of targets.of(link, workspace)) add(node, link, target, link.key);
      }
    }
  }
  for (const { outgoing } of table.values()) {
    for (const link of outgoing) if (link.state !== "external") table.get(link.to)?.incoming.push(link);
  }
  return table;
}
