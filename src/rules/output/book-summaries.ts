import { leadsToOther } from "../../resolve/model/edge-kinds.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import type { Withheld } from "../../resolve/model/published.js";
import { edgesWhere, summary } from "../kit/summaries.js";

export const entryEdgesOf: (graph: Graph) => Edge[] = edgesWhere(({ entry }) => entry !== undefined);

export const otherEdgesOf: (graph: Graph) => Edge[] = edgesWhere(leadsToOther);

export const withheldIn: (graph: Graph) => Withheld[] = summary(({ withheld }) => withheld);
