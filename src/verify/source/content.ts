// What a book is meant to show, and what its filter removes.
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { Exclusion } from "../../resolve/model/conditions.js";
import type { Destination } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import type { PagePart } from "../../resolve/site/pages/page.js";
import type { SourcePlace } from "../comparison.js";

/** Text that stands in one place of the source. */
export interface Piece extends SourcePlace {
  text: string;
  /** It comes from elsewhere, and its place is that of the reference. */
  isIncluded?: boolean;
}

/** The text of a block with its phrases joined, up to a place where a build may put words of its own. */
export interface Passage {
  letters: string;
  pieces: Piece[];
  /** Links and contents repeat a `heading` or a `description` on other pages. */
  role: "heading" | "description" | "body";
  /** It is one line of preformatted text. */
  isLine?: boolean;
}

/** An element or a topic that the filter removes. */
export interface Removal {
  at: SourcePlace;
  exclusion: Exclusion;
  /** For a whole topic, the name of its file. */
  topic?: string;
  /** Its first words. */
  quote?: string;
}

export interface ExcludedPassage extends Passage {
  removal: Removal;
  /** It is only a part of a sentence, or the text of a key. */
  isPhrase: boolean;
  /** Its letters with those that would stand before and after them, had the filter not removed it. */
  inContext: string[];
}

/** A picture, or a link to a topic or a file. */
export interface Reference {
  at: SourcePlace;
  destination: Destination;
  /** The letters of its own text. */
  label: string;
  /** The index of the passage that follows it. */
  position: number;
  /** It leads to nothing that the book publishes. */
  isBroken: boolean;
  /** A build may leave it out. */
  isOptional: boolean;
  removal: Removal | undefined;
}

export interface ShownContent {
  /** What every build must show, in order. */
  passages: Passage[];
  /** The letters that a build may show or not: metadata, index terms, tooltips and the like. */
  optional: string;
  excluded: ExcludedPassage[];
  pictures: Reference[];
  links: Reference[];
}

export interface TopicContent extends ShownContent {
  part: PagePart;
  /** False if its file could not be read again, or its conrefs pass a limit. */
  isComplete: boolean;
}

export interface BookContent {
  maps: ShownContent;
  topics: TopicContent[];
  /** The topics that the filter removes from the contents. */
  excludedTopics: (TopicContent & { removal: Removal })[];
}

const joined = (passages: Passage[]): string => passages.map(({ letters }) => letters).join("");

export const shownLettersOf = ({ passages, optional }: ShownContent): string =>
  `${joined(passages)} ${optional}`;

export const borrowedLettersOf = ({ passages, optional }: ShownContent): string =>
  `${joined(passages.filter(({ role }) => role !== "body"))} ${optional}`;

/** The start tag of a topic or a map. */
export function topOf({ source, topic }: Pick<PagePart, "source"> & Partial<PagePart>): SourcePlace {
  return { source, offset: (topic ?? source.nodes[0])?.offset ?? 0 };
}

/** The topicref that puts a topic in the book, or else the topic. */
export function topicrefOf(part: PagePart): SourcePlace {
  const { entry } = part;
  return entry
    ? { source: entry.source, offset: entry.node.offset, attributes: ["href", "keyref"] }
    : topOf(part);
}

/** The place of what concerns the whole book. */
export function rootOf({ rootMap, inputs }: ResolvedBook): SourcePlace {
  return topOf({ source: rootMap ?? (inputs.topics[0] as Source) });
}

export const isRequired = ({ isOptional, removal, destination }: Reference): boolean =>
  !isOptional && !removal && destination.scope === "local";
