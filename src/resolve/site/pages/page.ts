import type { FactNode } from "../../../harvest/facts.js";
import type { Context, MapEntry } from "../../model/place.js";
import type { Source } from "../../model/source.js";

/** One use of a topic file, or of a part of it, on a page. */
export interface PagePart {
  source: Source;
  /** Absent for the whole file. */
  topic: FactNode | undefined;
  /** Its nested topics are not on this page. */
  isAlone: boolean;
  context: Context;
  entry: MapEntry | undefined;
}

/** Why a build may not write a page under its address. */
export type NameDoubt = "made-up" | "shuffled";

/** What DITA-OT makes of one DITA file. */
export interface PlannedPage {
  /** Where that file would lie among the sources. */
  file: string;
  /** Its first topic's file, or the map that makes it. */
  source: Source;
  parts: PagePart[];
  /** The topichead or map reference that it is made of, and the id of its heading if that can be told. */
  heading?: { entry: MapEntry | undefined; id: string | undefined };
  doubt?: NameDoubt | undefined;
  /** It is left over from the making of a copy, and no navigation leads to it. */
  isSpare?: boolean;
}

export interface SitePage extends PlannedPage {
  /** From the output folder, with `/`. */
  address: string;
}

export function firstTopicOf(source: Source): FactNode | undefined {
  return source.nodes.find(({ shape }) => shape.part === "topic");
}

export function topicOf({ parts: [first], heading }: PlannedPage): FactNode | undefined {
  return first && !heading ? (first.topic ?? firstTopicOf(first.source)) : undefined;
}

/** Others can know its address, and rely on it. */
export const isLinkedTo = ({ isSpare, doubt }: PlannedPage): boolean => !isSpare && doubt !== "made-up";
