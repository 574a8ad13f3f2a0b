// A PDF does not keep the names of its pictures, so they are told apart by their sizes in pixels.
import path from "node:path";
import type * as ImageSize from "image-size";
import type { Workspace } from "../../resolve/files/workspace.js";
import { groupBy } from "../../support/collections.js";
import { digest } from "../../support/files.js";
import { lazyRequire } from "../../support/lazy.js";
import { extensionOf } from "../../support/paths.js";
import type { Difference, DifferenceKind } from "../comparison.js";
import { type BookContent, isRequired, type Reference } from "../source/content.js";
import { allReferencesOf, excludedFilesOf } from "../source/references.js";
import type { Size } from "./bitmaps.js";

const imageSize = lazyRequire("image-size") as () => typeof ImageSize;

const BITMAPS = ["png", "jpg", "gif", "bmp", "tif", "webp"];
/** In pixels. A build adds icons of its own, and one of them may be as large as an excluded picture. */
const ICON = { least: 10, most: 64 };

interface Bitmap {
  reference: Reference;
  /** Absent for a file that is missing or broken. */
  size: Size | undefined;
  /** A formatter may store equal files once. */
  digest: string;
}

const keyOf = (size: Size | undefined): string => (size ? `${size.width} ${size.height}` : "");
const isScaled = (a: Size, b: Size): boolean =>
  Math.abs((a.width * b.height) / (a.height * b.width) - 1) < 0.02;
const isIcon = ({ width, height }: Size): boolean =>
  width >= ICON.least && width <= ICON.most && Math.abs(width - height) <= width / 5;

/** Nothing for a drawing, which a PDF has as lines and text. */
function bitmapOf(reference: Reference, workspace: Workspace): Bitmap | [] {
  const { destination } = reference;
  const { entry, wanted } = destination;
  const format = workspace.pictureAt(destination)?.format;
  if (format ? !BITMAPS.includes(format) : entry && !/^(png|jpe?g|gif|bmp|tiff?)$/.test(extensionOf(wanted)))
    return [];
  try {
    const { bytes } = workspace.store.read(entry?.path ?? wanted, workspace.settings.limits.fileBytes);
    return { reference, size: format ? imageSize().imageSize(bytes) : undefined, digest: digest(bytes) };
  } catch {
    return { reference, size: undefined, digest: wanted };
  }
}

const byFile = (references: Reference[]): Reference[] =>
  [...groupBy(references, ({ destination }) => destination.wanted).values()].flatMap(
    (same) => same.find(isRequired) ?? same[0] ?? [],
  );

/** `pageOf` tells where in the PDF a picture belongs. */
export function compareBitmaps(
  content: BookContent,
  drawn: Size[],
  workspace: Workspace,
  pageOf: (reference: Reference) => string | undefined,
): { differences: Difference[]; compared: number; notCompared: number } {
  const references = byFile(
    allReferencesOf(content, "pictures").filter(
      ({ removal, destination }) => !removal && destination.scope === "local",
    ),
  );
  const kept = references.flatMap((each) => bitmapOf(each, workspace));
  const [keptBySize, drawnBySize] = [groupBy(kept, ({ size }) => keyOf(size)), groupBy(drawn, keyOf)];
  const surplus = [...drawnBySize].flatMap(([key, same]) => same.slice(keptBySize.get(key)?.length ?? 0));
  const take = (test: (size: Size) => boolean): boolean => {
    const index = surplus.findIndex(test);
    return index >= 0 && surplus.splice(index, 1).length > 0;
  };
  const differenceAt = (kind: DifferenceKind, reference: Reference): Difference => {
    const { at, destination, removal } = reference;
    const about = { subject: path.basename(destination.wanted), target: destination.wanted };
    return { kind, at, ...about, page: pageOf(reference), ...(removal && { exclusion: removal.exclusion }) };
  };

  const differences: Difference[] = [];
  for (const reference of excludedFilesOf(content, ["pictures"]).values())
    for (const { size } of [bitmapOf(reference, workspace)].flat())
      if (size && !isIcon(size) && take((each) => keyOf(each) === keyOf(size)))
        differences.push(differenceAt("leaked-picture", reference));

  let compared = 0;
  for (const [key, same] of keptBySize) {
    const required = same.filter(({ reference }) => isRequired(reference));
    const distinct = [...new Map(required.map((each) => [each.digest, each])).values()];
    compared += required.length;
    // Of pictures of one size, those with a defect are the likeliest to be missing.
    const hasDefect = ({ reference }: Bitmap): number =>
      Number(workspace.pictureAt(reference.destination)?.defect !== undefined);
    const lacking = distinct
      .sort((a, b) => hasDefect(a) - hasDefect(b))
      .slice(key ? (drawnBySize.get(key)?.length ?? 0) : 0);
    for (const { size, reference } of lacking) {
      // A formatter may scale a picture down, and a build may make one that the source lacks.
      if (take((each) => (size ? isScaled(each, size) : !reference.destination.entry && !isIcon(each))))
        continue;
      differences.push({
        ...differenceAt("missing-picture", reference),
        more: key && distinct.length > lacking.length ? distinct.length - 1 : 0,
      });
    }
  }
  return { differences, compared, notCompared: references.filter(isRequired).length - compared };
}
