import type { Edge, Graph, MapEntry } from "../resolve/graph.js";
import { groupBy } from "../support/collections.js";
import { NearMisses } from "../support/near-miss.js";
import { listed, quoted } from "../support/words.js";
import { atProperty, type Draft, type Rule, valueOf } from "./rule.js";

const relatedLinks = new WeakMap<Graph, Edge[]>();

function relatedLinksOf(graph: Graph): Edge[] {
  const edges =
    relatedLinks.get(graph) ??
    graph.edges.filter(({ node, link }) => node.shape.part === "link" && link.origin.kind === "link");
  relatedLinks.set(graph, edges);
  return edges;
}

/** A wrong value is one fault, at the element that has it, however many links inherit it. */
function atValue(edge: Edge, property: "role" | "otherrole", describe: Draft["describe"]): Draft {
  const offset = edge.node.shape.inheritedFrom?.[property] ?? edge.node.offset;
  return {
    source: edge.source,
    offset,
    attributes: [property],
    subject: `${property}=${edge.properties[property] ?? ""}`,
    describe,
  };
}

function outside(edge: Edge, property: "role" | "otherrole", allowed: string[]): Draft {
  const value = edge.properties[property] ?? "";
  return atValue(edge, property, () => ({
    message: `The ${property} ${quoted(value)} is not allowed. Use one of: ${listed(allowed, 15) || "(none)"}.`,
    suggestion: new NearMisses(allowed).nearest(value),
  }));
}

export const roleDeprecated: Rule = {
  id: "role-deprecated",
  severity: "warning",
  summary: "A related link has a deprecated role: `sample` or `external`.",
  explanation: "DITA 2.0 removes these roles. `relatedLinks.deprecatedRoles` holds the list.",
  remedy:
    'Replace `role="external"` with `scope="external"`, and `role="sample"` with `role="other" otherrole="sample"`.',
  *check(graph, { settings }) {
    for (const edge of relatedLinksOf(graph)) {
      const { role = "" } = edge.properties;
      if (!settings.relatedLinks.deprecatedRoles.includes(role)) continue;
      const instead =
        role === "external"
          ? 'scope="external"'
          : `another role, or role="other" with otherrole=${quoted(role)}`;
      yield atValue(edge, "role", () => ({
        message: `The role ${quoted(role)} is deprecated. Use ${instead}.`,
      }));
    }
  },
};

export const roleInvalid: Rule = {
  id: "role-invalid",
  severity: "warning",
  summary:
    "A role or otherrole is outside the configured ones, or `other` and `otherrole` do not go together.",
  explanation:
    "Both pass down `related-links`, `linkpool` and `linklist`. `relatedLinks.roles` and `relatedLinks.otherroles` hold the lists.",
  remedy: 'Use a listed value, and give `role="other"` an `otherrole`.',
  *check(graph, { settings }) {
    const { roles, otherroles, deprecatedRoles } = settings.relatedLinks;
    for (const edge of relatedLinksOf(graph)) {
      const { role, otherrole } = edge.properties;
      if (role !== undefined && !roles.includes(role)) {
        if (!deprecatedRoles.includes(role)) yield outside(edge, "role", roles);
      } else if (role === "other" && otherrole === undefined) {
        yield atProperty(edge, "role", () => ({
          message: 'role="other" needs an otherrole that names the role.',
        }));
      } else if (role !== "other" && otherrole !== undefined) {
        yield atProperty(edge, "otherrole", () => ({
          message: `otherrole=${quoted(otherrole)} has no effect without role="other".`,
        }));
      } else if (otherrole !== undefined && otherroles && !otherroles.includes(otherrole)) {
        yield outside(edge, "otherrole", otherroles);
      }
    }
  },
};

export const prerequisiteRole: Rule = {
  id: "prerequisite-role",
  severity: "warning",
  summary: '`importance="required"` stands with the role ancestor, parent, child, descendant or next.',
  explanation:
    "A required link is shown as a prerequisite, which a topic in one of these roles cannot be. `relatedLinks.notPrerequisite` holds the list.",
  remedy: "Remove `importance`, or change the role.",
  *check(graph, { settings }) {
    for (const edge of relatedLinksOf(graph)) {
      const { role = "", importance } = edge.properties;
      if (importance !== "required" || !settings.relatedLinks.notPrerequisite.includes(role)) continue;
      const message = `A link with the role ${quoted(role)} cannot be a prerequisite. Remove importance="required", or change the role.`;
      yield atProperty(edge, "importance", () => ({ message }));
    }
  },
};

type Relation = (from: MapEntry, to: MapEntry) => boolean;

function relationsIn(graph: Graph): Map<string, Relation> {
  const readingOrder = [...graph.navigation.values()].flat().sort((a, b) => a.order - b.order);
  const successors = (entries: MapEntry[]): [MapEntry, MapEntry | undefined][] =>
    entries.map((entry, index) => [entry, entries[index + 1]]);
  const nextRead = new Map(successors(readingOrder));
  const nextSibling = new Map(
    [...groupBy(readingOrder, ({ parent }) => parent).values()].flatMap(successors),
  );
  const isNext: Relation = (from, to) => nextRead.get(from) === to || nextSibling.get(from) === to;
  return new Map<string, Relation>([
    ["parent", (from, to) => from.parent === to],
    ["child", (from, to) => to.parent === from],
    ["sibling", (from, to) => from.parent === to.parent],
    ["next", isNext],
    ["previous", (from, to) => isNext(to, from)],
  ]);
}

export const roleConflict: Rule = {
  id: "role-conflict",
  severity: "info",
  summary: "The role parent, child, sibling, next or previous contradicts the map.",
  explanation:
    "Next and previous may mean the neighbouring sibling or the neighbour in reading order. A topic that the map uses several times needs only one place where the role holds.",
  remedy: "Correct the role, or remove the link and let the map generate it.",
  *check(graph, { nameOf }) {
    let relations: Map<string, Relation> | undefined;
    for (const edge of relatedLinksOf(graph)) {
      const {
        target,
        place,
        properties: { role },
      } = edge;
      if (!role || !target || target === place.host || place.use !== "rendered") continue;
      const holds = (relations ??= relationsIn(graph)).get(role);
      const [sources, targets] = [graph.navigation.get(place.host.real), graph.navigation.get(target.real)];
      if (!holds || !sources || !targets || sources.some((from) => targets.some((to) => holds(from, to))))
        continue;
      const noun = role === "next" || role === "previous" ? `${role} topic` : role;
      const message = `In ${nameOf(graph.rootMap?.path ?? "")}, ${quoted(valueOf(edge))} is not this topic's ${noun}. Correct the role, or the map.`;
      yield atProperty(edge, "role", () => ({ message }));
    }
  },
};
