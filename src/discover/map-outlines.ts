import path from "node:path";
import { looseTargetsOf } from "../resolve/files/loose-addresses.js";
import { extensionOf, localFile } from "../support/paths.js";
import type { Survey, TextElement } from "./survey.js";

interface MapOutline {
  isBookmap: boolean;
  submaps: string[];
  /** The addresses and keys of the topics in its contents. */
  topics: string[];
}

const NO_CONTENTS = /^(keydef|reltable|topicmeta|bookmeta|title|ditavalref|mapresources)$/;
const MAP_NAME = /\.(m?ditamap|bookmap)$/i;
const MAP_START = /<!DOCTYPE\s+\w*map\s+PUBLIC[^>]*DITA|<(book)?map\b[^]*<(topicref|chapter|mapref)\b/i;

/** What each map of a folder includes and publishes, as far as its own text tells. */
export class MapOutlines {
  private readonly outlines = new Map<string, MapOutline>();

  constructor(private readonly survey: Survey) {
    const maps = new Set(
      survey
        .named(/\.(m?ditamap|bookmap|xml)$/i)
        .filter((file) => MAP_NAME.test(file) || MAP_START.test(survey.textOf(file).slice(0, 4096))),
    );
    for (const map of maps) this.outlines.set(map, this.outlineOf(map, maps));
  }

  has(file: string): boolean {
    return this.outlines.has(file);
  }

  /** The maps, and all that they include. */
  reachOf(maps: string[]): Set<string> {
    const reached = new Set(maps);
    for (const map of reached)
      for (const submap of this.outlines.get(map)?.submaps ?? []) reached.add(submap);
    return reached;
  }

  /** Those of `maps` that none of the others includes. A map that only gathers whole books does not count. */
  rootsAmong(maps = [...this.outlines.keys()]): string[] {
    const gathers = (map: string): boolean => {
      const { topics = [], submaps = [], isBookmap } = this.outlines.get(map) ?? {};
      return (
        !isBookmap &&
        topics.length === 0 &&
        submaps.filter((each) => this.outlines.get(each)?.isBookmap).length > 1
      );
    };
    const own = maps.filter((map) => !gathers(map));
    const included = new Set(own.flatMap((map) => [...this.reachOf([map])].slice(1)));
    return own.filter((map) => !included.has(map));
  }

  /** The root maps that publish something of their own, and are neither a sideline nor a stray part of a larger one. */
  books(): string[] {
    const all = [...this.outlines.keys()];
    const main = all.filter((map) => !this.survey.isSideline(map));
    const [first = [], second = []] = [main, all].map((maps) =>
      this.rootsAmong(maps).filter((map) => this.topicsOf(map).size > 0),
    );
    const roots = first.length > 0 ? first : second;
    const topics = new Map(roots.map((map) => [map, this.topicsOf(map)]));
    const isStray = (map: string, own: Set<string>): boolean =>
      !this.outlines.get(map)?.isBookmap &&
      [...topics.values()].some(
        (other) => other.size > 4 * own.size && [...own].every((topic) => other.has(topic)),
      );
    const books = [...topics].flatMap(([map, own]) => (isStray(map, own) ? [] : map));
    return books.length > 0 ? books : this.rootsAmong().length > 0 ? this.rootsAmong() : all.slice(0, 1);
  }

  private topicsOf(map: string): Set<string> {
    return new Set([...this.reachOf([map])].flatMap((each) => this.outlines.get(each)?.topics ?? []));
  }

  private outlineOf(map: string, maps: Set<string>): MapOutline {
    const root = extensionOf(map) === "mditamap" ? undefined : this.survey.treeOf(map);
    const outline: MapOutline = { isBookmap: root?.name === "bookmap", submaps: [], topics: [] };
    const add = (target: string, isContents: boolean): void => {
      if (maps.has(target)) outline.submaps.push(target);
      else if (isContents) outline.topics.push(target);
    };
    const visit = ({ name, attributes, children }: TextElement, isAround: boolean): void => {
      const { href, keyref, scope = "local" } = attributes;
      const isContents =
        isAround && !NO_CONTENTS.test(name) && attributes["processing-role"] !== "resource-only";
      const target = href ? localFile(href, map) : keyref && path.join(path.dirname(map), `#${keyref}`);
      if (target && scope === "local") add(target, isContents);
      for (const child of children) visit(child, isContents);
    };
    if (root) visit(root, root.name !== "subjectScheme");
    else for (const target of looseTargetsOf(this.survey.index.store, map)) add(target, true);
    return outline;
  }
}
