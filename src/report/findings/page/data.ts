import type { Severity } from "../../../config/settings.js";
import type { Tally } from "../../../findings/causes.js";
import type { Report } from "../../../findings/report.js";

/** `target` is an index into the files, or the text of a URL or key that is not a file. */
export type PageLink = [
  target: number | string,
  state: "located" | "external" | "broken",
  element: string,
  line: number,
  key: string,
];

export interface PageFile {
  name: string;
  title: string;
  missing: boolean;
  links: PageLink[];
}

/** Plain text and code in turn. */
export type Prose = string[];

/** What the HTML report embeds for its script. */
export interface PageData {
  report: Report;
  verdict: string;
  coverage: string[];
  /** By rule id. */
  remedies: Record<string, string>;
  files: PageFile[];
  /** `findings` are indexes into the report's. */
  causes: { heading: Prose; advice: Prose; severity: Severity; isUnused: boolean; findings: number[] }[];
  rules: Tally[];
  deliverables: Tally[];
}
