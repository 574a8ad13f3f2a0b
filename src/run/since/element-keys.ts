// A Schematron finding names only its assertion. These keys show whether it is about the same element in both states.
import type * as Diff from "diff";
import { firstIndexWhere, getOrCreate } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import { digest } from "../../support/files.js";
import type { Past } from "../../support/git/past.js";
import { lazyRequire } from "../../support/lazy.js";
import type { FileStore } from "../../support/stores/file-store.js";
import { readProlog } from "../../xml/prolog.js";
import { scan, type XmlElement } from "../../xml/scan.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { PathNaming } from "./records.js";

const diff = lazyRequire("diff") as () => typeof Diff;

/** A diff takes time with the square of this. Past it, only elements that are not edited are recognized. */
const MOST_EDITS = 3000;
/** The start of a tag, or a word. End tags are matched only to be dropped. */
const TOKEN = /<\/[^<>]*>|<?[^\s<>/]+/g;

type State = "earlier" | "today";

/** One state of a file that has changed. */
interface Version {
  text: string;
  elements: XmlElement[];
  /** The tokens that both states have, in order. An index means the same token in both. */
  shared: { offset: number; isTag: boolean }[];
}

function elementsIn(text: string): XmlElement[] {
  try {
    return scan(text, readProlog(text).end, Infinity).elements;
  } catch (error) {
    if (error instanceof ContentError) return [];
    throw error;
  }
}

function align(earlierText: string, todaysText: string): Record<State, Version> {
  const tokensOf = (text: string): RegExpExecArray[] =>
    [...text.matchAll(TOKEN)].filter(([token]) => !token.startsWith("</"));
  const [before, after] = [tokensOf(earlierText), tokensOf(todaysText)];
  const words = (tokens: RegExpExecArray[]): string[] => tokens.map(([token]) => token);
  const changes = diff().diffArrays(words(before), words(after), { maxEditLength: MOST_EDITS }) ?? [];
  const versionOf = (text: string, tokens: RegExpExecArray[], lacks: "added" | "removed"): Version => {
    const isShared = changes.flatMap((change) =>
      change[lacks] ? [] : change.value.map(() => !change.added && !change.removed),
    );
    const shared = tokens.flatMap(({ index, 0: token }, position) =>
      isShared[position] ? { offset: index, isTag: token.startsWith("<") } : [],
    );
    return { text, elements: elementsIn(text), shared };
  };
  return { earlier: versionOf(earlierText, before, "added"), today: versionOf(todaysText, after, "removed") };
}

/** An element is known by its text, which finds it when it moves, and by its last word that survives the edit. */
function keysAt({ text, elements, shared }: Version, offset: number): string[] {
  let element = elements[firstIndexWhere(elements, (each) => each.offset > offset) - 1];
  while (element && element.contentEnd <= offset) element = element.parent;
  if (!element) return ["document"];
  const { name, offset: start, contentEnd: end } = element;
  const first = firstIndexWhere(shared, (token) => token.offset >= start);
  const next = firstIndexWhere(shared, (token) => token.offset >= end);
  const inside = shared.slice(first, next);
  const lastWord = inside.findLastIndex(({ isTag }) => !isTag);
  const anchor = first + Math.max(0, lastWord);
  const byText = digest(text.slice(start, end).replace(/\s+/g, " "));
  return inside.length > 0 ? [byText, `${name} ${anchor}`] : [byText];
}

/** For each state, a function that gives the keys of the element at an offset. `file` is the real path in that state. */
export function elementKeysOver(
  past: Past,
  stores: Record<State, FileStore>,
): (state: State) => PathNaming["elementKeys"] {
  const formerNames = new Map([...past.renames].map(([from, to]) => [to, from]));
  const versions = new Map<string, Record<State, Version>>();
  const aligned = (then: string): Record<State, Version> =>
    align(textOfFile(stores.earlier, then), textOfFile(stores.today, past.renames.get(then) ?? then));
  return (state) => (file, offset) => {
    const then = state === "earlier" ? file : (formerNames.get(file) ?? file);
    if (!past.contents.has(then)) return [String(offset)];
    return keysAt(getOrCreate(versions, then, () => aligned(then))[state], offset);
  };
}
