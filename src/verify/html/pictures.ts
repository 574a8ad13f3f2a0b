import path from "node:path";
import { statOf } from "../../support/files.js";
import { extensionOf } from "../../support/paths.js";
import { composed } from "../../support/words.js";
import type { Difference } from "../comparison.js";
import type { TopicContent } from "../source/content.js";
import { stemOf } from "../source/references.js";
import type { OutputFolder } from "./folder.js";
import { linkTargetOf } from "./links.js";
import type { HtmlPage } from "./page.js";

const nameOf = (file: string): string => composed(path.basename(file));

/** Compares the pictures of a page with those of its topics. `explained` gets the URLs of those that are reported. */
export function comparePictures(
  url: string,
  page: HtmlPage,
  topics: readonly TopicContent[],
  folder: OutputFolder,
  explained: Set<string>,
): Difference[] {
  const embedded = page.links.filter(({ use }) => use === "picture");
  const shown = embedded.flatMap(({ href }) => linkTargetOf(href, url, page.base)?.url ?? []);
  const pictures = topics
    .flatMap((topic) => topic.pictures)
    .filter(({ destination }) => destination.scope === "local");
  const kept = pictures.filter(({ removal }) => !removal);
  const names = new Set(kept.map(({ destination }) => nameOf(destination.wanted)));
  // A theme may write a picture into the page, or serve it from elsewhere.
  let inlined = embedded.length - shown.length;
  let { drawings } = page;

  const take = (test: (each: string) => boolean): string | undefined => {
    const index = shown.findIndex(test);
    return index < 0 ? undefined : shown.splice(index, 1)[0];
  };
  const differences: Difference[] = [];
  for (const { at, destination, isOptional } of kept.toSorted(
    (a, b) => Number(a.isOptional) - Number(b.isOptional),
  )) {
    const { wanted, entry } = destination;
    const size = entry && statOf(entry.path)?.size;
    const isOther = (each: string): boolean => !names.has(nameOf(each));
    const copy =
      take((each) => nameOf(each) === nameOf(wanted)) ??
      take(
        (each) =>
          isOther(each) &&
          (stemOf(each).startsWith(stemOf(wanted)) || (size !== undefined && folder.sizeOf(each) === size)),
      );
    const isThere =
      copy === undefined
        ? (extensionOf(wanted) === "svg" && drawings-- > 0) || inlined-- > 0
        : folder.has(copy) && (folder.sizeOf(copy) !== 0 || size === 0);
    if (isThere || isOptional) continue;
    if (copy !== undefined) explained.add(copy);
    differences.push({ kind: "missing-picture", at, subject: nameOf(wanted), page: url, target: wanted });
  }
  for (const { at, destination, removal } of pictures) {
    const name = nameOf(destination.wanted);
    const copy = removal && !names.has(name) ? take((each) => nameOf(each) === name) : undefined;
    if (!removal || copy === undefined) continue;
    explained.add(copy);
    differences.push({
      kind: "leaked-picture",
      at,
      subject: name,
      page: url,
      target: destination.wanted,
      exclusion: removal.exclusion,
    });
  }
  return differences;
}
