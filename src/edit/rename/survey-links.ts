import type { Link } from "../../harvest/facts.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import type { Located } from "../../resolve/model/source.js";
import { groupBy } from "../../support/collections.js";
import { SourceTexts } from "../../xml/source-texts.js";
import { type Change, editedAs } from "../edit-plan.js";

export interface Use extends Located {
  link: Link;
  /** How it was resolved, in every book. Empty in content that none of them reads. */
  edges: Edge[];
}

/** Every link of the set. */
export function usesIn(workspace: Workspace, graphs: Graph[]): Use[] {
  const edges = groupBy(
    graphs.flatMap((graph) => graph.edges),
    ({ link }) => link,
  );
  return workspace
    .allSources()
    .flatMap((source) =>
      source.nodes.flatMap((node) =>
        node.links.map((link) => ({ source, node, link, edges: edges.get(link) ?? [] })),
      ),
    );
}

/** What a rename changes, and what it cannot tell. */
export interface Renaming {
  old: string;
  changes: Change[];
  doubts: (Located & { reason: string })[];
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
