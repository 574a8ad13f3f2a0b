import { append } from "../../support/collections.js";
import type { LinkCollector } from "../content/link-collector.js";
import type { Source } from "../model/source.js";
import { type Context, type UseSite, useSiteIn } from "../model/use-site.js";
import type { Contents } from "../publication/contents.js";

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

  constructor(context: Context, contents: Contents | undefined) {
    const collectors: Unit["collect"][] = [undefined, ...(contents?.batches() ?? [])];
    this.ofMap = collectors.map((collect) => ({ file: undefined, context, use: "structure", collect }));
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
