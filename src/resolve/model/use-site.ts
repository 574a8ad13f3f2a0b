import type { FactNode, Link, Shape } from "../../harvest/facts.js";
import { getOrCreate, innerMap } from "../../support/collections.js";
import type { Filter } from "./conditions.js";
import type { Scope } from "./key-scope.js";
import { type ReferenceChain, stepsOf } from "./reference-chain.js";
import { isPull, type Located, type Source } from "./source.js";

export type KeyScope = Scope<MapEntry>;

/** The key scope and the filter under which content is read. There is one object for each pair. */
export interface Context {
  /** Absent where keys cannot be resolved: without a map, or in content that nothing publishes. */
  scope: KeyScope | undefined;
  filter: Filter;
}

/** The contexts of one book. */
export class Contexts {
  private readonly byScope = new Map<KeyScope | undefined, Map<Filter, Context>>();

  of(scope: KeyScope | undefined, filter: Filter): Context {
    const byFilter = innerMap(this.byScope, scope);
    return getOrCreate(byFilter, filter, () => ({ scope, filter }));
  }
}

/** A map element whose `chunk` says how its branch is cut into pages. */
export interface Chunking extends Located {
  tokens: string[];
  properties: Shape["properties"];
  /** Its own entry. Absent for a map. */
  entry: MapEntry | undefined;
}

/** Where content ends up, which for reused content is not where it is written. */
export interface UseSite {
  context: Context;
  /** The file that is published with this content in it. */
  host: Source;
  /** The topic in which `#./id` is looked up. */
  topic: Located | undefined;
  /**
   * `rendered`: a reader meets its links. `contents`: a topicref that puts its topic in the book. `structure`: any
   * other part of a map, or what no reader sees. `stored`: content that nothing publishes.
   */
  use: "rendered" | "contents" | "structure" | "stored";
  /** In reused content: the context of its own file, in which DITA-OT resolves its keys. */
  reusedFrom?: Context | undefined;
  /** In reused or pushed content: the filter that DITA-OT applies to it, which is that of its own file, and what brings it. */
  brought?: { filter: Filter; by: Located } | undefined;
}

/** One occurrence of a topicref in the expanded map tree. */
export interface MapEntry extends Located {
  /** Its href or key, which a conref may bring from another map. */
  reference: (Located & { link: Link }) | undefined;
  properties: Shape["properties"];
  context: Context;
  /** The nearest entry above it that refers to something other than a map. */
  parent: MapEntry | undefined;
  order: number;
  isResourceOnly: boolean;
  inReltable: boolean;
  inPeerBook: boolean;
  /** The nearest element at or above it that makes one page of its branch. */
  combinedBy: Chunking | undefined;
  /** What branch filtering adds to the name of its file. */
  prefix: string;
  suffix: string;
  /** The conref of another map by which it came. */
  pulledBy: Located | undefined;
  /** The map references and conrefs that led to it. */
  chain: ReferenceChain | undefined;
  /** The depth at which its keys rank. Absent where it may define none. */
  keyDepth: number | undefined;
}

/** Whether the entry is in the table of contents. */
export const isListed = ({ isResourceOnly, inReltable }: MapEntry): boolean => !isResourceOnly && !inReltable;

/** The nearest conref, in any map, that brings the entry or its href. */
export function conrefOf({ chain, reference }: MapEntry): Located | undefined {
  return stepsOf(chain).find(({ node }) => isPull(node) && node !== reference?.node);
}

/** Content of a map, such as a title, or one lesser link of a map element. It is checked when the keys are known. */
export interface MapContent extends Located {
  link?: Link;
  context: Context;
  isResourceOnly: boolean;
}

export function useSiteIn(host: Source, context: Context, use: UseSite["use"], topic?: Located): UseSite {
  return { context, host, topic, use, reusedFrom: undefined, brought: undefined };
}

/** An entry, and the topic file that it names. */
export interface Mention {
  entry: MapEntry;
  topic: Source;
}

/** One use of a topic file in the contents of a book. */
export interface TopicUse extends Mention {
  /** The topic that the entry's fragment names. */
  selected: FactNode | undefined;
  /** The path that `copy-to` or a branch's affixes give it. */
  renamedTo: string | undefined;
  /** Only a branch renames it, so links inside that branch follow. */
  followsBranch: boolean;
}
