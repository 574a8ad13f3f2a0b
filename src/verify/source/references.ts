// Traces an address in the output back to the link in the source that it was made from.
import path from "node:path";
import { getOrCreate } from "../../support/collections.js";
import { composed } from "../../support/words.js";
import type { BookContent, Reference, Removal } from "./content.js";

/** A build changes the folder and the extension of a file, and seldom the rest of its name. */
export const stemOf = (file: string): string => composed(path.posix.parse(file.replaceAll("\\", "/")).name);

export const allReferencesOf = (
  { maps, topics, excludedTopics }: BookContent,
  kind: "pictures" | "links",
): Reference[] => [maps, ...topics, ...excludedTopics].flatMap((content) => content[kind]);

/** Tells the addresses that lead to a peer or outside the book from those that a build should have served. */
export function scopesOf(book: BookContent): (url: string) => "local" | "foreign" | undefined {
  const scopes = new Map<string, "local" | "foreign">();
  for (const { destination, removal } of [
    ...allReferencesOf(book, "links"),
    ...allReferencesOf(book, "pictures"),
  ]) {
    const stem = stemOf(destination.uri.path);
    if (destination.scope !== "local") scopes.set(stem, "foreign");
    else if (!removal && !scopes.has(stem)) scopes.set(stem, "local");
  }
  return (url) => scopes.get(stemOf(url));
}

/** The likeliest of `references` to have become a dead link to `url#fragment` with this text. */
export function originOfLink(
  references: Reference[],
  { url, fragment, label }: { url: string; fragment: string; label: string },
): Reference | undefined {
  const scoreOf = ({ destination: { wanted, uri }, label: own, isBroken, removal }: Reference): number => {
    const id = uri.fragment?.split("/").at(-1);
    const [hasFile, hasId] = [
      stemOf(wanted) === stemOf(url),
      id !== undefined && id !== "" && fragment.endsWith(id),
    ];
    const hasLabel = own !== "" && own === label;
    if (removal || !(hasFile || hasId || hasLabel)) return 0;
    return 2 * Number(hasFile) + 2 * Number(hasId) + Number(hasLabel) + Number(isBroken);
  };
  let [best, most]: [Reference | undefined, number] = [undefined, 0];
  for (const reference of references) {
    const score = scoreOf(reference);
    if (score > most) [best, most] = [reference, score];
  }
  return best;
}

/** The pictures and downloads that only excluded content has, each with the first reference to it. */
export function excludedFilesOf(
  book: BookContent,
  kinds: ("pictures" | "links")[],
): Map<string, Reference & { removal: Removal }> {
  const kept = new Set(
    [...allReferencesOf(book, "pictures"), ...allReferencesOf(book, "links")].flatMap(
      ({ removal, destination }) => (removal ? [] : (destination.entry?.real ?? [])),
    ),
  );
  const files = new Map<string, Reference & { removal: Removal }>();
  for (const { removal, ...reference } of kinds.flatMap((kind) => allReferencesOf(book, kind))) {
    const { entry, scope, syntax } = reference.destination;
    if (
      removal &&
      entry?.type === "file" &&
      scope === "local" &&
      (syntax ?? "page") === "page" &&
      !kept.has(entry.real)
    )
      getOrCreate(files, entry.path, () => ({ ...reference, removal }));
  }
  return files;
}
