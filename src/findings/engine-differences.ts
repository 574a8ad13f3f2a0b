// The two XML engines hold different versions of libxml2. This is what lets one baseline serve both.
import { Source } from "../resolve/model/source.js";
import type { DetailedFinding } from "./collector.js";

const NOT_WELL_FORMED = /^(It is not well-formed XML|Its DTD is not well-formed): /;
/** The everyday well-formedness errors, which both engines find in the same files and word alike. */
const WORDED_ALIKE =
  /^It is not well-formed XML: (Opening and ending tag mismatch|Premature end of data in tag|xmlParseEntityRef: no name|EntityRef: expecting ';'|Attribute \S+ redefined|Extra content at the end)/;
const FAULTY_DTD =
  /^Not valid against its DTD: (Its DTD is faulty: |NOTATION attribute \S+ reference an unknown notation)/;

/**
 * The subject by which a baseline knows a finding. It leaves out the parser's words wherever the engines may choose
 * different ones. A file has at most one such finding for each rule, so the rest of the subject still identifies it.
 */
export function portableSubject({ rule, subject }: { rule: string; subject: string }): string {
  if (rule === "xml-malformed" && NOT_WELL_FORMED.test(subject) && !WORDED_ALIKE.test(subject))
    return "It is not well-formed XML.";
  if (rule === "grammar-invalid" && FAULTY_DTD.test(subject))
    return "Not valid against its DTD: Its DTD is faulty.";
  return subject;
}

/** Whether it is a validity error that libxml2 has worded. Those that we word ourselves start with a tag. */
export function isDtdError({ rule, subject }: { rule: string; subject: string }): boolean {
  return rule === "grammar-invalid" && /^Not valid against its DTD: (?!<)/.test(subject);
}

/** Whether libxml2-wasm would have stopped reporting the errors of this file before it came to this one. */
export function isPastErrorLimit({ finding, diagnostic: { source, offset } }: DetailedFinding): boolean {
  return (
    finding.rule === "grammar-invalid" &&
    source instanceof Source &&
    source.facts.problems.some(
      (problem) =>
        problem.isPastErrorLimit && problem.offset === offset && problem.message === finding.message,
    )
  );
}

/** Whether the engine in use stopped reporting the validity errors of this finding's file. */
export function isTruncated({ finding, diagnostic: { source } }: DetailedFinding): boolean {
  return isDtdError(finding) && source instanceof Source && !source.facts.validated;
}
