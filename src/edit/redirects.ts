import type { FileEntry } from "../resolve/model/destination.js";
import { RedirectTable } from "../resolve/site/host/redirect-table.js";
import { linesIn, parseUrl } from "../resolve/site/host/redirects.js";
import { groupBy } from "../support/collections.js";
import { decode, encode } from "../support/decode.js";
import { isReadOnly } from "../support/files.js";
import { Lines } from "../support/lines.js";
import type { FileStore } from "../support/stores/file-store.js";
import type { EditPlan } from "./edit-plan.js";

/** The first matching line wins. So new lines go before any pattern that matches their URLs, or else at the end. */
function insertionOffset(lines: string[], text: string): number {
  const table = new RedirectTable(linesIn(text));
  const [first] = lines
    .flatMap((line) => table.find(parseUrl(line.replace(/ .*/, "")).page) ?? [])
    .sort((a, b) => a.offset - b.offset);
  return first ? text.slice(0, first.offset).replace(/(?<![ \t])[ \t]+$/, "").length : text.length;
}

/** Adds lines to a redirects file, in its own encoding and with its own line ends. */
function addRedirects(store: FileStore, { path, real }: FileEntry, lines: string[]): EditPlan {
  if (isReadOnly(real))
    return { edits: [], skipped: [{ path, reason: "it is read-only, so no redirect was added" }] };
  const before = store.read(real).bytes;
  const { text, encoding } = decode(before);
  const end = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const at = insertionOffset(lines, text);
  const opening = /(^|[\r\n])$/.test(text.slice(0, at)) ? "" : end;
  const added = opening + lines.map((line) => line + end).join("");
  const bytesOf = (part: string): Buffer => encode(part, encoding) ?? Buffer.from(part);
  const cut = before.length - bytesOf(text.slice(at)).length;
  const first = new Lines(text).positionAt(at).line + Number(opening !== "");
  const edit = {
    path,
    real,
    before,
    after: Buffer.concat([before.subarray(0, cut), bytesOf(added), before.subarray(cut)]),
    addsRedirects: true,
    splices: [{ start: at, end: at, text: added }],
    changes: lines.map((to, index) => ({ line: first + index, attribute: "redirect", from: "", to })),
  };
  return { edits: [edit], skipped: [] };
}

/** One edit for each file, whichever deliverables share it. */
export function planRedirects(store: FileStore, wanted: { file: FileEntry; line: string }[]): EditPlan {
  const plans = [...groupBy(wanted, ({ file }) => file.real).values()].flatMap((same) =>
    same[0] ? addRedirects(store, same[0].file, [...new Set(same.map(({ line }) => line))]) : [],
  );
  return { edits: plans.flatMap(({ edits }) => edits), skipped: plans.flatMap(({ skipped }) => skipped) };
}
