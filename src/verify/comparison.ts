// What a comparison of an output with its source comes to. The rules put it into words.
import type { Exclusion } from "../resolve/model/conditions.js";
import type { Source } from "../resolve/model/source.js";
import type { Counts } from "./counts.js";

export interface SourcePlace {
  source: Source;
  offset: number;
  /** The finding stands on the first of these that the element has. */
  attributes?: string[];
}

export type DifferenceKind =
  | "unrecognized"
  | "missing-topic"
  | "empty-page"
  | "missing-words"
  | "clipped-words"
  | "missing-glyphs"
  | "missing-picture"
  | "not-in-contents"
  | "leaked-topic"
  | "leaked-words"
  | "leaked-picture"
  | "leaked-file"
  | "dead-link"
  | "dead-anchor"
  | "dead-resource"
  | "unreadable-source"
  | "absent-source"
  | "unreadable-page"
  | "unknown-page"
  | "unplaced-topic"
  | "unknown-contents"
  | "reordered-words";

export interface Difference {
  kind: DifferenceKind;
  at: SourcePlace;
  /** The words, file or address that it is about. It does not change when pages or lines move. */
  subject: string;
  /** The page of the output, as `a.html` or `page 3`. */
  page?: string | undefined;
  /** How many further passages or pages are like it. */
  more?: number;
  /** The absolute path of the picture or download that it is about. */
  target?: string | undefined;
  /** For a leak: why the filter removes the content. */
  exclusion?: Exclusion;
  /** For a file that cannot be read: why. */
  reason?: string;
}

export interface Comparison {
  /** The absolute path of the HTML folder or the PDF. */
  output: string;
  /** Whether anything of the book was found in it. */
  isRecognized: boolean;
  differences: Difference[];
  compared: Counts;
  notCompared: Counts;
  /** Why the filter removes each of the elements and topics that the output was searched for. */
  exclusions: Exclusion[];
}

export const noCounts = (): Counts => ({ topics: 0, passages: 0, pictures: 0, links: 0 });

/** Shows what is being done, in a terminal. */
export type Progress = (step: string) => void;

/** The comparison of one deliverable. */
export interface VerifiedOutput extends Comparison {
  deliverable: string | undefined;
  /** The place of what concerns the whole book. */
  root: SourcePlace;
}
