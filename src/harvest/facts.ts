import type { PlainElement } from "../config/project-file.js";
import type { LinkKind, Severity } from "../config/settings.js";

/**
 * How to read a file. `tree` is XML kept whole, for DITAVAL and project files; `page` is HTML, read for its ids and
 * for the files that it needs; `svg` is read for its bitmaps, and `xml-ids` is any XML read for its ids.
 * A `picture` is read for its format.
 */
export type Syntax = "xml" | "markdown" | "mdita" | "hdita" | "page" | "tree" | "svg" | "xml-ids" | "picture";

/** Content that no reader sees. `draft` is shown with `args.draft`. */
export type Hiding = "draft" | "metadata" | "index";

/** What a link or the contents can show of a topic or an element. */
export type LabelPart = "title" | "description";

/** The part that an element plays, told from its class tokens. */
export type Part = "topic" | "map" | "topicref" | "ditavalref" | "reltable" | "cell" | "link" | "content";

/** Attributes that bear on links. The `dvr` ones are the text of a ditavalref's children. */
export type Property =
  | "scope"
  | "format"
  | "type"
  | "role"
  | "otherrole"
  | "importance"
  | "linking"
  | "cascade"
  | "keys"
  | "keyscope"
  | "processing-role"
  | "copy-to"
  | "chunk"
  | "conaction"
  | "name"
  | "dvrResourcePrefix"
  | "dvrResourceSuffix"
  | "dvrKeyscopePrefix"
  | "dvrKeyscopeSuffix";

export type Conditions = Readonly<Record<string, string>>;

/** All that a filter's verdict on an element rests on. Equal ones are one object. */
export type ConditionSet = Pick<Shape, "conditions" | "mergedConditions"> & ConditionTerms;

export type ConditionTerms = Pick<Overview, "conditionBases" | "presumedConditions">;

/** The part that an element plays in a structure that can only be judged as it is published. */
export type Role =
  | "tgroup"
  | "simpletable"
  | "colspec"
  | "rows"
  | "row"
  | "cell"
  | "steps"
  | "step"
  | "stepsection"
  | "title"
  | "key text"
  | "footnote"
  | "index";

/** A value or a construct that the grammar allows, and that some build does not. */
export interface Flaw {
  kind: "language" | "no-language" | "size" | "scale" | "keycol" | "coords" | "nested-footnote";
  attribute?: string;
  value?: string;
}

/** What only few elements need to have known of them. */
export interface Details {
  role?: Role;
  /** The attributes, or other values, that bear on its role. */
  values?: Record<string, string>;
  flaws?: Flaw[];
}

/** What the bytes of an image file are. */
export interface Picture {
  /** By its usual extension. Absent where the bytes are of no known format. */
  format?: string | undefined;
  defect?: "empty" | "lfs" | "cut" | "malformed" | "no-namespace" | undefined;
  /** Of an SVG image: what it holds that FOP cannot draw. */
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
  /** The same with those that the specification passes down to it within this file, where there are any. */
  mergedConditions?: Conditions | undefined;
  /** Both, as filters judge them. It is worked out on first use, and never stored. */
  conditionSet?: ConditionSet | undefined;
  /** It is, or stands in, such content. */
  hiddenIn?: Hiding | undefined;
  /** It is, or stands in, that part of a topic or of an element with an id. */
  labelPart?: LabelPart | undefined;
  /** It has words to show or to lend: a link's text, a target's title or number, a topicref's title or `keyword`. */
  label?: "text" | "keyword" | undefined;
  /** It is a link that has an empty `href` or `keyref`, or no `address` at all. */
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
  /** An address that the link's own is relative to. */
  base?: string | undefined;
}

/** An address, a key, or a key with an address to fall back on. */
export interface Link {
  /** Among the links of its file. */
  index: number;
  origin: LinkOrigin;
  href: string | undefined;
  key: string | undefined;
}

/** An element that matters: it has an id, a link or a condition, or is part of a map's structure. */
export interface FactNode {
  shape: Shape;
  /** Its place among the file's nodes, and the place of the first node after its subtree. */
  index: number;
  end: number;
  /** In the decoded source: of the start tag, or in Markdown of the address. */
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

/** Text that stands in one place of the source. All the text of an entity has the offset of its reference. */
export interface TextRun {
  text: string;
  offset: number;
}

/** Any element of a file, with its text. A processing instruction is an element whose name starts with `?`. */
export interface SourceElement {
  name: string;
  class: string;
  /** Those that are written, and those that the grammar gives. */
  attributes: Record<string, string>;
  defaults?: Record<string, string> | undefined;
  offset: number;
  /** The index of its fact node, if it is one. */
  node?: number | undefined;
  hides?: Hiding | undefined;
  labelPart?: LabelPart | undefined;
  children: (SourceElement | TextRun)[];
}

export interface Problem {
  rule:
    | "xml-malformed"
    | "vocabulary-unknown"
    | "element-unknown"
    | "grammar-invalid"
    | "grammar-unresolved"
    | "markdown-invalid";
  offset: number;
  attribute?: string | undefined;
  message: string;
  /** What the problem is about, where several files can share it. */
  subject?: string;
  /** The identifier of the grammar for want of which it arose. */
  grammar?: string | undefined;
  /** libxml2-wasm stops reporting a file's validity errors before it comes to this one. */
  isPastErrorLimit?: boolean;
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
  /** Of the comment itself. */
  offset: number;
  /** Empty for one that is written so badly that it names none. */
  rules: string[];
  /** The element that it stands before. Absent at the end of its parent. */
  covers?: { start: number; end: number } | undefined;
}

/** All that is known of one file apart from its nodes. */
export interface Overview {
  /** `foreign` is well-formed XML of no known vocabulary. */
  kind: "topic" | "map" | "page" | "tree" | "foreign" | "unreadable";
  /** Of the bytes that were read, so that an edit can tell that the file has changed since. */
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
  /** Of a `page`: the local files that it embeds or links to. */
  needs?: { offset: number; attribute: string; href: string; isLink: boolean }[];
  /** Set for a file whose grammar is DITA 2.0. */
  isDita2?: true;
  tree?: PlainElement;
  /** Only in answer to a request for text. */
  root?: SourceElement;
  picture?: Picture;
  /** It has no DOCTYPE, schema or class, so only its element names say that it is DITA. */
  isBare?: true;
  /** They spare a second reading of most files where a subject scheme controls an attribute. */
  attributeValues?: [name: string, values: string, element: string][];
  schematronDiagnostics?: SchematronDiagnostic[];
  /** Why a schema that is bound to it cannot be run, and where in that schema. */
  schemaFault?: string;
  /** A schema is bound to it, and it is not XML. */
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
