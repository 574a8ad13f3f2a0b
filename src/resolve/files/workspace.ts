import path from "node:path";
import type { Settings } from "../../config/settings.js";
import type { FactNode, Facts, Link, LinkOrigin, Shape, Syntax } from "../../harvest/facts.js";
import type { Library } from "../../harvest/library.js";
import { getOrCreate } from "../../support/collections.js";
import { decode, type Decoded } from "../../support/decode.js";
import type { FileStore } from "../../support/file-store.js";
import { extensionOf, isOnOtherShare, resolveFrom } from "../../support/paths.js";
import { isWithin, widenedFor } from "../../xml/file-access.js";
import type { Destination, FileEntry } from "../model/destination.js";
import { Source } from "../model/source.js";
import { parseUri } from "../model/uri.js";
import { Destinations } from "./destinations.js";
import type { FileIndex } from "./file-index.js";

/** The files of one run, and where their addresses lead. All deliverables share it. */
export class Workspace {
  readonly destinations: Destinations;
  /** The files whose addresses have all been followed, and how each was read. */
  readonly closed = new Map<FileEntry, Syntax[]>();
  /** The destinations whose targets have been asked for. */
  readonly followed = new Set<Destination>();
  readonly store: FileStore;
  private readonly targets = new Map<Destination, Source>();
  private readonly sources = new Map<Facts, Source>();
  /** Files that some link declares to be MDITA or HDITA. A plain link to one must find the same ids. */
  private readonly declared = new Map<string, Syntax>();
  private readonly texts = new Map<FileEntry, Decoded | undefined>();
  private last:
    { source: Source; origin: LinkOrigin; properties: object; table: Map<string, Destination> } | undefined;

  constructor(
    readonly settings: Settings,
    readonly library: Library,
    readonly files: FileIndex,
    /** The documentation set, and the further folders that may be read. */
    private readonly folders: string[],
  ) {
    this.store = files.store;
    this.destinations = new Destinations(settings, files);
  }

  /** Every file that was read, whether or not a deliverable uses it. */
  allSources(): Source[] {
    return [...this.sources.values()];
  }

  /** Nothing while the file is still to be loaded, which `library.isSettled()` then shows. */
  source(entry: FileEntry, syntax: Syntax): Source | undefined {
    const actual = this.syntaxOf(entry, syntax);
    const facts = this.library.get(entry.path, actual);
    return facts && this.sourceFrom(entry, actual, facts);
  }

  sourceFrom(entry: FileEntry, syntax: Syntax, facts: Facts): Source {
    return getOrCreate(this.sources, facts, () => new Source(entry.path, entry.real, syntax, facts));
  }

  /** Reads an edited file again. */
  async reload(source: Source): Promise<void> {
    const facts = await this.library.reload(source.path, source.syntax);
    this.sources.delete(source.facts);
    this.sources.set(facts, source);
    source.renew(facts);
    this.last = undefined;
  }

  syntaxOf(entry: FileEntry, syntax: Syntax): Syntax {
    if (syntax === "mdita" || syntax === "hdita") this.declared.set(entry.path, syntax);
    return syntax === "markdown" || syntax === "page" ? (this.declared.get(entry.path) ?? syntax) : syntax;
  }

  /** The parsed target. A web page is read only when a fragment asks for its ids. */
  targetOf(destination: Destination): Source | undefined {
    const { entry, syntax, uri } = destination;
    const known = this.targets.get(destination);
    if (known || entry?.type !== "file" || !syntax) return known;
    if (this.syntaxOf(entry, syntax) === "page" && !uri.fragment) return undefined;
    const source = this.source(entry, syntax);
    if (source) this.targets.set(destination, source);
    return source;
  }

  fileAt({ folder }: Source, href: string): FileEntry | undefined {
    const file = resolveFrom(folder, parseUri(href).path);
    return isOnOtherShare(file, folder) ? undefined : this.files.find(file);
  }

  /** How to read a file that a build copies as it is, for the files that it needs in turn. */
  copySyntaxOf({ entry, syntax, scope }: Destination): Syntax | undefined {
    if (entry?.type !== "file" || scope !== "local" || (syntax ?? "page") !== "page") return undefined;
    return syntax ?? (extensionOf(entry.path) === "svg" ? "svg" : undefined);
  }

  /** The HTML page or SVG image at a destination, if it could be read. */
  copyAt(destination: Destination): Source | undefined {
    const syntax = this.copySyntaxOf(destination);
    const source = syntax && destination.entry && this.source(destination.entry, syntax);
    return source?.facts.kind === "page" ? source : undefined;
  }

  /** The text of a file that `user` includes. Nothing outside the set, where even a yes or no would give secrets away. */
  textOf(entry: FileEntry, user: Source): Decoded | undefined {
    const folders = this.folders.map((folder) => this.store.realPath(folder));
    if (!isWithin(widenedFor(folders, path.dirname(user.real)), entry.real)) return undefined;
    return getOrCreate(this.texts, entry, () => {
      try {
        return decode(this.store.read(entry.path, this.settings.limits.fileBytes).bytes);
      } catch {
        return undefined;
      }
    });
  }

  /** `properties` differ from the node's own where a conref has merged two elements. */
  destinationOf(
    source: Source,
    node: FactNode,
    link: Link,
    properties: Shape["properties"] = node.shape.properties,
  ): Destination {
    if (properties !== node.shape.properties) return this.lookUp(source, link, properties);
    return (source.destinations[link.index] ??= this.lookUp(source, link, properties));
  }

  private lookUp(source: Source, { href = "", origin }: Link, properties: Shape["properties"]): Destination {
    // An address without a path means its own file, so it cannot be shared by the folder.
    if (href.charCodeAt(0) <= 35 || href.startsWith("?"))
      return this.destinations.create(source, href, origin, properties);
    if (this.last?.source !== source || this.last.origin !== origin || this.last.properties !== properties) {
      this.last = {
        source,
        origin,
        properties,
        table: this.destinations.tableFor(source, origin, properties),
      };
    }
    const { table } = this.last;
    let destination = table.get(href);
    if (!destination)
      table.set(href, (destination = this.destinations.create(source, href, origin, properties)));
    return destination;
  }
}
