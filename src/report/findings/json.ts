import { toJson } from "../json.js";
import type { ReportInput } from "./input.js";

export function render({ report }: ReportInput): string {
  return toJson(report);
}
