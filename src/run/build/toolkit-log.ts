// Picks the errors out of DITA-OT's log, in the plain form of each version and in JSON.
import { stripVTControlCharacters } from "node:util";
import { isRecord } from "../../config/data-file.js";
import type { Position } from "../../support/lines.js";
import { pathOfUrl } from "../../support/paths.js";

export interface LoggedError {
  /** Such as `DOTX031E`. Formatters and plugins log errors without one. */
  id: string | undefined;
  text: string;
  file: string | undefined;
  /** DITA-OT gives the end of the start tag. */
  position: Position | undefined;
}

const MOST_ERRORS = 10_000;
const LONGEST_LINE = 2000;

const MESSAGE_ID = /\[([A-Z]{4}\d{3}[DIWEF])\]/;
const TASK_NAME = /^\[[a-z][\w:-]*\] +/;
const ERROR_LEVEL = /^(?:Error|Fatal)[:!]|^\[(?:ERROR|FATAL|SEVERE)\]/;
const LABELS = /\[(?:[A-Z]{4}\d{3}[DIWEF]|INFO|WARN|ERROR|FATAL|SEVERE)\]:?|^(?:Error|Fatal|Warning)[:!]/g;
const POSITION = /(file:\S+?):(\d+):(\d+):?/;
/** Version 1 names the file, and no line. */
const OLD_POSITION = /\(File = (.+?), Element = /;

/** The plain line that says the same as a line of `--logger=json`. */
function plainLineOf(json: string): string {
  try {
    const entry: unknown = JSON.parse(json);
    if (!isRecord(entry)) return "";
    const [level, location, line, row, code, msg] = ["level", "location", "line", "row", "code", "msg"].map(
      (field) => [entry[field]].find((value) => typeof value === "string" || typeof value === "number"),
    );
    const position = location ? `${location}:${line ?? 1}:${row ?? 1}:` : "";
    return `[${level ?? ""}] ${position} ${code ? `[${code}]` : ""} ${msg ?? ""}`;
  } catch {
    return "";
  }
}

export function errorIn(rawLine: string): LoggedError | undefined {
  const json = /^[[,]?(\{".*\})[\],]?$/.exec(rawLine)?.[1];
  const line = stripVTControlCharacters((json ? plainLineOf(json) : rawLine).slice(0, LONGEST_LINE))
    .trim()
    .replace(TASK_NAME, "");
  const id = MESSAGE_ID.exec(line)?.[1];
  // The id decides, since DITA-OT logs some of its errors as warnings.
  if (!(id ? /[EF]$/.test(id) : ERROR_LEVEL.test(line))) return undefined;
  const [position = "", address, row, column] = POSITION.exec(line) ?? [];
  return {
    id,
    text: line.replace(LABELS, "").replace(position, "").replace(/\s+/g, " ").trim(),
    file: address ? pathOfUrl(address) : OLD_POSITION.exec(line)?.[1],
    position: address ? { line: Number(row), column: Number(column) } : undefined,
  };
}

/** The distinct errors of one run of `dita`. */
export class ToolkitLog {
  private readonly distinct = new Map<string, LoggedError>();

  read(line: string): void {
    const error = this.distinct.size < MOST_ERRORS ? errorIn(line) : undefined;
    if (error) this.distinct.set(JSON.stringify(error), error);
  }

  errors(): LoggedError[] {
    return [...this.distinct.values()];
  }
}
