import path from "node:path";
import type { Build } from "../../config/build.js";
import { isLinkedByKey } from "../../resolve/model/edge-kinds.js";
import { type Edge, isLocal } from "../../resolve/model/edge.js";
import { groupBy } from "../../support/collections.js";
import { counted, quoted } from "../../support/words.js";
import { type Damage, maySuffer, forValidDita } from "../kit/harm.js";
import { atLink, type Rule, valueOf } from "../kit/rule.js";

const IN_HTML: Damage = { html: "dead-link" };

/** Whether the build writes or copies the edge's file. Conref libraries, unused keys and DITAVAL files are not written. */
function bringsItsFile(edge: Edge): boolean {
  const { link, useSite, target, destination } = edge;
  if (destination?.entry?.type !== "file" || !isLocal(edge) || useSite.use === "stored") return false;
  if (link.origin.kind === "resource") return true;
  if (link.origin.kind !== "link") return useSite.use === "rendered" && isLinkedByKey(edge);
  return useSite.use !== "structure" || target?.kind !== "topic";
}

const isStrict = ({ params }: Build): boolean => params.get("outer.control") === "fail";

export const outsideMapFolder: Rule<Edge> = {
  id: "outside-map-folder",
  severity: "warning",
  summary: "A published file lies above the root map's folder.",
  explanation:
    "In HTML, DITA-OT then leaves the file out or moves the pages a folder down, and the table of contents leads nowhere. Topics, submaps, images and included code count; files that only supply content by conref do not. Reported once for a deliverable. This is an [output rule](publication.md#output-rules).",
  remedy:
    "Set the parameter `generate.copy.outer` to 3, in the build and for the deliverable, or move the root map above all its files.",
  summarize({ map: { rootMap }, build, edges }) {
    if (!rootMap || build.params.get("generate.copy.outer") === "3") return [];
    const folder = rootMap.folder.endsWith(path.sep) ? rootMap.folder : rootMap.folder + path.sep;
    const outside = edges.filter(
      (edge) => bringsItsFile(edge) && !edge.destination?.wanted.startsWith(folder),
    );
    if (outside.length === 0 || !(isStrict(build) || maySuffer(IN_HTML, build))) return [];
    return [...groupBy(outside, ({ destination }) => destination).values()].flatMap((same) =>
      same.slice(0, 1),
    );
  },
  *checkBook({ rootMap, build }, context, outside) {
    const [first] = outside;
    if (!rootMap || !first) return;
    const stops = isStrict(build) && outside.some(({ target }) => target?.isDita());
    const files = counted(new Set(outside.map(({ destination }) => destination?.wanted)).size, "file");
    const message = `${quoted(valueOf(first))} lies above the folder of ${context.nameOf(rootMap.path)} (${files} in all), so ${stops ? "outer.control=fail stops the build" : "the HTML contents lead nowhere"}. Build with generate.copy.outer=3, or move the root map up.`;
    yield {
      ...atLink(first, message),
      identity: rootMap.real,
      ...forValidDita(stops ? { all: "stops" } : IN_HTML),
    };
  },
};
