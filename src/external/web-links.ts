import path from "node:path";
import { isRecord } from "../config/data-file.js";
import { globMatcher } from "../config/globs.js";
import type { Settings } from "../config/settings.js";
import type { Link } from "../harvest/facts.js";
import { edgesOf } from "../resolve/book/graph.js";
import type { NamedBook } from "../resolve/book/resolved-book.js";
import { CHECKED } from "../resolve/model/edge.js";
import type { WebLinkStatus } from "../rules/kit/rule.js";
import { getOrCreate } from "../support/collections.js";
import { digest, readRegularFile, writeAtomically } from "../support/files.js";
import { Prober, type ProbeResult } from "./prober.js";

type CachedResult = ProbeResult & { at: number };

const HOUR_MS = 3_600_000;

type WebLink = Pick<WebLinkStatus, "edge" | "url" | "deliverables">;

function webLinksOf(books: NamedBook[], { external, ignore }: Settings): WebLink[] {
  const isIgnoredFile = globMatcher(ignore.files);
  const isIgnoredUrl = globMatcher([
    ...external.ignore.map((pattern) => ({ base: "", pattern })),
    ...ignore.targets,
  ]);
  const links = new Map<Link, WebLink>();
  for (const { name, resolved } of books) {
    for (const edge of edgesOf(resolved)) {
      const { outcome, definitions, destination } = edge;
      // A link through a key is checked at the key's definition.
      if (outcome !== "external" || definitions || !/^https?$/.test(destination?.uri.scheme ?? "")) continue;
      const url = (destination?.wanted ?? "").replace(/^\/\//, "https://");
      if (isIgnoredUrl(url) || isIgnoredFile(edge.source.path)) continue;
      const { deliverables } = getOrCreate(links, edge.link, (): WebLink => ({
        edge,
        url,
        deliverables: [],
      }));
      if (name !== undefined && !deliverables.includes(name)) deliverables.push(name);
    }
  }
  return [...links.values()];
}

/** A broken link is cached for an hour at most, so that a fix is soon noticed. */
function isFresh(entry: unknown, cacheHours: number): entry is CachedResult {
  if (!isRecord(entry) || typeof entry.at !== "number" || typeof entry.reason !== "string") return false;
  const hours = entry.state === "sound" ? cacheHours : entry.state === "broken" ? Math.min(1, cacheHours) : 0;
  return entry.at <= Date.now() && Date.now() - entry.at < hours * HOUR_MS;
}

function readCache(file: string | undefined, hours: number): Map<string, CachedResult> {
  try {
    const entries = file ? (JSON.parse(readRegularFile(file).toString()) as [string, unknown][]) : [];
    return new Map(entries.filter((pair): pair is [string, CachedResult] => isFresh(pair[1], hours)));
  } catch {
    return new Map();
  }
}

/** Checks the http and https links of the books, each URL once. */
export async function verifyWebLinks(
  books: NamedBook[],
  settings: Settings,
  cacheFolder: string | undefined,
): Promise<WebLinkStatus[]> {
  const { allowPrivate, cacheHours } = settings.external;
  // Rules files differ in the private hosts that they allow, so each such setting has a cache of its own.
  const cacheFile = cacheFolder && path.join(cacheFolder, `web-${digest(JSON.stringify(allowPrivate))}.json`);
  const cached = readCache(cacheFile, cacheHours);
  const prober = new Prober(settings.external);
  const results = await Promise.all(
    webLinksOf(books, settings).map(async ({ edge, url, deliverables }) => {
      // URLs may hold credentials, so the cache knows only their digests.
      const key = digest(url.replace(/#.*/, ""));
      const { state, reason } = cached.get(key) ?? (await prober.probe(url));
      if (state !== "unverified") {
        getOrCreate(cached, key, () => ({ state, reason, at: Date.now() }));
        edge.source.outcomes[edge.link.index] = CHECKED;
      }
      return { edge, url, deliverables, state, reason };
    }),
  );
  try {
    if (cacheFile) writeAtomically(cacheFile, JSON.stringify([...cached]));
  } catch {
    // A cache that cannot be written only makes the next run slower.
  }
  return results;
}
