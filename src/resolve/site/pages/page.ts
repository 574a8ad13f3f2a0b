import type { Build } from "../../../config/build.js";
import type { FactNode } from "../../../harvest/facts.js";
import type { Source } from "../../model/source.js";
import type { Chunking, Context, MapEntry } from "../../model/use-site.js";

/** A topic file, or one topic of it, as it appears on a page. */
export interface PagePart {
  source: Source;
  /** Absent for the whole file. */
  topic: FactNode | undefined;
  /** Whether the topic's nested topics are left off this page. */
  isAlone: boolean;
  context: Context;
  /** Absent where the contents do not lead to the page. */
  entry: MapEntry | undefined;
  /** The map element whose `chunk` put it on this page, by combining or by splitting. */
  chunk?: Chunking | undefined;
}

/** An HTML file that DITA-OT sets out to write. Several pages may claim the same `output`, and then only one survives. */
export interface Page {
  /** The absolute path that it would have if the output were written among the sources. */
  output: string;
  /** The file of its first topic, the map that it is made from, or the HTML file that it is a copy of. */
  source: Source;
  /** Empty for the table of contents and for a copied HTML file. */
  parts: PagePart[];
  /** The topichead or map reference that the page is made from, and the id of its heading if that is predictable. */
  heading?: { entry: MapEntry | undefined; id: string | undefined };
  /** Why a build may give it another name: DITA-OT makes the name up, or numbers branches in no fixed order. */
  doubt?: "made-up" | "shuffled";
  /** Whether it is a by-product of copying a topic. No navigation leads to such a page. */
  isLeftover?: boolean;
}

export function outputExtensionOf({ params }: Build): string {
  return (params.get("args.outext") || "html").replace(/^\.?/, ".");
}

export function wholeFile(source: Source, context: Context, entry?: MapEntry): PagePart {
  return { source, topic: undefined, isAlone: false, context, entry };
}

export function firstTopicOf(source: Source): FactNode | undefined {
  return source.nodes.find(({ shape }) => shape.part === "topic");
}

export function topicOf({ parts: [first], heading }: Page): FactNode | undefined {
  return first && !heading ? (first.topic ?? firstTopicOf(first.source)) : undefined;
}

/** Whether readers can find the page and bookmark it, so that its URL should stay. */
export const isLinkedTo = ({ isLeftover, doubt }: Page): boolean => !isLeftover && doubt !== "made-up";
