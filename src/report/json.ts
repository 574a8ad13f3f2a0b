import { unicodeEscape } from "./escape.js";

/** JSON escapes the lower controls itself. The upper ones, which terminals also obey, are escaped here. */
export function toJson(value: unknown, indent = 2): string {
  return `${JSON.stringify(value, null, indent).replace(/[\u007f-\u009f]|#(?=#\[)/g, unicodeEscape)}\n`;
}
