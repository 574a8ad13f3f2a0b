import { getOrCreate, groupBy } from "../../support/collections.js";
import { shortened } from "../../support/words.js";
import type { XmlDocument } from "../document.js";
import { isSyntaxFault, type XmlEngine, type XmlFault, type XmlFaultKind } from "../engine/engine.js";
import { attributeOf, childrenOf, endOf, type XmlElement } from "../scan.js";
import { faultsOfAmbiguousModels } from "./ambiguous-models.js";
import type { AttributeDeclaration, Dtd } from "./dtd.js";
import type { Grammar, ValidityError } from "./grammar.js";

/** What validating one document gave. */
export interface Validity {
  faults: ValidityError[];
  /** False if some part of the document was not validated, so that it may have further faults. */
  isComplete: boolean;
}

const WRAPPER = "ditagate-batch";
const PLAIN_ID = /^[A-Za-z_][\w.-]*$/;
/** Attribute types whose validity depends on the rest of the document. */
const DOCUMENT_WIDE = /^(IDREFS?|ENTIT(Y|IES))$|^NOTATION/;
const CONTENT_FAULTS: XmlFaultKind[] = ["content-model", "stray-child"];
/** Only libxmljs2 reports this, and at the wrong element. `DtdReader` finds it for both engines. */
const UNKNOWN_NOTATION = /^NOTATION attribute \S+ reference an unknown notation/;

/** The attributes that each element of some documents carries. */
type Usage = Map<string, Set<string>>;

/**
 * Adds a document to `usage`, and tells whether a batch can validate it. A batch does not check ids or references to
 * them.
 */
function recordUsage(document: XmlDocument, dtd: Dtd, usage: Usage): boolean {
  let batchable = document.doctype?.name === document.root.name;
  const ids = new Set<string>();
  for (const { name, attributes } of document.elements) {
    let used = usage.get(name);
    if (!used) usage.set(name, (used = new Set()));
    if (attributes.length === 0) continue;
    const declarations = dtd.attributesOf(name);
    for (let index = 0; index < attributes.length; index += 2) {
      const attribute = attributes[index] ?? "";
      used.add(attribute);
      const type = declarations.get(attribute)?.type;
      if (type === "ID") {
        const id = attributes[index + 1] ?? "";
        batchable &&= PLAIN_ID.test(id) && !ids.has(id);
        ids.add(id);
      } else if (type !== "CDATA" && type && DOCUMENT_WIDE.test(type)) {
        batchable = false;
      }
    }
  }
  return batchable;
}

