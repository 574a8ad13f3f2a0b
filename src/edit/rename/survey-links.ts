import type { Link } from "../../harvest/facts.js";
import type { Graph } from "../../resolve/book/graph.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Located } from "../../resolve/model/source.js";
import { groupBy } from "../../support/collections.js";
import { splitAtSlash, tokensOf } from "../../support/words.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { Dormant } from "../comments.js";
import { type Change, editedAs } from "../edit-plan.js";

export interface Use extends Located {
  link: Link;
  /** How it was resolved, in every book. Empty in content that none of them reads. */
  edges: Edge[];
  /** Its key means nothing wherever it is read: there is no map, or one that lacks the name, as a chapter's does alone. */
  isLoose: boolean;
}

/** Every link of the set. */
export function usesIn(workspace: Workspace, graphs: Graph[]): Use[] {
  const edges = groupBy(
    graphs.flatMap((graph) => graph.edges),
    ({ link }) => link,
  );
  const names = new Map(
    graphs.map(({ rootScope, entries }) => [
      rootScope,
      new Set(entries.flatMap(({ properties }) => tokensOf(properties.keys))),
    ]),
  );
  const isLoose = ({ place, link, definitions }: Edge): boolean => {
    const key = splitAtSlash(link.key ?? "")[0];
    const known = names.get(place.context.scope?.root());
    return !place.context.scope || (!definitions && !known?.has(key) && !known?.has(key.replace(/.*\./, "")));
  };
  return workspace.allSources().flatMap((source) =>
    source.nodes.flatMap((node) =>
      node.links.map((link) => ({
        source,
        node,
        link,
        edges: edges.get(link) ?? [],
        isLoose: edges.get(link)?.every(isLoose) ?? true,
      })),
    ),
  );
}

/** What a rename changes, and what it cannot tell. */
export interface Renaming {
  old: string;
  changes: Change[];
  doubts: (Located & { reason: string })[];
  /** Whether a reference in a comment means what is renamed. */
  isStale: (reference: Dormant) => boolean;
}

export function changeAt(
  { source, node }: Located,
  attribute: string | undefined,
  from: string,
  to: string,
): Change {
  return { file: editedAs(source), offset: node.offset, attribute: attribute ?? "", from, to };
}

export function whereIs({ source, node }: Located, { store }: Workspace): string {
  return `${source.path}:${new SourceTexts(store).linesOf(source.path).positionAt(node.offset).line}`;
}
