import type { PlainElement } from "../config/project-file.js";
import type { LinkKind, Severity } from "../config/settings.js";
import type { ValidityError } from "../xml/grammar/grammar.js";
import type { AttributeValues } from "./dita/attribute-values.js";
import type { Property } from "./dita/properties.js";
import type { Role } from "./dita/roles.js";

/**
 * How to read a file. `tree` is XML kept as a tree, for DITAVAL and project files; `page` is HTML, read for its ids and
 * for the files that it needs; `svg` is read for its bitmaps, and `xml-ids` is any XML read for its ids.
 * A `picture` is read for its format.
 */
export type Syntax = "xml" | "markdown" | "mdita" | "hdita" | "page" | "tree" | "svg" | "xml-ids" | "picture";

/** Content that no reader sees. `draft` is shown with `args.draft`. */
export type Hiding = "draft" | "metadata" | "index";

/** What a link or the contents can show of a topic or an element. */
export type LabelPart = "title" | "description";

/** The part that an element plays, going by its class tokens. */
export type Part = "topic" | "map" | "topicref" | "ditavalref" | "reltable" | "cell" | "link" | "content";

export type Conditions = Readonly<Record<string, string>>;

/** All that decides whether a filter removes an element. Equal sets are one object. */
export type ConditionSet = Pick<Shape, "conditions" | "mergedConditions"> & ConditionTerms;

export type ConditionTerms = Pick<Overview, "conditionBases" | "presumedConditions">;

/** A value or a construct that the grammar allows, and that some build does not. */
export interface Flaw {
  kind: "language" | "no-language" | "size" | "scale" | "keycol" | "coords" | "nested-footnote";
  attribute?: string;
  value?: string;
}

/** Facts that few elements have. */
export interface Details {
  role?: Role;
  /** The attributes, or other values, that bear on its role. */
  values?: Record<string, string>;
  flaws?: Flaw[];
}

/** What the bytes of an image file are. */
export interface Picture {
  /** The format's usual extension. Absent where the bytes are of no known format. */
  format?: string | undefined;
  defect?: "empty" | "lfs" | "cut" | "malformed" | "no-namespace" | undefined;
  /** The parts of an SVG image that FOP cannot draw. */
  quirks?: { kind: "element" | "syntax" | "html"; what: string }[];
}

/** All that can be the same for many elements of a file, and so is stored once. */
export interface Shape {
  name: string;
  /** Empty when no source gives one. */
  class: string;
  part: Part;
  /** Written, defaulted by the grammar, or passed down within this file. */
  properties: Partial<Record<Property, string>>;
  /** For a property that was passed down, the offset of the element that has it. */
  inheritedFrom?: Partial<Record<Property, number>> | undefined;
  conditions?: Conditions | undefined;
  /** The conditions merged with those that the specification passes down to it within this file, where there are any. */
  mergedConditions?: Conditions | undefined;
  /** Both kinds of conditions, as filters read them. It is worked out on first use, and never stored. */
  conditionSet?: ConditionSet | undefined;
  /** The kind of hidden content that the element is, or is inside. */
  hiddenIn?: Hiding | undefined;
  /** The part of a topic, or of an element with an id, that the element is or is inside. */
  labelPart?: LabelPart | undefined;
  /** It has words to show, or for a link to show: a link's text, a target's title or number, a topicref's title or `keyword`. */
  label?: "text" | "keyword" | undefined;
  /** It is a link that has an empty `href` or `keyref`, or neither attribute (`address`). */
  lacks?: "href" | "keyref" | "address" | undefined;
  details?: Details | undefined;
  /** It has text or child elements. */
  hasContent: boolean;
  /** The class of its parent element. Only for elements that reuse or can be reused. */
  parentClass?: string | undefined;
}

/** What an origin says about its links. */
export interface LinkOrigin {
  kind: LinkKind;
  attribute?: string | undefined;
  keyAttribute?: string | undefined;
  format?: string | undefined;
  scope?: string | undefined;
  ownText?: boolean | undefined;
  typed?: boolean | undefined;
  fromCsv?: boolean | undefined;
  /** The URL that the link's href is relative to. */
  base?: string | undefined;
}

/** An href, a key, or a key with an href to fall back on. */
export interface Link {
  /** Its index among the links of its file. */
  index: number;
  origin: LinkOrigin;
  href: string | undefined;
  key: string | undefined;
}

