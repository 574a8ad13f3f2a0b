import path from "node:path";
import { isLinkedByKey } from "../../resolve/model/edge-kinds.js";
import { type Edge, isLocal } from "../../resolve/model/edge.js";
import { commonFolder } from "../../support/paths.js";
import { counted, quoted } from "../../support/words.js";
import { type Damage, maySuffer, ofSound } from "../kit/harm.js";
import { atLink, type Rule, valueOf } from "../kit/rule.js";
import { summary } from "../kit/summaries.js";

const IN_HTML: Damage = { html: "dead-link" };

/** Whether the build writes or copies the edge's file. Conref libraries, unused keys and DITAVAL files stay behind. */
function bringsItsFile(edge: Edge): boolean {
  const { link, place, target, destination } = edge;
  if (destination?.entry?.type !== "file" || !isLocal(edge) || place.use === "stored") return false;
  if (link.origin.kind === "resource") return true;
  if (link.origin.kind !== "link") return place.use === "rendered" && isLinkedByKey(edge);
  return place.use !== "structure" || target?.kind !== "topic";
}

/** For each walk, the deepest folder that holds all the files it brings. */
const foldersIn = summary(({ edges }) => {
  let folder: string | undefined;
  for (const edge of edges) {
    const wanted = edge.destination?.wanted ?? "";
    if ((folder !== undefined && wanted.startsWith(folder)) || !bringsItsFile(edge)) continue;
    folder = path.join(commonFolder([folder ?? wanted, path.dirname(wanted)]) ?? "", path.sep);
  }
  return folder === undefined ? [] : [folder];
});

export const outsideMapFolder: Rule = {
  id: "outside-map-folder",
  severity: "warning",
  summary: "A published file lies above the root map's folder.",
  explanation:
    "In HTML, DITA-OT then leaves the file out or moves the pages a folder down, and the table of contents leads nowhere. Topics, submaps, images and included code count; files that only lend content by conref do not. Reported once for a deliverable. This is an [output rule](publication.md#output-rules).",
  remedy:
    "Set the parameter `generate.copy.outer` to 3, in the build and for the deliverable, or move the root map above all its files.",
  *checkBook(graph, context) {
    const { rootMap, build } = graph;
    const isStrict = build.params.get("outer.control") === "fail";
    if (
      !rootMap ||
      !(isStrict || maySuffer(IN_HTML, build)) ||
      build.params.get("generate.copy.outer") === "3"
    )
      return;
    const folder = path.join(rootMap.folder, path.sep);
    if (foldersIn(graph).every((each) => each.startsWith(folder))) return;
    const outside = graph.edges.filter(
      (edge) => !edge.destination?.wanted.startsWith(folder) && bringsItsFile(edge),
    );
    const [first] = outside;
    if (!first) return;
    const stops = isStrict && outside.some(({ target }) => target?.isDita());
    const files = counted(new Set(outside.map(({ destination }) => destination?.wanted)).size, "file");
    const message = `${quoted(valueOf(first))} lies above the folder of ${context.nameOf(rootMap.path)} (${files} in all), so ${stops ? "outer.control=fail stops the build" : "the HTML contents lead nowhere"}. Build with generate.copy.outer=3, or move the root map up.`;
    yield {
      ...atLink(first, () => ({ message })),
      identity: rootMap.real,
      ...ofSound(stops ? { all: "stops" } : IN_HTML),
    };
  },
};
