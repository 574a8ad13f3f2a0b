import type { Report } from "../../findings/report.js";
import type { ListedFile } from "../links/link-listing.js";

export interface ReportInput {
  report: Report;
  color: boolean;
  /** For the terminal: `all` turns folding off, and `quiet` shows only errors. */
  all?: boolean;
  quiet?: boolean;
  /** Every file's links, by its path from the working directory. Only for formats that ask for it. */
  links: Map<string, ListedFile>;
}
