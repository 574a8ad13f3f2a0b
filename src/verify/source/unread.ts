// The parts of a book that cannot be read, and so cannot be compared.
import path from "node:path";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { isLocal } from "../../resolve/model/edge.js";
import type { Located } from "../../resolve/model/source.js";
import { isListed } from "../../resolve/model/use-site.js";
import { newNameOf } from "../../resolve/publication/names.js";
import type { Difference, SourcePlace } from "../comparison.js";
import { type TopicContent, topOf } from "./content.js";

/** The topicrefs of the contents that should bring a topic or a map, and whose files cannot be read as that. */
export function unreadReferencesOf({
  references,
  unreadMaps,
  halt,
  isHalted,
  rootMap,
}: ResolvedBook): UnreadReference[] {
  const atLink = ({ source, node }: Located): SourcePlace => ({
    source,
    offset: node.offset,
    attributes: ["href", "keyref"],
  });
  const topics = references.flatMap((edge): UnreadReference[] => {
    const { entry, destination, target } = edge;
    if (!entry || !isListed(entry) || !destination || !isLocal(edge) || target?.isDita()) return [];
    if (!/^([mxh]?dita|markdown|md)$/i.test(destination.format)) return [];
    const file = newNameOf(entry, destination.wanted) ?? destination.wanted;
    return [{ at: atLink(edge), file, isTopic: true, isThere: target !== undefined }];
  });
  const maps = unreadMaps.map((each) => ({
    at: atLink(each),
    file: each.link.href ?? each.link.key ?? "",
    isThere: each.target !== undefined,
  }));
  const halted =
    rootMap && (halt ?? (isHalted || !rootMap.isDita()))
      ? [{ at: topOf({ source: rootMap }), file: rootMap.path, isThere: true }]
      : [];
  return [...topics, ...maps, ...halted];
}

export interface UnreadReference {
  at: SourcePlace;
  file: string;
  isTopic?: boolean;
  /** False for a file that is missing, which the build may have made, or whose format only a plugin reads. */
  isThere: boolean;
}

export function unverifiedReference({ at, file, isThere }: UnreadReference): Difference {
  return {
    kind: isThere ? "unreadable-source" : "absent-source",
    at,
    subject: path.basename(file),
    target: path.isAbsolute(file) ? file : undefined,
  };
}

export function incompleteAmong(topics: TopicContent[]): Difference[] {
  return topics
    .filter(({ isComplete }) => !isComplete)
    .map(({ part }) => ({
      kind: "unreadable-source",
      at: topOf(part),
      subject: path.basename(part.source.path),
    }));
}
