import type { Found } from "../../findings/collector.js";
import type { FactNode } from "../../harvest/facts.js";
import { forEachAddress } from "../../resolve/files/closure.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import { hasClass, isReuse, Source } from "../../resolve/model/source.js";
import { relativePath } from "../../support/paths.js";
import { type Analysis, collectorFor } from "../analysis.js";
import type { RunOptions, Session } from "../session.js";

/** Read by no other file's verdict: it has no id and no condition, and only points somewhere. */
function isPlainLink({ id, links, shape }: FactNode): boolean {
  return (
    id === undefined &&
    !shape.details &&
    !shape.conditions &&
    shape.part === "content" &&
    !shape.properties.conaction &&
    links.every(({ origin }) => !isReuse(origin.kind))
  );
}

/** What the rest of the set can see of a topic. Words, places and plain links are not among it. */
function surfaceOf({ facts, nodes }: Source): string {
  const visible = nodes.filter((node) => !isPlainLink(node));
  const places = new Map<FactNode | undefined, number>(visible.map((node, index) => [node, index]));
  return JSON.stringify([
    [
      facts.kind,
      facts.rootClass,
      facts.isDita2,
      facts.conditionBases,
      facts.presumedConditions,
      facts.isBare,
      facts.indexTerms,
    ],
    facts.problems.flatMap(({ rule, subject }) => (rule === "grammar-unresolved" ? subject : [])),
    visible.map(({ id, shape, links, parent }) => [
      id,
      shape,
      links.map(({ href, key }) => [href, key]),
      parent && (places.get(parent) ?? "in a link"),
    ]),
  ]);
}

/** What a topic brings into the set: the files that only links lead to, and if unused keys are reported, its keys. */
function reachOf(
  topic: Source,
  edgesByBook: Edge[][],
  graphs: Graph[],
  { workspace, settings }: Session,
): string {
  const reached = new Set<string>();
  graphs.forEach((graph, book) => {
    const add = (entry: FileEntry | undefined, how: string): void => {
      if (entry && entry.real !== topic.real && !graph.pages.has(entry.real))
        reached.add(`${book} ${entry.real} ${how}`);
    };
    forEachAddress(workspace, topic, ({ entry }) => add(entry, ""));
    for (const { destination, link, node, place, element, faults = [] } of edgesByBook[book] ?? []) {
      add(
        destination?.entry,
        JSON.stringify([
          link.origin.kind,
          link.key,
          link.href,
          node.shape,
          place.use,
          place.context.scope?.path(),
          faults.map(({ kind }) => kind),
        ]),
      );
      // A footnote shows only where its own topic links to it.
      if (element && hasClass(element.node.shape, "topic/fn"))
        reached.add(`${book} ${element.node.id ?? ""}`);
    }
  });
  const countsKeys = [settings, ...settings.overrides].some(
    ({ rules }) => (rules["key-unused"] ?? "off") !== "off",
  );
  const links = topic.nodes
    .flatMap((node) => node.links)
    .flatMap(({ key, href }) => [
      countsKeys ? key : undefined,
      href?.includes("#") && topic.nodes.some(({ shape }) => hasClass(shape, "topic/fn")) ? href : undefined,
    ]);
  return JSON.stringify([[...reached].sort(), [...new Set(links)].filter(Boolean).sort()]);
}

/** Whether a topic is used only as it stands: nothing reuses it, and no map picks a part of it. */
function standsAlone(topic: Source, graphs: Graph[]): boolean {
  return (
    topic.facts.kind === "topic" &&
    !topic.facts.hasPushes &&
    !topic.nodes.some(({ shape }) => shape.details?.role === "index") &&
    graphs.every(
      ({ pages, edges, halts }) =>
        halts.length === 0 &&
        !pages.get(topic.real)?.some(({ selected }) => selected) &&
        !edges.some(
          ({ target, link, place }) => target === topic && isReuse(link.origin.kind) && place.host !== topic,
        ),
    )
  );
}

/**
 * Judges one changed topic anew, against the maps as they were resolved, and updates the analysis.
 * `whole`: no other verdict can have changed. `own`: the topic's findings are current, and others may not be.
 */
export async function recheckTopic(
  analysis: Analysis,
  topic: Source,
  options: RunOptions,
): Promise<"whole" | "own" | "nothing"> {
  const { session, resolvers } = analysis;
  const { workspace, cwd } = session;
  const graphs = resolvers.map(({ graph }) => graph);
  if (topic.facts.kind !== "topic" && topic.facts.kind !== "unreadable") return "nothing";
  const isAlone = standsAlone(topic, graphs);
  const edgesIn = (all: Graph[]): Edge[][] =>
    all.map(({ edges }) => edges.filter(({ place }) => place.host === topic));
  const outline = (all: Graph[]): string => surfaceOf(topic) + reachOf(topic, edgesIn(all), graphs, session);
  const before = outline(graphs);
  await workspace.reload(topic);

  const parts: Graph[] = [];
  for (const resolver of resolvers) parts.push(await resolver.revisit(topic));

  const { collector, texts } = collectorFor(session, options);
  for (const part of parts) collector.addGraph(part);
  collector.addSet({ sources: new Set([topic]), orphans: [], external: [] });
  const isOwn = ({ draft }: Found): boolean =>
    draft.source.real === topic.real && draft.source instanceof Source;
  const old = analysis.found.filter(isOwn);
  const fresh = collector.findings(texts, cwd, topic);
  // A finding with an identity is shared by several files, and stands in only one of them.
  const isKept = ({ draft, finding }: Found): boolean =>
    draft.identity === undefined ||
    finding.rule === "reference-cycle" ||
    old.some((each) => each.draft.identity === draft.identity);
  const isWhole =
    isAlone &&
    topic.facts.kind === "topic" &&
    !topic.facts.hasPushes &&
    outline(parts) === before &&
    parts.every(({ halts }) => halts.length === 0) &&
    old.every(({ draft }) => draft.identity === undefined) &&
    fresh.every(({ finding }) => finding.rule !== "reference-cycle") &&
    !analysis.found.some(
      (each) => !isOwn(each) && each.finding.message.includes(`${relativePath(cwd, topic.path)}:`),
    );
  // What its content causes where other topics reuse it stays, until those are checked again.
  const isElsewhere = (each: Found): boolean =>
    !isOwn(each) || (each.draft.host !== undefined && each.draft.host !== topic);
  analysis.found = [...analysis.found.filter(isElsewhere), ...fresh.filter(isKept)];
  for (const kind of ["ignored", "suppressed"] as const) {
    const isInTopic = (key: string): boolean => key.includes(` ${topic.real} `);
    analysis[kind] = new Set([
      ...[...analysis[kind]].filter((key) => !isInTopic(key)),
      ...[...collector[kind]].filter(isInTopic),
    ]);
  }
  const edges = edgesIn(parts);
  graphs.forEach(
    (graph, book) =>
      (graph.edges = [...graph.edges.filter(({ place }) => place.host !== topic), ...(edges[book] ?? [])]),
  );
  return isWhole ? "whole" : "own";
}
