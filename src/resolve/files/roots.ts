import path from "node:path";
import { globMatcher } from "../../config/globs.js";
import type { Syntax } from "../../harvest/facts.js";
import { compareText } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { extensionOf, isInside } from "../../support/paths.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { FileEntry } from "../model/destination.js";
import { isMap, type Source } from "../model/source.js";
import { forEachHref, loadClosure, reachableFrom } from "./closure.js";
import { codeSamplesAmong } from "./code-samples.js";
import { type PassedOver, resemblesDita, scanFolder } from "./folder-scan.js";
import { findOrphans, REPOSITORY_NOTES } from "./orphans.js";
import type { Workspace } from "./workspace.js";

export interface Input {
  path: string;
  /** `match`: a glob found it, so it may be any kind of file. */
  kind: "file" | "folder" | "match";
  /** The folders in it that are sets of their own. */
  except?: string[];
}

interface Roots {
  /** The maps that no other map among the inputs includes. */
  maps: Source[];
  /** The topics that none of those maps leads to. */
  topics: Source[];
  /** The other topics among the inputs. A map names them, but may not use them. */
  coveredTopics: Source[];
  /** All that the maps lead to, under any filter. */
  covered: Set<Source>;
  orphans: FileEntry[];
  passedOver: PassedOver[];
}

interface Candidate {
  entry: FileEntry;
  syntax: Syntax;
  isNamed: boolean;
}

export function requireFile(workspace: Workspace, file: string, what: string): FileEntry {
  const entry = workspace.files.findInput(file);
  if (entry?.type === "file") return entry;
  throw new DitagateError(`The ${what} ${file} is ${entry ? "not a file" : "not there"}.`);
}

/** Loads the files that the user named, and all that they lead to. */
export async function loadNamed(workspace: Workspace, files: string[], what: string): Promise<Source[]> {
  const candidates = files.map((file) => namedCandidate(workspace, file, what));
  return loadCandidates(workspace, candidates);
}

function namedCandidate(workspace: Workspace, file: string, what: string): Candidate {
  const entry = requireFile(workspace, file, what);
  const syntax = workspace.destinations.syntaxOfInput(file);
  if (!syntax) throw new DitagateError(`The ${what} ${file} is neither a map nor a topic.`);
  return { entry, syntax, isNamed: true };
}

async function loadCandidates(workspace: Workspace, candidates: Candidate[]): Promise<Source[]> {
  await loadClosure(workspace, candidates);
  const sources: Source[] = [];
  for (const { entry, syntax: given } of candidates) {
    const syntax = workspace.syntaxOf(entry, given);
    sources.push(workspace.sourceFrom(entry, syntax, await workspace.library.load(entry.path, syntax)));
  }
  return sources;
}

function isMarkdownMap({ store }: Workspace, file: string): boolean {
  return /^---[^]{0,500}?\$schema:.*map\./.test(textOfFile(store, file, 10_000_000));
}

/** The files of the input folders, and the candidates for topics and maps among all the inputs. */
function candidatesAmong(
  workspace: Workspace,
  inputs: Input[],
  wanted: string[],
): { inFolders: FileEntry[]; candidates: Candidate[]; passedOver: PassedOver[] } {
  const { files, destinations, settings } = workspace;
  const isIgnored = globMatcher(settings.ignore.files);
  const pathsOf = (kind: Input["kind"]): string[] =>
    inputs.filter((input) => input.kind === kind).map((input) => input.path);
  const except = inputs.flatMap((input) => input.except ?? []);
  const refuse = (folder: string): void => {
    if (!isIgnored(folder)) throw new DitagateError(`The folder ${folder} cannot be read.`);
  };
  const isOwn = (entry: { path: string }): boolean =>
    !isIgnored(entry.path) && !except.some((folder) => isInside(folder, entry.path));
  const scans = pathsOf("folder").map((folder) => scanFolder(files, folder, wanted, refuse));
  const inFolders = scans.flatMap(({ found }) => found).filter(isOwn);
  const matches = pathsOf("match")
    .flatMap((file) => files.findInput(file) ?? [])
    .filter((entry) => entry.type === "file" && !isIgnored(entry.path));
  const of = (entries: FileEntry[], family: string): FileEntry[] =>
    entries.filter((entry) => destinations.familyOf(entry.path) === family);

  const markdown = of(inFolders, "markdown").filter(
    (entry) => !REPOSITORY_NOTES.test(path.basename(entry.path)),
  );
  const dita = of(inFolders, "dita").filter((entry) => resemblesDita(files, entry.path));
  const markdownMaps = markdown.filter(
    (entry) => extensionOf(entry.path) === "mditamap" || isMarkdownMap(workspace, entry.path),
  );
  const found = [
    ...dita,
    ...(dita.length + markdownMaps.length > 0 ? markdownMaps : markdown),
    ...of(matches, "dita"),
    ...of(matches, "markdown"),
  ];
  const candidates = [
    ...found.map((entry) => ({
      entry,
      syntax: destinations.syntaxOfInput(entry.path) ?? "xml",
      isNamed: false,
    })),
    ...pathsOf("file").map((file) => namedCandidate(workspace, file, "input")),
  ];
  const byPath = new Map(candidates.map((candidate) => [candidate.entry.path, candidate]));
  return {
    inFolders,
    passedOver: scans.flatMap(({ passedOver }) => passedOver).filter(isOwn),
    candidates: [...byPath.values()].sort((a, b) => compareText(a.entry.path, b.entry.path)),
  };
}

