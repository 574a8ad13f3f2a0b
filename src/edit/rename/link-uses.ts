import type { Link } from "../../harvest/facts.js";
import type { Graph } from "../../resolve/book/graph.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Located } from "../../resolve/model/source.js";
import { groupBy } from "../../support/collections.js";
import { splitAtSlash, tokensOf } from "../../support/words.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { CommentedReference } from "../comments.js";
import { type Change, editedFileOf } from "../edit-plan.js";

export interface LinkUse extends Located {
  link: Link;
  /** How the link was resolved in each book. The list is empty if no book has the link. */
  edges: Edge[];
  /** No book that has the link defines its key. That is so for a topic without a map, or a chapter's map by itself. */
  lacksKeySpace: boolean;
}

/** Every link of the set. */
export function usesIn(workspace: Workspace, graphs: Graph[]): LinkUse[] {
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
  const lacksKeySpace = ({ useSite, link, definitions }: Edge): boolean => {
    const key = splitAtSlash(link.key ?? "")[0];
    const known = names.get(useSite.context.scope?.root());
    return (
      !useSite.context.scope || (!definitions && !known?.has(key) && !known?.has(key.replace(/.*\./, "")))
    );
  };
  const uses: LinkUse[] = [];
  for (const source of workspace.allSources())
    for (const node of source.nodes)
      for (const link of node.links) {
        const own = edges.get(link) ?? [];
        uses.push({ source, node, link, edges: own, lacksKeySpace: own.every(lacksKeySpace) });
      }
  return uses;
}

/** The changes of a rename, and the references that may or may not mean what is renamed. */
export interface RenamePlan {
  old: string;
  changes: Change[];
  ambiguous: (Located & { reason: string })[];
  /** Whether a reference in a comment means what is renamed. */
  isStale: (reference: CommentedReference) => boolean;
}

export function changeAt(
  { source, node }: Located,
  attribute: string | undefined,
  from: string,
  to: string,
): Change {
  return { file: editedFileOf(source), offset: node.offset, attribute: attribute ?? "", from, to };
}

export function whereIs({ source, node }: Located, { store }: Workspace): string {
  return `${source.path}:${new SourceTexts(store).linesOf(source.path).positionAt(node.offset).line}`;
}
