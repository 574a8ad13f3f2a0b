import type * as Csv from "csv-parse/sync";
import { readSettingsText } from "../support/decode.js";
import { causeOf, DitagateError } from "../support/errors.js";
import { lazyRequire } from "../support/lazy.js";
import type { FileStore } from "../support/stores/file-store.js";
import { tokensOf } from "../support/words.js";
import type { Origin } from "./settings.js";

const csv = lazyRequire("csv-parse/sync") as () => typeof Csv;

interface Row {
  record: string[];
  info: { lines: number };
}

/** Reads DITALinks' `type,selector,target` table, as typed or as a spreadsheet saves it. */
export function readLinkOrigins(file: string, store: FileStore): Origin[] {
  const lines = readSettingsText(file, "link origins file", store).split(/\r?\n/);
  // Spreadsheets put "sep=;" or a title above the header.
  const headerIndex = lines.findIndex((line) => /\bselector\b/i.test(line) && /\btarget\b/i.test(line));
  const delimiter = /[,;\t|]/.exec(lines[headerIndex] ?? "")?.[0];
  if (!delimiter) throw new DitagateError(`${file}:1: The header "type,selector,target" is missing.`);

  let rows: Row[];
  try {
    rows = csv().parse(lines.map((line, index) => (index < headerIndex ? "" : line)).join("\n"), {
      delimiter,
      info: true,
      trim: delimiter !== "\t",
      relax_column_count: true,
      relax_quotes: true,
      skip_records_with_empty_values: true,
      skip_empty_lines: true,
    }) as unknown as Row[];
  } catch (error) {
    const line = error instanceof Error && "lines" in error ? Number(error.lines) : 1;
    throw new DitagateError(`${file}:${line}: Not valid CSV: ${causeOf(error)}.`);
  }

  const header = rows[0]?.record.map((name) => name.trim().toLowerCase()) ?? [];
  if (!header.includes("selector") || !header.includes("target")) {
    throw new DitagateError(`${file}:${headerIndex + 1}: The header must be "type,selector,target".`);
  }
  if (rows.length === 1) throw new DitagateError(`${file}:${headerIndex + 1}: No origin follows the header.`);
  return rows.slice(1).map(({ record, info }) => {
    const declaredAt = `${file}:${info.lines}`;
    const select = record[header.indexOf("selector")]?.trim();
    const target = record[header.indexOf("target")]?.trim();
    if (!select || !target) throw new DitagateError(`${declaredAt}: A row needs a selector and a target.`);
    if (record.slice(header.length).some(Boolean)) {
      throw new DitagateError(
        `${declaredAt}: Too many fields. Put quotes round a field that holds "${delimiter}".`,
      );
    }
    return { select, target, declaredAt, fromCsv: true };
  });
}

/** Reads lines of a MIME type and its extensions into a table by extension. */
export function readMimeTypes(file: string, store: FileStore): Record<string, string> {
  const lines = readSettingsText(file, "MIME types file", store).split("\n");
  return Object.fromEntries(
    lines.flatMap((line, index) => {
      const [type, ...extensions] = tokensOf(line.replace(/#.*/, ""));
      if (type === undefined) return [];
      if (!/^[\w.+-]+\/[\w.+-]+$/.test(type)) {
        throw new DitagateError(
          `${file}:${index + 1}: "${type}" is no MIME type. Write lines such as "application/xml dita".`,
        );
      }
      return extensions.map((extension) => [extension.replace(/^\./, "").toLowerCase(), type.toLowerCase()]);
    }),
  );
}
