import { compareText } from "../../support/collections.js";
import { forTerminal } from "../escape.js";
import type { IncomingLink, ListedFile, OutgoingLink } from "./link-listing.js";

const DIRECTIONS = ["incoming", "outgoing", "broken"] as const;

function section(title: string, links: (IncomingLink | OutgoingLink)[]): string[] {
  if (links.length === 0) return [];
  const rows = links
    .toSorted((a, b) => compareText(a.path, b.path))
    .map((link) => {
      const target = link.path + ("fragment" in link && link.fragment ? `#${link.fragment}` : "");
      const key = link.key === undefined ? "" : `(key ${link.key})`;
      return `        ${forTerminal(`${link.class.join(" ").padEnd(32)} ${[target, key].filter(Boolean).join(" ")}`)}\n`;
    });
  return [`    ${title}\n${rows.join("")}`];
}

/** DITALinks' table. */
export function renderLinkTable(files: Map<string, ListedFile>): string {
  return [...files]
    .map(([name, { is_located, problem, links }]) => {
      const mark = !is_located ? "   *** MISSING ***" : problem ? "   *** UNREADABLE ***" : "";
      const sections = DIRECTIONS.flatMap((each) => section(each.toUpperCase(), links[each]));
      return `${forTerminal(name)}${mark}\n${sections.join("    \n")}\n`;
    })
    .join("");
}
