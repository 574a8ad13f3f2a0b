import path from "node:path";
import { isRecord } from "../config/data-file.js";
import { globMatcher } from "../config/globs.js";
import type { Settings } from "../config/settings.js";
import type { Link } from "../harvest/facts.js";
import { edgesOf } from "../resolve/book/graph.js";
import type { NamedBook } from "../resolve/book/resolved-book.js";
import { CHECKED, type Edge } from "../resolve/model/edge.js";
import type { WebLinkStatus } from "../rules/kit/rule.js";
import { getOrCreate } from "../support/collections.js";
import { digest, readRegularFile, writeAtomically } from "../support/files.js";
import { Prober, type ProbeResult } from "./prober.js";

type CachedResult = ProbeResult & { at: number };

const HOUR_MS = 3_600_000;

/** The http and https links of a run, each URL checked once. */
class WebLinks {
  private readonly links = new Map<Link, { edge: Edge; url: string; deliverables: Set<string> }>();
  private readonly isIgnored: (url: string) => boolean;
  private readonly cacheFile: string | undefined;

  constructor(
    private readonly settings: Settings,
    cacheFolder: string | undefined,
  ) {
    const { external, ignore } = settings;
    const isIgnoredFile = globMatcher(ignore.files);
    const patterns = [...external.ignore.map((pattern) => ({ base: "", pattern })), ...ignore.targets];
    const matches = globMatcher(patterns);
    this.isIgnored = (target) => (path.isAbsolute(target) ? isIgnoredFile(target) : matches(target));
    // Rules files differ in the private hosts that they allow, so each such setting has a cache of its own.
    this.cacheFile =
      cacheFolder && path.join(cacheFolder, `web-${digest(JSON.stringify(external.allowPrivate))}.json`);
  }

  add({ name, resolved }: NamedBook): void {
    for (const edge of edgesOf(resolved)) {
      // A link through a key is checked at the key's definition.
      if (
        edge.outcome !== "external" ||
        edge.definitions ||
        !/^https?$/.test(edge.destination?.uri.scheme ?? "")
      )
        continue;
      const url = (edge.destination?.wanted ?? "").replace(/^\/\//, "https://");
      if (this.isIgnored(url) || this.isIgnored(edge.source.path)) continue;
      const { deliverables } = getOrCreate(this.links, edge.link, () => ({
        edge,
        url,
        deliverables: new Set<string>(),
      }));
      if (name !== undefined) deliverables.add(name);
    }
  }

  async verify(): Promise<WebLinkStatus[]> {
    const cached = this.readCache();
    const prober = new Prober(this.settings.external);
    const results = await Promise.all(
      [...this.links.values()].map(async ({ edge, url, deliverables }) => {
        // URLs may hold credentials, so the cache knows only their digests.
        const key = digest(url.replace(/#.*/, ""));
        const { state, reason } = cached.get(key) ?? (await prober.probe(url));
        if (state !== "unverified") {
          getOrCreate(cached, key, () => ({ state, reason, at: Date.now() }));
          edge.source.outcomes[edge.link.index] = CHECKED;
        }
        return { edge, url, deliverables: [...deliverables], state, reason };
      }),
    );
    try {
      if (this.cacheFile) writeAtomically(this.cacheFile, JSON.stringify([...cached]));
    } catch {
      // A cache that cannot be written only makes the next run slower.
    }
    return results;
  }

  /** A broken link is cached for an hour at most, so that a fix is soon noticed. */
  private isFresh(entry: unknown): entry is CachedResult {
    if (!isRecord(entry) || typeof entry.at !== "number" || typeof entry.reason !== "string") return false;
    const { cacheHours } = this.settings.external;
    const hours =
      entry.state === "sound" ? cacheHours : entry.state === "broken" ? Math.min(1, cacheHours) : 0;
    return entry.at <= Date.now() && Date.now() - entry.at < hours * HOUR_MS;
  }

  private readCache(): Map<string, CachedResult> {
    try {
      const entries = this.cacheFile
        ? (JSON.parse(readRegularFile(this.cacheFile).toString()) as [string, unknown][])
        : [];
      return new Map(entries.filter((pair): pair is [string, CachedResult] => this.isFresh(pair[1])));
    } catch {
      return new Map();
    }
  }
}

export function verifyWebLinks(
  books: NamedBook[],
  settings: Settings,
  cacheFolder: string | undefined,
): Promise<WebLinkStatus[]> {
  const links = new WebLinks(settings, cacheFolder);
  for (const book of books) links.add(book);
  return links.verify();
}
