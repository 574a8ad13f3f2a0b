// Names pieces of files, so that a piece has one name in two states of a set if and only if it reads the same.
import type { PlainElement } from "../../../config/project-file.js";
import type { FactNode } from "../../../harvest/facts.js";
import { firstIndexWhere, getOrCreate } from "../../../support/collections.js";
import { digest } from "../../../support/files.js";
import { digestOfFile, type FileStore } from "../../../support/stores/file-store.js";
import type { Filter } from "../../model/conditions.js";
import type { Source } from "../../model/source.js";
import { Markups } from "./markup.js";
import type { Stretch } from "./shown.js";

/** The text of a file from one offset to another. */
export interface Span {
  source: Source;
  start: number;
  end: number;
}

/** The index of its first node, and that after its last. */
export function nodesIn({ source: { nodes }, start, end }: Span): [number, number] {
  const indexAt = (at: number): number => firstIndexWhere(nodes, ({ offset }) => offset >= at);
  return [indexAt(start), indexAt(end)];
}

/** A rule of a DITAVAL file that marks content and removes none. */
export interface Flag {
  attribute: string | undefined;
  value: string | undefined;
  name: string;
}

const ENTITY = /&(?!(lt|gt|amp|quot|apos);|#)/;
const withoutPlaces = ({ name, attributes, children }: PlainElement): unknown => [
  name,
  attributes,
  children.map(withoutPlaces),
];

/** A piece of a file that is the same in both states is known by its place, and by what the filter takes from it. */
export class Pieces {
  readonly markups: Markups;
  private readonly digests = new Map<string, string>();

  constructor(
    private readonly store: FileStore,
    readonly differs: (real: string) => boolean,
  ) {
    this.markups = new Markups(store);
  }

  ofFile(real: string): string {
    return this.differs(real)
      ? getOrCreate(this.digests, real, () => digestOfFile(this.store, real) ?? "")
      : "";
  }

  ofStretch({ source, first, last }: Stretch, filter: Filter): string {
    if (!this.differs(source.real)) return this.ofPlace(source, first.index, last.end, filter);
    const markup = this.markups.of(source);
    const element = markup.elementOf(first) && markup.elementOf(last);
    return this.ofSpan(
      { source, start: element ? first.offset : 0, end: element ? markup.endOf(element) : Infinity },
      filter,
    );
  }

  ofSpan(span: Span, filter: Filter): string {
    const { source, start, end } = span;
    const [from, to] = nodesIn(span);
    if (!this.differs(source.real)) return this.ofPlace(source, from, to, filter);
    // Most deliverables take the same from it.
    return getOrCreate(this.digests, `${start} ${end} ${this.ofPlace(source, from, to, filter)}`, () =>
      this.ofText(span, this.excludedAmong(source, from, to, filter)),
    );
  }

  private ofText({ source, start, end }: Span, excluded: FactNode[]): string {
    const markup = this.markups.of(source);
    const { text } = markup;
    if (markup.elements.length === 0)
      return digest(`${text.replaceAll("\r\n", "\n")} ${excluded.map(({ index }) => index).join()}`);
    let [kept, at] = ["", start];
    for (const node of excluded) {
      const element = node.offset >= at ? markup.elementOf(node) : undefined;
      if (element) [kept, at] = [kept + text.slice(at, node.offset), markup.endOf(element)];
    }
    kept += text.slice(at, end);
    // An entity is declared at the top of the file.
    if (ENTITY.test(kept)) kept += text.slice(0, markup.elements[0]?.offset);
    return digest(
      kept
        .replaceAll("\r\n", "\n")
        .replace(/(<!\[CDATA\[[^]*?\]\]>)|<!--[^]*?-->/g, "$1")
        .replace(/>[ \t]*\n\s*\n(?=[ \t]*<)/g, ">\n")
        .trim(),
    );
  }

  flagsIn(ditaval: Source): Flag[] {
    const rules = ditaval.facts.tree?.children ?? [];
    const text = this.differs(ditaval.real) ? this.markups.of(ditaval).text : "";
    return rules.flatMap((rule, index) => {
      const { att, val, action = "flag" } = rule.attributes;
      if (!["flag", "passthrough"].includes(action.trim())) return [];
      // The tree lacks the words of a flag.
      const words = rule.children.length > 0 ? text.slice(rule.offset, rules[index + 1]?.offset).trim() : "";
      const name = JSON.stringify(withoutPlaces(rule)) + words;
      return { attribute: rule.name === "revprop" ? "rev" : att?.trim(), value: val?.trim(), name };
    });
  }

  private ofPlace(source: Source, from: number, to: number, filter: Filter): string {
    const excluded = this.excludedAmong(source, from, to, filter);
    return `${source.real} ${from} ${to} ${excluded.map(({ index }) => index).join()}`;
  }

  private excludedAmong(source: Source, from: number, to: number, filter: Filter): FactNode[] {
    if (!source.hasConditions() || !filter.isActive) return [];
    return source.nodes
      .slice(from, to)
      .filter(({ shape }) => shape.conditions && filter.exclusionOf(shape, source.facts));
  }
}
