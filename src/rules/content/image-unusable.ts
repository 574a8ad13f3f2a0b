import type { Picture } from "../../harvest/facts.js";
import { extensionOf } from "../../support/paths.js";
import { quoted } from "../../support/words.js";
import type { Damage } from "../kit/harm.js";
import { atLink, type Rule, valueOf } from "../kit/rule.js";
import { picturesIn } from "../output/published-content.js";

const BITMAPS = ["png", "jpg", "gif", "bmp"];
const ONLY_IN_BROWSERS = ["webp", "avif", "ico"];
const ONLY_IN_PRINT = ["tif", "pdf"];
/** Formats that no signature tells, and that a formatter's plugin may draw. */
const UNTOLD = ["svgz", "cgm", "wmf", "mml", "mathml", "tex", "xml"];
const CURE = "Save it as PNG, JPEG or SVG.";

function faultOf({ format, defect }: Picture, extension: string): [string, Damage] | undefined {
  if (defect === "empty") return ["is an empty file. Restore the picture.", { all: "loses" }];
  if (defect === "cut")
    return [
      "is cut short. Restore the whole file.",
      { html: "blemish", print: "loses", ...(format === "png" && { fop: "stops" }) },
    ];
  if (defect === "malformed") return ["is not well-formed XML. Mend it, or save it again.", { all: "loses" }];
  if (defect === "no-namespace")
    return ['lacks xmlns="http://www.w3.org/2000/svg" on its root. Add it.', { all: "loses" }];
  if (!format)
    return UNTOLD.includes(extension)
      ? undefined
      : [`is no picture of a known format. ${CURE}`, { all: "loses" }];
  const name = format.toUpperCase();
  if (ONLY_IN_BROWSERS.includes(format))
    return [`is a ${name} image, which FOP leaves out. ${CURE}`, { fop: "loses" }];
  if (ONLY_IN_PRINT.includes(format))
    return [`is a ${name} file, which browsers do not show as a picture. ${CURE}`, { html: "loses" }];
  if (format !== "svg" && !BITMAPS.includes(format))
    return extension === "svgz"
      ? undefined
      : [
          `is a ${name} file, which neither browsers nor FOP show as a picture. ${CURE}`,
          { html: "loses", fop: "loses" },
        ];
  return (format === "svg") === (extension === "svg")
    ? undefined
    : [
        `is a ${name} image, which browsers do not show under this extension. Rename it to end in .${format}.`,
        { html: "loses" },
      ];
}

export const imageUnusable: Rule = {
  id: "image-unusable",
  severity: "warning",
  isByHarm: true,
  summary: "The bytes of an image are no picture that this output shows.",
  explanation:
    "The format is told from the bytes, not the name. A PNG or JPEG is whole if it has the mark of its end; its pixels are not decoded. WebP, AVIF and ICO show only in a browser, TIFF only in a PDF, and EPS and EMF in neither. Git LFS pointers are one warning for a run, since the build's checkout may differ. This is an [output rule](publication.md#output-rules).",
  remedy: "Save the picture as PNG, JPEG or SVG, under the extension of its format.",
  *checkTopic(topic, context) {
    for (const [edge, picture] of picturesIn(topic, context)) {
      const value = quoted(valueOf(edge));
      if (picture.defect === "lfs") {
        const message = `${value} is a Git LFS pointer, and other pictures may be. See that the build's checkout runs "git lfs pull".`;
        yield {
          ...atLink(edge, () => ({ message })),
          identity: "lfs",
          subject: "Git LFS",
          damage: { all: "loses" },
          isUncertain: true,
        };
        continue;
      }
      const [what, damage] = faultOf(picture, extensionOf(edge.destination?.wanted ?? "")) ?? [];
      if (what)
        yield {
          ...atLink(edge, () => ({ message: `${value} ${what}` })),
          damage,
          ifIntact: "off",
          ifNoTranstype: "by harm",
        };
    }
  },
};
