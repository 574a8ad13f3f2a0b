import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Settings } from "../../config/settings.js";
import type { FactNode, Facts, Link, Picture, Shape, Syntax } from "../../harvest/facts.js";
import type { Library } from "../../harvest/library.js";
import { Memo, memoized } from "../../support/cache/memo.js";
import { TrackedValue, type Tracker } from "../../support/cache/tracker.js";
import { innerMap, sameItems } from "../../support/collections.js";
import { decode, type Decoded } from "../../support/decode.js";
import { extensionOf, isOnOtherShare, resolveFrom } from "../../support/paths.js";
import { type FileStore, trackerOf } from "../../support/stores/file-store.js";
import { isWithin, widenedFor } from "../../xml/file-access.js";
import type { Destination, FileEntry } from "../model/destination.js";
import { Source } from "../model/source.js";
import { parseUri } from "../model/uri.js";
import { Destinations } from "./destinations.js";
import type { FileIndex } from "./file-index.js";

const decodedText = memoized(({ store, settings }: Workspace, file: string): Decoded | undefined => {
  try {
    return decode(store.read(file, settings.limits.fileBytes).bytes);
  } catch {
    return undefined;
  }
});

/** The files of one set, and where their hrefs lead. All deliverables share it, and it is kept across edits. */
export class Workspace {
  /** The files whose hrefs have all been followed, and how each was read. */
  readonly closed = new Map<FileEntry, Syntax[]>();
  /** The destinations whose targets have been asked for. */
  readonly followed = new Set<Destination>();
  readonly store: FileStore;
  readonly tracker: Tracker;
  private readonly destinationIndex: Memo<Destinations>;
  private readonly targets = new Map<Destination, Source>();
  private readonly sources = new Map<Syntax, Map<string, Source>>();
  private readonly read = new Set<Source>();
  private readonly sealed: TrackedValue<readonly Source[]>;
  /** Files that some link declares to be MDITA or HDITA. A plain link to one must find the same ids. */
  private declared = new Map<string, Syntax>();
  /** A copy of `declared` from when the workspace was sealed, so that a change to it counts as a change to the files. */
  private readonly sealedSyntaxes: TrackedValue<ReadonlyMap<string, Syntax>>;
  private isSealed = false;
  constructor(
    readonly settings: Settings,
    readonly library: Library,
    private readonly fileIndex: Memo<FileIndex>,
    /** The documentation set, and the further folders that may be read. */
    private readonly folders: string[],
  ) {
    this.store = fileIndex.get().store;
    this.tracker = trackerOf(this.store);
    this.destinationIndex = new Memo(this.tracker, () => new Destinations(settings, this.files));
    this.sealed = new TrackedValue<readonly Source[]>(this.tracker, []);
    this.sealedSyntaxes = new TrackedValue<ReadonlyMap<string, Syntax>>(this.tracker, new Map());
  }

  get files(): FileIndex {
    return this.fileIndex.get();
  }

  get destinations(): Destinations {
    return this.destinationIndex.get();
  }

  /** Takes the facts of the files that have changed. */
  async refresh(): Promise<void> {
    for (const { file, syntax } of await this.library.refresh()) {
      const source = this.sources.get(syntax)?.get(file);
      const facts = this.library.peek(file, syntax);
      if (source && facts) source.renew(facts, this.store.unsaved.has(source.real));
    }
  }

  /** Forgets what the books lead to, so that it can be loaded again. */
  reopen(): void {
    for (const known of [this.closed, this.followed, this.targets, this.read]) known.clear();
    this.declared = new Map();
    this.isSealed = false;
  }

  /** Marks that all that the books lead to is loaded. */
  seal(): void {
    this.sealed.set(this.allSources(), sameItems);
    this.sealedSyntaxes.set(new Map(this.declared), isDeepStrictEqual);
    this.isSealed = true;
  }

  /** Every file that was read, whether or not a deliverable uses it. */
  allSources(): Source[] {
    return [...this.read];
  }

  /** The files that were read when the workspace was sealed. Rules read this, since it does not depend on what was resolved before them. */
  reached(): readonly Source[] {
    return this.sealed.get();
  }

  /** Nothing while the file is still to be loaded, which `library.withLoaded` then does. */
  source(entry: FileEntry, syntax: Syntax): Source | undefined {
    const actual = this.syntaxOf(entry, syntax);
    const facts = this.library.get(entry.path, actual);
    return facts && this.sourceFrom(entry, actual, facts);
  }

  sourceFrom({ path: file, real }: FileEntry, syntax: Syntax, facts: Facts): Source {
    const sources = innerMap(this.sources, syntax);
    let source = sources.get(file);
    if (source?.real !== real)
      sources.set(file, (source = new Source(file, real, syntax, facts, this.tracker)));
    source.renew(facts, this.store.unsaved.has(real));
    if (syntax !== "picture") this.read.add(source);
    return source;
  }

  /** What the bytes of a file that is not parsed are, as an image. */
  pictureAt({ entry, syntax }: Destination): Picture | undefined {
    return entry?.type === "file" && !syntax ? this.source(entry, "picture")?.facts.picture : undefined;
  }

  syntaxOf(entry: FileEntry, syntax: Syntax): Syntax {
    if (syntax === "mdita" || syntax === "hdita") this.declared.set(entry.path, syntax);
    if (syntax !== "markdown" && syntax !== "page") return syntax;
    if (this.isSealed) this.sealedSyntaxes.get();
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

  /** The text of a file that `user` includes. Nothing outside the set, since even a match or a miss there could reveal secrets. */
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
    const { destinations } = this;
    if (properties !== node.shape.properties) return destinations.of(source, link, properties);
    if (source.destinations?.foundBy !== destinations)
      source.destinations = {
        foundBy: destinations,
        byLink: new Array<Destination | undefined>(source.outcomes.length),
      };
    return (source.destinations.byLink[link.index] ??= destinations.of(source, link, properties));
  }
}
