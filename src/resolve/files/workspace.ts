import path from "node:path";
import type { Settings } from "../../config/settings.js";
import type { FactNode, Facts, Link, LinkOrigin, Picture, Shape, Syntax } from "../../harvest/facts.js";
import type { Library } from "../../harvest/library.js";
import { getOrCreate } from "../../support/collections.js";
import { decode, type Decoded } from "../../support/decode.js";
import { extensionOf, isOnOtherShare, resolveFrom } from "../../support/paths.js";
import { remembered, sameItems } from "../../support/recall/cell.js";
import { asker, type Ledger } from "../../support/recall/ledger.js";
import type { FileStore } from "../../support/stores/file-store.js";
import { isWithin, widenedFor } from "../../xml/file-access.js";
import type { Destination, FileEntry } from "../model/destination.js";
import { Source } from "../model/source.js";
import { parseUri } from "../model/uri.js";
import { Destinations } from "./destinations.js";
import type { FileIndex } from "./file-index.js";

const decodedText = remembered(({ store, settings }: Workspace, file: string): Decoded | undefined => {
  try {
    return decode(store.read(file, settings.limits.fileBytes).bytes);
  } catch {
    return undefined;
  }
});

/** The files of one set, and where their addresses lead. All deliverables share it, and it outlasts edits. */
export class Workspace {
  destinations: Destinations;
  /** The files whose addresses have all been followed, and how each was read. */
  readonly closed = new Map<FileEntry, Syntax[]>();
  /** The destinations whose targets have been asked for. */
  readonly followed = new Set<Destination>();
  readonly store: FileStore;
  readonly ledger: Ledger;
  private readonly targets = new Map<Destination, Source>();
  private readonly sources = new Map<Syntax, Map<string, Source>>();
  private readonly read = new Set<Source>();
  private sealed: readonly Source[] = [];
  private isSealed = false;
  /** Files that some link declares to be MDITA or HDITA. A plain link to one must find the same ids. */
  private readonly declared = new Map<string, Syntax>();
  private last:
    { source: Source; origin: LinkOrigin; properties: object; table: Map<string, Destination> } | undefined;
  private readonly askWhatIsAt: (file: string) => void;
  private readonly askHowDeclared: (file: string) => void;
  private readonly askWhichFiles: (nothing: undefined) => void;

  constructor(
    readonly settings: Settings,
    readonly library: Library,
    public files: FileIndex,
    /** The documentation set, and the further folders that may be read. */
    private readonly folders: string[],
  ) {
    this.store = files.store;
    this.ledger = files.ledger;
    this.destinations = new Destinations(settings, files);
    this.askWhatIsAt = asker(this.ledger, (file) => JSON.stringify(this.files.find(file)));
    this.askHowDeclared = asker(this.ledger, (file) => this.declared.get(file));
    this.askWhichFiles = asker(this.ledger, () => this.sealed);
  }

  /** Takes the facts of the files that have changed. */
  async refresh(): Promise<void> {
    for (const { file, syntax } of await this.library.refresh()) {
      const [source, facts] = [this.sources.get(syntax)?.get(file), this.library.peek(file, syntax)];
      if (source && facts) source.renew(facts, this.store.unsaved.has(source.real));
    }
  }

  /** Forgets what the books lead to, so that it can be loaded again. */
  reopen(files: FileIndex): void {
    for (const known of [this.closed, this.followed, this.targets, this.read, this.declared]) known.clear();
    this.isSealed = false;
    if (files !== this.files) {
      [this.files, this.destinations, this.last] = [files, new Destinations(this.settings, files), undefined];
      for (const sources of this.sources.values())
        for (const source of sources.values()) source.forgetDestinations();
    }
    this.ledger.advance();
  }

  /** Marks that all that the books lead to is loaded. */
  seal(): void {
    const all = this.allSources();
    if (!sameItems(all, this.sealed)) this.sealed = all;
    this.isSealed = true;
    this.ledger.advance();
  }

  /** Every file that was read, whether or not a deliverable uses it. */
  allSources(): Source[] {
    return [...this.read];
  }

  /** The same when it was sealed. Rules read this, since it does not depend on what was resolved before them. */
  reached(): readonly Source[] {
    this.askWhichFiles(undefined);
    return this.sealed;
  }

  /** Nothing while the file is still to be loaded, which `library.isSettled()` then shows. */
  source(entry: FileEntry, syntax: Syntax): Source | undefined {
    const actual = this.syntaxOf(entry, syntax);
    const facts = this.library.get(entry.path, actual);
    return facts && this.sourceFrom(entry, actual, facts);
  }

  sourceFrom({ path: file, real }: FileEntry, syntax: Syntax, facts: Facts): Source {
    const sources = getOrCreate(this.sources, syntax, () => new Map<string, Source>());
    let source = sources.get(file);
    if (source?.real !== real)
      sources.set(file, (source = new Source(file, real, syntax, facts, this.ledger)));
    source.renew(facts, this.store.unsaved.has(real));
    if (syntax !== "picture") this.read.add(source);
    return source;
  }

  /** What the bytes of an image file are, if they were loaded. */
  pictureAt(entry: FileEntry): Picture | undefined {
    const facts = this.library.peek(entry.path, "picture");
    return facts && this.sourceFrom(entry, "picture", facts).facts.picture;
  }

  syntaxOf(entry: FileEntry, syntax: Syntax): Syntax {
    if (syntax === "mdita" || syntax === "hdita") this.declared.set(entry.path, syntax);
    if (syntax !== "markdown" && syntax !== "page") return syntax;
    if (this.isSealed) this.askHowDeclared(entry.path);
    return this.declared.get(entry.path) ?? syntax;
  }

  /** The parsed target. A web page is read only when a fragment asks for its ids. */
  targetOf(destination: Destination): Source | undefined {
    const { entry, syntax, uri } = destination;
    const known = this.targets.get(destination);
    if (known || entry?.type !== "file" || !syntax) return known;
    if (this.syntaxOf(entry, syntax) === "page" && !uri.fragment) return undefined;
    const source = this.source(entry, syntax);
    // How Markdown and HTML are read may change with another file's link, so that is asked each time.
    if (source && syntax === "xml") this.targets.set(destination, source);
    return source;
  }

  fileAt({ folder }: Source, href: string): FileEntry | undefined {
    const file = resolveFrom(folder, parseUri(href).path);
    if (isOnOtherShare(file, folder)) return undefined;
    this.askWhatIsAt(file);
    return this.files.find(file);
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
    return source?.kind === "page" ? source : undefined;
  }

  /** The text of a file that `user` includes. Nothing outside the set, where even a yes or no would give secrets away. */
  textOf(entry: FileEntry, user: Source): Decoded | undefined {
    const folders = this.folders.map((folder) => this.store.realPath(folder));
    if (!isWithin(widenedFor(folders, path.dirname(user.real)), entry.real)) return undefined;
    return decodedText(this, entry.path);
  }

  /** `properties` differ from the node's own where a conref has merged two elements. */
  destinationOf(
    source: Source,
    node: FactNode,
    link: Link,
    properties: Shape["properties"] = node.shape.properties,
  ): Destination {
    const destination =
      properties === node.shape.properties
        ? (source.destinations[link.index] ??= this.lookUp(source, link, properties))
        : this.lookUp(source, link, properties);
    if (
      this.ledger.open &&
      destination.scope !== "external" &&
      !isOnOtherShare(destination.wanted, source.path)
    )
      this.askWhatIsAt(destination.wanted);
    return destination;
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
