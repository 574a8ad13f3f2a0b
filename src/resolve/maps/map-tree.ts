import type { Build } from "../../config/build.js";
import type { FactNode, Link } from "../../harvest/facts.js";
import { innerMap } from "../../support/collections.js";
import type { Workspace } from "../files/workspace.js";
import { isSubjectScheme } from "../filters/subject-scheme.js";
import { defineKeys } from "../keys/key-binding.js";
import { addFilter, type FileFilters } from "../model/book.js";
import type { Exclusion, Filter } from "../model/conditions.js";
import type { UnreadMap } from "../model/edge.js";
import { Scope } from "../model/key-scope.js";
import { stepsOf } from "../model/reference-chain.js";
import { LimitReached, Resolution } from "../model/resolution.js";
import type { Located, Source } from "../model/source.js";
import { type Chunking, Contexts, type MapContent, type MapEntry } from "../model/use-site.js";
import { cascadeKey, KeyMap } from "./key-maps.js";
import { MapExclusions } from "./map-exclusions.js";
import { type Frame, isResourceOnly, type MapElement } from "./map-frame.js";

/** A key scope or a copy of a branch takes the memory of several elements, and counts so against the limit. */
const COPY_WEIGHT = 5;
/** A subject scheme's keys name controlled values. Any key of the content takes precedence over them. */
const SCHEME_DEPTH = 1_000_000;

/** The elements of an expanded map that rules look at. */
export interface MapElements {
  entries: MapEntry[];
  unreadMaps: UnreadMap[];
  chunkings: Chunking[];
  /** The topicrefs under a map reference, which DITA-OT drops. */
  dropped: Located[];
  ditavalrefs: Located[];
}

export const noElements = (): MapElements => ({
  entries: [],
  unreadMaps: [],
  chunkings: [],
  dropped: [],
  ditavalrefs: [],
});

/** An expanded root map: its entries in order, and their key scopes. `MapExpander` builds it. */
export class MapTree {
  readonly elements = noElements();
  readonly entries = this.elements.entries;
  readonly content: MapContent[] = [];
  readonly rootScope = new Scope<MapEntry>(undefined, { depth: 0, order: 0 });
  readonly exclusions: MapExclusions;
  readonly contexts = new Contexts();
  /** The maps and DITAVAL files that were read. */
  readonly included: FileFilters = new Map();
  /** The links that had to be resolved during the expansion. */
  readonly resolution = new Resolution();
  /** A map could not be read. */
  isIncomplete = false;
  private readonly keyMaps = new Map<FactNode, Map<Filter, Map<string, KeyMap>>>();
  /** The submaps being expanded that have done nothing so far but define keys, outermost first. */
  private sharable: Located[] = [];
  private order = 0;
  private size = 0;

  constructor(
    private readonly workspace: Workspace,
    readonly build: Build,
    readonly rootMap: Source | undefined,
    readonly isPeerBook: boolean,
  ) {
    this.exclusions = new MapExclusions(workspace);
  }

  include(source: Source, filter: Filter): void {
    addFilter(this.included, source, filter);
  }

  nextOrder(): number {
    return this.order++;
  }

  addEntry(
    { source, node, properties }: MapElement,
    reference: MapEntry["reference"],
    frame: Frame,
  ): MapEntry {
    const { context, parent, inReltable, prefix, suffix, fallbacks } = frame;
    const isSubject = properties.keys !== undefined && isSubjectScheme(source);
    const entry: MapEntry = {
      source,
      node,
      reference,
      properties: fallbacks ? { ...fallbacks, ...properties } : properties,
      context,
      parent,
      order: this.nextOrder(),
      isResourceOnly: isResourceOnly(frame),
      inReltable,
      combinedBy: frame.combinedBy,
      pulledBy: frame.pulledBy,
      chain: frame.chain,
      inPeerBook: this.isPeerBook,
      prefix,
      suffix,
      keyDepth: frame.definesKeys ? frame.mapDepth + (isSubject ? SCHEME_DEPTH : 0) : undefined,
    };
    this.entries.push(entry);
    if (reference && !entry.isResourceOnly && entry.properties.format !== "ditamap") this.dependOnScope();
    if (context.scope) defineKeys(context.scope.definitions, entry);
    return entry;
  }

  addContent(at: Located & { link?: Link }, frame: Frame): void {
    this.content.push({ ...at, context: frame.context, isResourceOnly: isResourceOnly(frame) });
  }

  /** A submap that only defines keys is expanded once. Further scopes that include it share its table. */
  addSubmap(body: Located, frame: Frame, expand: () => void): void {
    const here = { depth: frame.mapDepth, order: this.order };
    const keyMaps = innerMap(innerMap(this.keyMaps, body.node), frame.context.filter);
    const key = cascadeKey(frame);
    const known = keyMaps.get(key);
    if (known) {
      this.size += known.includeAgain(frame.context, here, this);
      this.order += known.span;
      this.dependOnScope();
      return;
    }
    const firstEntry = this.entries.length;
    const firstContent = this.content.length;
    this.sharable.push(body);
    expand();
    if (this.sharable.pop() !== body) return;
    const span = this.order - here.order;
    keyMaps.set(
      key,
      new KeyMap(here, span, this.entries.slice(firstEntry), this.content.slice(firstContent)),
    );
  }

  /** The submaps being expanded would come out differently in another scope, so none of them can be shared. */
  dependOnScope(): void {
    if (this.sharable.length > 0) this.sharable = [];
  }

  exclude(element: MapElement, frame: Frame, exclusion: Exclusion): void {
    if (!exclusion.rule) this.markIncomplete(frame);
    this.exclusions.add(element.body, frame, exclusion);
  }

  markIncomplete({ context }: Frame, gap?: UnreadMap): void {
    if (gap) this.elements.unreadMaps.push(gap);
    this.isIncomplete = true;
    this.dependOnScope();
    if (context.scope) context.scope.isIncomplete = true;
  }

  countCopy(): void {
    this.dependOnScope();
    this.size += COPY_WEIGHT;
  }

  /** Throws when the tree has grown past a limit. */
  countElement(at: Located, { nesting, chain }: Frame): void {
    const { expansion, depth } = this.workspace.settings.limits;
    if (++this.size <= expansion && nesting <= depth) return;
    const what =
      this.size > expansion
        ? `expand to more than ${expansion} elements (limits.expansion)`
        : `nest deeper than the limit of ${depth} (limits.depth)`;
    throw new LimitReached(
      `The maps and branches that start here ${what}, so this deliverable was not checked.`,
      stepsOf(chain).at(-1) ?? at,
    );
  }
}
