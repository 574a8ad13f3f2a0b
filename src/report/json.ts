import type { ReportInput } from "./formats.js";

/** JSON escapes the lower controls itself. The upper ones, which terminals also obey, are escaped here. */
export function toJson(value: unknown, indent = 2): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, indent).replace(/[\u007f-\u009f]|#(?=#\[)/g, escape)}\n`;
}

export function render({ report }: ReportInput): string {
  return toJson(report);
}
