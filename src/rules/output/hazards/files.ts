// Files that are not DITA: downloads, included code, and what copied pages and SVG images hold.
import path from "node:path";
import { isOn } from "../../../config/build.js";
import type { Picture } from "../../../harvest/facts.js";
import type { ExpandedMap } from "../../../resolve/book/expanded-map.js";
import { assetsIn, type ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import { type Edge, isLocal } from "../../../resolve/model/edge.js";
import { hasClass } from "../../../resolve/model/source.js";
import { parseUri } from "../../../resolve/model/uri.js";
import { hasSite, sitesOf } from "../../../resolve/site/pages/site.js";
import { memoized } from "../../../support/cache/memo.js";
import type { Decoded } from "../../../support/decode.js";
import { listed } from "../../../support/words.js";
import { onlyWith } from "../../kit/harm.js";
import type { Diagnostic, RuleContext } from "../../kit/rule.js";
import { picturesIn } from "../published-content.js";
import { atLinksWhere, type Hazard, hazardAtLink, type TopicCheck } from "./hazard.js";

/** The files that copied pages and images need, and that nothing makes the build copy. */
function* uncopiedNeeds(
  book: ResolvedBook,
  { workspace }: RuleContext,
  edgesInSvg: Edge[],
): Generator<Diagnostic> {
  const copies = [...book.copied];
  if (!copies.some(({ facts }) => facts.linkCount > 0 || facts.needs?.length)) return;
  const copied = new Set([...assetsIn(book)].map(({ real }) => real));
  for (const edge of edgesInSvg) {
    const file = edge.destination?.entry;
    if (file && !copied.has(file.real)) yield hazardAtLink(edge);
  }
  const sites = hasSite(book) ? sitesOf(book) : [];
  const pages = new Set(sites.flatMap(({ allPages }) => allPages.map(({ output }) => output)));
  for (const source of copies) {
    const lost = (source.facts.needs ?? []).filter(({ href }) => {
      const wanted = path.resolve(source.folder, parseUri(href).path);
      return !pages.has(wanted) && !copied.has(workspace.fileAt(source, href)?.real ?? wanted);
    });
    // Only the first dead link of a page is reported, since the others have the same cause.
    const firstLink = lost.find(({ isLink }) => isLink);
    for (const need of lost.filter((each) => !each.isLink || each === firstLink))
      yield {
        source,
        offset: need.offset,
        attributes: [need.attribute],
        subject: need.href,
        message: "",
        target: path.resolve(source.folder, need.href),
        // Many teams copy such files to the output in a build step of their own.
        isUncertain: true,
        ...(need.isLink && { damage: { html: "dead-link" } }),
      };
  }
}

function isDownload(edge: Edge): boolean {
  const { link, useSite, destination, entry } = edge;
  if (link.origin.kind !== "link" || useSite.use !== "rendered" || entry || !isLocal(edge)) return false;
  if (destination?.entry?.type !== "file" || destination.uri.path === "") return false;
  return !destination.lacksFormat && (destination.syntax ?? "page") === "page";
}

const filesNamedBy = memoized(
  ({ references }: ExpandedMap) => new Set(references.map(({ destination }) => destination?.entry?.real)),
);

function isUnlistedDownload(edge: Edge, { map, build }: ResolvedTopic): boolean {
  if (!isDownload(edge) || !isOn(build, "onlytopic.in.map")) return false;
  return !filesNamedBy(map).has(edge.destination?.entry?.real);
}

function svgWith(...kinds: NonNullable<Picture["quirks"]>[number]["kind"][]): TopicCheck {
  return (topic, context) =>
    picturesIn(topic, context).flatMap(([edge, { quirks = [] }]) => {
      const found = quirks.filter(({ kind }) => kinds.includes(kind)).map(({ what }) => what);
      return found.length > 0 ? hazardAtLink(edge, `This image holds ${listed(found)}.`) : [];
    });
}

function isCodeWithoutCharset({ link, useSite, node, properties, definitions }: Edge): boolean {
  if (link.origin.kind !== "resource" || useSite.use !== "rendered") return false;
  const format = properties.format ?? definitions?.at(-1)?.properties.format ?? "";
  return hasClass(node.shape, "pr-d/coderef") && !/charset/i.test(format);
}

function includedCode(isAffected: (code: Decoded, edge: Edge) => boolean): TopicCheck {
  return (topic, { workspace }) =>
    topic.kinds.toOthers.filter(isCodeWithoutCharset).flatMap((edge) => {
      const file = isLocal(edge) ? edge.destination?.entry : undefined;
      const code = file && workspace.textOf(file, edge.source);
      return code && isAffected(code, edge) ? hazardAtLink(edge) : [];
    });
}

const isUtf8 = ({ fault, encoding, markLength, text }: Decoded): boolean =>
  !fault && (/^utf-8$/i.test(encoding) || (markLength === 0 && !/\P{ASCII}/u.test(text)));

export const FILE_HAZARDS: Hazard[] = [
  {
    name: "download-in-print",
    damage: { fo: "dead-link" },
    effect:
      "In a PDF, DITA-OT gives a link to a local file that is not DITA a name under which it copies nothing.",
    fix: 'Set scope="peer" on the link, and name the file in a resource-only topicref with its format. With 3.7, copy it beside the PDF yourself.',
    checkTopic: atLinksWhere("toOthers", isDownload),
  },
  {
    name: "download-not-in-map",
    damage: { html: "dead-link" },
    effect: "With onlytopic.in.map, DITA-OT does not copy a file that no map names.",
    fix: "Name it in a resource-only topicref, with its format.",
    checkTopic: atLinksWhere("toOthers", isUnlistedDownload),
  },
  {
    name: "uncopied-need",
    damage: { html: "loses" },
    effect: "DITA-OT copies this page or SVG image without the files that it needs.",
    fix: "Name each in a resource-only topicref, with its format.",
    summarize: ({ edges }) => edges.filter(({ source }) => source.syntax === "svg"),
    checkBook: uncopiedNeeds,
  },
  {
    name: "bitmap-in-inline-svg",
    damage: { all: onlyWith("version4", "stops") },
    effect: "An xlink:href in inline SVG stops the build.",
    fix: "Move the SVG to a file of its own.",
    checkTopic: atLinksWhere(
      "toOthers",
      ({ source, link, destination }) =>
        link.origin.attribute === "xlink:href" && source.syntax === "xml" && destination?.entry !== undefined,
    ),
  },
  {
    name: "svg-stops-fop",
    damage: { fop: "stops" },
    effect: "FOP stops on an SVG element that is not of SVG 1.1.",
    fix: "Save the image as plain SVG 1.1, with flowed text turned into text, or as a PNG.",
    checkTopic: svgWith("element"),
  },
  {
    name: "svg-lost-in-fop",
    damage: { fop: "loses" },
    effect: "FOP draws SVG 1.1 only, and leaves out the image, or the HTML text in it.",
    fix: "Save the image as plain SVG 1.1, or as a PNG.",
    checkTopic: svgWith("syntax", "html"),
  },
  {
    name: "code-not-utf8",
    damage: { all: "loses" },
    effect:
      "DITA-OT reads included code as UTF-8, and this file is not, so its block comes out empty or garbled.",
    fix: 'Save it as UTF-8, or name its encoding, as in format="txt; charset=ISO-8859-1".',
    checkTopic: includedCode((code) => !isUtf8(code)),
  },
  {
    name: "code-control-character",
    damage: { all: "stops" },
    effect: "This file holds a control character, such as a terminal's escape, which XML cannot carry.",
    fix: "Remove the character.",
    checkTopic: includedCode(
      (code, { destination }) =>
        isUtf8(code) && !destination?.uri.fragment && /[^\P{Cc}\t\n\r\x7f-\x9f]/u.test(code.text),
    ),
  },
];
