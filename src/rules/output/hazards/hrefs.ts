import type { Shape } from "../../../harvest/facts.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Destination } from "../../../resolve/model/destination.js";
import type { Edge } from "../../../resolve/model/edge.js";
import { hasClass } from "../../../resolve/model/source.js";
import { tailOf } from "../../../resolve/model/uri.js";
import { idFormOf, NEVER_WRITTEN } from "../../../resolve/publication/html-ids.js";
import { getOrCreate } from "../../../support/collections.js";
import type { Damage } from "../../kit/harm.js";
import type { Diagnostic } from "../../kit/rule.js";
import { atLinksWhere, type Hazard, hazardAtLink } from "./hazard.js";

/** Whether a link's own href names a local file that the build writes or copies. */
function namesAFile(edge: Edge): edge is Edge & { destination: Destination } {
  const { destination, definitions, link } = edge;
  if (definitions || (link.origin.kind !== "link" && link.origin.kind !== "resource")) return false;
  return destination?.scope === "local" && destination.entry?.type === "file" && destination.uri.path !== "";
}

function differsInUnicodeForm({ destination, definitions }: Edge): boolean {
  if (definitions || destination?.scope !== "local" || destination.entry?.wrongCase !== false) return false;
  const { entry, wanted } = destination;
  return entry.path !== wanted && entry.path.normalize() === wanted.normalize();
}

function damageOfLostId(shape: Shape): Damage | undefined {
  if (shape.hiddenIn) return undefined;
  if (NEVER_WRITTEN.some((token) => hasClass(shape, token))) return { all: "dead-link" };
  const outputs: (keyof Damage)[] = (["html5", "xhtml"] as const).filter(
    (output) => idFormOf(shape, output) !== "joined",
  );
  if (shape.name === "body") outputs.push("fo");
  return outputs.length > 0 ? Object.fromEntries(outputs.map((output) => [output, "dead-link"])) : undefined;
}

/** A cache, since many links lead to elements of the same shape. */
const lostIds = new WeakMap<Shape, Damage | undefined>();

function* linksWithoutAnchor(topic: ResolvedTopic): Generator<Diagnostic> {
  for (const edge of topic.kinds.toTopics) {
    const shape = edge.link.origin.kind === "link" ? edge.element?.node.shape : undefined;
    const damage =
      shape && shape.part !== "topic" && getOrCreate(lostIds, shape, () => damageOfLostId(shape));
    if (damage) yield { ...hazardAtLink(edge), damage };
  }
}

/** DITA-OT writes a peer key's relative href unchanged into every page, so it is wrong outside the root map's folder. */
function missesItsPeer(edge: Edge, { map }: ResolvedTopic): boolean {
  const { definitions, destination, useSite, entry, link } = edge;
  if (!definitions || destination?.scope !== "peer" || definitions.at(-1)?.inPeerBook) return false;
  if (entry || useSite.use !== "rendered" || link.origin.kind !== "link") return false;
  const { scheme, path: written } = destination.uri;
  const isRelative = !scheme && written !== "" && !written.startsWith("/");
  return isRelative && useSite.host.folder !== map.rootMap?.folder;
}

export const HREF_HAZARDS: Hazard[] = [
  {
    name: "plus-in-name",
    damage: { html: "stops" },
    effect: 'A "+" or "#" in the name of a file stops the build, or gives its copy another name.',
    fix: "Rename the file.",
    checkTopic: atLinksWhere(
      "unusual",
      (edge) => namesAFile(edge) && /[+#]/.test(edge.destination.uri.path) && edge.target?.kind !== "map",
    ),
  },
  {
    name: "query-string",
    damage: { all: "stops" },
    effect: "A query in a local address stops the build.",
    fix: 'Remove it, or set scope="external" and name the file in a resource-only topicref.',
    checkTopic: atLinksWhere(
      "unusual",
      (edge) => namesAFile(edge) && tailOf(edge.destination.uri.repaired).startsWith("?"),
    ),
  },
  {
    name: "unicode-form",
    damage: { all: "loses" },
    effect:
      "The address and the name on disk spell an accent in different Unicode forms, so on Linux the file is not found.",
    fix: "Rename the file to the form that the address has.",
    checkTopic: atLinksWhere("unusual", differsInUnicodeForm),
  },
  {
    name: "id-not-written",
    damage: { all: "dead-link" },
    effect: "DITA-OT writes no anchor for this kind of element, so the link misses its place.",
    fix: "Link to the element around it.",
    checkTopic: linksWithoutAnchor,
  },
  {
    name: "peer-key-in-other-folder",
    damage: { mapFirst: "dead-link" },
    effect: "DITA-OT does not adjust a peer key's relative address to the folder of the page that uses it.",
    fix: "Write the address on the link itself, or give the key a full web address.",
    checkTopic: atLinksWhere("toOthers", missesItsPeer),
  },
];
