import path from "node:path";
import type { TableFile, TableLink } from "../../resolve/queries/link-table.js";
import { compareText, getOrCreate } from "../../support/collections.js";
import { commonFolder, relativePath } from "../../support/paths.js";
import { tokensOf } from "../../support/words.js";
import type { SourceTexts } from "../../xml/source-texts.js";

// The shape of DITALinks' JSON, snake case and all. `key`, `line`, `lines` and `problem` are additions.

export interface IncomingLink {
  class: string[];
  path: string;
  key?: string;
  /** The first of `lines`, in the file where the link starts. */
  line: number;
  lines: number[];
}

export interface OutgoingLink extends IncomingLink {
  is_external: boolean;
  is_located: boolean;
  fragment: string;
}

export interface ListedFile {
  classification: "DITA" | null;
  class?: string[];
  description: string | null;
  is_located: boolean;
  /** Why its links could not be read. */
  problem?: string;
  links: { incoming: IncomingLink[]; outgoing: OutgoingLink[]; broken: OutgoingLink[] };
}

/** Links that differ only in their line are listed once. */
function merged<T extends IncomingLink>(
  links: TableLink[],
  lineOf: (link: TableLink) => number,
  identity: (link: TableLink) => string,
  create: (link: TableLink, base: IncomingLink) => T,
): T[] {
  const byIdentity = new Map<string, T>();
  for (const link of links) {
    const line = lineOf(link);
    const { node, key } = link;
    const listed = getOrCreate(byIdentity, `${node.shape.class}\0${key ?? ""}\0${identity(link)}`, () =>
      create(link, {
        class: tokensOf(node.shape.class),
        path: "",
        ...(key !== undefined && { key }),
        line,
        lines: [],
      }),
    );
    if (listed.lines.at(-1) !== line) listed.lines.push(line);
  }
  return [...byIdentity.values()];
}

export function folderOfTable(table: Map<string, TableFile>): string {
  return commonFolder([...table.keys()].map((file) => path.dirname(file))) ?? "";
}

/** The table as plain data, sorted, with paths from `folder`. */
export function listLinks(
  table: Map<string, TableFile>,
  folder: string,
  texts: SourceTexts,
): Map<string, ListedFile> {
  const names = new Map<string, string>();
  const nameOf = (file: string): string => getOrCreate(names, file, () => file && relativePath(folder, file));
  const lines = new Map<TableLink, number>();
  for (const { path: file, outgoing } of table.values()) {
    for (const link of outgoing) {
      const { attribute, keyAttribute } = link.link.origin;
      const name = (link.key === undefined ? attribute : keyAttribute) ?? "";
      lines.set(link, texts.locate(file, link.node.offset, [name]).line);
    }
    texts.forget(file);
  }
  const lineOf = (link: TableLink): number => lines.get(link) ?? 1;

  const listFile = ({ source, exists, incoming, outgoing }: TableFile): ListedFile => {
    const out = merged(
      outgoing,
      lineOf,
      ({ to, fragment }) => `${to}#${fragment}`,
      ({ to, state, fragment }, base) => ({
        ...base,
        is_external: state === "external",
        path: state === "external" ? to : nameOf(to),
        is_located: state === "located",
        fragment,
      }),
    );
    const facts = source?.facts;
    const problem =
      facts?.kind === "unreadable" || facts?.claimsDita ? facts.problems[0]?.message : undefined;
    return {
      classification: source?.isDita() ? "DITA" : null,
      ...(source?.isDita() && { class: tokensOf(facts?.rootClass) }),
      description: facts?.title ?? null,
      is_located: exists,
      ...(problem !== undefined && { problem }),
      links: {
        incoming: merged(
          incoming,
          lineOf,
          ({ from }) => from.path,
          ({ from }, base) => ({ ...base, path: nameOf(from.path) }),
        ),
        outgoing: out.filter((link) => link.is_located || link.is_external),
        broken: out.filter((link) => !link.is_located && !link.is_external),
      },
    };
  };
  return new Map(
    [...table.values()]
      .map((file) => [nameOf(file.path), listFile(file)] as const)
      .sort(([a], [b]) => compareText(a, b)),
  );
}

/** The files within `depth` links of `focus`, in either direction. */
export function neighbourhood(
  files: Map<string, ListedFile>,
  focus: string,
  depth: number,
): Map<string, ListedFile> {
  const distances = new Map([[focus, 0]]);
  for (const [name, distance] of distances) {
    const { incoming = [], outgoing = [], broken = [] } = files.get(name)?.links ?? {};
    if (distance >= depth) break;
    for (const link of [...incoming, ...outgoing.filter((each) => !each.is_external), ...broken])
      if (!distances.has(link.path)) distances.set(link.path, distance + 1);
  }
  return new Map([...files].filter(([name]) => distances.has(name)));
}
