// The files that DITA-OT writes for a book in HTML.
import path from "node:path";
import type { Build } from "../../../config/build.js";
import type { Profile } from "../../../config/toolkits.js";
import { groupBy } from "../../../support/collections.js";
import { commonFolder, isInside, relativePath } from "../../../support/paths.js";
import { assetsIn, type ResolvedBook } from "../../book/resolved-book.js";
import type { Edge } from "../../model/edge.js";
import { isListed } from "../../model/use-site.js";
import { newNameOf, withExtension } from "../../publication/names.js";
import { outputExtensionOf, type Page, type PagePart, wholeFile } from "./page.js";
import { namingOf, planPages } from "./planner.js";

/** The parameter that names the table of contents. */
export function contentsParamOf({ isMeasured, profiles }: Build): "args.xhtml.toc" | "args.html5.toc" {
  return isMeasured && profiles[0]?.stylesheets === "xhtml" ? "args.xhtml.toc" : "args.html5.toc";
}

/** The name of the table of contents, if one is written. */
function contentsPageOf(build: Build): string | undefined {
  const param = contentsParamOf(build);
  const isOff =
    param === "args.html5.toc" && /^(no|false)$/.test(build.params.get("html5.toc.generate") ?? "");
  return isOff ? undefined : (build.params.get(param) || "index") + outputExtensionOf(build);
}

export const hasSite = ({ rootMap, build }: ResolvedBook): boolean =>
  rootMap !== undefined && build.family !== "print";

const assetPathsOf = (graph: ResolvedBook): string[] => [...assetsIn(graph)].map((asset) => asset.path);

/** The topics that get a page because a link or a relationship table leads to them. */
function unlistedTopicsOf({ unlisted, sources, rootScope }: ResolvedBook): PagePart[] {
  return [...(unlisted.size > 0 ? sources : [])].flatMap(([source, [filter]]) =>
    filter && source.kind === "topic" && unlisted.has(source.real)
      ? wholeFile(source, { scope: rootScope, filter })
      : [],
  );
}

/** The topics and branch filters that a build reads outside the root map's folder. */
function filesReadOutside({ sources, resolution, rootMap }: ResolvedBook): string[] {
  const topics = [...sources.keys()].filter(({ kind }) => kind === "topic").map((topic) => topic.path);
  const filters = resolution.edges
    .filter(({ node }) => node.shape.part === "ditavalref")
    .flatMap(({ destination }) => destination?.entry?.path ?? []);
  return [...topics, ...filters].filter((file) => !isInside(rootMap?.folder ?? "", file));
}

/** The output of a book under the toolkit profiles that name its pages alike. */
export class Site {
  /** Every page that the build sets out to write. Of those with the same name, the first is taken to survive. */
  readonly allPages: Page[];
  /** The source folder that corresponds to the output folder. Files above the root map move it up. */
  private readonly base: string;
  private surviving: Map<string, Page> | undefined;
  private assetUrls: Set<string> | undefined;
  private unreadUrls: Set<string> | undefined;

  constructor(
    readonly graph: ResolvedBook,
    /** The likeliest first. */
    readonly profiles: [Profile, ...Profile[]],
  ) {
    const { rootMap, build, sources, copied } = graph;
    const planned = planPages(graph, profiles[0], unlistedTopicsOf(graph));
    const home = rootMap?.folder ?? "";
    const outside = [
      ...planned.map(({ output }) => output),
      ...[...sources.keys()].filter(({ kind }) => kind === "map").map((map) => map.path),
      ...assetPathsOf(graph),
      ...(profiles[0].readFilesMovePages ? filesReadOutside(graph) : []),
    ].filter((file) => !isInside(home, file));
    this.base = commonFolder([home, ...outside.map((file) => path.dirname(file))]) ?? home;

    // The table of contents is written last, so it overwrites any page of its name.
    const contents = contentsPageOf(build);
    const folder = build.params.get("generate.copy.outer") === "3" ? home : this.base;
    const htmlFiles = [...copied].filter(({ syntax }) => syntax === "page");
    this.allPages = [
      ...(rootMap && contents ? [{ output: path.join(folder, contents), source: rootMap, parts: [] }] : []),
      ...planned,
      ...htmlFiles.map((source) => ({ output: source.path, source, parts: [] })),
    ];
  }

  /** The pages that are in the output, by their URLs. */
  get pages(): ReadonlyMap<string, Page> {
    if (this.surviving) return this.surviving;
    const pages = new Map<string, Page>();
    for (const page of this.allPages) {
      const url = relativePath(this.base, page.output);
      const first = pages.get(url);
      if (!first || first.isLeftover) pages.set(url, page);
      // It is chance which of two pages of one topic survives, so the content of both is counted.
      else if (first.source === page.source)
        pages.set(url, { ...first, parts: [...first.parts, ...page.parts] });
    }
    return (this.surviving = pages);
  }

  /** The URL that a file among the sources has in the output. */
  urlOf(file: string): string {
    return relativePath(this.base, file);
  }

  /** The URLs of the pictures and downloads. */
  get assets(): ReadonlySet<string> {
    return (this.assetUrls ??= new Set(
      assetPathsOf(this.graph).map((file) => relativePath(this.base, file)),
    ));
  }

  /** The URLs of the topics in the contents that cannot be read. Other rules report those at their topicrefs. */
  get unread(): ReadonlySet<string> {
    const extension = outputExtensionOf(this.graph.build);
    const urlOf = ({ entry, target, destination }: Edge): string | [] => {
      if (!entry || !isListed(entry) || destination?.scope !== "local" || target?.isDita()) return [];
      if (!/^(m?dita|markdown|md|hdita)$/.test(destination.format)) return [];
      const file = newNameOf(entry, destination.wanted) ?? destination.wanted;
      return relativePath(this.base, withExtension(file, extension));
    };
    return (this.unreadUrls ??= new Set(this.graph.references.flatMap(urlOf)));
  }
}

/** The different sites that a book may be built into, the likeliest first. */
export function sitesOf(graph: ResolvedBook): [Site, ...Site[]] {
  const readsOutside = filesReadOutside(graph).length > 0;
  const alike = groupBy(
    graph.build.profiles.filter(({ preprocessing }) => preprocessing),
    (profile) => JSON.stringify([namingOf(graph, profile), readsOutside && profile.readFilesMovePages]),
  );
  const [first, ...others] = [...alike.values()].flatMap(([profile, ...rest]) =>
    profile ? new Site(graph, [profile, ...rest]) : [],
  );
  if (!first) throw new Error("A build for print has no pages.");
  return [first, ...others];
}
