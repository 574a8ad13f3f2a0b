// What each measured version of DITA-OT and each transtype does. No other code tests for a version or a transtype by name.

/** The ways in which the measured versions differ. */
export interface Traits {
  /** html5 preprocesses the map first. Before that it had the classic preprocessing, which xhtml still has. */
  mapFirstHtml5: boolean;
  /** It has the preprocessing as it was rewritten for DITA-OT 4, with a new chunker for DITA 2.0. */
  version4: boolean;
  /** A DITA 1.x map goes to that new chunker too, if its `chunk` values allow. */
  newChunkerForDita1: boolean;
  /** A file above the root map moves the pages down even if the build only reads it. */
  readFilesMovePages: boolean;
  /** A PDF stops on a row of a simple table that has more cells than the table has columns. */
  wideSimpleRowStops: boolean;
}

/** Oldest first. */
export const VERSIONS: Readonly<Record<`${number}.${number}`, Traits>> = {
  "3.7": {
    mapFirstHtml5: false,
    version4: false,
    newChunkerForDita1: false,
    readFilesMovePages: true,
    wideSimpleRowStops: true,
  },
  "4.2": {
    mapFirstHtml5: true,
    version4: true,
    newChunkerForDita1: false,
    readFilesMovePages: true,
    wideSimpleRowStops: true,
  },
  "4.4": {
    mapFirstHtml5: true,
    version4: true,
    newChunkerForDita1: true,
    readFilesMovePages: false,
    wideSimpleRowStops: false,
  },
};

/** The kind of output that a transtype makes. */
export type Family = "html" | "print";

/** The stylesheets that write a book. `fop` is `fo` as Apache FOP formats it, and `css` is a PDF that is made from HTML. */
export type Stylesheets = "html5" | "xhtml" | "fop" | "fo" | "css";

export interface Transtype {
  family: Family;
  /** Several, where a plugin may be built on any of them. */
  stylesheets: readonly Stylesheets[];
  /** Real builds of it were compared with our predictions, so those are certain. */
  isMeasured: boolean;
}

const ANY_HTML: Transtype = { family: "html", stylesheets: ["html5", "xhtml"], isMeasured: false };
const ANY_PDF: Transtype = { family: "print", stylesheets: ["fop"], isMeasured: false };
const LIKE_XHTML: Transtype = { family: "html", stylesheets: ["xhtml"], isMeasured: false };
const PDF_BY_CSS: Transtype = { family: "print", stylesheets: ["css"], isMeasured: false };

/** DITA-OT's own, and the common ones of Oxygen and of plugins. A name that ends in `*` stands for all that start so. */
const TRANSTYPES: Readonly<Record<string, Transtype>> = {
  html5: { family: "html", stylesheets: ["html5"], isMeasured: true },
  xhtml: { family: "html", stylesheets: ["xhtml"], isMeasured: true },
  htmlhelp: LIKE_XHTML,
  eclipsehelp: LIKE_XHTML,
  pdf: { family: "print", stylesheets: ["fop"], isMeasured: true },
  pdf2: { family: "print", stylesheets: ["fop"], isMeasured: true },
  webhelp: ANY_HTML,
  "webhelp-responsive": ANY_HTML,
  "webhelp-*": ANY_HTML,
  "html5-*": ANY_HTML,
  "xhtml-*": LIKE_XHTML,
  javahelp: LIKE_XHTML,
  epub: ANY_HTML,
  "pdf-css-html5": PDF_BY_CSS,
  "pdf-*": ANY_PDF,
  "pdf2-*": ANY_PDF,
  "pdf5.ml": PDF_BY_CSS,
};

/** A rules file adds to these under `transtypes`. */
export const FAMILIES: Readonly<Record<string, Family>> = Object.fromEntries(
  Object.entries(TRANSTYPES).map(([name, { family }]) => [name, family]),
);

/** An exact name wins, and otherwise the last pattern that matches. */
function rowFor<T>(name: string, table: Readonly<Record<string, T>>): T | undefined {
  if (Object.hasOwn(table, name)) return table[name];
  return Object.entries(table).findLast(
    ([pattern]) => pattern.endsWith("*") && name.startsWith(pattern.slice(0, -1)),
  )?.[1];
}

/** Undefined for a name that `families` lacks. */
export function transtypeNamed(
  name: string,
  families: Readonly<Record<string, Family>>,
): Transtype | undefined {
  const family = rowFor(name, families);
  if (family === undefined) return undefined;
  if (family === "print" && /css|prince|pdf5/.test(name)) return PDF_BY_CSS;
  const known = rowFor(name, TRANSTYPES);
  if (known?.family === family) return known;
  return family === "html" ? ANY_HTML : ANY_PDF;
}

const compareVersions = (a: string, b: string): number => a.localeCompare(b, "en", { numeric: true });

/**
 * The measured versions that `version` may behave like, the likeliest first. One between two measured versions is like
 * both of them. One outside their range may be like any, as may a build that names no version.
 */
export function versionsLike(version: string | undefined): string[] {
  const measured = Object.keys(VERSIONS);
  if (version === undefined) return measured.toReversed();
  const before = measured.findLast((each) => compareVersions(each, version) <= 0);
  const after = measured.find((each) => compareVersions(each, version) >= 0);
  return before && after ? [...new Set([before, after])] : measured.toReversed();
}

/** One way in which a book may really be built: a measured version, and one set of its stylesheets. */
export interface Profile extends Traits {
  version: string;
  stylesheets: Stylesheets;
  /** Absent for a PDF. */
  preprocessing: "classic" | "mapFirst" | undefined;
}

export function profilesOf(stylesheets: readonly Stylesheets[], versions: readonly string[]): Profile[] {
  const rows = Object.entries(VERSIONS)
    .filter(([version]) => versions.includes(version))
    .sort(([a], [b]) => versions.indexOf(a) - versions.indexOf(b));
  return stylesheets.flatMap((each) =>
    rows.map(([version, traits]) => {
      const html = each === "html5" && traits.mapFirstHtml5 ? "mapFirst" : "classic";
      const preprocessing = each === "html5" || each === "xhtml" ? html : undefined;
      return { ...traits, version, stylesheets: each, preprocessing };
    }),
  );
}
