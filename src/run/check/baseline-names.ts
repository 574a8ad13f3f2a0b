// A baseline must match from any working directory, and also when a deliverable's name has become ambiguous since.
import path from "node:path";
import type { BaselineEntry } from "../../findings/baseline.js";
import { append } from "../../support/collections.js";
import { type DeliverableName, qualifiedName } from "../sets/deliverable-names.js";

function renamed(entries: BaselineEntry[], rename: (name: string) => string[]): BaselineEntry[] {
  return entries.map((entry) => ({
    ...entry,
    deliverables: [...new Set(entry.deliverables.flatMap(rename))].sort(),
  }));
}

/** Translates the names of deliverables between a run and its baseline, where origins are relative to that file. */
export class BaselineNames {
  private readonly inRun = new Map<string, string[]>();
  private readonly inFile = new Map<string, string[]>();

  constructor(file: string, entries: BaselineEntry[], names: DeliverableName[]) {
    const written = new Set(entries.flatMap(({ deliverables }) => deliverables));
    for (const each of names) {
      const qualified = qualifiedName(each, path.dirname(file));
      // A plain name stands for every deliverable that has it.
      for (const spelling of [each.plainName, qualified]) append(this.inRun, spelling, each.name);
      // A run over one set sees no ambiguity, and must not undo what a run over all of them wrote.
      if (each.name !== each.plainName || written.has(qualified)) this.inFile.set(each.name, [qualified]);
    }
  }

  forRun(entries: BaselineEntry[]): BaselineEntry[] {
    return renamed(entries, (name) => this.inRun.get(name) ?? [name]);
  }

  forFile(entries: BaselineEntry[]): BaselineEntry[] {
    return renamed(entries, (name) => this.inFile.get(name) ?? [name]);
  }
}
