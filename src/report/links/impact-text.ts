import { counted } from "../../support/words.js";
import { forTerminal } from "../escape.js";

/** What `impact --format json` prints. */
export interface ImpactReport {
  version: 1;
  target: { file?: string; id?: string; key?: string };
  dependents: {
    file: string;
    line: number;
    column: number;
    element: string;
    attribute: string;
    value: string;
    via: "direct" | "key" | "reuse";
    /** The keys that this element defines. */
    keys?: string[];
    deliverables: string[];
  }[];
  deliverables: string[];
  /** Files whose links are unknown, and so may depend on the target too. */
  unreadable: string[];
}

const HEADINGS = { direct: "Directly", key: "Through keys", reuse: "Through reuse" };

function rowOf(dependent: ImpactReport["dependents"][number]): string {
  const { file, line, column, element, attribute, value, keys, deliverables } = dependent;
  const notes = [keys && `defines ${keys.join(" ")}`, deliverables.length === 0 && "in no deliverable"];
  const note = notes.filter(Boolean).join("; ");
  return `  ${file}:${line}:${column}  <${element} ${attribute}="${value}">${note && `  (${note})`}`;
}

export function renderImpact({ target, dependents, deliverables, unreadable }: ImpactReport): string {
  const name =
    target.key === undefined ? [target.file, target.id].filter(Boolean).join("#") : `the key ${target.key}`;
  const sections = Object.entries(HEADINGS).flatMap(([via, heading]) => {
    const rows = dependents.filter((each) => each.via === via).map(rowOf);
    return rows.length > 0 ? [`${heading}:`, ...rows, ""] : [];
  });
  const files = new Set(dependents.map(({ file }) => file)).size;
  return [
    ...sections,
    `Depending on ${name}: ${counted(dependents.length, "reference")} in ${counted(files, "file")}.`,
    `Deliverables affected: ${deliverables.join(", ") || "none"}.`,
    ...unreadable.map((file) => `Not known, because it cannot be read: ${file}`),
  ]
    .map((line) => `${forTerminal(line)}\n`)
    .join("");
}
