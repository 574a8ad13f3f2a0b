import type { IdSelector } from "../../edit/rename/rename-id.js";
import type { KeySelector } from "../../edit/rename/rename-key.js";
import type { Located } from "../../resolve/model/source.js";
import { tokensOf } from "../../support/words.js";
import { type FileView, fragmentOf } from "../file-view.js";
import { wordAt } from "./navigation.js";

/** What the cursor names, and where that name is written. */
export interface Renamable {
  selector: KeySelector | IdSelector;
  start: number;
  end: number;
}

const idSelectorFor = ({ source, node }: Located): IdSelector => ({
  file: source.path,
  id: fragmentOf(node),
});

export function renamableAt(view: FileView, cursor: number): Renamable | undefined {
  const { source } = view;
  const { text } = view.lines;
  const value = view.valueAt(cursor);
  if (!source || !value) return undefined;
  const keySelectorFor = (key: string, offset: number): KeySelector => ({
    key,
    near: source.folder,
    at: { real: source.real, offset },
  });
  if (value.attribute === "keys") {
    const word = wordAt(text, value, cursor, /\s/);
    return { ...word, selector: keySelectorFor(text.slice(word.start, word.end), value.offset) };
  }
  const node = view.identifiedAt(cursor);
  if (node) return { start: value.start, end: value.end, selector: idSelectorFor({ source, node }) };
  const link = view.linkAt(cursor);
  if (!link) return undefined;
  const word = wordAt(text, link, cursor, /[/#]/);
  const name = text.slice(word.start, word.end);
  if (link.isKey && word.start === link.start) {
    // The names of scopes before it stay.
    const [definition] = link.edges.find(({ definitions }) => definitions)?.definitions ?? [];
    const own = tokensOf(definition?.properties.keys).find((key) => `.${name}`.endsWith(`.${key}`));
    if (own === undefined) return undefined;
    return { start: word.end - own.length, end: word.end, selector: keySelectorFor(name, link.node.offset) };
  }
  const [target] = link.isKey || text.slice(link.start, word.start).includes("#") ? view.targetsOf(link) : [];
  if (typeof target !== "object") return undefined;
  const named = word.end === link.end ? target.node : target.node.owner;
  if (named?.id !== name) return undefined;
  return { ...word, selector: idSelectorFor({ source: target.source, node: named }) };
}
