import type { Picture } from "../../harvest/facts.js";
import { extensionOf } from "../../support/paths.js";
import { quoted } from "../../support/words.js";
import { byHarm, type Damage } from "../kit/harm.js";
import { atLink, type Rule, valueOf } from "../kit/rule.js";
import { picturesIn } from "../output/published-content.js";

const BITMAPS = ["png", "jpg", "gif", "bmp"];
const ONLY_IN_BROWSERS = ["webp", "avif", "ico"];
const ONLY_IN_PRINT = ["tif", "pdf"];
/** Formats that cannot be recognized by their bytes, and that a formatter's plugin may draw. */
const WITHOUT_SIGNATURE = ["svgz", "cgm", "wmf", "mml", "mathml", "tex", "xml"];
const ADVICE = "Save it as PNG, JPEG or SVG.";

function faultOf({ format, defect }: Picture, extension: string): [string, Damage] | undefined {
  if (defect === "empty") return ["is an empty file. Restore the picture.", { all: "loses" }];
  if (defect === "cut")
    return [
      "is cut short. Restore the whole file.",
      { html: "blemish", print: "loses", ...(format === "png" && { fop: "stops" }) },
    ];
  if (defect === "malformed") return ["is not well-formed XML. Fix it, or save it again.", { all: "loses" }];
  if (defect === "no-namespace")
    return ['lacks xmlns="http://www.w3.org/2000/svg" on its root. Add it.', { all: "loses" }];
  if (!format && WITHOUT_SIGNATURE.includes(extension)) return undefined;
  if (!format) return [`is no picture of a known format. ${ADVICE}`, { all: "loses" }];
  const name = format.toUpperCase();
  if (ONLY_IN_BROWSERS.includes(format))
    return [`is a ${name} image, which FOP leaves out. ${ADVICE}`, { fop: "loses" }];
  if (ONLY_IN_PRINT.includes(format))
    return [`is a ${name} file, which browsers do not show as a picture. ${ADVICE}`, { html: "loses" }];
  if (format !== "svg" && !BITMAPS.includes(format)) {
    const what = `is a ${name} file, which neither browsers nor FOP show as a picture. ${ADVICE}`;
    return extension === "svgz" ? undefined : [what, { html: "loses", fop: "loses" }];
  }
  if ((format === "svg") === (extension === "svg")) return undefined;
  const advice = `Rename it to end in .${format}.`;
  return [
    `is a ${name} image, which browsers do not show under this extension. ${advice}`,
    { html: "loses" },
  ];
}

export const imageUnusable: Rule = {
  id: "image-unusable",
  severity: "warning",
  severityBy: "harm",
  summary: "The bytes of an image are no picture that this output shows.",
  explanation:
    "The format is told from the bytes, not the name. A PNG or JPEG is intact if it has the mark of its end; its pixels are not decoded. WebP, AVIF and ICO show only in a browser, TIFF only in a PDF, and EPS and EMF in neither. Git LFS pointers are one warning for a run, since the build's checkout may differ. This is an [output rule](publication.md#output-rules).",
  remedy: "Save the picture as PNG, JPEG or SVG, under the extension of its format.",
  *checkTopic(topic, context) {
    for (const [edge, picture] of picturesIn(topic, context)) {
      const value = quoted(valueOf(edge));
      if (picture.defect === "lfs") {
        const message = `${value} is a Git LFS pointer, and other pictures may be. See that the build's checkout runs "git lfs pull".`;
        yield {
          ...atLink(edge, message),
          identity: "lfs",
          subject: "Git LFS",
          damage: { all: "loses" },
          isUncertain: true,
        };
        continue;
      }
      const [what, damage] = faultOf(picture, extensionOf(edge.destination?.wanted ?? "")) ?? [];
      if (what && damage) yield { ...atLink(edge, `${value} ${what}`), ...byHarm(damage) };
    }
  },
};
