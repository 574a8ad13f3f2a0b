// What a key stands for, in words.
import type { Workspace } from "../resolve/files/workspace.js";
import { bindingOf } from "../resolve/keys/key-binding.js";
import { textHoldersOf } from "../resolve/keys/key-text.js";
import type { Destination } from "../resolve/model/destination.js";
import type { MapEntry } from "../resolve/model/place.js";
import type { Source } from "../resolve/model/source.js";
import { memoized } from "../support/cache/memo.js";
import { ContentError } from "../support/errors.js";
import { shortened, tokensOf } from "../support/words.js";
import { readProlog } from "../xml/prolog.js";
import { attributeOf, scan, textOf, type XmlElement } from "../xml/scan.js";
import { textOfFile } from "../xml/source-texts.js";

/** The words of each key definition in a map, by its offset. */
const wordsIn = memoized(({ store }: Workspace, map: Source): Map<number, string> => {
  const words = new Map<number, string>();
  if (map.syntax !== "xml" || map.halfTyped || map.nodes.length === 0) return words;
  const text = textOfFile(store, map.path);
  let elements: XmlElement[];
  try {
    ({ elements } = scan(text, readProlog(text).end, Infinity));
  } catch (error) {
    if (error instanceof ContentError) return words;
    throw error;
  }
  for (const element of elements.filter((each) => attributeOf(each, "keys") !== undefined)) {
    const [holder] = textHoldersOf(elements, element);
    words.set(
      element.offset,
      shortened(holder ? textOf(text, holder) : (attributeOf(element, "navtitle") ?? ""), 100),
    );
  }
  return words;
});

export interface KeyMeaning {
  /** What it puts in the place of a reference, if it has words of its own. */
  text: string | undefined;
  /** That of the topic or map which it leads to. */
  title: string | undefined;
  address: string | undefined;
  destination: Destination | undefined;
}

export function meaningOf(definition: MapEntry, workspace: Workspace): KeyMeaning {
  const { definitions } = bindingOf(definition);
  const text = definitions
    .map(({ source, node }) => node.shape.label && wordsIn(workspace, source).get(node.offset))
    .find(Boolean);
  const { reference, properties } = definitions.at(-1) ?? definition;
  const address = reference?.link.href;
  const destination =
    reference && address !== undefined
      ? workspace.destinationOf(reference.source, reference.node, reference.link, properties)
      : undefined;
  const { entry, syntax } = destination ?? {};
  const title = entry && syntax && workspace.library.peek(entry.path, syntax)?.title;
  return { text, title, address, destination };
}

/** Whether every word that was typed stands somewhere in the names. */
export function matches(typed: string, ...names: (string | undefined)[]): boolean {
  const all = names.join(" ").toLowerCase();
  return tokensOf(typed.toLowerCase()).every((word) => all.includes(word));
}