function submapsOf(workspace: Workspace, map: Source): Source[] {
  const submaps: Source[] = [];
  forEachHref(workspace, map, (destination, { shape }, { origin }) => {
    const includes = destination.scope === "local" && shape.part !== "content" && origin.kind !== "mention";
    const target = includes ? workspace.targetOf(destination) : undefined;
    if (target && target !== map && isMap(target)) submaps.push(target);
  });
  return submaps;
}

function rootMaps(workspace: Workspace, maps: Source[]): Source[] {
  const below = new Map(
    maps.map((map) => {
      const found = new Set(submapsOf(workspace, map));
      for (const submap of found) for (const next of submapsOf(workspace, submap)) found.add(next);
      return [map, new Set([...found].map(({ real }) => real))];
    }),
  );
  const included = new Set([...below.values()].flatMap((reals) => [...reals]));
  const roots = maps.filter(({ real }) => !included.has(real));
  const reached = new Set(roots.flatMap((root) => [root.real, ...(below.get(root) ?? [])]));
  // Maps that only include each other have no root, so the one that reaches most is taken as the root.
  for (const map of maps.toSorted((a, b) => (below.get(b)?.size ?? 0) - (below.get(a)?.size ?? 0))) {
    if (reached.has(map.real)) continue;
    roots.push(map);
    for (const real of below.get(map) ?? []) reached.add(real);
  }
  return roots;
}

/** What else is checked, and so is no orphan. */
interface OtherInputs {
  /** The inputs and resources of the deliverables that are checked beside the inputs. */
  declaredRoots: Source[];
  /** The real paths of the files that other sets of this run use. */
  usedElsewhere: ReadonlySet<string>;
}

/** Turns files, folders and glob matches into the maps and topics to check. */
export async function findRoots(
  workspace: Workspace,
  inputs: Input[],
  others: OtherInputs,
  wanted: string[] = [],
): Promise<Roots> {
  const { declaredRoots, usedElsewhere } = others;
  const { inFolders, candidates, passedOver } = candidatesAmong(workspace, inputs, wanted);
  const loaded = await loadCandidates(workspace, candidates);
  // Folders hold build files and catalogs too.
  const sources = loaded.filter(
    (source, index) =>
      candidates[index]?.isNamed ||
      source.isDita() ||
      source.outline.claimsDita ||
      extensionOf(source.path) !== "xml",
  );
  if (sources.length === 1 && inFolders.length === 0) {
    const maps = sources.filter(isMap);
    const topics = maps.length > 0 ? [] : sources;
    return { maps, topics, coveredTopics: [], covered: new Set(), orphans: [], passedOver };
  }
  const isOwn = (source: Source): boolean => !usedElsewhere.has(source.real);
  const named = new Set([...declaredRoots, ...loaded.filter((_, index) => candidates[index]?.isNamed)]);
  const tops = rootMaps(workspace, sources.filter(isMap)).filter(isOwn);
  const samples = codeSamplesAmong(workspace, [...tops, ...declaredRoots]);
  const maps = tops.filter((map) => named.has(map) || !samples.has(map));
  const covered = reachableFrom(workspace, [...maps, ...declaredRoots]);
  const loose = sources.filter((source) => !isMap(source) && !covered.has(source));
  for (const topic of codeSamplesAmong(workspace, [...covered, ...loose])) samples.add(topic);
  const isUncovered = (source: Source): boolean => !covered.has(source);
  const shown = reachableFrom(workspace, [...samples].filter(isUncovered));
  const onlyShown = new Set([...shown].filter((source) => isUncovered(source) && !named.has(source)));
  for (const sample of samples)
    if (onlyShown.has(sample))
      passedOver.push({ path: sample.path, reason: "a code sample", isSuspected: false });
  // A folder that a book publishes from is a source, whatever it is called. So is the only one that holds DITA.
  const sourceFolders = passedOver.filter(
    (each) =>
      each.isSuspected &&
      (sources.length === 0 || [...covered].some((source) => isInside(each.path, source.path))),
  );
  if (sourceFolders.length > 0)
    return findRoots(workspace, inputs, others, [...wanted, ...sourceFolders.map((each) => each.path)]);
  const coveredFiles = new Set([...covered].map(({ real }) => real));
  const allTopics = sources.filter((source) => !isMap(source) && isOwn(source) && !onlyShown.has(source));
  const topics = allTopics.filter(({ real }) => !coveredFiles.has(real));
  const coveredTopics = allTopics.filter(({ real }) => coveredFiles.has(real));
  const roots = { maps, topics, coveredTopics, covered, passedOver };
  const own = inFolders.filter(({ real }) => !usedElsewhere.has(real));
  return { ...roots, orphans: inFolders.length > 0 ? findOrphans(workspace, own, roots) : [] };
}
