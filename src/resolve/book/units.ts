import { append } from "../../support/collections.js";
import type { LinkCollector } from "../content/link-collector.js";
import type { MapTree } from "../maps/map-tree.js";
import type { Source } from "../model/source.js";
import { type Context, type UseSite, useSiteIn } from "../model/use-site.js";
import type { Contents } from "../publication/contents.js";

/** A map's entries are checked in batches of this many, so that an edit to a topic calls for few of them again. */
const BATCH = 64;

/** What is resolved, checked and cached in one go: a file in one context, or a batch of a book's map. */
export interface Unit {
  /** Absent for a part of the map. */
  file: Source | undefined;
  context: Context;
  use: UseSite["use"];
  /** Absent for the links that were resolved while the map was expanded. */
  collect: ((collector: LinkCollector) => void) | undefined;
}

/** The units of one expanded map. Each is made once, so that a cache can be keyed on it. */
export class Units {
  readonly ofMap: Unit[];
  private readonly ofFiles = new Map<Source, Unit[]>();

  constructor(context: Context, tree: MapTree, contents: Contents | undefined) {
    const unitOf = (collect: Unit["collect"]): Unit => ({
      file: undefined,
      context,
      use: "structure",
      collect,
    });
    const inBatches = <T>(items: T[], check: (item: T, collector: LinkCollector) => void): Unit[] =>
      Array.from({ length: contents ? Math.ceil(items.length / BATCH) : 0 }, (_, index) =>
        unitOf((collector) =>
          items.slice(index * BATCH, (index + 1) * BATCH).forEach((each) => check(each, collector)),
        ),
      );
    this.ofMap = [
      unitOf(undefined),
      ...inBatches(tree.entries, (entry, collector) => contents?.checkEntry(entry, collector)),
      ...inBatches(tree.content, (content, collector) => contents?.checkContent(content, collector)),
    ];
  }

  ofFile(file: Source, context: Context, use: UseSite["use"]): Unit {
    let unit = this.ofFiles.get(file)?.find((each) => each.context === context && each.use === use);
    if (!unit) {
      const collect: Unit["collect"] = (collector) => collector.collect(useSiteIn(file, context, use));
      append(this.ofFiles, file, (unit = { file, context, use, collect }));
    }
    return unit;
  }
}