/** An element that matters: it has an id, a link or a condition, or is part of a map's structure. */
export interface FactNode {
  shape: Shape;
  /** Its index among the file's nodes, and the index of the first node after its subtree. */
  index: number;
  end: number;
  /** In the decoded source: of the start tag, or in Markdown of the href. */
  offset: number;
  /** The offset after its end tag. */
  endOffset: number;
  parent: FactNode | undefined;
  /** The nearest topic or map above it, in which its id counts. */
  owner: FactNode | undefined;
  id: string | undefined;
  links: readonly Link[];
  /** Equal for sibling elements, which `position` then orders. */
  container: number;
  position: number;
  /** Equal for siblings that have only elements of their own name between them. */
  run: number;
}

/** Text that is contiguous in the source. All the text of an entity has the offset of its reference. */
export interface TextRun {
  text: string;
  offset: number;
}

/** Any element of a file, with its text. A processing instruction is an element whose name starts with `?`. */
export interface SourceElement {
  name: string;
  class: string;
  /** The attributes that are written. `defaults` has those that the grammar gives. */
  attributes: Record<string, string>;
  defaults?: Record<string, string> | undefined;
  offset: number;
  /** The index of its fact node, if it is one. */
  node?: number | undefined;
  hides?: Hiding | undefined;
  labelPart?: LabelPart | undefined;
  children: (SourceElement | TextRun)[];
}

export interface Problem extends ValidityError {
  rule:
    | "xml-malformed"
    | "vocabulary-unknown"
    | "element-unknown"
    | "grammar-invalid"
    | "grammar-unresolved"
    | "markdown-invalid";
  /** What the problem is about, where several files can share it. */
  subject?: string;
  /** The identifier of the missing grammar that caused it. */
  grammar?: string | undefined;
}

/** A Schematron assertion that fired at a node, or could not be evaluated there. */
export interface SchematronDiagnostic {
  offset: number;
  attribute?: string;
  /** Absent where its test could not be evaluated. */
  severity: Severity | undefined;
  pattern: string;
  /** Identifies the assertion, wherever that stands in the schema. */
  subject: string;
  message: string;
  /** The texts of the schema's `diagnostic` elements that the assertion names. */
  details?: string[];
}

export interface Suppression {
  /** The offset of the comment itself. */
  offset: number;
  /** Empty for one that is written so badly that it names none. */
  rules: string[];
  /** The element after the comment. Absent if the comment is last in its parent. */
  covers?: { start: number; end: number } | undefined;
}

/** All that is known of one file apart from its nodes. */
export interface Overview {
  /** `foreign` is well-formed XML of no known vocabulary. */
  kind: "topic" | "map" | "page" | "tree" | "foreign" | "unreadable";
  /** The digest of the bytes that were read, so that an edit can detect that the file has changed since. */
  digest?: string | undefined;
  rootClass?: string;
  title?: string | undefined;
  validated?: boolean;
  /** Its DOCTYPE or schema says DITA, whatever else is wrong with it. */
  claimsDita?: boolean;
  /** It lies outside the documentation set and is no DITA, so no report may quote it. */
  secret?: boolean;
  looksLikeUtf8?: boolean | undefined;
  problems: Problem[];
  suppressions?: Suppression[];
  /** For each specialization of `props`, the attributes it derives from, nearest first. */
  conditionBases?: Record<string, string[]>;
  /** Attributes that may be conditions. Only a grammar could tell, and the file's own was not at hand. */
  presumedConditions?: string[];
  /** Markdown link definitions. One that nothing uses is no link, but must still follow a move. */
  definitions?: { offset: number; href: string }[];
  anchors?: string[];
  /** The local files that a `page` embeds or links to. */
  needs?: { offset: number; attribute: string; href: string; isLink: boolean }[];
  /** Set for a file whose grammar is DITA 2.0. */
  isDita2?: true;
  tree?: PlainElement;
  /** Only in answer to a request for text. */
  root?: SourceElement;
  picture?: Picture;
  /** It has no DOCTYPE, schema or class, so only its element names say that it is DITA. */
  isBare?: true;
  /** These save reading most files again when a subject scheme controls an attribute. */
  attributeValues?: AttributeValues[];
  schematronDiagnostics?: SchematronDiagnostic[];
  /** Why a schema that is bound to the file cannot be run, and where in that schema. */
  schemaFault?: string | undefined;
  /** A Schematron schema is bound to the file, which is not XML. */
  isSchematronSkipped?: true;
  /** Its index terms, each with those above it. */
  indexTerms?: string[];
}

/** What one file says. Facts know nothing of other files, keys or filters, and hold no absolute path. */
export interface Facts extends Overview {
  nodes: FactNode[];
  /** The nodes that have an id, a conref or a conaction. */
  reusable: FactNode[];
  linkCount: number;
  hasConditions: boolean;
  hasPushes: boolean;
}

export function unreadable(message: string, offset = 0): Overview {
  return { kind: "unreadable", problems: [{ rule: "xml-malformed", offset, message }] };
}
