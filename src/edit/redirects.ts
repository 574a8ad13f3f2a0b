import type { FileEntry } from "../resolve/model/destination.js";
import { groupBy } from "../support/collections.js";
import { decode, encode } from "../support/decode.js";
import { isReadOnly } from "../support/files.js";
import type { FileStore } from "../support/stores/file-store.js";
import type { EditPlan } from "./edit-plan.js";

/** Adds lines at the end of a redirects file, in its own encoding and with its own line ends. */
function appendRedirects(store: FileStore, { path, real }: FileEntry, lines: string[]): EditPlan {
  if (isReadOnly(real))
    return { edits: [], leftovers: [{ path, reason: "it is read-only, so no redirect was added" }] };
  const before = store.read(real).bytes;
  const { text, encoding } = decode(before);
  const end = /\r\n|\n/.exec(text)?.[0] ?? "\n";
  const added = (text === "" || text.endsWith("\n") ? "" : end) + lines.map((line) => line + end).join("");
  const first = text.replace(/\r?\n$/, "").split("\n").length + Number(text !== "");
  const edit = {
    path,
    real,
    before,
    after: Buffer.concat([before, encode(added, encoding) ?? Buffer.from(added)]),
    addsRedirects: true,
    splices: [{ start: text.length, end: text.length, text: added }],
    changes: lines.map((to, index) => ({ line: first + index, attribute: "redirect", from: "", to })),
  };
  return { edits: [edit], leftovers: [] };
}

/** One edit for each file, whichever deliverables share it. */
export function planRedirects(store: FileStore, wanted: { file: FileEntry; line: string }[]): EditPlan {
  const plans = [...groupBy(wanted, ({ file }) => file.real).values()].flatMap((same) =>
    same[0] ? appendRedirects(store, same[0].file, [...new Set(same.map(({ line }) => line))]) : [],
  );
  return {
    edits: plans.flatMap(({ edits }) => edits),
    leftovers: plans.flatMap(({ leftovers }) => leftovers),
  };
}
