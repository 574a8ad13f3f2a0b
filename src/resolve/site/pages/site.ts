// The files that DITA-OT writes for a book in HTML, by their addresses.
import path from "node:path";
import type { Build } from "../../../config/build.js";
import { commonFolder, isInside, relativePath } from "../../../support/paths.js";
import { assetsIn, type ResolvedBook } from "../../book/resolved-book.js";
import type { Edge } from "../../model/edge.js";
import { isListed } from "../../model/place.js";
import { newNameOf } from "../../publication/names.js";
import type { PlannedPage, SitePage } from "./page.js";
import { planPages } from "./planner.js";
import { type Way, waysOf } from "./ways.js";

export function outputExtensionOf({ params }: Build): string {
  return (params.get("args.outext") || "html").replace(/^\.?/, ".");
}

/** The name of the table of contents, if one is written. */
export function contentsPageOf(build: Build): string | undefined {
  const { params, isMeasured, profiles } = build;
  const isXhtml = isMeasured && profiles[0]?.stylesheets === "xhtml";
  const name = params.get(isXhtml ? "args.xhtml.toc" : "args.html5.toc") || "index";
  const isWritten = isXhtml || !/^(no|false)$/.test(params.get("html5.toc.generate") ?? "");
  return isWritten ? name + outputExtensionOf(build) : undefined;
}

export const hasSite = ({ rootMap, build }: ResolvedBook): boolean =>
  rootMap !== undefined && build.family !== "print";

const copiedFilesOf = (graph: ResolvedBook): string[] => [...assetsIn(graph)].map((asset) => asset.path);

/** The folder of the sources that the output folder stands for. Files above the map move every page down. */
function baseOf(graph: ResolvedBook, way: Way, pages: PlannedPage[], home: string): string {
  const read = [...graph.sources.keys()].filter(
    ({ kind }) => kind === "map" || (way.spansAllFiles && kind === "topic"),
  );
  const filters = way.spansAllFiles
    ? graph.resolution.edges.filter(({ node }) => node.shape.part === "ditavalref")
    : [];
  const files = [
    ...filters.flatMap(({ destination }) => destination?.entry?.path ?? []),
    ...pages.map(({ file }) => file),
    ...read.map((source) => source.path),
    ...copiedFilesOf(graph),
  ];
  const outside = files.filter((file) => !isInside(home, file));
  return commonFolder([home, ...outside.map((file) => path.dirname(file))]) ?? home;
}

/** What one way of building makes of a book. */
export class Site {
  readonly pages = new Map<string, SitePage>();
  private readonly base: string;
  private copied: Set<string> | undefined;
  private unreadTopics: Set<string> | undefined;

  constructor(
    readonly graph: ResolvedBook,
    readonly way: Way,
  ) {
    const { rootMap, build } = graph;
    const planned = planPages(graph, way);
    const home = rootMap?.folder ?? "";
    this.base = baseOf(graph, way, planned, home);

    // The contents are written last, so they win where names clash.
    const contents = contentsPageOf(build);
    const folder = build.params.get("generate.copy.outer") === "3" ? home : this.base;
    if (rootMap && contents)
      this.add({ file: rootMap.path, source: rootMap, parts: [] }, path.join(folder, contents));
    for (const page of planned) this.add(page, this.outputOf(page.file));
    for (const source of graph.copied)
      if (source.syntax === "page") this.add({ file: source.path, source, parts: [] }, source.path);
  }

  /** The addresses of the topics that the contents name and that cannot be read. That is reported where they are named. */
  get unread(): ReadonlySet<string> {
    const unreadIn = ({ entry, target, destination }: Edge): string | [] =>
      entry &&
      isListed(entry) &&
      destination?.scope === "local" &&
      /^(m?dita|markdown|md|hdita)$/.test(destination.format) &&
      !target?.isDita()
        ? relativePath(this.base, this.outputOf(newNameOf(entry, destination.wanted) ?? destination.wanted))
        : [];
    return (this.unreadTopics ??= new Set(this.graph.references.flatMap(unreadIn)));
  }

  /** The addresses of its pictures and downloads. */
  get copies(): ReadonlySet<string> {
    return (this.copied ??= new Set(copiedFilesOf(this.graph).map((file) => relativePath(this.base, file))));
  }

  private outputOf(file: string): string {
    return file.replace(/\.[^./\\]*$/, "") + outputExtensionOf(this.graph.build);
  }

  private add(page: PlannedPage, output: string): void {
    const address = relativePath(this.base, output);
    const first = this.pages.get(address);
    if (!first || first.isSpare) this.pages.set(address, { ...page, address });
  }
}

/** A site for each way that a build may have, with the likeliest first. */
export function sitesOf(graph: ResolvedBook): [Site, ...Site[]] {
  const [first, ...others] = waysOf(graph);
  return [new Site(graph, first), ...others.map((way) => new Site(graph, way))];
}

export const likeliestSiteOf = (graph: ResolvedBook): Site => new Site(graph, waysOf(graph)[0]);
