// OASIS catalogs as data, and the lookup that the standard describes.

export interface ExternalId {
  publicId?: string | undefined;
  systemId?: string | undefined;
}

/** `uri` entries and their relatives count as `system` ones, as in DITA-OT. */
export type EntryKind =
  | "system"
  | "rewriteSystem"
  | "systemSuffix"
  | "delegateSystem"
  | "public"
  | "delegatePublic"
  | "nextCatalog";

export interface CatalogEntry {
  kind: EntryKind;
  /** The normalized identifier that the entry matches, or the prefix or suffix of one. */
  match: string;
  /** Where the entry leads: an absolute URL, or for a delegate or a next catalog, the path of that catalog. */
  target: string;
}

export interface Catalogs {
  roots: string[];
  /** The entries of the roots and of every catalog that they lead to, by path. A missing catalog has none. */
  entries: Map<string, CatalogEntry[]>;
}

export function normalizeSystemId(address: string): string {
  return address
    .trim()
    .replace(/[^!-~]|["<>\\^`{|}]/gu, (character) =>
      Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
    );
}

const URN_CODES: Record<string, string> = { "+": " ", ":": "//", ";": "::" };

/** Normalizes both identifiers. Either may hold a public identifier in the form `urn:publicid:`, which is unwrapped. */
export function normalizeId({ publicId, systemId }: ExternalId): ExternalId {
  const unwrapped = (id: string | undefined): string | undefined =>
    /^urn:publicid:(.*)/i
      .exec(id ?? "")?.[1]
      ?.replace(/[+:;]|%([\da-f]{2})/gi, (code, hex?: string) =>
        hex ? String.fromCharCode(parseInt(hex, 16)) : (URN_CODES[code] ?? code),
      );
  return {
    publicId: unwrapped(publicId) ?? publicId ?? unwrapped(systemId),
    systemId: systemId === undefined || unwrapped(systemId) ? undefined : normalizeSystemId(systemId),
  };
}

export function addressBy({ kind, match, target }: CatalogEntry, systemId = ""): string {
  return kind === "rewriteSystem" ? target + systemId.slice(match.length) : target;
}

/** The result is "halted" if a delegate matched and had no answer, since no other catalog may then be asked. */
type SearchResult = CatalogEntry | "halted" | undefined;

function search(catalogs: Catalogs, files: string[], id: ExternalId, visited: Set<string>): SearchResult {
  const { publicId, systemId } = id;
  for (const file of files) {
    const visit = JSON.stringify([file, id]);
    if (visited.has(visit)) continue;
    visited.add(visit);
    const longestFirst = (kind: EntryKind, fits: (match: string) => boolean | undefined): CatalogEntry[] =>
      (catalogs.entries.get(file) ?? [])
        .filter((entry) => entry.kind === kind && fits(entry.match))
        .sort((a, b) => b.match.length - a.match.length);
    const linked = (kind: EntryKind, name: string | undefined): string[] =>
      longestFirst(kind, (match) => name?.startsWith(match)).map(({ target }) => target);
    const delegated = (delegates: string[], asked: ExternalId): SearchResult =>
      delegates.length > 0 ? (search(catalogs, delegates, asked, visited) ?? "halted") : undefined;
    const found =
      longestFirst("system", (match) => match === systemId)[0] ??
      longestFirst("rewriteSystem", (match) => systemId?.startsWith(match))[0] ??
      longestFirst("systemSuffix", (match) => systemId?.endsWith(match))[0] ??
      delegated(linked("delegateSystem", systemId), { systemId }) ??
      longestFirst("public", (match) => match === publicId)[0] ??
      delegated(linked("delegatePublic", publicId), { publicId }) ??
      search(catalogs, linked("nextCatalog", ""), id, visited);
    if (found) return found;
  }
  return undefined;
}

/** The entry that answers for a normalized identifier. */
export function entryFor(catalogs: Catalogs, id: ExternalId): CatalogEntry | undefined {
  const found = search(catalogs, catalogs.roots, id, new Set());
  return found === "halted" ? undefined : found;
}

/** Whether an identifier names a standard DITA grammar. IBM's count too, since it published the first ones. */
export function isOasisIdentifier(identifier: string | undefined): boolean {
  return /^(-\/\/(OASIS|IBM)\/\/\w+ (LIGHTWEIGHT )?X?DITA\b|urn:(pubid:)?oasis:names:tc:dita)/i.test(
    identifier ?? "",
  );
}
