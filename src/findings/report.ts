import type { Severity } from "../config/settings.js";
import type { Harm } from "../rules/kit/harm.js";
import type { Counts } from "../verify/counts.js";

/** One fault, at the location that a writer must edit. */
export interface Finding {
  rule: string;
  severity: Severity;
  /** The worst effect on any possible build: it `stops`, `leaks` excluded content, `loses` some, or writes a `dead-link`. */
  harm?: Harm;
  /** That harm in plain words. */
  consequence?: string | undefined;
  /** Relative to the working directory, with `/`. */
  file: string;
  /** Of the offending attribute, from 1. Columns count UTF-16 code units. */
  line: number;
  column: number;
  /** After the attribute, or at the end of its first line. */
  endColumn: number;
  message: string;
  /** What it is about, mostly the link as written. With `rule` and `file`, it identifies the finding in a baseline. */
  subject: string;
  /** A path relative to the working directory, a web address or a key. */
  target?: string;
  /**
   * Equal for the findings that one edit would fix. It is `file:`, `folder:`, `key:`, `id:`, `filter:`, `pages:` or `grammar:`,
   * and then what is missing, or the location of the DITAVAL rule.
   */
  cause?: string;
  /** A value for the attribute that would probably work. */
  suggestion?: string;
  /** For a missing file that `.gitignore` lists: the narrowest pattern by which `ignore.targets` accepts it. */
  generated?: string;
  /** For `toolkit-hazard`: the name that `ignore.hazards` takes. */
  hazard?: string;
  /** For Schematron: the name that `ignore.patterns` takes, and the words of the assertion's diagnostics. */
  pattern?: string;
  details?: string[];
  /** `check --fix` has one certain repair for it. */
  fixable?: true;
  /** The deliverables in which the fault shows. Empty for one of the whole set, such as an orphan. */
  deliverables: string[];
  /** For a fault that depends on them, the key scopes in which it shows. The root scope is "". */
  scopes?: string[];
  /** The source line, or a part of a long one that starts at `column`. */
  excerpt?: { text: string; column: number };
  /** Stays the same when lines move. */
  fingerprint: string;
}

/** Links that were not checked, by reason, and files that were not validated. */
export interface Skipped {
  external: number;
  peer: number;
  keysWithoutMap: number;
  /** Keys and `#./id` in resource-only content that nothing pulls. */
  unusedContent: number;
  /** Removed by every filter, replaced by a conref, or in a map outside the branch that is used. */
  filtered: number;
  /** They cannot be checked because of a fault that is reported elsewhere, such as a malformed target. */
  blocked: number;
  /** Findings dropped by `ignore`. */
  ignored: number;
  /** Findings dropped by a comment in the source. */
  suppressed: number;
  /** Files that could not be read as DITA. */
  unreadable: number;
  /** DITA XML files that could not be validated, or not in all their parts. */
  notValidated: number;
  /** Markdown and HTML topics to which a Schematron schema is bound, and which it cannot check. Absent for none. */
  notJudged?: number;
}

/** What a run chose by itself, or noticed in passing. A summary has those that are not empty. */
export interface Notices {
  /** For a run without inputs: what its books were taken from, and the candidates that were not checked. */
  found: { from: string; others: string[] }[];
  /** For a run without inputs: the sets whose books were discovered, each with its rules file if it has one. */
  undeclared: { rulesFile?: string }[];
  /** What a folder scan, or a run without inputs, did not take for sources. */
  passedOver: { path: string; reason: string }[];
  /** The DITAVAL files that nothing uses and that would change an unfiltered book, the likeliest first. */
  unusedFilters: string[];
  /** The rules files in the run's folder that it did not read. */
  unreadRules: string[];
  /** Unknown transtypes that just miss a known one. */
  mistyped: { transtype: string; meant: string }[];
  /** The versions of DITA-OT that were named and never measured, each with the measured ones that it was taken to be like. */
  unmeasured: { toolkit: string; like: string[] }[];
}

/** What `verify` compared of one deliverable. */
export interface OutputSummary {
  deliverable?: string;
  /** The HTML folder or the PDF, relative to the working directory. */
  output: string;
  /** False if nothing of the book was found in it. The run then fails. */
  recognized: boolean;
  compared: Counts;
  notCompared: Counts;
}

export interface Summary extends Partial<Notices> {
  files: number;
  links: number;
  errors: number;
  warnings: number;
  infos: number;
  /** Of `links`, those that were checked. */
  checked: number;
  validated: number;
  deliverables: string[];
  /** What people call a deliverable, for each that has a title besides its name. */
  titles?: Record<string, string>;
  /** The declared deliverables that this run did not check. */
  leftOut?: string[];
  skipped: Skipped;
  /** For `verify`: each output, and the deliverables that were left out for want of one. */
  outputs?: OutputSummary[];
  withoutOutput?: string[];
  /** With a baseline: the findings that it knows, and those of its entries that are fixed. */
  baseline?: { known: number; mended: number };
  since?: {
    /** The merge base, and how many of its findings remain and are fixed. */
    commit: string;
    known: number;
    mended: number;
    /** Why it could not be checked. Then nothing is known, and no page was compared. */
    unread?: string;
    /** The deliverables whose pages were not compared, since one of their maps can no longer be read. */
    uncompared?: string[];
    /** The files and folders that could not be read as they were, so that findings which depend on them count as new. */
    unverified?: string[];
  };
  passed: boolean;
}

export interface MendedFinding {
  rule: string;
  file: string;
  subject: string;
  count: number;
}

/** What a change does to one HTML deliverable. Pages are known by their URLs. */
export interface PageChanges {
  deliverable: string;
  added: string[];
  removed: string[];
  moved: { from: string; to: string }[];
  /** Their own content differs, through reuse, keys and filters too. */
  changed: string[];
}

/** What `check --format json` prints, and what `check()` returns. */
export interface Report {
  version: 1;
  summary: Summary;
  findings: Finding[];
  /** With a baseline or `since`: what is no longer found. */
  mended?: MendedFinding[];
  /** With `since`: the deliverables whose pages differ. */
  changes?: PageChanges[];
}