function escapeLiteral(value: string): string {
  return value.replace(/[&<"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A DTD on one line, with only the declarations that the documents use, so that libxml2 loads it in a millisecond. */
function declarationsFor(grammar: Grammar, dtd: Dtd, usage: Usage, batch: boolean): string {
  const lines: string[] = [];
  for (const [element, used] of usage) {
    const model = dtd.contentModels.get(element);
    if (model !== undefined) lines.push(`<!ELEMENT ${element} ${model}>`);
    const write = ({ name, type, presence }: AttributeDeclaration): string => {
      const value = grammar.defaultsOf(element)?.[name];
      const literal = value === undefined ? "" : `"${escapeLiteral(value)}"`;
      return `${name} ${batch && type === "ID" ? "CDATA" : type} ${presence} ${literal}`;
    };
    const attributes = [...dtd.attributesOf(element).values()].filter(
      ({ name, presence }) => used.has(name) || presence === "#REQUIRED" || name.startsWith("xmlns"),
    );
    if (attributes.length > 0) lines.push(`<!ATTLIST ${element} ${attributes.map(write).join(" ")}>`);
  }
  for (const notation of dtd.notations) lines.push(`<!NOTATION ${notation} SYSTEM "n">`);
  const [notation] = dtd.notations;
  for (const [name, entity] of notation && !batch ? dtd.entities : []) {
    if ("id" in entity && entity.unparsed) lines.push(`<!ENTITY ${name} SYSTEM "u" NDATA ${notation ?? ""}>`);
  }
  return lines.join("").replace(/[\t\r\n]/g, " ");
}

/** Whether a fault is to be reported. Line 1 holds the DTD, where only an error that stops the parse matters. */
function isReportable(fault: XmlFault): boolean {
  return isSyntaxFault(fault) || (fault.line !== 1 && !UNKNOWN_NOTATION.test(fault.message));
}

/** Breaks the line before the end of every tag, so that libxml2's line number tells which tag it means. */
function oneTagPerLine(document: XmlDocument): { text: string; elementAt: XmlElement[] } {
  const { text, root, elements } = document;
  const tagEndsOf = ({ contentStart, contentEnd }: XmlElement): number[] =>
    text[contentStart - 2] === "/" ? [contentStart - 2] : [contentStart - 1, text.indexOf(">", contentEnd)];
  const breaks = elements
    .flatMap((element) => tagEndsOf(element).map((at) => ({ element, at })))
    .sort((a, b) => a.at - b.at);
  const cuts = [root.offset, ...breaks.map(({ at }) => at), endOf(text, root)];
  const lines = cuts.slice(1).map((cut, index) => text.slice(cuts[index], cut).replace(/[\r\n]/g, " "));
  return { text: lines.join("\n"), elementAt: [root, root, root, ...breaks.map(({ element }) => element)] };
}

/** libxml2 blames a parent for its content; the writer must edit the child that does not belong. */
function culprit(document: XmlDocument, dtd: Dtd, element: XmlElement, error: XmlFault): XmlElement {
  if (!CONTENT_FAULTS.includes(error.kind)) return element;
  const allowed = new Set(dtd.contentModels.get(element.name)?.match(/[^\s()|,?*+]+/g));
  const isUnexpected = ({ name }: XmlElement): boolean =>
    error.kind === "stray-child" ? name === error.name : !allowed.has(name);
  return childrenOf(document.elements, element).find(isUnexpected) ?? element;
}

function faultOfDtd({ doctype }: XmlDocument, cause: string): ValidityError {
  return { offset: doctype?.offset ?? 0, message: `Its DTD is faulty: ${cause}` };
}

function validateAlone(engine: XmlEngine, document: XmlDocument, grammar: Grammar, dtd: Dtd): Validity {
  const usage: Usage = new Map();
  recordUsage(document, dtd, usage);
  const { text, elementAt } = oneTagPerLine(document);
  const doctype = `<!DOCTYPE ${document.doctype?.name ?? ""} [${declarationsFor(grammar, dtd, usage, false)}]>`;
  const found = new Map<string, ValidityError>();
  const { faults, withinLimit, isTruncated } = engine.validate(`${doctype}\n${text}`);
  for (const [index, error] of faults.entries()) {
    if (!isReportable(error)) continue;
    const message = error.message.trim().replace(/\s+/g, " ");
    if (error.line === 1) return { faults: [faultOfDtd(document, message)], isComplete: true };
    const element = culprit(document, dtd, elementAt[error.line] ?? document.root, error);
    // An undeclared element is one fault, whatever it does to its attributes and its parent's content.
    if (
      !dtd.contentModels.has(element.name) &&
      [...CONTENT_FAULTS, "unknown-attribute"].includes(error.kind)
    ) {
      continue;
    }
    const named = error.kind === "unknown-element" ? undefined : /attribute (\S+)|^(ID) /.exec(message);
    const attribute = named?.[1] ?? (named ? "id" : undefined);
    getOrCreate(found, `${element.index} ${attribute ?? ""}`, () => ({
      offset: document.sourceOffset(element.offset),
      attribute,
      message: message.replace(
        /expecting (.*), got/,
        (_, model: string) => `expecting ${shortened(model, 120)}, got`,
      ),
      ...(index >= withinLimit && { isPastErrorLimit: true }),
    }));
  }
  return { faults: [...found.values()], isComplete: !isTruncated };
}

/** Validates the documents in one parse, under a wrapper element, and returns those that must be validated alone. */
function failingInBatch(
  engine: XmlEngine,
  documents: XmlDocument[],
  grammar: Grammar,
  dtd: Dtd,
): XmlDocument[] {
  const usage: Usage = new Map();
  const unbatchable = new Set(documents.filter((document) => !recordUsage(document, dtd, usage)));
  const bodies = documents.map(({ text, root }) => text.slice(root.offset, endOf(text, root)));
  const doctype = `<!DOCTYPE ${WRAPPER} [<!ELEMENT ${WRAPPER} ANY>${declarationsFor(grammar, dtd, usage, true)}]>`;
  const { faults, isTruncated } = engine.validate(
    `${doctype}<${WRAPPER}>\n${bodies.join("\n")}</${WRAPPER}>`,
  );
  if (isTruncated) return documents;
  const errors = faults.filter(isReportable);
  if (errors.length === 0) return [...unbatchable];
  if (errors.some((error) => isSyntaxFault(error) || error.line < 2)) return documents;
  let nextLine = 2;
  return documents.filter((document, index) => {
    const firstLine = nextLine;
    nextLine += (bodies[index] ?? "").split("\n").length;
    return unbatchable.has(document) || errors.some(({ line }) => line >= firstLine && line < nextLine);
  });
}

/** The faults that libxml2 cannot find, because it gets a trimmed DTD, and gets that as an internal subset. */
function faultsOfDeclarations(document: XmlDocument, dtd: Dtd): ValidityError[] {
  const { standalone, elements, sourceOffset } = document;
  if (dtd.invalidity) return [faultOfDtd(document, dtd.invalidity)];
  for (const element of standalone ? elements : []) {
    const defaulted = [...dtd.attributesOf(element.name).values()].find(
      ({ name, literal }) =>
        literal !== undefined &&
        attributeOf(element, name) === undefined &&
        !standalone?.attributesOf(element.name).has(name),
    );
    if (!defaulted) continue;
    const message = `It says standalone="yes", but takes ${defaulted.name} from its DTD. Remove that from the XML declaration`;
    return [{ offset: sourceOffset(element.offset), message }];
  }
  return [];
}

/**
 * Validates every document that has a DTD. The documents of one grammar are first parsed together, which is much
 * faster and clears the valid ones. Each of the others is then parsed alone, to find where its faults are.
 */
export function validate(engine: XmlEngine, documents: XmlDocument[]): Map<XmlDocument, Validity> {
  const results = new Map<XmlDocument, Validity>();
  for (const [grammar, group] of groupBy(documents, (document) => document.grammar)) {
    if (!grammar?.dtd) continue;
    const { dtd } = grammar;
    const failing = new Set(failingInBatch(engine, group, grammar, dtd));
    for (const document of group) {
      const { faults, isComplete }: Validity = failing.has(document)
        ? validateAlone(engine, document, grammar, dtd)
        : { faults: [], isComplete: true };
      // After libxml2 has stopped reporting, this would find the faults that it left out, in other words than its own.
      const ambiguous = isComplete ? faultsOfAmbiguousModels(document, dtd, faults) : [];
      const pastLimit = faults.some((fault) => fault.isPastErrorLimit) && { isPastErrorLimit: true };
      results.set(document, {
        faults: [
          ...faults,
          ...ambiguous.map((fault) => ({ ...fault, ...pastLimit })),
          ...faultsOfDeclarations(document, dtd),
        ],
        isComplete,
      });
    }
  }
  return results;
}
