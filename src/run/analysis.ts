import { resolveUnit, type Unit } from "../resolve/deliverable.js";
import type { Graph } from "../resolve/graph.js";
import type { Source } from "../resolve/source.js";
import { Collector, type Found } from "../rules/collector.js";
import type { ExternalVerdict } from "../rules/rule.js";
import { SourceTexts } from "../rules/source-texts.js";
import { Suggestions } from "../rules/suggestions.js";
import { relativePath } from "../support/paths.js";
import { planRun } from "./plan.js";
import type { RunOptions, Session } from "./session.js";

/** The outcome for one documentation set. */
export interface Analysis {
  session: Session;
  found: Found[];
  /** The files of every deliverable. */
  sources: Set<Source>;
  deliverables: string[];
  ignored: number;
  suppressed: number;
}

/** Resolves and judges each deliverable in turn. A graph is let go once `onGraph` has seen it. */
export async function analyse(
  session: Session,
  options: RunOptions,
  onGraph?: (graph: Graph, session: Session) => void,
): Promise<Analysis> {
  const { workspace, settings, inputFolder, setFolder, cwd } = session;
  const { units, orphans, remainder } = await planRun(session, options);
  workspace.library.rest();

  const texts = new SourceTexts(settings.limits.fileBytes);
  const nameOf = (file: string): string => relativePath(inputFolder, file);
  const placeOf = (file: string, offset: number): string =>
    `${nameOf(file)}:${texts.linesOf(file).positionAt(offset).line}`;
  const suggestions = new Suggestions(workspace, setFolder, inputFolder);
  const collector = new Collector({ settings, workspace, suggestions, nameOf, placeOf });
  const webLinks = options.external
    ? new (await import("../external/web-links.js")).WebLinks(settings, session.cacheFolder)
    : undefined;
  const sources = new Set<Source>();
  const judge = async (unit: Unit): Promise<void> => {
    const graph = await resolveUnit(workspace, unit, onGraph !== undefined);
    collector.addGraph(graph);
    for (const source of graph.sources.keys()) sources.add(source);
    webLinks?.add(graph);
    onGraph?.(graph, session);
    // Lets Ctrl-C in.
    await new Promise(setImmediate);
  };
  for (const unit of units) await judge(unit);
  const last = remainder?.(sources);
  if (last) await judge(last);
  const external: ExternalVerdict[] = (await webLinks?.verify()) ?? [];
  collector.addSet({ orphans, external });
  return {
    session,
    found: collector.findings(texts, cwd),
    sources,
    deliverables: [...new Set(units.flatMap(({ name }) => name ?? []))],
    ignored: collector.ignored.size,
    suppressed: collector.suppressed.size,
  };
}
