import type { Expanded } from "../../xml/entities.js";
import type { Grammar } from "../../xml/grammar/grammar.js";
import type { DitaVersion } from "../../xml/grammar/vocabulary.js";
import type { Directive, ScannedText, XmlElement } from "../../xml/scan.js";
import type { TextRun } from "../facts.js";

/** DITA elements, whether they were written as XML or made from Markdown or HTML. */
export interface DitaSource extends Expanded, ScannedText {
  root: XmlElement;
  directives: Directive[];
  /** For Markdown and HTML: what each element was made from, by its index. */
  outlines?: OutlineNode[];
  grammar: Grammar | undefined;
  ditaVersion: DitaVersion;
  /** False when a grammar is at hand that declares every attribute. */
  guessesConditions: boolean;
}

export type DirectiveComment = Pick<Directive, "text" | "offset">;

/** A DITA element that a piece of Markdown or HTML stands for. */
export interface OutlineNode {
  name: string;
  attributes: Record<string, string | undefined>;
  /** In the source: where a finding about it points, and where it ends. */
  offset: number;
  end: number;
  hasText?: boolean;
  children: OutlineNode[];
  /** The text before each child, and after the last. */
  texts?: TextRun[][];
  /** A comment before it that may suppress rules. */
  directive?: DirectiveComment | undefined;
}
