import type { Report } from "../../findings/report.js";
import { toJson } from "../escape.js";
import type { ReportInput } from "./report-input.js";

export interface Format {
  /** The file extension that selects this format when `--output` is given without `--format`. */
  extension?: string;
  needsLinks?: boolean;
  /** With `--since`, it lists the pages whose content changes. */
  tellsChanges?: boolean;
  /** It can share standard output with another such format. */
  isLog?: boolean;
  load: () => Promise<{
    render: (input: ReportInput) => string | Promise<string>;
    /** What the format cannot hold, for standard error. */
    caveatsOf?: (report: Report) => string[];
  }>;
}

const renderJson = ({ report }: ReportInput): string => toJson(report);

export const FORMATS: ReadonlyMap<string, Format> = new Map<string, Format>([
  ["text", { isLog: true, load: () => import("./text/text.js") }],
  ["json", { extension: "json", tellsChanges: true, load: () => Promise.resolve({ render: renderJson }) }],
  ["sarif", { extension: "sarif", load: () => import("./sarif.js") }],
  ["junit", { extension: "xml", load: () => import("./junit.js") }],
  ["github", { isLog: true, load: () => import("./github.js") }],
  ["gitlab", { load: () => import("./gitlab.js") }],
  ["markdown", { extension: "md", tellsChanges: true, load: () => import("./markdown.js") }],
  ["html", { extension: "html", needsLinks: true, tellsChanges: true, load: () => import("./page/html.js") }],
]);
